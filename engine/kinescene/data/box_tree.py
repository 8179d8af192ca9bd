"""A tree of boxes: the twin of shaders/lib/collider_tree.glsl."""

import numpy as np

from kinescene.data.arrays import Array

ENDLESS = 1e30
_REFITS_BETWEEN_SORTS = 60


class BoxTree:
    """Node 1 is the root, node n has children 2n and 2n + 1, and the last `leaves` nodes hold a box each.

    Its shape decides only how fast an answer comes, never what the answer is.
    """

    def __init__(self, count: int, dimensions: int) -> None:
        self._count, self._dimensions = count, dimensions
        self.leaves = 1 << (count - 1).bit_length()
        # Each row is x, y, z and a box's index. Spare leaves are inside out, so nothing meets them.
        self._boxes = np.tile([[ENDLESS], [-ENDLESS]], (self.leaves, 1, 4))
        self._boxes[:count, :, 3] = np.arange(count)[:, None]
        self.low, self.high = np.zeros((2, 2 * self.leaves, 4))
        self.refits = 0

    def place(self, first: int, corners: Array) -> None:
        """Give a box, or a run of them, its lowest and highest corners. Each needs them before the first `refit`."""
        corners = corners.reshape(-1, 2, 3)
        self._boxes[first : first + len(corners), :, :3] = corners

    def refit(self) -> None:
        if self.refits % _REFITS_BETWEEN_SORTS == 0:
            self._order = _by_halves(self._boxes[:, :, :3].mean(axis=1), self._count)
        self.refits += 1
        self.low[self.leaves :], self.high[self.leaves :] = self._boxes[self._order].transpose(1, 0, 2)
        for first in (self.leaves >> level for level in range(1, self.leaves.bit_length())):
            for corners, outer in ((self.low, np.minimum), (self.high, np.maximum)):
                children = corners[2 * first : 4 * first]
                corners[first : 2 * first] = outer(children[::2], children[1::2])

    def meeting(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Every pair of a box among these and one of the tree's that it meets, as two rows of indices."""
        rows, nodes = np.arange(len(low)), np.ones(len(low), np.intp)
        for level in range(self.leaves.bit_length()):
            if level:
                rows, nodes = rows.repeat(2), (2 * nodes[:, None] + (0, 1)).ravel()
            for axis in range(self._dimensions):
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
