"""Convex parts, for many pairs at once: the twin of patch.glsl, hulls.glsl and nearest.glsl."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kinescene import Array, Convex, across, dot, length, unit
from kinescene_effects.bodies.shapes import BOX, CAPSULE, CYLINDER, SPHERE

NO_POINT = 1e6
_STEEP = 25


@lru_cache(maxsize=256)
def _geometry(shape: Convex) -> tuple[Array, Array, Array]:
    """Face normals, face corners padded to one length by repeating the last, and edges."""
    most = max(map(len, shape.faces), default=1)
    faces = np.array([np.pad(face, ((0, most - len(face)), (0, 0)), "edge") for face in shape.faces])
    edges = shape.edges
    if shape.kind == BOX and len(edges):
        edges = np.stack([-np.eye(3), np.eye(3)], axis=1) / 2
    return shape.planes[:, :3], faces.reshape(-1, most, 3), edges


@dataclass
class Side:
    """One part of each pair. All have the same shape, and are given about the first parts' centres."""

    shape: Convex
    origin: Array
    axes: Array

    def place(self, local: Array) -> Array:
        return local @ self.axes.transpose(0, 2, 1)

    @property
    def normals(self) -> Array:
        return unit(_geometry(self.shape)[0] @ np.linalg.inv(self.axes))

    @property
    def faces(self) -> Array:
        """The corners of each, about the part's own centre."""
        faces = _geometry(self.shape)[1]
        return self.place(faces.reshape(-1, 3)).reshape(len(self.axes), *faces.shape)

    def rows(self, chosen: Array) -> "Side":
        return Side(self.shape, self.origin[chosen], self.axes[chosen])

    @property
    def core(self) -> Array:
        """From the centre of a sphere or a capsule to the centre of its upper end."""
        wide, high = length(self.axes[:, :, 0]), length(self.axes[:, :, 1])
        return (
            self.axes[:, :, 1]
            * (0.5 * np.maximum(1 - wide / high, 0) * (self.shape.kind == CAPSULE))[:, None]
        )

    def round_radius(self, n: Array) -> Array:
        return length((n[:, None] @ self.axes)[:, 0] if self.shape.kind == SPHERE else self.axes[:, :, 0]) / 2

    def reach(self, directions: Array) -> Array:
        if self.shape.kind == CAPSULE:
            return np.abs(dot(directions, self.core[:, None])) + length(self.axes[:, None, :, 0]) / 2
        local = directions @ self.axes
        if self.shape.kind == SPHERE:
            return length(local) / 2
        return (
            np.abs(local).sum(axis=-1) / 2
            if self.shape.kind == BOX
            else (local @ self.shape.vertices.T).max(axis=-1)
        )

    def face_toward(self, n: Array) -> tuple[Array, Array]:
        """The corners and the normal of the best aligned face among those that lead along n."""
        faces, normals = _geometry(self.shape)[1], self.normals
        lead = np.einsum("pi,fci->pfc", (n[:, None] @ self.axes)[:, 0], faces).max(axis=2)
        best = (dot(normals, n[:, None]) + 20 * lead / length(self.axes).max(axis=1, keepdims=True)).argmax(
            axis=1
        )
        return self.origin[:, None] + self.place(faces[best]), normals[np.arange(len(n)), best]

    def edges_within(self, n: Array, slab: Array) -> Array:
        """Directions of the few edges that lead along n, or zero for one that is short of the slab."""
        edges = _geometry(self.shape)[2]
        directions = unit(self.place(edges[:, 1] - edges[:, 0]))
        if self.shape.kind == BOX or not len(edges):
            return directions
        lead = np.einsum("pi,eci->pec", (n[:, None] @ self.axes)[:, 0], edges).max(axis=2)
        first = np.argsort(-lead, axis=1, kind="stable")[:, :16, None]
        return np.take_along_axis(
            directions * (lead > self.reach(n[:, None]) - slab[:, None])[..., None], first, 1
        )


