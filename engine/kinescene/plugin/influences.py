"""The forces and colliders that act on one effect: the engine's object behind a `World`."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.box_tree import ENDLESS, BoxTree
from kinescene.data.tick import Tick
from kinescene.plugin.collider import Collider
from kinescene.plugin.force import Force

FEW_COLLIDERS = 4  # So many are tried on every point; with more, a tree finds those near it.
_SLACK = 1e-3  # Metres, and as much again for each kilometre from the origin: more than float32 rounds off.


class Influences:
    def __init__(self, is_2d: bool) -> None:
        self.is_2d = is_2d
        self.hold([], [])

    def hold(self, forces: Sequence[Force], colliders: Sequence[Collider]) -> None:
        self.forces, self.colliders = list(forces), list(colliders)
        self.tree = ColliderTree(self.colliders, self.is_2d)

    def damping(self, tick: Tick) -> float:
        middle = tick.later(tick.dt / 2)
        return math.fsum(force.damping(middle) for force in self.forces)


class ColliderTree:
    def __init__(self, colliders: Sequence[Collider], is_2d: bool) -> None:
        self._colliders, self._is_2d = colliders, is_2d
        self._tick: Tick | None = None
        self._moving: list[int] = []

    @cached_property
    def boxes(self) -> BoxTree:
        return BoxTree(len(self._colliders), 2 if self._is_2d else 3)

    def refit(self, tick: Tick) -> BoxTree:
        """Make each box hold its collider throughout the step."""
        if self._tick is None or (tick is not self._tick and self._moving):
            indices = self._moving if self._tick else range(len(self._colliders))
            self.boxes.refit({index: self._swept(self._colliders[index], tick) for index in indices})
            if self._tick is None:
                self._moving = [index for index in indices if not self._colliders[index].is_steady()]
            self._tick = tick
        return self.boxes

    def _swept(self, collider: Collider, tick: Tick) -> Array:
        box = collider.bounding_box(tick.later(tick.dt))
        corners = np.clip(
            np.array([[-ENDLESS] * 3, [ENDLESS] * 3] if box is None else box), -ENDLESS, ENDLESS
        )
        if self._is_2d:
            corners[:, 2] = 0
        margin, motion = _SLACK * (1 + np.abs(corners) / 1000), collider.motion(tick)
        if any(motion.velocity) or any(motion.spin):
            travel = length(np.array(motion.velocity)) * tick.dt
            arm = length(np.abs(corners - motion.center).max(axis=0)) + travel
            margin += 1.1 * (travel + length(np.array(motion.spin)) * arm * tick.dt)
        if self._is_2d:
            margin[:, 2] = ENDLESS
        return np.clip(corners + margin * [[-1], [1]], -ENDLESS, ENDLESS)
