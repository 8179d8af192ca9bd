"""Grains against the scene's colliders, in NumPy: the twin of walls.glsl and of part of substep.glsl."""

from collections.abc import Iterator

import numpy as np

from kinescene import Array, Points, Stage, across, dot, length, limited, unit
from kinescene_effects.particles.grains.law import GrainLaw

_MOST, _SAME_FACE, _SLOP, _SWEEPS = 3, 0.9995, 1e-3, 4
# A wall is a row of these.
_GRAIN, _GAP, _NORMAL, _OFFSET, _VELOCITY, _FRICTION, _BOUNCE = 0, 1, slice(2, 5), 5, slice(6, 9), 9, 10


class Walls:
    """The planes for one leg: those that are some grain's nearest, then those that are second, then third."""

    def __init__(self, stage: Stage, motion: Points, living: Array, law: GrainLaw, early: float) -> None:
        self.law, start, found = law, motion["position"][living], [np.zeros((0, 11))]
        world = stage.world
        for index, rows in world.colliders_near(start, start, stage.tick, 4.5 * law.radius):
            if not (world.can_kill and getattr(world.colliders[index].params, "kills", False)):
                found += _felt(stage, index, motion, living[rows], law, early)
        walls = np.concatenate(found)
        walls = walls[np.lexsort((walls[:, _GAP], walls[:, _GRAIN]))]
        rank = np.arange(len(walls)) - np.searchsorted(walls[:, _GRAIN], walls[:, _GRAIN])
        ranked = (np.asfortranarray(walls[rank == k], np.float32) for k in range(_MOST))
        self.ranks = [(each[:, _GRAIN].astype(int), each) for each in ranked if len(each)]

    def held(self, motion: Points, velocity: Array, substep: int) -> Array:
        """Corrects the velocities that grains are about to take, and shifts those that lie in a wall."""
        speeds = [self._least_speed(motion, rows, walls, substep) for rows, walls in self.ranks]
        given = [np.zeros((len(rows), 3), np.float32) for rows, _ in self.ranks]
        for _ in range(_SWEEPS if len(self.ranks) > 1 else 1):
            for (rows, walls), (least, _shift), change in zip(self.ranks, speeds, given):
                n, free = walls[:, _NORMAL], velocity[rows] - change - walls[:, _VELOCITY]
                load = np.maximum(least - dot(free, n), 0)
                change[...] = n * load[:, None] - limited(across(free, n), walls[:, _FRICTION] * load)
                velocity[rows] = free + change + walls[:, _VELOCITY]
        for (rows, _walls), (_least, shift) in zip(self.ranks, speeds):
            motion["position"][rows] += shift
        return velocity

    def _least_speed(self, motion: Points, rows: Array, walls: Array, substep: int) -> tuple[Array, Array]:
        law, n, surface, bounce = self.law, walls[:, _NORMAL], walls[:, _VELOCITY], walls[:, _BOUNCE]
        relative, h, slop = motion["velocity"][rows] - surface, law.substep, _SLOP * law.radius
        closing = -dot(relative, n)
        gap = dot(motion["position"][rows] - surface * (h * substep), n) - walls[:, _OFFSET]
        shift = np.clip(-0.2 * (gap + slop), 0, (2 * law.parting + 0.25 * length(relative)) * h)
        rebounds = (bounce > 0) & (closing > 4 * law.parting) & (closing * h > gap - slop)
        return np.where(rebounds, bounce * closing, -np.maximum(gap - slop, 0) / h), n * shift[:, None]


def _felt(
    stage: Stage, index: int, motion: Points, rows: Array, law: GrainLaw, early: float
) -> Iterator[Array]:
    """A collider gives only its nearest face. Asking again from further off finds the others of a corner."""
    world, radius = stage.world, law.radius
    lift, first, second = np.zeros((3, len(rows), 3), np.float32)
    nearest = np.full(len(rows), -np.inf)
    for attempt in range(_MOST):
        if not len(rows):
            return
        start, velocity = motion["position"][rows], motion["velocity"][rows]
        soon = np.minimum(law.leg / 2, radius / np.maximum(length(velocity), 1e-9))
        contact = world.contact(index, start + velocity * soon[:, None] + lift, stage.tick, early - soon)
        n, surface = (
            world.confine(np.array(np.broadcast_to(each, start.shape)))
            for each in (contact.normal, contact.velocity)
        )
        n, relative = unit(n), velocity - surface
        clear = contact.distance - dot(lift + relative * soon[:, None], n)
        if world.colliders[index].is_thin:
            n, clear = np.where((clear < 0)[:, None], -n, n), np.abs(clear)
        travel, gap = length(relative) * law.leg, clear - radius
        keep = gap < np.minimum(travel, 3 * radius) + 0.5 * radius
        keep &= np.maximum(dot(n, first), dot(n, second)) < _SAME_FACE
        keep &= np.abs(contact.distance - dot(lift, n)) > nearest
        surfaces = np.broadcast_to((contact.friction, contact.bounce), (len(rows), 2))
        yield np.column_stack([rows, gap, n, dot(n, start) - gap, surface, surfaces])[keep]
        nearest = (nearest if attempt else contact.distance - 0.01 * radius)[keep]
        rows, first, second = rows[keep], n[keep], first[keep]
        lift = unit(first + second) * (radius + np.minimum(travel[keep], 2 * radius))[:, None]
