"""The twins of loads.glsl and lead.glsl."""

from typing import Any

import numpy as np

from kinescene import Array, Constant, Frames, Points, Stage, dot, length
from kinescene_effects.cloth.state import PINNED
from kinescene_effects.grabbing import JUST_PRESSED, RELEASED


def _air_push(points: Points, given: Any, normal: Array) -> Array:
    air = np.nan_to_num(given.wind.at(given.tick, points.probe()), posinf=0, neginf=0) - points["velocity"]
    facing, along = (drag * length(air)[:, None] for drag in (given.air_drag, given.skin_drag))
    normal_air, dt = normal * dot(air, normal)[:, None], given.tick.dt
    return facing / (1 + facing * dt) * normal_air + along / (1 + along * dt) * (air - normal_air)


def _mouse_pull(points: Points, given: Any) -> Array:
    position, hold, dt = points["position"], points["hold"], given.tick.dt
    depth = (position - given.ray_origin) @ given.ray_direction
    offset = position - given.ray_origin - np.outer(depth, given.ray_direction)
    if given.grab in (RELEASED, JUST_PRESSED):
        is_caught = given.grab * (length(offset) < given.grab_radius)
        hold[...] = np.column_stack([offset, depth]) * is_caught[:, None]
    target = given.ray_origin + np.outer(hold[:, 3], given.ray_direction) + hold[:, :3]
    return (hold[:, 3:] > 0) * 0.5 * (target - position - 2 * points["velocity"] * dt) / dt**2


def apply_loads(points: Points, given: Any, normal: Array) -> None:
    world, dt = given.world, given.tick.dt
    moves = given.pin_moves[points["pin"].astype(int)]
    pinned = (points["pin"] >= 0) & (moves[:, 3] > 0)
    points["state"] = points["state"].astype(int) & ~PINNED | PINNED * pinned
    damping, kick_time = 1 / world.kick_time(np.inf, given.tick), world.kick_time(given.substep, given.tick)
    points["drag"] = damping * kick_time
    push = world.acceleration(points.probe(), given.tick) + points["velocity"] * damping
    push *= kick_time / given.substep
    push += _air_push(points, given, normal) + _mouse_pull(points, given)
    points["push"] = world.confine(push * ~pinned[:, None])
    target = points["rest"] + moves[:, :3] + (points["lead"] if "lead" in points.channels else 0)
    points["velocity"][pinned] = world.confine(target - points["position"])[pinned] / dt


def lead(
    stage: Stage,
    points: Points,
    frames: Frames,
    pin_middles: Array,
    pin_starts: Array,
    pin_jumps: Array,
    pin_ends: Array,
    turning_frame: int,
    is_first: bool,
    pin_count: Constant,
) -> None:
    pins, position, places = points["pin"].astype(int), points["position"], np.zeros((2, len(pin_ends), 3))
    for k, (middle, frame) in enumerate(zip(pin_middles[:, :3], pin_middles[:, 3].astype(int))):
        start = pin_starts[k, :3] + middle * (not frame)
        places[0, k] = middle if is_first else frames.before(frame).framed_point(start - pin_jumps[k])
        places[1, k] = frames.path(frame, 0).framed_point(start)
        if frame:
            flat = points["rest"][pins == k] + pin_ends[k]
            points["lead"][pins == k] = frames.path(frame).framed_point(flat - middle) - flat
    if not (holds := pin_starts[:, 3] > 0).any():
        return
    before, after = places[:, holds].mean(axis=1)

    def shift_of(points: Array) -> Array:
        arms = points - before
        unturned = arms if is_first else frames.before(turning_frame).unframed_vector(arms)
        return after - before + frames.path(turning_frame, 0).framed_vector(unturned) - arms

    is_pinned = points["state"].astype(int) & PINNED > 0
    own_jumps = (places[1] - places[0] - shift_of(places[0]))[pins] * is_pinned[:, None]
    position += stage.world.confine(shift_of(position) + own_jumps)
