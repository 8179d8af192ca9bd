"""A flock's parameters at one step, as the numbers that both solvers use."""

import math
from collections.abc import Iterator

from kinescene import Stage, Struct, Tick, Vec3, placement_of
from kinescene_effects.boids.params import BoidParams

# Gains are in top speeds a second, so a flock behaves alike at any scale.
_REACTION_GAIN, _AVOID_GAIN, _GOAL_GAIN = 8.0, 4.0, 0.5


class Rules(Struct):
    radius: float
    personal_space: float
    view_cosine: float
    top_speed: float
    separation: float
    alignment: float
    cohesion: float


class Flight(Struct):
    origin: Vec3  # With `turn`, the frame of the bounds: its instance's.
    turn: tuple[float, float, float, float]
    low: Vec3
    high: Vec3
    least_speed: float
    top_speed: float
    margin: float
    goal: Vec3
    goal_pull: float
    avoidance: float
    look_ahead: float
    flap_rate: float


class MouseFear(Struct):
    strength: float = 0.0
    radius: float = 1.0
    origin: Vec3 = (0, 0, 0)
    direction: Vec3 = (0, 0, -1)


def rules_of(params: BoidParams, tick: Tick) -> Rules:
    radius = params.radius.at(tick)
    return Rules(
        radius=radius,
        personal_space=max(radius * params.personal_space.at(tick), 1e-6),
        view_cosine=math.cos(math.radians(params.fov.at(tick)) / 2),
        top_speed=params.speed[1],
        separation=params.separation.at(tick),
        alignment=params.alignment.at(tick),
        cohesion=params.cohesion.at(tick),
    )


def reactions(params: BoidParams, tick: Tick) -> Iterator[tuple[str, float, float]]:
    """Each effect's name, with a radius and an acceleration away from it."""
    for sign, group in ((1, params.flee), (-1, params.chase)):
        for reaction in group:
            strength = sign * _REACTION_GAIN * params.speed[1] * reaction.strength.at(tick)
            yield reaction.effect, reaction.radius.at(tick), strength


def flight_of(params: BoidParams, stage: Stage, tick: Tick) -> Flight:
    low, high, top_speed = params.bounds.min.at(tick), params.bounds.max.at(tick), params.speed[1]
    if stage.is_2d:
        low, high = (*low[:2], 0.0), (*high[:2], 0.0)
    sides = [b - a for a, b in zip(low, high) if b > a]
    home = placement_of(params).pose(tick)
    return Flight(
        origin=tuple((home.position * (1, 1, not stage.is_2d)).tolist()),
        turn=tuple(home.turn.tolist()),
        low=low,
        high=high,
        least_speed=params.speed[0],
        top_speed=top_speed,
        # Turning starts half a second from a wall, but the middle three fifths stay free.
        margin=max(min(0.5 * top_speed, 0.2 * min(sides, default=1)), 2 * top_speed * tick.dt, 1e-6),
        goal=tuple(home.framed_point(params.goal.at(tick)).tolist()) if params.goal else (0, 0, 0),
        goal_pull=_GOAL_GAIN * top_speed * params.goal_strength.at(tick) if params.goal else 0.0,
        avoidance=_AVOID_GAIN * top_speed * params.avoid.at(tick),
        look_ahead=max(0.4 * top_speed, 1e-6),
        flap_rate=params.flap_rate.at(tick),
    )


def mouse_fear_of(params: BoidParams, stage: Stage, tick: Tick) -> MouseFear:
    fear = MouseFear()
    for name, radius, strength in reactions(params, tick):
        if name == "mouse" and (pointer := stage.pointer).inside:
            fear = MouseFear(strength, radius, pointer.position, pointer.direction)
    return fear