def hulls_patch(
    a: Side, b: Side, size: Array, margin: Array, travel: Array, hint: Array
) -> tuple[Array, Array, Array, Array]:
    """The normal from b to a, the gap along it, and candidate points with their gaps."""
    rows, bias = np.arange(len(size)), 0.004 * size[:, None]

    def gaps_along(axes: Array) -> Array:
        return np.where(
            dot(axes, axes) > 0.5, dot(-b.origin[:, None], axes) - a.reach(-axes) - b.reach(axes), -np.inf
        )

    def scores(axes: Array) -> Array:
        return gaps_along(axes) + np.clip(dot(axes, travel[:, None]), -bias, 0)

    axes = np.hstack([hint[:, None], b.normals, -a.normals])
    gaps = scores(axes) + bias / 4 * np.repeat([1, 0, -1], [1, len(b.shape.faces), len(a.shape.faces)])
    n, slab = axes[rows, gaps.argmax(axis=1)], np.maximum(-gaps.max(axis=1), 0) + 20 * bias[:, 0]
    crossed = np.cross(a.edges_within(-n, slab)[:, :, None], b.edges_within(n, slab)[:, None]).reshape(
        len(size), -1, 3
    )
    crossed = unit(crossed * (dot(crossed, crossed) > 1e-4)[..., None])
    crossed *= np.where(dot(crossed, b.origin[:, None]) > 0, -1, 1)[..., None]
    n = np.hstack([axes, crossed])[rows, np.hstack([gaps, scores(crossed) - bias]).argmax(axis=1)]
    face_a, face_b = a.face_toward(-n), b.face_toward(n)
    gap = gaps_along(n[:, None])[:, 0]
    tolerance = 0.001 * size + np.clip(gap, 0, margin)
    halves = _clip_edges(face_a[0], *face_b, n, tolerance), _clip_edges(face_b[0], *face_a, -n, tolerance)
    points, gaps = map(np.hstack, zip(*halves))
    return n, gap, points, np.maximum(gaps, gap[:, None])


def _clip_edges(
    face: Array, other: Array, normal: Array, toward: Array, tolerance: Array
) -> tuple[Array, Array]:
    along = np.roll(face, -1, axis=1) - face
    inward = unit(np.cross(toward[:, None], np.roll(other, -1, axis=1) - other))
    inside = face @ inward.transpose(0, 2, 1) - dot(other, inward)[:, None] + tolerance[:, None, None]
    rate = along @ inward.transpose(0, 2, 1)
    crossing = -inside / np.where(np.abs(rate) < 1e-9, 1e-9, rate)
    first = np.where(rate > -1e-9, crossing, 0).max(axis=2, initial=0)
    last = np.where(rate > -1e-9, 1, crossing).min(axis=2, initial=1)
    points = np.hstack([face + along * np.clip(end, 0, 1)[..., None] for end in (first, last)])
    gaps = dot(points - other[:, :1], normal[:, None]) / np.maximum(dot(normal, toward), 0.05)[:, None]
    return points - toward[:, None] * gaps[..., None] / 2, np.where(np.tile(first <= last, 2), gaps, NO_POINT)


def place_on_core(core: Array, point: Array) -> Array:
    return np.clip(dot(point, core) / np.maximum(dot(core, core), 1e-30), -1, 1)[:, None]


def nearest_surface(part: Side, point: Array) -> tuple[Array, Array]:
    """The way out of each part from a point, and the distance, which is negative inside."""
    point = point - part.origin
    if part.shape.kind == CYLINDER:
        return _nearest_cylinder(part, point)
    if part.shape.kind not in (SPHERE, CAPSULE):
        return _nearest_face(part, point)
    offset = point - part.core * place_on_core(part.core, point)
    way = unit(
        np.where(offset.any(axis=1, keepdims=True), offset, part.axes[:, :, int(part.shape.kind == SPHERE)])
    )
    return way, length(offset) - part.round_radius(way)


def _nearest_cylinder(part: Side, point: Array) -> tuple[Array, Array]:
    wide, high = part.axes[:, :, 0], part.axes[:, :, 1]
    axis = unit(high) * np.where(dot(point, high) < 0, -1, 1)[:, None]
    radial = across(point, axis)
    excess = np.column_stack([length(radial) - length(wide) / 2, dot(point, axis) - length(high) / 2])
    deepest, beyond = excess.max(axis=1), np.maximum(excess, 0)
    way = np.where(deepest[:, None] > 0, beyond, np.eye(2)[excess.argmax(axis=1)])
    return unit(unit(radial + 1e-9 * wide) * way[:, :1] + axis * way[:, 1:]), np.hypot(
        *beyond.T
    ) + np.minimum(deepest, 0)


