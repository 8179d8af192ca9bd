"""Rays and overlaps against convex pieces, such as bodies."""

from collections.abc import Iterable, Mapping

import numpy as np

from kinescene.data.arrays import Array, dot, length
from kinescene.data.convex import FRAME
from kinescene.physics.host.shapes import way_out_of
from kinescene.physics.queries.distances import enter_convex, overlapping
from kinescene.physics.queries.questions import TOUCHING, Entry, Ray, Region
from kinescene.physics.tables import PieceTable


class PosedPieces:
    """`pose` has a row of each of `Shapes.POSE` for each piece."""

    def __init__(self, table: PieceTable, pose: Mapping[str, Array], is_2d: bool) -> None:
        self._table, self._is_2d = table, is_2d
        self._centers = pose["position"].astype(float)
        self._edges = np.stack([pose[f"axis_{name}"] for name in "xyz"], axis=2).astype(float)
        if is_2d:
            self._centers[:, 2], self._edges[:, 2], self._edges[:, :, 2] = 0, 0, (0, 0, 1)
        self._to_own = np.empty_like(self._edges)
        self._radii = length(np.abs(self._edges).sum(axis=2)) / 2 + TOUCHING
        self._is_there = (pose["present"] > 0) & (table.pieces["kind"] != FRAME) & (self._radii < np.inf)

    def _distances(self, ids: Array, points: Array) -> tuple[Array, Array]:
        """Each is to a tangent plane. That is the true distance, unless the piece is squashed."""
        to_own = self._to_own[ids]
        own = np.einsum("nij,nj->ni", to_own, points - self._centers[ids])
        way, distance = way_out_of(self._table, ids, own, self._is_2d)
        way = np.einsum("nij,ni->nj", to_own, way)
        return distance / length(way), way / length(way)[:, None]

    def _prepared(self, are_near: Array) -> Array:
        """Those that can be met, with their frames worked out."""
        ids = np.flatnonzero(are_near & self._is_there)
        ids = ids[np.linalg.det(self._edges[ids]) != 0]
        self._to_own[ids] = self._table.pieces["scale"][ids, :, None] * np.linalg.inv(self._edges[ids])
        return ids

    def first_along(self, ray: Ray) -> Entry | None:
        nearest = np.clip((self._centers - ray.origin) @ ray.direction, 0, ray.reach)
        offsets = self._centers - ray.at(nearest)
        ids, bodies = self._prepared(dot(offsets, offsets) <= self._radii**2), self._table.pieces["body"]
        if len(round_it := ids[length(self._centers[ids] - ray.origin) <= self._radii[ids]]):
            gaps = self._distances(round_it, ray.at(np.zeros(len(round_it))))[0]
            ids = ids[~np.isin(bodies[ids], bodies[round_it[_hold(gaps, bodies[round_it])]])]
        entry = enter_convex(self._distances, ids, ray)
        return entry and Entry(entry.distance, entry.normal, int(bodies[entry.owner]))

    def owners_in(self, region: Region) -> Iterable[int]:
        own = region.to_own(self._centers)
        near = self._prepared(length(own - region.nearest(own)) <= self._radii)
        ids = overlapping(self._distances, near, region, are_convex=True)
        return np.unique(self._table.pieces["body"][ids]).astype(int).tolist()


def _hold(gaps: Array, bodies: Array) -> Array:
    """Which pieces hold a point. One that lies on two pieces of a body is in the seam between them."""
    is_on = gaps < TOUCHING
    return (gaps < -TOUCHING) | (is_on & (np.bincount(bodies.astype(int), is_on)[bodies.astype(int)] > 1))
