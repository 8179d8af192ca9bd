"""Where convex parts touch, for many pairs at once: the NumPy twin of shaders/bodies/narrow.glsl."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kinescene import Array, across, dot, length, unit
from kinescene_effects.bodies.shapes import BOX, SPHERE, Shape

NO_POINT = 1e6


@lru_cache(maxsize=256)
def _geometry(shape: Shape) -> tuple[Array, Array, Array]:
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

    shape: Shape
    origin: Array
    axes: Array

    def place(self, local: Array) -> Array:
        return local @ self.axes.transpose(0, 2, 1)

    @property
    def normals(self) -> Array:
        return unit(_geometry(self.shape)[0] @ np.linalg.inv(self.axes))

    def reach(self, directions: Array) -> Array:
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


def touch_hulls(a: Side, b: Side, size: Array) -> tuple[Array, Array, Array]:
    """The normal from b to a, and candidate points with their gaps."""
    rows, bias = np.arange(len(size)), 0.004 * size[:, None]

    def gaps_along(axes: Array) -> Array:
        return np.where(
            dot(axes, axes) > 0.5, dot(-b.origin[:, None], axes) - a.reach(-axes) - b.reach(axes), -np.inf
        )

    axes = np.hstack([b.normals, -a.normals])
    gaps = gaps_along(axes) - bias / 4 * (np.arange(axes.shape[1]) >= len(b.shape.faces))
    n, slab = axes[rows, gaps.argmax(axis=1)], np.maximum(-gaps.max(axis=1), 0) + 20 * bias[:, 0]
    crossed = np.cross(a.edges_within(-n, slab)[:, :, None], b.edges_within(n, slab)[:, None]).reshape(
        len(size), -1, 3
    )
    crossed = unit(crossed * (dot(crossed, crossed) > 1e-4)[..., None])
    crossed *= np.where(dot(crossed, b.origin[:, None]) > 0, -1, 1)[..., None]
    n = np.hstack([axes, crossed])[rows, np.hstack([gaps, gaps_along(crossed) - bias]).argmax(axis=1)]
    face_a, face_b = a.face_toward(-n), b.face_toward(n)
    halves = _clip_edges(face_a[0], *face_b, n, size), _clip_edges(face_b[0], *face_a, -n, size)
    return n, np.hstack([points for points, _ in halves]), np.hstack([gaps for _, gaps in halves])


def _clip_edges(face: Array, other: Array, normal: Array, toward: Array, size: Array) -> tuple[Array, Array]:
    along = np.roll(face, -1, axis=1) - face
    inward = unit(np.cross(toward[:, None], np.roll(other, -1, axis=1) - other))
    inside = face @ inward.transpose(0, 2, 1) - dot(other, inward)[:, None] + 0.001 * size[:, None, None]
    rate = along @ inward.transpose(0, 2, 1)
    crossing = -inside / np.where(np.abs(rate) < 1e-9, 1e-9, rate)
    first = np.where(rate > -1e-9, crossing, 0).max(axis=2, initial=0)
    last = np.where(rate > -1e-9, 1, crossing).min(axis=2, initial=1)
    points = np.hstack([face + along * np.clip(end, 0, 1)[..., None] for end in (first, last)])
    gaps = dot(points - other[:, :1], normal[:, None]) / np.maximum(dot(normal, toward), 0.05)[:, None]
    return points - toward[:, None] * gaps[..., None] / 2, np.where(np.tile(first <= last, 2), gaps, NO_POINT)


def touch_sphere(a: Side, b: Side) -> tuple[Array, Array, Array]:
    ball, other, sign = (a, b, 1) if a.shape.kind == SPHERE else (b, a, -1)
    way, distance = _nearest_surface(other, ball.origin - other.origin)
    radius = ball.reach(way[:, None])[:, 0]
    gap = distance - radius
    return sign * way, (ball.origin - way * (radius + gap / 2)[:, None])[:, None], gap[:, None]


def _nearest_surface(part: Side, point: Array) -> tuple[Array, Array]:
    if part.shape.kind == SPHERE:
        way = np.where(point.any(axis=1, keepdims=True), unit(point), (0, 1, 0))
        return way, length(point) - part.reach(way[:, None])[:, 0]
    faces, normals, rows = _geometry(part.shape)[1], part.normals, np.arange(len(point))
    corners = part.place(faces.reshape(-1, 3)).reshape(len(point), *faces.shape)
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


def touch_faces(a: Side, points: Array, slack: Array) -> tuple[Array, Array, Array]:
    """For points near the middles of faces: the normals into the part, the places on it, and the gaps."""
    normals = a.normals
    reach = dot(normals, a.place(_geometry(a.shape)[1][:, 0]))[:, None]
    heights = points @ normals.transpose(0, 2, 1) - reach
    outward, gaps = np.take_along_axis(normals, heights.argmax(axis=2)[..., None], 1), heights.max(axis=2)
    on_faces = points - outward * gaps[..., None]
    is_own = outward @ normals.transpose(0, 2, 1) > 0.999
    is_within = (is_own | (on_faces @ normals.transpose(0, 2, 1) - reach < -slack[..., None])).all(axis=2)
    return -outward, on_faces, np.where(is_within, gaps, NO_POINT)


def keep_four(
    a: Side, n: Array, points: Array, gaps: Array, margin: Array, size: Array
) -> tuple[Array, Array]:
    """The furthest point in each of four directions, favouring those that touch."""
    side = np.where(np.abs(dot(unit(a.axes[:, :, 0]), n))[:, None] < 0.8, a.axes[:, :, 0], a.axes[:, :, 1])
    side = unit(across(side, n))
    directions = np.array([[0.8, 0.6], [-0.6, 0.8], [-0.8, -0.6], [0.6, -0.8]]) @ np.stack(
        [side, np.cross(n, side)], axis=1
    )
    gaps = np.where(gaps < margin[:, None], gaps, NO_POINT)
    penalty = 2 * gaps + (size / margin)[:, None] * np.maximum(gaps, 0)
    best = (directions @ points.transpose(0, 2, 1) - penalty[:, None]).argmax(axis=2)
    kept = np.take_along_axis(gaps, best, 1)
    # The deepest of all may lie among them; then it takes the place of the shallowest.
    (missed,) = np.nonzero(gaps.min(axis=1) < kept.min(axis=1) - 1e-3 * length(a.axes).min(axis=1))
    best[missed, kept.argmax(axis=1)[missed]] = gaps.argmin(axis=1)[missed]
    return np.take_along_axis(points, best[..., None], 1), np.take_along_axis(gaps, best, 1)
