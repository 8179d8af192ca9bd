"""A tree of boxes that finds the colliders near a point: the twin of shaders/lib/collider_tree.glsl."""

from collections.abc import Sequence

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.tick import Tick
from kinescene.world.influence import Collider

_ENDLESS = 1e30
_SLACK = 1e-3  # Metres, and as much again for each kilometre from the origin: more than float32 rounds off.
_REFITS_BETWEEN_SORTS = 60


class ColliderTree:
    """Node 1 is the root, node n has children 2n and 2n + 1, and the last `leaves` nodes hold a collider each.

    Its shape decides only how fast an answer comes, never what the answer is.
    """

    def __init__(self, colliders: Sequence[Collider], is_2d: bool) -> None:
        self._colliders, self._is_2d = colliders, is_2d
        self._moving = [index for index, collider in enumerate(colliders) if not collider.is_steady()]
        self.leaves = 1 << (len(colliders) - 1).bit_length()
        # Each row is x, y, z and a collider's index. Spare leaves are inside out, so nothing meets them.
        self._boxes = np.tile([[_ENDLESS], [-_ENDLESS]], (self.leaves, 1, 4))
        self.low, self.high = np.zeros((2, 2 * self.leaves, 4))
        self._tick: Tick | None = None
        self.refits = 0

    def refit(self, tick: Tick) -> None:
        """Make each box hold its collider throughout the step."""
        if tick is self._tick or (self._tick and not self._moving):
            return
        for index in self._moving if self._tick else range(len(self._colliders)):
            self._boxes[index, :, :3], self._boxes[index, :, 3] = (
                self._swept(self._colliders[index], tick),
                index,
            )
        if self.refits % _REFITS_BETWEEN_SORTS == 0:
            self._order = _by_halves(self._boxes[:, :, :3].mean(axis=1), len(self._colliders))
        self._tick, self.refits = tick, self.refits + 1
        self.low[self.leaves :], self.high[self.leaves :] = self._boxes[self._order].transpose(1, 0, 2)
        for first in (self.leaves >> level for level in range(1, self.leaves.bit_length())):
            for corners, outer in ((self.low, np.minimum), (self.high, np.maximum)):
                children = corners[2 * first : 4 * first]
                corners[first : 2 * first] = outer(children[::2], children[1::2])

    def _swept(self, collider: Collider, tick: Tick) -> Array:
        box = collider.bounding_box(tick.later(tick.dt))
        corners = np.clip(
            np.array([[-_ENDLESS] * 3, [_ENDLESS] * 3] if box is None else box), -_ENDLESS, _ENDLESS
        )
        if self._is_2d:
            corners[:, 2] = 0
        margin, motion = _SLACK * (1 + np.abs(corners) / 1000), collider.motion(tick)
        if any(motion.velocity) or any(motion.spin):
            travel = length(np.array(motion.velocity)) * tick.dt
            arm = length(np.abs(corners - motion.center).max(axis=0)) + travel
            margin += 1.1 * (travel + length(np.array(motion.spin)) * arm * tick.dt)
        if self._is_2d:
            margin[:, 2] = _ENDLESS
        return np.clip(corners + margin * [[-1], [1]], -_ENDLESS, _ENDLESS)

    def meeting(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Every pair of a box among these and a collider whose own box it meets, as two rows of indices."""
        rows, nodes = np.arange(len(low)), np.ones(len(low), np.intp)
        for level in range(self.leaves.bit_length()):
            if level:
                rows, nodes = rows.repeat(2), (2 * nodes[:, None] + (0, 1)).ravel()
            for axis in range(2 if self._is_2d else 3):
                meets = (low[rows, axis] <= self.high[nodes, axis]) & (
                    self.low[nodes, axis] <= high[rows, axis]
                )
                rows, nodes = rows[meets], nodes[meets]
        return rows, self.low[nodes, 3].astype(np.intp)


def _by_halves(centers: Array, count: int) -> Array:
    """An order in which each half, quarter and so on is split across its longest side. Spare rows come last."""
    order, centers = (
        np.arange(len(centers)),
        np.where(np.arange(len(centers))[:, None] < count, centers, np.nan),
    )
    for level in range(len(centers).bit_length() - 1):
        groups = centers[order].reshape(1 << level, -1, 3)
        extents = np.nan_to_num(np.fmax.reduce(groups, axis=1) - np.fmin.reduce(groups, axis=1))
        along = np.take_along_axis(groups, extents.argmax(axis=1)[:, None, None], axis=2)[..., 0]
        order = np.take_along_axis(
            order.reshape(1 << level, -1), along.argsort(kind="stable"), axis=1
        ).ravel()
    return order
