"""The uniforms of shaders/particles/birth.glsl, and its NumPy twin."""

import math
from collections.abc import Sequence
from typing import TypedDict, Unpack

import numpy as np

from kinescene import (
    Array,
    Cells,
    Constant,
    PerPoint,
    Points,
    Probe,
    Span,
    Stage,
    Struct,
    Tick,
    Vec3,
    sideways,
    unit,
)
from kinescene_effects.particles.params import Emitter
from kinescene_effects.particles.triggers import Trigger

FOR_EVER = 1e30
# As in shaders/particles/emitter.glsl.
SHAPES = ("point", "sphere", "box", "ring", "cone", "line", "sampled")


class Emission(Struct):
    """An emitter through one step. What is born inside a step needs its path."""

    start: Vec3
    middle: Vec3
    end: Vec3
    early_axis: Vec3
    late_axis: Vec3
    early_line_end: Vec3
    late_line_end: Vec3
    box_size: Vec3
    radius: float
    thickness: float
    cone_angle: float
    spread: float
    inherit: float
    speeds: tuple[float, float]
    lifetimes: tuple[float, float]


class EmitterUniforms(TypedDict):
    shape: Constant
    emission: Emission
    early_velocity: PerPoint[Vec3]
    late_velocity: PerPoint[Vec3]
    samples: Points


def emitter_uniforms(
    emitter: Emitter, samples: Points, lifetime: Span | None, tick: Tick, dt: float
) -> EmitterUniforms:
    """`dt` is 0 for births at the start of the step."""
    middle, end, shape = tick.later(dt / 2), tick.later(dt), emitter.shape
    emission = Emission(
        start=emitter.position.at(tick),
        middle=emitter.position.at(middle),
        end=emitter.position.at(end),
        early_axis=emitter.direction.at(tick),
        late_axis=emitter.direction.at(end),
        early_line_end=emitter.to.at(tick),
        late_line_end=emitter.to.at(end),
        box_size=emitter.size or (1, 1, 1),
        radius=emitter.radius.at(middle) if emitter.radius else float(shape != "cone"),
        thickness=emitter.thickness.at(middle) if emitter.thickness else float(shape != "ring"),
        cone_angle=math.radians(emitter.angle.at(middle)),
        spread=emitter.spread.at(middle),
        inherit=emitter.inherit.at(middle),
        speeds=emitter.speed,
        lifetimes=emitter.lifetime or lifetime or (FOR_EVER, FOR_EVER),
    )
    return {
        "shape": Constant(SHAPES.index(shape if shape in SHAPES else "sampled")),
        "emission": emission,
        "early_velocity": emitter.velocity,
        "late_velocity": emitter.velocity.later(dt),
        "samples": samples,
    }


def give_birth(
    stage: Stage,
    points: Points,
    span: range,
    serial: int,
    first_age: float,
    interval: float,
    **given: Unpack[EmitterUniforms],
) -> None:
    k = np.arange(len(span))
    _born(
        stage,
        points,
        span.start + k,
        serial + k,
        np.clip(first_age - k * interval, 0, stage.tick.dt),
        given,
        (0, 0),
    )


def leave_silhouette(
    stage: Stage,
    points: Points,
    span: range,
    serial: int,
    first_age: float,
    interval: float,
    maps: Cells,
    **given: Unpack[EmitterUniforms],
) -> None:
    k, cell = np.arange(len(span)), np.full(len(span), -1)
    for attempt in range(16):
        tried = (stage.random(serial + k, 32 + attempt) * maps.count).astype(int)
        cell = np.where(maps["presence"][tried] > 0.5, tried, cell)
    jitter = (stage.random(serial + k, (30, 31)) - 0.5) * maps.spacing
    parents = maps["position"][cell] + np.pad(jitter, ((0, 0), (0, 1))), maps["velocity"][cell]
    age = np.clip(first_age - k * interval, 0, stage.tick.dt)
    _born(stage, points, span.start + k, serial + k, age, given, parents)
    points["lifetime"][span.start + k[cell < 0]] = 0


