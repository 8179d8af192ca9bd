"""Rays and overlaps against a collider, by its NumPy twin."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.physics.queries.distances import enter_any, enter_convex, overlapping
from kinescene.physics.queries.questions import Entry, Ray, Region
from kinescene.plugin.collider import Collider

_HORIZON = 1e4  # Metres. A ray searches no further for a collider that is not convex.
_SKIN = np.array([1e-9])


@dataclass(frozen=True, eq=False)
class PosedCollider:
    collider: Collider
    tick: Tick
    frame: Pose | None  # Of what it follows.
    is_2d: bool

    def _distances(self, _: Array, points: Array) -> tuple[Array, Array]:
        distance, normal = self.collider.signed_distance(points, self.tick)
        return distance, normal * (1, 1, not self.is_2d)

    @property
    def _is_convex(self) -> bool:
        solids = self.collider.solids(self.tick)
        return len(solids) == 1 and solids[0].kind != "mesh"

    def first_along(self, ray: Ray) -> Entry | None:
        if frame := self.frame:
            ray = Ray(frame.unframed_point(ray.origin), frame.unframed_vector(ray.direction), ray.reach)
        finite = Ray(ray.origin, ray.direction, min(ray.reach, _HORIZON))
        if self._is_convex:
            entry = enter_convex(self._distances, np.zeros(1, int), ray)
        elif self.collider.is_thin:
            entry = self._crossing(finite)
        else:
            entry = enter_any(self._distances, finite)
        return Entry(entry.distance, frame.framed_vector(entry.normal), 0) if entry and frame else entry

    def _crossing(self, ray: Ray) -> Entry | None:
        (gap,), (normal,) = self.collider.crossing(
            ray.origin[None], ray.at(ray.reach)[None], _SKIN, self.tick
        )
        if not length(normal) or (closing := -normal @ ray.direction) <= 0:
            return None
        return Entry(max(float(ray.reach + gap / closing), 0.0), normal, 0)

    def owners_in(self, region: Region) -> Iterable[int]:
        if frame := self.frame:
            center, axes = frame.unframed_point(region.center), frame.unframed_vector(region.axes)
            region = replace(region, center=center, axes=axes)
        return overlapping(self._distances, np.zeros(1, int), region, are_convex=self._is_convex).tolist()
