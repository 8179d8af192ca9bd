"""Rows of convex pieces, in NumPy."""

import numpy as np

from kinescene.data.arrays import Array, across, cross, dot, length, unit
from kinescene.data.convex import BOX, CAPSULE, CYLINDER, HULL, SPHERE
from kinescene.data.points import Points
from kinescene.data.poses import turned_by
from kinescene.physics.host.geometry import boxes_round, pick
from kinescene.physics.tables import NEVER, PieceTable

_HALVINGS = 8


class Placed:
    """The pieces `ids`, as they now are."""

    def __init__(self, table: PieceTable, state: Points, ids: Array, pace: float, is_2d: bool) -> None:
        self.table, self.state, self.ids, self.pace, self.is_2d = table, state, ids, pace, is_2d
        pieces = table.pieces
        self.center, self.turn = state["position"][ids].astype(float), state["orientation"][ids].astype(float)
        self.velocity, self.spin = state["velocity"][ids] * pace, state["spin"][ids] * pace
        self.half, self.kind = pieces["scale"][ids] / 2, pieces["kind"][ids]
        self.radius, self.body = (
            pieces["radius"][ids] * state["present"][ids],
            pieces["body"][ids].astype(int),
        )
        self.friction, self.bounce = pieces["friction"][ids], pieces["bounce"][ids]
        self.rounding = self.half[:, 0] * ((self.kind == SPHERE) | (self.kind == CAPSULE))
        self.core = 2 * (self.half - self.rounding[:, None])  # The scale of its vertices.
        self.axes = turned_by(self.turn[:, None], np.eye(3))  # A row for each axis.

    def take(self, rows: Array) -> "Placed":
        return Placed(self.table, self.state, self.ids[rows], self.pace, self.is_2d)

    def to_own(self, vectors: Array) -> Array:
        return np.einsum("nij,nj->ni", self.axes, vectors)

    def to_scene(self, vectors: Array) -> Array:
        return np.einsum("nij,ni->nj", self.axes, vectors)

    def velocity_at(self, points: Array) -> Array:
        return self.velocity + cross(self.spin, points - self.center)

    def corner(self, rows: Array) -> Array:
        return self.center + self.to_scene(self.table.rows[rows, :3] * self.core)

    @property
    def turning_speed(self) -> Array:
        return length(self.spin) * self.radius * (self.kind != SPHERE)

    def boxes(self, seconds: float) -> Array:
        reach = np.einsum("nij,ni->nj", np.abs(self.axes), self.half) + self.turning_speed[:, None] * abs(
            seconds
        )
        path = np.stack([self.center, self.center + self.velocity * seconds], axis=1)
        return boxes_round(path, np.minimum(reach, self.radius[:, None]), self.radius > 0)

    def way_out(self, arms: Array) -> tuple[Array, Array]:
        """The way out of each, and the distance, which is negative inside."""
        way, distance = way_out_of(self.table, self.ids, self.to_own(arms), self.is_2d)
        return self.to_scene(way), distance

    def onto(self, arms: Array) -> Array:
        way, distance = self.way_out(arms)
        return arms - way * distance[:, None]

    def support(self, ways: Array) -> Array:
        """The furthest point of each core along a direction, from its centre."""
        ways = self.to_own(ways)
        best = np.where(ways >= 0, self.half, -self.half)
        best = pick(self.kind == CYLINDER, unit(ways * (1, 0, 1)) * self.half[:, :1] + best * (0, 1, 0), best)
        if len(rows := np.flatnonzero((self.kind != BOX) & (self.kind != CYLINDER))):
            corners = _listed(self.table, self.ids[rows], 0)[..., :3] * self.core[rows, None]
            best[rows] = corners[np.arange(len(rows)), dot(corners, ways[rows, None]).argmax(axis=1)]
        return self.to_scene(best) * (1, 1, not self.is_2d)

    def approach(self, start: Array, end: Array) -> tuple[Array, Array, Array]:
        """How far along each edge it comes nearest, and the way out and the distance there."""
        along, (way, distance) = np.zeros(len(start)), self.way_out(start - self.center)
        if len(rows := np.flatnonzero((start != end).any(axis=1))):
            found = self.take(rows)._bisect(start[rows], end[rows], np.column_stack([way, distance])[rows])
            along[rows], way[rows], distance[rows] = found
        return along, way, distance

    def _bisect(self, start: Array, end: Array, before: Array) -> tuple[Array, Array, Array]:
        arm, edge, low, high = start - self.center, end - start, np.zeros(len(start)), np.ones(len(start))
        after = np.column_stack(self.way_out(arm + edge))
        for _ in range(_HALVINGS):
            along = (low + high) / 2
            way = np.column_stack(self.way_out(arm + edge * along[:, None]))
            falls = dot(way[:, :3], edge) < 0
            before, after = pick(falls, way, before), pick(falls, after, way)
            low, high = np.where(falls, along, low), np.where(falls, high, along)
        falling, rising = np.maximum(-dot(before[:, :3], edge), 0), np.maximum(dot(after[:, :3], edge), 0)
        share = falling / np.maximum(rising + falling, 1e-30)
        way = before + (after - before) * share[:, None]
        return low + (high - low) * share, unit(way[:, :3] + 1e-4 * before[:, :3]), way[:, 3]


