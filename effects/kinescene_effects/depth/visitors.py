"""Count the people in a depth input's maps, as a sensor counts bodies."""

from collections.abc import Mapping

import numpy as np

from kinescene import Array, Cells, length

SIGNALS = ("count", *(f"{name}.{k}" for name in ("center", "velocity") for k in range(3)))
_SMALLEST = 0.004  # Of the map's area. Anything less is noise.
_STEADY_SECONDS = 0.2  # A new count must hold this long, as an outline may break up for a frame.


class Visitors:
    """A visitor is one patch of presence, so people who overlap count as one."""

    def __init__(self) -> None:
        self.signals = dict.fromkeys(SIGNALS, 0.0)
        self._places = np.zeros((0, 3))  # Of those that have been counted.
        self._differs_for = 0.0

    def count(
        self, maps: Mapping[str, Array], cells: Cells, positions: Array, dt: float
    ) -> list[tuple[str, Array]]:
        """Give "enter" or "exit", with a place, for each change."""
        from scipy import ndimage

        patches = ndimage.label(maps["presence"].reshape(cells.shape[::-1]) > 0.5)[0].ravel()
        rows = np.flatnonzero(patches)
        areas = np.bincount(patches[rows], minlength=1)
        rows, found = (
            rows[areas[patches[rows]] >= _SMALLEST * len(patches)],
            areas >= _SMALLEST * len(patches),
        )
        places = np.array(
            [positions[rows[patches[rows] == k]].mean(axis=0) for k in np.flatnonzero(found)]
        ).reshape(-1, 3)
        center = (
            positions[rows].mean(axis=0) if len(rows) else [self.signals[f"center.{k}"] for k in range(3)]
        )
        velocity = maps["velocity"][rows].mean(axis=0) if len(rows) else np.zeros(3)
        self._differs_for = 0.0 if len(places) == len(self._places) else self._differs_for + dt
        changes = []
        if not 0 < self._differs_for < _STEADY_SECONDS:
            changes = [("enter", place) for place in _unmatched(places, self._places)]
            changes += [("exit", place) for place in _unmatched(self._places, places)]
            self._places, self._differs_for = places, 0.0
        self.signals = dict(zip(SIGNALS, map(float, (len(self._places), *center, *velocity))))
        return changes


def _unmatched(places: Array, others: Array) -> Array:
    """As many as there are more of them: those furthest from any of the others."""
    gaps = length(places[:, None] - others).min(axis=1, initial=np.inf)
    return places[np.argsort(-gaps, kind="stable")[: max(len(places) - len(others), 0)]]
