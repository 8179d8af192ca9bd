"""What bodies meet that they cannot move: the world itself, moving anchors, and the scene's colliders."""

from collections.abc import Iterable, Sequence
from operator import is_not
from typing import Any

import numpy as np

from kinescene import Array, Stage, Tick
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.shapes import BOX, FIELD, SPHERE

_THINNEST = 1e-3


def quaternions(turns: Array) -> Array:
    from scipy.spatial.transform import Rotation

    return Rotation.from_matrix(turns).as_quat()


class FixedParts:
    """Row 0 is the world, then come the anchors that move, then a row for each solid of each collider."""

    def __init__(self, params: BodiesParams, stage: Stage) -> None:
        self.params, self.stage = params, stage
        self.moving = [
            k for k, joint in enumerate(params.joints) if joint.anchor and not joint.anchor.is_constant
        ]
        self.first_collider = 1 + len(self.moving)
        self._last: tuple[bytes, Array] = (b"", np.zeros(0))
        self._settings: list[Any] = []  # The parameters that the rest of these were worked out from.
        self._all_rows: Array = np.zeros(0)
        self._changing: list[int] = []  # Colliders.
        self._changing_rows: list[int] = []

    def anchor_row(self, joint: int) -> int:
        return 1 + self.moving.index(joint) if joint in self.moving else 0

    def solids(self, tick: Tick, colliders: Iterable[int] | None = None) -> list[tuple[int, Any]]:
        """Each collider's index with each of its solids, or with None if it has only a distance field."""
        every = self.stage.world.colliders
        return [
            (k, solid)
            for k in (range(len(every)) if colliders is None else colliders)
            for solid in list[Any](every[k].solids(tick)) or [None]
        ]

    def layout(self, tick: Tick) -> list[tuple[int, str | None]]:
        return [(index, solid and solid.kind) for index, solid in self.solids(tick)]

    def _anchors(self, tick: Tick) -> list[Any]:
        return [
            (0, 0, 0),
            *(anchor.at(tick) for k in self.moving if (anchor := self.params.joints[k].anchor)),
        ]

    def placements(
        self, tick: Tick, colliders: Iterable[int] | None = None
    ) -> list[tuple[int, Array, Array, Array]]:
        """Kind, centre, rotation and size. Planes are exact as distance fields, so they stay that."""
        confine = self.stage.world.confine
        rows = [
            (SPHERE, confine(np.array(anchor, float)), np.eye(3), np.ones(3))
            for anchor in self._anchors(tick)
        ]
        for index, solid in self.solids(tick, colliders):
            if solid is None:
                rows.append(
                    (
                        FIELD,
                        np.array(self.stage.world.colliders[index].motion(tick).center),
                        np.eye(3),
                        np.ones(3),
                    )
                )
                continue
            size = np.maximum(solid.size, _THINNEST)
            size[2] = size[:2].max() if self.stage.is_2d else size[2]
            rows.append(
                (
                    {"sphere": SPHERE, "box": BOX, "plane": FIELD}[solid.kind],
                    confine(np.array(solid.center, float)),
                    solid.turn,
                    size,
                )
            )
        return rows

    def rows(self, tick: Tick) -> Array:
        """For each: position, friction | orientation | size, bounce | velocity, radius | spin."""
        colliders = self.stage.world.colliders
        settings = [self.params, *(collider.params for collider in colliders)]
        if len(self._settings) != len(settings) or any(map(is_not, self._settings, settings)):
            self._settings, self._all_rows = settings, self._rows(tick, range(len(colliders)))
            is_steady = [collider.is_steady() for collider in colliders]
            self._changing = [k for k, steady in enumerate(is_steady) if not steady]
            owners = enumerate(self.layout(tick), self.first_collider)
            self._changing_rows = [
                *range(self.first_collider),
                *(row for row, (k, _) in owners if not is_steady[k]),
            ]
        elif self.moving or self._changing:
            self._all_rows[self._changing_rows] = self._rows(tick, self._changing)
        return self._all_rows

    def _rows(self, tick: Tick, chosen: Sequence[int]) -> Array:
        """Those of the world, the anchors and the chosen colliders."""
        placements, colliders = self.placements(tick, chosen), self.stage.world.colliders
        rows = np.zeros((len(placements), 5, 4), np.float32)
        rows[: self.first_collider, 3, :3] = (
            np.subtract(self._anchors(tick.later(tick.dt)), self._anchors(tick)) / tick.dt
        )
        for row, (kind, center, _, size) in zip(rows, placements):
            row[0, :3], row[2, :3] = center, size
            row[3, 3] = {SPHERE: size[0] / 2, BOX: np.linalg.norm(size) / 2, FIELD: 1e12}[kind]
        for row, (index, _) in zip(rows[self.first_collider :], self.solids(tick, chosen)):
            motion, params = colliders[index].motion(tick), colliders[index].params
            row[3, :3] = motion.at(row[0, :3] + np.multiply(motion.velocity, tick.dt))
            row[4, :3] = motion.spin
            row[0, 3], row[2, 3] = params.friction.at(tick), params.bounce.at(tick)
        self.stage.world.confine(rows[:, 3, :3])
        turns = np.array([placement[2] for placement in placements])
        if turns.tobytes() != self._last[0]:
            self._last = turns.tobytes(), quaternions(turns)
        rows[:, 1] = self._last[1]
        return rows
