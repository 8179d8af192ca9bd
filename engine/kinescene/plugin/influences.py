"""The forces and colliders that act on one effect: the engine's object behind a `World`."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array, Triple, length
from kinescene.data.box_tree import ENDLESS, BoxTree
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated
from kinescene.params.params import Params, engines_own
from kinescene.plugin.collider import Collider
from kinescene.plugin.force import Force
from kinescene.plugin.frames import Frames
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.plugin.obstacle import Obstacle
from kinescene.scene.following import follow_of

FEW_COLLIDERS = 4  # So many are tried on every point; with more, a tree finds those near it.
_SLACK = 1e-3  # Metres, and as much again for each kilometre from the origin: more than float32 rounds off.


class Influences:
    def __init__(self, is_2d: bool, frames: Frames) -> None:
        self.is_2d, self.frames = is_2d, frames
        self.obstacles: list[Obstacle] = []
        self.hold([], [])

    def hold(
        self, forces: Sequence[Force], colliders: Sequence[Collider], hit_boxes: Sequence[HitBoxes] = ()
    ) -> None:
        """`colliders` lists the scene's own, then a piece for each slot of the hit boxes, then the obstacles."""
        self.forces, self.own_colliders, self.hit_boxes = list(forces), list(colliders), list(hit_boxes)
        self.colliders = [*colliders, *(piece for group in hit_boxes for piece in group.pieces)]
        self.colliders += self.obstacles
        surfaces = [collider.params for collider in colliders] + [group.params for group in hit_boxes]
        self.can_kill = any(map(kills, surfaces))
        self.tree = ColliderTree(self.own_colliders, self.hit_boxes, self.is_2d, len(self.obstacles))

    def hold_obstacles(self, obstacles: Sequence[Obstacle]) -> None:
        self.obstacles = list(obstacles)
        self.hold(self.forces, self.own_colliders, self.hit_boxes)

    def frame_of(self, plugin: Force | Collider) -> int:
        return self.frames.number(follow_of(plugin.params))

    def damping(self, tick: Tick) -> float:
        """Only on the cpu backend, where it is known which followed things are there."""
        return math.fsum(
            rate for frame, rate in self.dampers(tick) if not frame or self.frames.pose(frame).is_present
        )

    def dampers(self, tick: Tick) -> list[tuple[int, float]]:
        """The frame and the rate of each force that damps."""
        middle = tick.in_scene().later(tick.dt / 2)
        damping = [force for force in self.forces if type(force).damping is not Force.damping]
        return [(self.frame_of(force), force.damping(middle)) for force in damping]


def is_hollow(collider: Collider) -> bool:
    """Whether points are kept within it, so that a push off one of its walls may be through another."""
    return collider.is_unbounded() and getattr(collider.params, "inside", False)


def kills(params: Params) -> bool:
    return engines_own(params, "kills", False)


def belt_of(params: Params) -> Animated[Triple] | None:
    """A collider's `surface_velocity`, unless that is always zero."""
    belt = engines_own(params, "surface_velocity", None)
    return None if belt is None or (belt.is_constant and not any(belt.at(Tick()))) else belt


class ColliderTree:
    def __init__(
        self, colliders: Sequence[Collider], hit_boxes: Sequence[HitBoxes], is_2d: bool, obstacles: int = 0
    ) -> None:
        self._obstacles = obstacles
        self._colliders, self._hit_boxes, self._is_2d = colliders, hit_boxes, is_2d
        self._tick: Tick | None = None
        self._moving: list[int] = []
        self._revisions = [-1] * len(hit_boxes)

    @cached_property
    def boxes(self) -> BoxTree:
        count = len(self._colliders) + sum(len(group.pieces) for group in self._hit_boxes)
        tree = BoxTree(count + self._obstacles, 2 if self._is_2d else 3)
        tree.place(count, np.tile([[-ENDLESS], [ENDLESS]], (self._obstacles, 1, 3)))  # They have their own.
        return tree

    def refit(self, tick: Tick) -> BoxTree:
        """Make each box hold its collider throughout the step."""
        if tick is self._tick:
            return self.boxes
        indices = self._moving if self._tick else range(len(self._colliders))
        revisions = [group.revision for group in self._hit_boxes]
        if indices or self._tick is None or revisions != self._revisions:
            for index in indices:
                self.boxes.place(index, self._swept(self._colliders[index], tick))
            first = len(self._colliders)
            for group in self._hit_boxes:
                self.boxes.place(first, group.bounds)
                first += len(group.pieces)
            self.boxes.refit()
        if self._tick is None:
            self._moving = [index for index in indices if not self._colliders[index].is_steady()]
        self._tick, self._revisions = tick, revisions
        return self.boxes

    def _swept(self, collider: Collider, tick: Tick) -> Array:
        # Only the GPU may know where one that follows is.
        box = None if follow_of(collider.params) else collider.bounding_box(tick.later(tick.dt))
        corners = np.clip(
            np.array([[-ENDLESS] * 3, [ENDLESS] * 3] if box is None else box), -ENDLESS, ENDLESS
        )
        if self._is_2d:
            corners[:, 2] = 0
        margin, motion = _SLACK * (1 + np.abs(corners) / 1000), collider.motion(tick)
        if not motion.is_still:
            travel = (math.hypot(*motion.velocity) + math.hypot(*motion.stretch)) * tick.dt
            arm = length(np.abs(corners - motion.center).max(axis=0)) + travel
            margin += 1.1 * (travel + length(np.array(motion.spin)) * arm * tick.dt)
        if self._is_2d:
            margin[:, 2] = ENDLESS
        return np.clip(corners + margin * [[-1], [1]], -ENDLESS, ENDLESS)