def have_offspring(
    stage: Stage,
    points: Points,
    span: range,
    serial: int,
    each: int,
    broods: int,
    trigger: Trigger,
    **given: Unpack[EmitterUniforms],
) -> None:
    brood_parent, parents = np.full(len(span), -1), slice(trigger.first, trigger.end)
    (fired,) = np.nonzero(
        points["died"][parents] > 0 if trigger.on_death else points["impact"][parents] > trigger.least_impact
    )
    np.maximum.at(brood_parent, fired % broods, trigger.first + fired)
    parent = brood_parent[np.arange(len(span)) // each]
    (k,) = np.nonzero(parent >= 0)
    if len(k):
        carried = points["position"][parent[k]], points["velocity"][parent[k]]
        _born(stage, points, span.start + k, serial + k, np.zeros(len(k)), given, carried)


def _born(
    stage: Stage,
    points: Points,
    rows: Array,
    serial: Array,
    age: Array,
    given: EmitterUniforms,
    parents: tuple[Array | float, Array | float],
) -> None:
    emission = given["emission"]
    tick, random = stage.tick, stage.random(serial, range(8))
    when = (1 - age / tick.dt)[:, None]
    start, middle, end = np.array([emission.start, emission.middle, emission.end])
    # The parabola through the three samples of the path.
    slope, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
    origin = start + (slope + bend * when) * when
    offset, outward = _place(given, stage.is_2d, serial, random, when, origin)
    position = stage.world.confine(parents[0] + origin + offset).astype(np.float32)
    probe = Probe(position, np.zeros_like(position), 0.0, np.asarray(points.probe().seed)[rows])
    velocity = _mix((given["early_velocity"].at(tick, probe), given["late_velocity"].at(tick, probe)), when)
    velocity += outward * _mix(emission.speeds, random[:, 3:4])
    velocity += emission.spread * in_ball(random[:, 5:8], stage.is_2d)
    velocity += emission.inherit * (parents[1] + (slope + 2 * bend * when) / tick.dt)
    probe.velocity[...] = stage.world.confine(velocity)
    stage.world.advance(probe, tick, seconds=age)
    points["position"][rows], points["velocity"][rows] = probe.position, probe.velocity
    points["age"][rows], points["lifetime"][rows] = age, _mix(emission.lifetimes, random[:, 4].astype(float))
    for channel, value in (("died", 0), ("impact", 0), ("sway", probe.velocity)):
        if channel in points.channels:
            points[channel][rows] = value


def in_ball(random: Array, is_2d: bool) -> Array:
    return _heading(random, is_2d) * random[:, 2:3] ** (1 / 2 if is_2d else 1 / 3)


def _place(
    given: EmitterUniforms, is_2d: bool, serial: Array, random: Array, when: Array, origin: Array
) -> tuple[Array, Array]:
    """Each birth's offset from the emitter, and the way outward."""
    emission = given["emission"]
    shape, heading = SHAPES[given["shape"].value], _heading(random, is_2d)
    if shape == "sphere" or (shape == "ring" and is_2d):
        return heading * _shell(emission, random[:, 2:3], 2 if is_2d else 3), heading
    if shape == "box":
        return (random[:, :3] - 0.5) * emission.box_size, unit(
            (random[:, :3] - 0.5) * emission.box_size * (1, 1, not is_2d)
        )
    if shape == "line":
        return (_mix(np.array([emission.early_line_end, emission.late_line_end]), when) - origin) * random[
            :, 2:3
        ], heading
    if shape == "sampled":
        return given["samples"]["position"][serial % given["samples"].count], heading
    if shape == "point":
        return 0 * heading, heading
    axis = unit(_mix(np.array([emission.early_axis, emission.late_axis]), when))
    side = sideways(axis)
    turn = math.tau * random[:, :1]
    radial = side * np.cos(turn) + np.cross(axis, side) * np.sin(turn)
    if shape == "ring":
        return radial * _shell(emission, random[:, 2:3], 2), radial
    if is_2d:
        lean = emission.cone_angle * (2 * random[:, 1:2] - 1)
        return side * emission.radius * (2 * random[:, 2:3] - 1), axis * np.cos(lean) + side * np.sin(lean)
    rise = _mix((1, math.cos(emission.cone_angle)), random[:, 1:2])
    return radial * _shell(emission, random[:, 2:3], 2), axis * rise + radial * np.sqrt(1 - rise**2)


def _heading(random: Array, is_2d: bool) -> Array:
    turn, z = math.tau * random[:, 0], (2 * random[:, 1] - 1) * (not is_2d)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


def _shell(emission: Emission, random: Array, dimensions: int) -> Array:
    return emission.radius * _mix(((1 - emission.thickness) ** dimensions, 1), random) ** (1 / dimensions)


def _mix(ends: Sequence[Array | float] | Array, amount: Array) -> Array:
    return ends[0] + (ends[1] - ends[0]) * amount
