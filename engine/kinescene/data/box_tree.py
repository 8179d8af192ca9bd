"""A tree of boxes, built on the host. shaders/lib/tree.glsl walks it on the GPU."""

from collections.abc import Callable

import numpy as np

from kinescene.data.arrays import Array

ENDLESS = 1e30
_REFITS_BETWEEN_SORTS = 60


class BoxTree:
    """Node 1 is the root, node n has children 2n and 2n + 1, and the last `leaves` nodes hold a box each.

    Its shape decides only how fast an answer comes, never what the answer is.
    """

    def __init__(self, count: int, dimensions: int = 3) -> None:
        self.leaves, self._dimensions, self.refits = count, dimensions, 0
        self._boxes = np.tile([[ENDLESS], [-ENDLESS]], (count, 1, 3))  # Inside out, so nothing meets them.

    def place(self, first: int, corners: Array) -> None:
        """Give a box, or a run of them, its lowest and highest corners. Each needs them before the first `refit`."""
        corners = corners.reshape(-1, 2, 3)
        self._boxes[first : first + len(corners)] = corners

    def refit(self) -> None:
        if self.refits % _REFITS_BETWEEN_SORTS == 0:
            self.order, self.axes = _by_halves(self._boxes.mean(axis=1))
        self.refits += 1
        self.low = self.gathered(self._boxes[self.order, 0], np.minimum)
        self.high = self.gathered(self._boxes[self.order, 1], np.maximum)

    def gathered(self, leaves: Array, combine: np.ufunc) -> Array:
        """A row for each node, from those of the leaves."""
        nodes = np.concatenate([leaves, leaves])
        for level in reversed(range((self.leaves - 1).bit_length())):
            first, end = 1 << level, min(2 << level, self.leaves)
            nodes[first:end] = combine(nodes[2 * first : 2 * end : 2], nodes[2 * first + 1 : 2 * end : 2])
        return nodes

    def search(self, count: int, test: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
        """The searches, of `count`, and the leaves that they reach, in pairs.

        `test(searches, nodes)` picks those pairs that go on, by a mask or by their indices.
        """
        rows, nodes, found = np.arange(count), np.ones(count, np.intp), [np.zeros((2, 0), np.intp)]
        while len(rows):
            passes = test(rows, nodes)
            rows, nodes = rows[passes], nodes[passes]
            if (is_leaf := nodes >= self.leaves).any():
                found.append(np.array([rows[is_leaf], nodes[is_leaf] - self.leaves]))
                rows, nodes = rows[~is_leaf], nodes[~is_leaf]
            rows, nodes = rows.repeat(2), (2 * nodes[:, None] + (0, 1)).ravel()
        searches, leaves = np.hstack(found)
        return searches, leaves

    def meeting(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Every pair of a box among these and one of the tree's that it meets, as two rows of indices."""

        def overlap(rows: Array, nodes: Array) -> Array:
            kept = np.arange(len(rows))
            for axis in range(self._dimensions):
                meets = (low[rows, axis] <= self.high[nodes, axis]) & (
                    self.low[nodes, axis] <= high[rows, axis]
                )
                kept, rows, nodes = kept[meets], rows[meets], nodes[meets]
            return kept

        rows, leaves = self.search(len(low), overlap)
        return rows, self.order[leaves]


def _by_halves(centers: Array) -> tuple[Array, Array]:
    """The box of each leaf, and the axis across which each other node is split: its longest."""
    count = len(centers)
    depth = (count - 1).bit_length()
    leaves = np.r_[1 << depth : 2 * count, count : 1 << depth]  # From left to right.
    lowest = np.where(leaves < 1 << depth, 2 * leaves, leaves)
    order, axes = np.arange(count), np.zeros(2 * count, np.intp)
    for level in range(depth):
        nodes, placed = lowest >> (depth - level), centers[order]
        firsts = np.flatnonzero(np.diff(nodes, prepend=0))
        sides = np.maximum.reduceat(placed, firsts) - np.minimum.reduceat(placed, firsts)
        axes[nodes[firsts]] = sides.argmax(axis=1)
        order = order[np.lexsort((placed[np.arange(count), axes[nodes]], nodes))]
    return order[np.argsort(leaves)], axes[:count]
