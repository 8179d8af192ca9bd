"""The forces and colliders that act on one effect, in NumPy: the twin of shaders/lib/scene.glsl."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinescene.data.arrays import Array, across, dot, limited
from kinescene.data.points import Points, Probe
from kinescene.data.tick import Tick
from kinescene.world.influence import Collider, Force


@dataclass
class Contact:
    """One collider as seen from each of some points."""

    distance: Array
    normal: Array
    velocity: Array
    friction: float
    bounce: float


class World:
    """`tick` is always the whole step: forces are read at its middle, and colliders at its end."""

    def __init__(self, forces: Sequence[Force], colliders: Sequence[Collider], is_2d: bool) -> None:
        self.forces, self.colliders, self._is_2d = list(forces), list(colliders), is_2d

    def acceleration(self, points: Probe, tick: Tick) -> Array:
        """The sum of the forces."""
        middle = tick.later(tick.dt / 2)
        total = np.zeros_like(points.position)
        for force in self.forces:
            total += np.asarray(force.acceleration(points, middle), total.dtype)
        return self.confine(total)

    def confine(self, vectors: Array) -> Array:
        """Zero z in a 2D scene, in place."""
        if self._is_2d:
            vectors[..., 2] = 0
        return vectors

    def kick_time(self, seconds: Any, tick: Tick) -> Any:
        """How long to apply an acceleration so that drag comes out exact: (1 - e^(-k h)) / k."""
        rate = self._damping(tick)
        return -np.expm1(-rate * seconds) / rate if rate > 0 else seconds

    def kick(self, points: Probe, tick: Tick) -> Array:
        """The change of velocity that the forces make in the step."""
        return self.acceleration(points, tick) * float(self.kick_time(tick.dt, tick))

    def _damping(self, tick: Tick) -> float:
        middle = tick.later(tick.dt / 2)
        return math.fsum(force.damping(middle) for force in self.forces)

    def advance(self, points: Points | Probe, tick: Tick, extra: Any = None, seconds: Any = None) -> None:
        """`fly`, then `collide`."""
        probe = points.probe() if isinstance(points, Points) else points
        start = probe.position.copy(order="K") if self.colliders else probe.position
        self.fly(probe, tick, extra, seconds)
        self.collide(start, probe.position, probe.velocity, tick, seconds)

    def fly(self, points: Probe, tick: Tick, extra: Any = None, seconds: Any = None) -> None:
        """Move points in place by drift-kick-drift Verlet, through the step or its last `seconds`.

        `extra` is a further acceleration.
        """
        position, velocity = points.position, points.velocity
        seconds = np.asarray(tick.dt if seconds is None else seconds, np.float32)
        column = seconds[..., None]
        position += velocity * (column / 2)
        acceleration = self.acceleration(replace(points, age=points.age + seconds / 2), tick)
        if extra is not None:
            acceleration += np.asarray(extra, acceleration.dtype)
        acceleration *= self.kick_time(column, tick)
        velocity += self.confine(acceleration)
        position += velocity * (column / 2)

    def contact(self, index: int, points: Array, tick: Tick, early: Any = 0.0) -> Contact:
        """A collider as it stands `early` seconds before the end of the step."""
        collider, end = self.colliders[index], tick.later(tick.dt)
        motion = collider.motion(tick)
        velocity = motion.at(points)
        if any(motion.velocity) or any(motion.spin):
            points = points + velocity * np.asarray(early)[..., None]
        distance, normal = collider.signed_distance(points, end)
        return Contact(
            distance, normal, velocity, collider.params.friction.at(end), collider.params.bounce.at(end)
        )

    def collide(
        self, start: Array, position: Array, velocity: Array, tick: Tick, seconds: Any = None
    ) -> None:
        """Bounce points that went from `start` to `position` off the colliders, in place."""
        seconds = np.broadcast_to(
            np.asarray(tick.dt if seconds is None else seconds, position.dtype), len(position)
        )
        end, flown = (
            (position.copy("K"), velocity.copy("K")) if len(self.colliders) > 1 else (position, velocity)
        )
        for index, collider in enumerate(self.colliders):
            contact = self.contact(index, position, tick)
            if not collider.is_unbounded():
                contact = self._swept(index, contact, start, position, tick, seconds)
            hit = np.flatnonzero(contact.distance < 0)
            if not len(hit):
                continue
            depth, time = -contact.distance[hit, None], seconds[hit, None]
            normal, surface, before, after, arriving, relative = (
                _rows(rows, hit) for rows in (contact.normal, contact.velocity, start, end, flown, velocity)
            )
            push = (arriving * time - (after - before)) * (2 / np.maximum(time**2, 1e-12))
            relative -= surface
            closing = np.maximum(-dot(relative, normal), 1e-12)[:, None]
            pressing = np.clip(-dot(push, normal)[:, None], 0, closing**2 / (2 * depth))
            impact = np.sqrt(np.maximum(closing**2 - 2 * pressing * depth, 0))
            since = np.minimum(2 * depth / (closing + impact), time)
            impulse = closing + np.maximum(contact.bounce * impact - pressing * since, 0)
            lift = depth + np.maximum(contact.bounce * impact - pressing * since / 2, 0) * since
            lost = limited(across(relative, normal), contact.friction * impulse[:, 0])
            _add_rows(position, hit, self.confine(normal * lift - lost * np.minimum(depth / closing, time)))
            _add_rows(velocity, hit, self.confine(normal * impulse - lost))

    def _swept(
        self, index: int, at_end: Contact, start: Array, end: Array, tick: Tick, seconds: Array
    ) -> Contact:
        """Catch points that crossed the surface on the way, even if they came out behind."""
        before = self.contact(index, start, tick, seconds)
        closing = dot(before.velocity * seconds[:, None] - (end - start), before.normal)
        share = np.clip(before.distance / np.maximum(closing, 1e-12), 0, 1)
        crossing = self.contact(index, start + (end - start) * share[:, None], tick, seconds * (1 - share))
        hit = (before.distance > -1e-4) & (closing > before.distance) & (crossing.distance < 0.05 * closing)
        distance = np.where(hit, before.distance - closing, at_end.distance)
        return replace(at_end, distance=distance, normal=np.where(hit[:, None], before.normal, at_end.normal))


def _rows(vectors: Array, chosen: Array) -> Array:
    """`vectors[chosen]`, a column at a time, which keeps NumPy's inner loops long."""
    return np.array([column[chosen] for column in vectors.T]).T


def _add_rows(vectors: Array, chosen: Array, changes: Array) -> None:
    for column, change in zip(vectors.T, changes.T):
        column[chosen] += change
