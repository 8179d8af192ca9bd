"""Triangles in a tree of boxes, for the host and for shaders/lib/triangles.glsl."""

from collections.abc import Callable

import numpy as np

from kinescene.data.arrays import Array, dot, length, unit
from kinescene.data.box_tree import BoxTree
from kinescene.errors import UsageError

_FLAT = 1e-3  # The sine of the angle under which two triangles count as one face.
_ROUGHNESS = 4.0
_HIT_SHARE, _OVERHANG = 0.9, 0.125  # Of the skin.

BoxTest = Callable[[Array, Array, Array], Array]


class Triangles:
    """Any triangles, wound any way, to search. `rows` is the same for a shader, by lib/triangles.glsl.

    Node 1 is the root, node n has children 2n and 2n + 1, and the last `count` nodes hold a triangle each.
    """

    def __init__(self, corners: Array) -> None:
        """`corners` is shaped triangle, corner, axis. Those with no area are left out."""
        corners = np.asarray(corners, np.float32).astype(float)
        areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        if not (has_area := length(areas) > 0).any():
            raise UsageError("it has no triangles with any area")
        corners, areas = corners[has_area], areas[has_area]
        self.count = count = len(corners)
        self._tree = tree = BoxTree(count)
        tree.place(0, np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1))
        tree.refit()
        order, self._axes, self._low, self._high = tree.order, tree.axes, tree.low, tree.high
        self.corners, self.normals = corners[order], areas[order] / length(areas[order])[:, None]
        # Edge k runs from corner k to the next. Of the triangles that share a crease, one lists it.
        self.creases = _creases(self.corners, self.normals)
        self._has_crease = tree.gathered(self.creases.max(axis=1), np.maximum)
        self.sides: Array = self._high[1] - self._low[1]  # Of the box round them.
        self.extent = float(length(self.sides))

        nodes = np.zeros((2 * count, 2, 4), np.float32)
        nodes[:, 0, :3], nodes[:, 1, :3] = self._low, self._high
        inner, axes = np.arange(1, count), self._axes[1:]
        nodes[1:count, 0, 3] = (self._high[2 * inner, axes] + self._low[2 * inner + 1, axes]) / 2
        nodes[1:count, 1, 3] = axes + 4 * self._has_crease[inner]
        nodes[count:, 1, 3] = 4 * self.creases @ (1, 2, 4)
        leaves = np.concatenate([self.corners, self.normals[:, :, None]], axis=2)
        self.rows: Array = np.vstack([nodes.reshape(-1, 4), leaves.reshape(-1, 4)], dtype=np.float32)

    def meeting(self, count: int, test: BoxTest, *, only_creased: bool = False) -> tuple[Array, Array]:
        """The searches, of `count`, and the triangles whose boxes pass `test(searches, low, high)`, in pairs."""

        def passes(rows: Array, nodes: Array) -> Array:
            return test(rows, self._low[nodes], self._high[nodes]) & (
                self._has_crease[nodes] | (not only_creased)
            )

        return self._tree.search(count, passes)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """Each point's distance, and the way from the surface to it. Far off, it settles for nearly the nearest."""
        rows, nodes = np.arange(len(points)), np.ones(len(points), np.intp)
        while len(inner := np.flatnonzero(nodes < self.count)):
            at, axes = nodes[inner], self._axes[nodes[inner]]
            nodes[inner] = 2 * at + (points[inner, axes] > self.rows[2 * at, 3])
        first = nodes - self.count
        bound = length(points - self._nearest_on(first, points))

        def may_be_nearer(some: Array, low: Array, high: Array) -> Array:
            np.minimum.at(bound, some, length(np.maximum(points[some] - low, high - points[some])))
            gap = length(points[some] - np.clip(points[some], low, high))
            is_small = length(high - low) < _ROUGHNESS * gap * (gap / self.extent) ** 2
            # Of boxes too small to tell apart from so far, one will do.
            is_spare = np.zeros(len(some), bool)
            is_spare[is_small] = True
            is_spare[np.flatnonzero(is_small)[_least_of_each(some[is_small], gap[is_small])]] = False
            return (gap <= bound[some]) & ~is_spare

        some, others = self.meeting(len(points), may_be_nearer)
        rows, triangles = np.append(rows, some), np.append(first, others)
        ways = points[rows] - self._nearest_on(triangles, points[rows])
        best = _least_of_each(rows, length(ways))
        distances = length(ways[best])
        return distances, np.where(distances[:, None] > 1e-9, unit(ways[best]), self.normals[triangles[best]])

    def _nearest_on(self, triangles: Array, points: Array) -> Array:
        corners, normals = self.corners[triangles], self.normals[triangles]
        edges, arms = np.roll(corners, -1, axis=1) - corners, points[:, None] - corners
        on_edges = corners + edges * np.clip(dot(arms, edges) / dot(edges, edges), 0, 1)[..., None]
        on_edge = on_edges[np.arange(len(points)), length(points[:, None] - on_edges).argmin(axis=1)]
        on_face = points - normals * dot(arms[:, 0], normals)[:, None]
        return np.where(self.covers(triangles, points, 0.0)[:, None], on_face, on_edge)

    def covers(self, triangles: Array, points: Array, overhang: float | Array) -> Array:
        """Whether each point lies over its triangle, or within `overhang` of that."""
        corners, normals = self.corners[triangles], self.normals[triangles]
        edges, slack = np.roll(corners, -1, axis=1) - corners, np.asarray(overhang)[..., None]
        inward = dot(np.cross(edges, points[:, None] - corners), normals[:, None])
        # Edges moved outward meet far beyond a sharp corner; the box cuts that off.
        flat = points - normals * dot(points - corners[:, 0], normals)[:, None]
        reach = 2 * slack + 1e-6 * self.extent
        is_boxed = (flat >= corners.min(axis=1) - reach) & (flat <= corners.max(axis=1) + reach)
        return (inward >= -slack * length(edges)).all(axis=1) & is_boxed.all(axis=1)

    def crossing(self, start: Array, end: Array, skin: Array) -> tuple[Array, Array]:
        """Of the first face that each path crosses or ends too near: the end's gap to its skin, and its normal.

        Both are zero for a path that meets none.
        """
        slowness = slowness_of(end - start)
        rows, triangles = self.meeting(
            len(start),
            lambda some, low, high: path_meets(
                start[some], slowness[some], low - skin[some, None], high + skin[some, None]
            ),
        )
        normals, corner = self.normals[triangles], self.corners[triangles, 0]
        normals = normals * np.where(dot(start[rows] - corner, normals) < 0, -1, 1)[:, None]
        before, after = dot(start[rows] - corner, normals), dot(end[rows] - corner, normals)
        shares = np.where(after < 0, before / np.maximum(before - after, 1e-30), 1)
        places = start[rows] + (end - start)[rows] * shares[:, None]
        hit = np.flatnonzero(
            (after < _HIT_SHARE * skin[rows]) & self.covers(triangles, places, _OVERHANG * skin[rows])
        )
        hit = hit[_least_of_each(rows[hit], (shares + np.maximum(after, 0) / skin[rows])[hit])]
        gaps, found = np.zeros(len(start)), np.zeros((len(start), 3))
        gaps[rows[hit]], found[rows[hit]] = after[hit] - skin[rows[hit]], normals[hit]
        return gaps, found


