"""The flat cloth: where its points, pins and tethers are, and the numbers that its solvers use."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Constant, Tick
from kinescene_effects.cloth.params import ClothParams, Pin

TORN_RIGHT, TORN_DOWN, PINNED = 1, 2, 4  # As in shaders/cloth/state.glsl.
CHANNELS = {"position": 3, "state": 1, "velocity": 3, "pin": 1, "push": 3, "tethers": 4, "hold": 4}

_SUBSTEP_RATE = 480
_AIR_PRESSURE = 0.5 * 1.2 * 1.2  # Half of air's density times a flat plate's drag coefficient.
_LARGEST_SOFT_SHARE = 0.08  # Eight soft links pull on a point at once; at 0.25 the cloth blows up.


class Sheet:
    def __init__(self, params: ClothParams, is_2d: bool) -> None:
        self.is_2d = is_2d
        self.columns, self.rows = params.resolution
        self.spacing = np.array(params.size) / (self.columns - 1, self.rows - 1)
        self.rightward = np.array([self.spacing[0], 0, 0])
        self.downward = np.array([0, -1, 0] if params.plane == "xy" else [0, 0, 1]) * self.spacing[1]
        center = np.multiply(params.position, (1, 1, not is_2d))
        self.top_left = center - (self.rightward * (self.columns - 1) + self.downward * (self.rows - 1)) / 2

    def initial_state(self, params: ClothParams, tick: Tick) -> dict[str, Any]:
        rest, pins = self.rest(), np.full(self.columns * self.rows, -1)
        for index, pin in enumerate(params.pins):
            pins[self.pinned(pin)] = index
        return {
            "position": rest,
            "pin": pins,
            "state": PINNED * self.pin_moves(params, tick)[pins, 3] * (pins >= 0),
            "tethers": _tethers(rest, pins),
        }

    def rest(self) -> Array:
        row, column = np.divmod(np.arange(self.columns * self.rows), self.columns)
        return self.top_left + np.outer(column, self.rightward) + np.outer(row, self.downward)

    def pinned(self, pin: Pin) -> Array:
        index = np.arange(self.columns * self.rows).reshape(self.rows, self.columns)
        if pin.point or pin.at == "center":
            column, row = pin.point or (self.columns // 2, self.rows // 2)
            return index[row, column]
        words = str(pin.at).split("-")
        rows = 0 if "top" in words else -1 if "bottom" in words else slice(None)
        columns = 0 if "left" in words else -1 if "right" in words else slice(None)
        edge = np.atleast_1d(index[rows, columns])
        return np.append(edge[:: pin.every], edge[-1])

    def pin_moves(self, params: ClothParams, tick: Tick) -> Array:
        rows = [(*pin.offset.at(tick), pin.until is None or tick.time <= pin.until) for pin in params.pins]
        return np.array(rows or [(0, 0, 0, False)], np.float32)

    def substeps(self, params: ClothParams, tick: Tick) -> int:
        """A set rate, so that the cloth behaves alike at any scene rate."""
        # Cloth that tears has no tethers. Its own weight then stretches the top by g h² n / spacing,
        # which this holds to 2%.
        for_tearing = (
            math.sqrt(9.8 * max(params.resolution) / (0.02 * self.spacing.min())) if params.tear else 0
        )
        rate = params.substep_rate or min(240 * math.ceil(max(_SUBSTEP_RATE, for_tearing) / 240), 9600)
        return tick.substeps(rate)

    def preparation(self, params: ClothParams, tick: Tick) -> dict[str, Any]:
        """The uniforms of prepare.glsl that the other passes do not share."""
        air_drag = _AIR_PRESSURE / params.density.at(tick) if params.wind else 0.0
        return {
            "top_left": self.top_left,
            "rightward": self.rightward,
            "downward": self.downward,
            "pin_moves": self.pin_moves(params, tick.later(tick.dt)),
            "wind": (params.wind or _STILL_AIR).later(tick.dt / 2),
            "air_drag": air_drag,
            "skin_drag": air_drag * (0.3 if self.is_2d else 0.03),  # In 2D the air can only blow along it.
            "tear_strain": params.tear or 0.0,
            "grab_radius": max(0.04 * max(params.size), 1.5 * self.spacing.max()),
        }

    def stiffness(self, params: ClothParams, tick: Tick, substep: float) -> tuple[Array, Array]:
        """Stretch compliance across and down, and the shares of shear, bending across and bending down."""
        across, down = ((gap / substep) ** 2 for gap in self.spacing.tolist())
        stretch, shear, bend = params.stretch.at(tick), params.shear.at(tick), params.bend.at(tick)
        softness = (shear * (across + down) / 2, bend * across, bend * down)
        shares = [min(1 / (2 + soft), _LARGEST_SOFT_SHARE) for soft in softness]
        return np.array([stretch * across, stretch * down]), np.array(shares)

    def contact_and_tethers(self, params: ClothParams, tick: Tick) -> dict[str, Any]:
        return {
            "tethered": Constant(bool(params.pins) and not params.tear),
            # Elastic cloth may stretch as far as four times its own weight would take it.
            "tether_slack": 1 + 4 * 9.8 * max(params.size) * params.stretch.at(tick),
            "thickness": params.thickness.at(tick),
            "friction": params.friction.at(tick),
        }


def _tethers(rest: Array, pins: Array) -> Array:
    """For each point, the nearest pin in each of the two nearest groups: index, distance, index, distance."""
    groups = [np.flatnonzero(pins == group) for group in np.unique(pins[pins >= 0])]
    if not groups:
        return np.zeros((len(rest), 4))
    from scipy.spatial import KDTree

    found = [KDTree(rest[group]).query(rest) for group in groups]
    distances = np.array([distance for distance, _ in found])
    anchors = np.array([group[nearest] for group, (_, nearest) in zip(groups, found)])
    ranks = np.argsort(distances, axis=0, kind="stable")[[0, min(1, len(groups) - 1)]]
    points = np.arange(len(rest))
    return np.column_stack([table[rank, points] for rank in ranks for table in (anchors, distances)])


_STILL_AIR: Any = ClothParams.model_validate({"wind": [0, 0, 0]}).wind
