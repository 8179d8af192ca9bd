"""Rays and overlaps against triangles that move: cloth, models, and the hit boxes of sprites."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Array, cross, dot, length, unit
from kinescene.physics.host.geometry import blend, nearest_weights, pick
from kinescene.physics.queries.questions import TOUCHING, Entry, Ray, Region

_OVERHANG = 1e-9  # Of a triangle's size, so that no ray slips between two.
_ASKEW = unit(np.array([0.7548776662, 0.5698402910, 0.0]))  # Along no edge that a person would draw.


def walls_on(edges: Array) -> Array:
    """For each edge of a 2D scene, a triangle that the plane z = 0 cuts along just that edge."""
    start, end = edges[:, 0] * (1, 1, 0), edges[:, 1] * (1, 1, 0)
    return np.stack([start, end, start + np.array([0, 0, 1])], axis=1)


@dataclass(frozen=True, eq=False)
class Sheets:
    faces: Array  # Three corners each.
    owners: Array  # Of each face.
    are_solid: bool  # Whether each owner's faces are a closed skin, anticlockwise from outside.

    @classmethod
    def filled(cls, faces: Array) -> "Sheets":
        """All that some triangles cover in a 2D scene, as one solid."""
        is_clockwise = cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])[:, 2] < 0
        edges = pick(is_clockwise, faces[:, ::-1], faces)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 3)
        return cls(walls_on(edges), np.zeros(len(edges), int), are_solid=True)

    def _crossings(self, ray: Ray) -> tuple[Array, Array, Array]:
        """The faces that it crosses, nearest first, with the distances and their normals. Möller and Trumbore."""
        arms = ray.origin - self.faces[:, 0]
        one, other = self.faces[:, 1] - self.faces[:, 0], self.faces[:, 2] - self.faces[:, 0]
        areas, moments = cross(one, other), np.cross(arms, ray.direction)
        closing = -areas @ ray.direction
        with np.errstate(divide="ignore", invalid="ignore"):
            u, v, along = np.array([dot(other, moments), -dot(one, moments), dot(arms, areas)]) / closing
            is_within = (u >= -_OVERHANG) & (v >= -_OVERHANG) & (u + v <= 1 + _OVERHANG)
        rows = np.flatnonzero(is_within & (along >= 0) & (along <= ray.reach))
        rows = rows[along[rows].argsort(kind="stable")]
        return rows, along[rows], unit(areas[rows])

    def first_along(self, ray: Ray) -> Entry | None:
        back = TOUCHING * self.are_solid  # So one that starts on a solid, as from a figure's feet, meets it.
        ray = Ray(ray.at(-back), ray.direction, ray.reach + back)
        passed_over = self._round(ray.origin)
        for row, distance, normal in zip(*self._crossings(ray)):
            is_in_front = normal @ ray.direction < 0
            if (is_in_front or not self.are_solid) and self.owners[row] not in passed_over:
                return Entry(
                    max(float(distance) - back, 0.0),
                    normal if is_in_front else -normal,
                    int(self.owners[row]),
                )
        return None

    def owners_in(self, region: Region) -> Iterable[int]:
        faces, reach = region.to_own(self.faces), region.half_size + region.radius + TOUCHING
        near = np.flatnonzero(((faces.min(axis=1) <= reach) & (faces.max(axis=1) >= -reach)).all(axis=1))
        faces = faces[near]
        if region.half_size.any():
            found = near[_meet_box(faces, reach)]
        else:
            found = near[length(blend(nearest_weights(faces, np.zeros((len(near), 3))), faces)) <= reach[0]]
        return np.union1d(self.owners[found], self._round(region.center)).astype(int).tolist()

    def _round(self, point: Array) -> Array:
        """The owners that hold a point: a ray from it leaves them more often than it enters them."""
        if not self.are_solid:
            return self.owners[:0]
        rows, _, normals = self._crossings(Ray(point, _ASKEW, np.inf))
        return np.flatnonzero(np.bincount(self.owners[rows], np.sign(normals @ _ASKEW)) > 0)


def _meet_box(faces: Array, half_size: Array) -> Array:
    """The separating axis test, for faces that are known to overlap the box along its own three axes."""
    edges = np.roll(faces, -1, axis=1) - faces
    slanted = np.cross(edges[:, :, None], np.eye(3)).reshape(-1, 9, 3)
    axes = np.concatenate([slanted, cross(edges[:, 0], edges[:, 1])[:, None]], axis=1)
    heights, reach = np.einsum("nai,nki->nak", axes, faces), np.abs(axes) @ half_size
    return ((heights.min(axis=2) <= reach) & (heights.max(axis=2) >= -reach)).all(axis=1)