def slowness_of(ways: Array) -> Array:
    return 1 / np.where(np.abs(ways) < 1e-20, 1e-20, ways)


def path_meets(start: Array, slowness: Array, low: Array, high: Array) -> Array:
    one, other = (low - start) * slowness, (high - start) * slowness
    enters, leaves = np.minimum(one, other).max(axis=1), np.maximum(one, other).min(axis=1)
    return np.maximum(enters, 0) <= np.minimum(leaves, 1)


def _least_of_each(groups: Array, values: Array) -> Array:
    """For each group in turn, the index of its least value."""
    order = np.lexsort((values, groups))
    return order[np.diff(groups[order], prepend=-1) > 0]


def _creases(corners: Array, normals: Array) -> Array:
    """Every edge is one, unless just two triangles share it, and lie flat on either side of it."""
    points = np.ascontiguousarray(corners.reshape(-1, 3) + 0.0)  # Adding zero makes -0 the same as 0.
    numbers = np.unique(points.view("V24").ravel(), return_inverse=True)[1].reshape(-1, 3)
    ends = np.sort([numbers.ravel(), np.roll(numbers, -1, axis=1).ravel()], axis=0)
    keys = ends[0] * len(points) + ends[1]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    shared = firsts[np.diff(firsts, append=len(keys)) == 2]
    inward = unit(np.cross(normals[:, None], np.roll(corners, -1, axis=1) - corners)).reshape(-1, 3)
    is_crease = np.zeros(len(keys), bool)
    is_crease[order[firsts]] = True
    is_crease[order[shared]] = length(inward[order[shared]] + inward[order[shared + 1]]) > _FLAT
    return is_crease.reshape(-1, 3)
