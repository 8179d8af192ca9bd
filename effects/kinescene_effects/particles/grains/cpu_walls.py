"""Grains against the scene's colliders, in NumPy: the twin of walls.glsl and held.glsl."""

from collections.abc import Iterator

import numpy as np

from kinescene import Array, Points, Stage, across, dot, length, limited, unit
from kinescene_effects.particles.grains.law import GrainLaw

_MOST, _SAME_FACE, _SLOP, _LEAST_VOLUME, _SWEEPS = 3, 0.9995, 1e-3, 1e-3, 3
# `_felt` gives each wall as a row of these.
_GRAIN, _GAP, _NORMAL, _OFFSET, _VELOCITY, _FRICTION, _BOUNCE = 0, 1, slice(2, 5), 5, slice(6, 9), 9, 10


class Walls:
    """The planes for one interval, by grain and then nearest first. One that is not there has no normal."""

    def __init__(self, stage: Stage, motion: Points, living: Array, law: GrainLaw, early: float) -> None:
        world, start, found = stage.world, motion["position"][living], [np.zeros((0, _BOUNCE + 1))]
        for index, rows in world.colliders_near(start, start, stage.tick, 4.5 * law.radius):
            if not (world.can_kill and getattr(world.colliders[index].params, "kills", False)):
                found += _felt(stage, index, motion, living[rows], law, early)
        felt = np.concatenate(found)
        felt = felt[np.lexsort((felt[:, _GAP], felt[:, _GRAIN]))]
        self.rows, firsts, owners = np.unique(felt[:, _GRAIN].astype(int), True, True)
        rank = np.arange(len(felt)) - firsts[owners]
        is_kept = rank < _MOST
        walls = np.zeros((len(self.rows), _MOST, felt.shape[1]), np.float32)
        walls[owners[is_kept], rank[is_kept]] = felt[is_kept]
        self.law, self.walls = law, walls[:, : rank.max(initial=0) + 1]
        self.cornered = owners[rank == 1]

    def hold(self, motion: Points, velocities: Array, slips: Array, substep: int) -> None:
        """Corrects the velocities that grains are about to take, and shifts those that lie in a wall."""
        if not len(self.rows):
            return
        normals, surfaces, cornered = self.walls[..., _NORMAL], self.walls[..., _VELOCITY], self.cornered
        least, velocity, given = self._least_speeds(motion, substep), velocities[self.rows], 0 * normals
        if len(cornered):
            relative = velocity[cornered, None] - surfaces[cornered]
            lacks = least[cornered] - dot(relative, normals[cornered])
            pushes = normals[cornered] * _wedged(normals[cornered], lacks)[..., None]
            is_mild = length(pushes.sum(axis=1)) < 4 * length(lacks) + length(relative[:, 0])
            given[cornered] = pushes * is_mild[:, None, None]
            velocity += given.sum(axis=1)
        frictions = self.walls[..., _FRICTION] * ~slips[self.rows, None]
        for k in [*range(normals.shape[1])] * (_SWEEPS if len(cornered) else 1):
            n, free = normals[:, k], velocity - given[:, k] - surfaces[:, k]
            load = np.maximum(least[:, k] - dot(free, n), 0)
            given[:, k] = n * load[:, None] - limited(across(free, n), frictions[:, k] * load)
            velocity = free + given[:, k] + surfaces[:, k]
        velocities[self.rows] = velocity

    def _least_speeds(self, motion: Points, substep: int) -> Array:
        law, walls, rows = self.law, self.walls, self.rows
        n, surface, bounce = walls[..., _NORMAL], walls[..., _VELOCITY], walls[..., _BOUNCE]
        relative, h = motion["velocity"][rows, None] - surface, law.substep
        slop = _SLOP * law.radius * (1 + rows[:, None] * 157 % 256 / 256)
        closing = -dot(relative, n)
        gap = dot(motion["position"][rows, None] - surface * (h * substep), n) - walls[..., _OFFSET]
        shift = np.clip(-0.2 * (gap + slop), 0, (2 * law.parting + 0.25 * length(relative)) * h)
        motion["position"][rows] += (n * shift[..., None]).sum(axis=1)
        rebounds = (bounce > 0) & (closing > 4 * law.parting) & (closing * h > gap - slop)
        return np.where(rebounds, bounce * closing, -np.maximum(gap - slop, 0) / h)


def _wedged(normals: Array, lacks: Array) -> Array:
    """The loads that give each wall the speed it `lacks`, all at once; none if there are no such loads."""
    cosines, loads, same = normals @ normals.swapaxes(1, 2), np.zeros_like(lacks), np.eye(lacks.shape[1])
    for k in [*range(lacks.shape[1])] * _SWEEPS:
        loads[:, k] = np.maximum(loads[:, k] + lacks[:, k] - dot(cosines[:, k], loads), 0)
    bears = loads > 0
    joint = np.where(bears[:, None] & bears[..., None], cosines, same)
    is_corner = (np.linalg.det(joint) > _LEAST_VOLUME)[:, None]
    exact = np.linalg.solve(np.where(is_corner[..., None], joint, same), (lacks * bears)[..., None])[..., 0]
    return exact * (is_corner & (exact >= 0).all(axis=1, keepdims=True))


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
        soon = np.minimum(law.interval / 2, radius / np.maximum(length(velocity), 1e-9))
        contact = world.contact(index, start + velocity * soon[:, None] + lift, stage.tick, early - soon)
        n, surface = (
            world.confine(np.array(np.broadcast_to(each, start.shape)))
            for each in (contact.normal, contact.velocity)
        )
        n, relative = unit(n), velocity - surface
        clear = contact.distance - dot(lift + relative * soon[:, None], n)
        is_sure = np.ones(len(rows), bool)
        if world.colliders[index].is_thin:
            is_sure = (clear >= 0) | (clear < -0.25 * radius) | (attempt == 0)
            n, clear = np.where((clear < 0)[:, None], -n, n), np.abs(clear)
        travel, gap = length(relative) * law.interval, clear - radius
        keep = is_sure & (gap < np.minimum(travel, 3 * radius) + 0.5 * radius)
        keep &= np.maximum(dot(n, first), dot(n, second)) < _SAME_FACE
        keep &= np.abs(contact.distance - dot(lift, n)) > nearest
        finish = (np.broadcast_to(each, len(rows)) for each in (contact.friction, contact.bounce))
        yield np.column_stack([rows, gap, n, dot(n, start) - gap, surface, *finish])[keep]
        nearest = (nearest if attempt else contact.distance - 0.01 * radius)[keep]
        rows, first, second = rows[keep], n[keep], first[keep]
        lift = unit(first + second) * (radius + np.minimum(travel[keep], 2 * radius))[:, None]
