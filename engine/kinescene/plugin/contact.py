"""One collider through one step, in NumPy: the twin of `scene_contact` and of shaders/lib/thin.glsl."""

from dataclasses import dataclass, replace

import numpy as np

from kinescene.data.arrays import Array, across, length, unit
from kinescene.data.box_tree import ENDLESS
from kinescene.data.tick import Tick
from kinescene.plugin.collider import Collider
from kinescene.plugin.influences import Influences, belt_of


@dataclass
class Contact:
    """One collider as seen from each of some points."""

    distance: Array
    normal: Array
    velocity: Array
    friction: float | Array  # One for each only from an effect that is touched.
    bounce: float | Array


class SeenCollider:
    """`early` is always the seconds before the end of the step."""

    def __init__(self, collider: Collider, influences: Influences, tick: Tick) -> None:
        self._collider, self._frames, self._frame = collider, influences.frames, influences.frame_of(collider)
        self._motion, self._end, self._is_2d = collider.motion(tick), tick.later(tick.dt), influences.is_2d
        self._pose = (
            replace(self._frames.path(self._frame), stride=self._frames.path(self._frame, 0.5).stride)
            if self._frame
            else None
        )

    def contact(self, points: Array, early: float | Array) -> Contact:
        velocity = self._velocity(points)
        if self._collider.is_thin:
            points = self._carried_in_frame(points, early)
        elif self._pose:
            points = self._pose.unframed_point(points + velocity * np.asarray(early)[..., None])
        elif self._collider.can_deform or not self._motion.is_still:
            points = points + velocity * np.asarray(early)[..., None]
        return self._in_scene(*self._collider.signed_distance(points, self._end), velocity, ENDLESS)

    def crossing(self, start: Array, start_early: float | Array, end: Array, early: float) -> Contact:
        path = self._carried_in_frame(start, start_early), self._carried_in_frame(end, early)
        found = self._collider.crossing(*path, 1e-4 + 1e-5 * length(end), self._end)
        return self._in_scene(*found, self._velocity(end), 0.0)

    def carried(self, points: Array, early: float | Array) -> Array:
        points = self._carried_in_frame(points, early)
        return self._pose.framed_point(points) if self._pose else points

    def _carried_in_frame(self, points: Array, early: float | Array) -> Array:
        when = 1 - np.asarray(early) / self._end.dt
        if self._frame:
            points = self._frames.path(self._frame, when).unframed_point(points)
        return self._collider.carried(points, when, self._end)

    def _velocity(self, points: Array) -> Array:
        if not (pose := self._pose):
            return self._own_velocity(points)
        own = pose.framed_vector(self._own_velocity(pose.unframed_point(points)))
        return pose.framed_stride(points) / self._end.dt + own

    def _own_velocity(self, points: Array) -> Array:
        if self._collider.can_deform:
            return self._motion.at(points) + self._collider.deforming_velocity(points, self._end)
        return self._motion.at(points)

    def _in_scene(self, distance: Array, normal: Array, velocity: Array, if_absent: float) -> Contact:
        params, pose, end, confined = self._collider.params, self._pose, self._end, (1, 1, not self._is_2d)
        if pose:
            distance, normal = np.where(pose.is_present, distance, if_absent), pose.framed_vector(normal)
        if self._collider.is_thin:
            normal = unit(normal * confined)
        if belt := belt_of(params):
            sliding = pose.framed_vector(np.array(belt.at(end))) if pose else np.array(belt.at(end))
            velocity = velocity + across(np.array(sliding * confined, normal.dtype), normal)
        return Contact(distance, normal, velocity, params.friction.at(end), params.bounce.at(end))