def way_out_of(table: PieceTable, ids: Array, p: Array, is_2d: bool) -> tuple[Array, Array]:
    """`Placed.way_out`, all in each piece's own frame."""
    half, kind = table.pieces["scale"][ids] / 2, table.pieces["kind"][ids]
    rounding, is_cylinder = half[:, 0] * ((kind == SPHERE) | (kind == CAPSULE)), kind == CYLINDER
    signs = np.where(p >= 0, 1.0, -1.0)
    core = pick(rounding > 0, (half - rounding[:, None]) * (0, 1, 0), half)
    about_axis = np.column_stack([np.hypot(p[:, 0], p[:, 2]), np.abs(p[:, 1]), np.full(len(p), -NEVER)])
    excess = pick(is_cylinder, about_axis, np.abs(p)) - core
    excess[:, 2] = -NEVER if is_2d else excess[:, 2]
    deepest, beyond = excess.max(axis=1), np.maximum(excess, 0)
    way = pick(deepest > 0, unit(beyond), np.eye(3)[[1, 0, 2]][excess[:, [1, 0, 2]].argmax(axis=1)])
    radial = unit(p * (1, 0, 1) + (1e-12, 0, 0)) * way[:, :1] + way * signs * (0, 1, 0)
    way, distance = pick(is_cylinder, radial, way * signs), length(beyond) + np.minimum(deepest, 0)
    if len(hulls := np.flatnonzero(kind == HULL)):
        planes = _listed(table, ids[hulls], 1) / np.insert(2 * half[hulls], 3, 1, axis=1)[:, None]
        way[hulls], distance[hulls] = _way_from_hull(planes / length(planes[..., :3])[..., None], p[hulls])
    return way, distance - rounding


def _listed(table: PieceTable, ids: Array, which: int) -> Array:
    """Their unit shapes' vertices (0) or planes (1). A short list repeats its last."""
    counts = table.pieces["counts"][ids].astype(int)
    first = table.pieces["shape_at"][ids, None].astype(int) + which * counts[:, :1]
    count = np.maximum(counts[:, which, None], 1)
    return table.rows[first + np.minimum(np.arange(count.max(initial=1)), count - 1)]


def _way_from_hull(planes: Array, p: Array) -> tuple[Array, Array]:
    rows, normals = np.arange(len(p)), planes[..., :3]
    heights = dot(normals, p[:, None]) - planes[..., 3]
    top, height = normals[rows, heights.argmax(axis=1)], heights.max(axis=1)
    level = across(normals, top[:, None])
    excess = (heights - dot(normals, top[:, None]) * height[:, None]) / np.maximum(length(level), 1e-2)
    beyond = unit(level[rows, excess.argmax(axis=1)]) * np.maximum(excess.max(axis=1, keepdims=True), 0)
    way = top * height[:, None] + beyond
    return pick(height > 0, unit(way), top), np.where(height > 0, length(way), height)