def _nearest_face(part: Side, point: Array) -> tuple[Array, Array]:
    corners, normals, rows = part.faces, part.normals, np.arange(len(point))
    edges, arms = np.roll(corners, -1, axis=2) - corners, point[:, None, None] - corners
    heights = dot(arms[:, :, 0], normals)
    offsets = (
        arms - edges * np.clip(dot(arms, edges) / np.maximum(dot(edges, edges), 1e-30), 0, 1)[..., None]
    ).reshape(len(point), -1, 3)
    nearest, top = offsets[rows, length(offsets).argmin(axis=1)], heights.argmax(axis=1)
    over_face = dot(np.cross(normals[:, :, None], edges), arms).min(axis=2)[rows, top] >= 0
    by_face = (heights[rows, top] <= 0) | over_face
    return np.where(by_face[:, None], normals[rows, top], unit(nearest)), np.where(
        by_face, heights[rows, top], length(nearest)
    )


def outermost_face(part: Side, point: Array) -> tuple[Array, Array]:
    """The normal of the face that each point is highest over, and that height."""
    normals, rows = part.normals, np.arange(len(point))
    heights = dot(point[:, None] - part.place(_geometry(part.shape)[1][:, 0]), normals)
    return normals[rows, heights.argmax(axis=1)], heights.max(axis=1)


def _furthest(directions: Array, points: Array, penalty: Array) -> Array:
    return (directions @ points.transpose(0, 2, 1) - penalty[:, None]).argmax(axis=2)


def _best_on_field(ways: Array, n: Array, points: Array, gaps: Array, penalty: Array, radius: Array) -> Array:
    """The twin of `best_four` in field/spread.glsl."""
    rows, reach = np.arange(len(n))[:, None], 0.05 * radius[:, None]
    mild = penalty + np.clip(_STEEP * gaps, -reach, reach)
    ends = points[rows, _furthest(ways[:, ::2], points, mild)]
    aside = np.cross(n, ends[:, 0] - ends[:, 1])
    is_wide = length(aside) > 0.01 * radius
    ways[is_wide, 1::2] = unit(aside[is_wide])[:, None] * [[1], [-1]]
    best, sooner = _furthest(ways, points, mild), _furthest(ways, points, penalty + _STEEP * gaps)
    is_new = length(points[rows, sooner][:, :, None] - points[rows, best][:, None]).min(axis=2) > reach
    return np.where(is_new & (dot(points[rows, sooner], ways) > 0), sooner, best)


def keep_four(
    a: Side, n: Array, points: Array, gaps: Array, margin: Array, size: Array, radius: Array | None = None
) -> tuple[Array, Array]:
    """The furthest point in each of four directions, favouring those that touch.

    a's `radius` is given where the points are from a distance field.
    """
    side = np.where(np.abs(dot(unit(a.axes[:, :, 0]), n))[:, None] < 0.8, a.axes[:, :, 0], a.axes[:, :, 1])
    side = unit(across(side, n))
    directions = np.array([[0.8, 0.6], [-0.6, 0.8], [-0.8, -0.6], [0.6, -0.8]]) @ np.stack(
        [side, np.cross(n, side)], axis=1
    )
    gaps = np.where(gaps < margin[:, None], gaps, NO_POINT)
    penalty = 2 * gaps + (size / margin)[:, None] * np.maximum(gaps, 0)
    if radius is None:
        best, tolerance = _furthest(directions, points, penalty), 1e-3 * length(a.axes).min(axis=1)
    else:
        best, tolerance = _best_on_field(directions, n, points, gaps, penalty, radius), 1e-3 * radius
    kept = np.take_along_axis(gaps, best, 1)
    # The deepest of all may lie among them; then it takes the place of the shallowest.
    (missed,) = np.nonzero(gaps.min(axis=1) < kept.min(axis=1) - tolerance)
    best[missed, kept.argmax(axis=1)[missed]] = gaps.argmin(axis=1)[missed]
    return np.take_along_axis(points, best[..., None], 1), np.take_along_axis(gaps, best, 1)
