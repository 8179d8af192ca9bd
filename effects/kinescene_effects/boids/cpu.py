"""A flock's step in NumPy, with SciPy's k-d tree for neighbours: the twin of shaders/boids."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Points, Stage, Tick, dot, length, unit
from kinescene_effects.boids.params import BoidParams
from kinescene_effects.boids.settings import flight_settings, reactions, rule_settings
from kinescene_effects.pymunk_points import PymunkPoints

_PAIRS_AT_ONCE = 2_000_000


class CpuFlock:
    def __init__(self, stage: Stage, flock: Points, params: BoidParams) -> None:
        self.stage, self.flock = stage, flock
        self.bodies = PymunkPoints(flock.count, stage) if stage.is_2d else None
        index = np.arange(flock.count)
        self.own_way = unit(
            stage.world.confine(np.column_stack([stage.random(index, k) - 0.5 for k in (8, 9, 10)]))
        )
        self.pace = 0.8 + 0.4 * stage.random(index, 7)

    def step(self, params: BoidParams, tick: Tick) -> None:
        position = self.flock.read("position")
        steering = self._rules(position, SimpleNamespace(**rule_settings(params, tick)))
        for name, radius, strength in reactions(params, tick):
            if name != "mouse":
                others = self.stage.channel(f"{name}.position")[0]
                places, away = others["position"][others.alive()], np.zeros_like(steering)
                for member, other, gap in _pairs(position, places, radius):
                    away += _totals(
                        member,
                        unit(position[member] - places[other]) * (1 - gap / radius)[:, None],
                        len(away),
                    )
                steering += strength * _at_most_unit(away)
        self._fly(steering, SimpleNamespace(**flight_settings(params, self.stage, tick)), tick)

    def _rules(self, position: Array, given: Any) -> Array:
        velocity = self.flock.read("velocity")
        heading, sums = unit(velocity), np.zeros((len(position), 11))
        for member, other, gap in _pairs(position, position, given.radius):
            offset, per_distance = position[other] - position[member], 1 / np.maximum(gap, 1e-6)
            seen = np.clip((dot(offset, heading[member]) * per_distance - given.view_cosine) * 10 + 1, 0, 1)
            weight = ((1 - gap / given.radius) * seen * (gap >= 1e-6))[:, None]
            push = (per_distance * np.maximum(1 - gap / given.personal_space, 0) ** 2)[:, None]
            columns = np.column_stack(
                [-offset * push, offset * weight, velocity[other] * weight, weight, gap < 1e-6]
            )
            sums += _totals(member, columns, len(position))
        away, offsets, velocities, total, coincident = np.split(sums, [3, 6, 9, 10], axis=1)
        separation, alignment, cohesion = given.gains
        pull = (
            alignment * 3 * (velocities - velocity * total)
            + cohesion * 2 * given.top_speed / given.radius * offsets
        )
        away = _at_most_unit(away + self.own_way * np.minimum(coincident - 1, 1))
        return separation * 6 * given.top_speed * away + pull / (total + 0.1)

    def _fly(self, steering: Array, given: Any, tick: Tick) -> None:
        flock, world, dt = self.flock, self.stage.world, tick.dt
        position, velocity = flock["position"], flock["velocity"]
        start, old, low, high = position.copy(), velocity.copy(), np.array(given.low), np.array(given.high)
        steering += given.goal_pull * unit(given.goal - position)
        if not given.wraps.value:
            excess = np.maximum(position - (high - given.margin), 0) - np.maximum(
                low + given.margin - position, 0
            )
            steering -= excess * (given.speeds[1] / given.margin) ** 2
        for index in range(len(world.colliders)):
            contact = world.contact(index, position, tick, dt)
            urgency = np.clip(1 - contact.distance / given.look_ahead, 0, 1)[:, None]
            approach = np.maximum(-dot(unit(old), contact.normal), 0)[:, None]
            around = unit(_across(old, contact.normal))
            steering += (
                given.avoidance * (contact.normal * (urgency + approach) + around * approach) * urgency
            )
        from_mouse = _across(position - given.mouse_origin, np.array(given.mouse_direction))
        steering += (
            given.mouse_fear
            * unit(from_mouse)
            * np.maximum(1 - length(from_mouse) / given.mouse_radius, 0)[:, None]
        )

        wanted = (
            old
            + world.confine(steering) * dt
            + world.acceleration(flock.probe(), tick) * world.kick_time(dt, tick)
        )
        speed = length(wanted)[:, None]
        new = unit(np.where(speed > 1e-10, wanted, old)) * np.clip(speed, *given.speeds)
        if self.bodies:
            self.bodies.move(position, velocity, new, dt)
        else:
            position += (old + new) * (dt / 2)
            velocity[...] = new
        world.collide(start, position, velocity, tick)
        if given.wraps.value:
            position -= (high - low) * np.floor((position - low) / np.maximum(high - low, 1e-9))
        sideways = dot(velocity - old, unit(np.cross((0, 1, 0), old))) / dt * (not self.stage.is_2d)
        flock["bank"] += (np.arctan(sideways / 9.8) - flock["bank"]) * min(8 * dt, 1)
        flock["phase"] = (flock["phase"] + given.flap_rate * dt * self.pace) % 1


def _pairs(members: Array, others: Array, radius: float) -> Iterator[tuple[Array, Array, Array]]:
    """Indices and distances of all pairs in range, in batches that keep a dense flock within memory."""
    from scipy.spatial import KDTree

    if not len(others):
        return
    tree = KDTree(np.nan_to_num(others))
    busiest = tree.query_ball_point(members[:: len(members) // 64 + 1], radius, return_length=True).max()
    batch = max(_PAIRS_AT_ONCE // max(busiest, 1), 1)
    for first in range(0, len(members), batch):
        found = KDTree(members[first : first + batch]).sparse_distance_matrix(
            tree, radius, output_type="ndarray"
        )
        yield found["i"] + first, found["j"], found["v"].astype(np.float32)


def _totals(member: Array, columns: Array, count: int) -> Array:
    return np.column_stack([np.bincount(member, column, count) for column in columns.T])


def _at_most_unit(vectors: Array) -> Array:
    return vectors / np.maximum(length(vectors), 1)[:, None]


def _across(vectors: Array, axis: Array) -> Array:
    return vectors - dot(vectors, axis)[:, None] * axis
