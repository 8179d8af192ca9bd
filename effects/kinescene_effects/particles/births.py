"""The uniforms of shaders/particles/emitter.glsl, and the NumPy twins of the kernels that include it."""

import math
from collections.abc import Sequence
from typing import TypedDict, Unpack

import numpy as np

from kinescene import (
    Animated,
    Array,
    Cells,
    Constant,
    Frames,
    Movement,
    PerPoint,
    Points,
    Probe,
    Span,
    Stage,
    Struct,
    Texture,
    Tick,
    Vec3,
    length,
    sideways,
    turned_by,
    unit,
)
from kinescene_effects.particles.figures import Samples, on_surface, sample_colors
from kinescene_effects.particles.launches import Origin, launched
from kinescene_effects.particles.life import live_through
from kinescene_effects.particles.params import Emitter
from kinescene_effects.particles.triggers import Trigger

FOR_EVER = 1e30
# As in shaders/particles/emitter.glsl.
SHAPES = ("point", "sphere", "box", "ring", "cone", "line", "sampled")
_SHAPE_NUMBERS = {shape: Constant(number) for number, shape in enumerate(SHAPES)}
_FLAGS = Constant(False), Constant(True)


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
    jump: Vec3
    jump_at: float
    frame: int
    is_local: bool
    is_fragile: bool


class EmitterUniforms(TypedDict):
    shape: Constant
    emission: Emission
    early_velocity: PerPoint[Vec3]
    late_velocity: PerPoint[Vec3]
    samples: Points
    surface: Points | None
    picture: Texture | None
    takes_color: Constant
    frames: Frames
    is_framed: Constant


def emission_of(stage: Stage, emitter: Emitter, lifetime: Span | None, tick: Tick, dt: float) -> Emission:
    """`dt` is 0 for births at the start of the step."""
    middle, shape = tick.later(dt / 2), emitter.shape
    path, axis, line_end = (
        value.movement(tick) if dt else Movement(value.at(tick), value.at(tick), value.at(tick))
        for value in (emitter.position, emitter.direction, emitter.to)
    )
    return Emission(
        start=path.start,
        middle=path.middle,
        end=path.end,
        early_axis=axis.start,
        late_axis=axis.end,
        early_line_end=line_end.start,
        late_line_end=line_end.end,
        box_size=emitter.size or (1, 1, 1),
        radius=emitter.radius.at(middle) if emitter.radius else float(shape != "cone"),
        thickness=emitter.thickness.at(middle) if emitter.thickness else float(shape != "ring"),
        cone_angle=math.radians(emitter.angle.at(middle)),
        spread=emitter.spread.at(middle),
        inherit=emitter.inherit.at(middle),
        speeds=emitter.speed,
        lifetimes=emitter.lifetime or lifetime or (FOR_EVER, FOR_EVER),
        jump=path.jump,
        jump_at=path.jump_at,
        frame=stage.frames.number(emitter.follow),
        is_local=emitter.local,
        is_fragile=emitter.fragile,
    )


def is_steady(emitter: Emitter) -> bool:
    """Whether its emission is the same in every step."""
    values = (value for name, value in emitter if name not in ("rate", "per_meter"))
    return not emitter.follow and all(value.is_constant for value in values if isinstance(value, Animated))


def emitter_uniforms(
    stage: Stage, emitter: Emitter, emission: Emission, samples: Samples, tick: Tick, dt: float
) -> EmitterUniforms:
    return {
        "shape": _SHAPE_NUMBERS.get(emitter.shape, _SHAPE_NUMBERS["sampled"]),
        "emission": emission,
        "early_velocity": emitter.velocity,
        "late_velocity": emitter.velocity.later(dt),
        "samples": samples.points,
        "surface": samples.surface()[0],
        "picture": emitter.image.texture_at(tick.time) if emitter.image and samples.wants_color else None,
        "takes_color": _FLAGS[samples.wants_color],
        "frames": stage.frames,
        "is_framed": _FLAGS[emission.frame > 0],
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
        Origin(),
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
    parents = Origin(maps["position"][cell] + np.pad(jitter, ((0, 0), (0, 1))), maps["velocity"][cell])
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
    if not len(k):
        return
    p = {name: points[name][parent[k]] for name in points.channels}
    place, since = (
        (p["position"], p["age"] - p["lifetime"]) if trigger.on_death else (p["struck_at"], p["struck_since"])
    )
    origin = Origin(
        place, p["velocity"], tint=p.get("tint", 1.0), scale=p.get("scale", 1.0), is_offspring=True
    )
    _born(stage, points, span.start + k, serial + k, np.maximum(since, 0), given, origin)


def launch(
    stage: Stage,
    points: Points,
    span: range,
    serial: int,
    first: int,
    launches: Points,
    launch_count: int,
    **given: Unpack[EmitterUniforms],
) -> None:
    k = np.arange(len(span))
    origin, age = launched(launches["row"], launch_count, first + k)
    _born(stage, points, span.start + k, serial + k, np.clip(age, 0, stage.tick.dt), given, origin)


def count_distance(
    stage: Stage,
    odometer: Points,
    emission: Emission,
    frames: Frames,
    is_framed: Constant,
    per_meter: float,
    period: int,
) -> None:
    when = np.array([0.25, 0.75])
    pose, (center, stride) = frames.path(emission.frame, when), _along_path(emission, when[:, None])
    stride = pose.framed_vector(stride) + pose.framed_stride(pose.framed_point(center))
    odometer["serial"] = (int(odometer["serial"][0]) + int(odometer["births"][0])) % period
    odometer["owed"] += odometer["gain"] - odometer["births"]
    odometer["gain"] = min(per_meter * length(stage.world.confine(stride)).mean() * pose.is_present, 4e6)
    odometer["births"] = np.floor(odometer["owed"] + odometer["gain"])


def leave_wake(
    stage: Stage, points: Points, span: range, serial: int, odometer: Points, **given: Unpack[EmitterUniforms]
) -> None:
    first, births = int(odometer["serial"][0]), int(odometer["births"][0])
    k = np.arange(max(births - len(span), 0), births)
    if len(k):
        when = np.clip((k + 1 - odometer["owed"][0]) / odometer["gain"][0], 0, 1)
        rows = span.start + (first + k) % len(span)
        _born(stage, points, rows, serial + first + k, (1 - when) * stage.tick.dt, given, Origin())


def _along_path(emission: Emission, when: Array) -> tuple[Array, Array]:
    """The emitter's centre and its stride: the twin of shaders/particles/path.glsl."""
    start, middle, end = np.array([emission.start, emission.middle, emission.end])
    slope, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
    return start + (slope + bend * when) * when, slope + 2 * bend * when


def _born(
    stage: Stage,
    points: Points,
    rows: Array,
    serial: Array,
    age: Array,
    given: EmitterUniforms,
    origin: Origin,
) -> None:
    emission, confine = given["emission"], stage.world.confine
    tick, random = stage.tick, stage.random(serial, range(8))
    when = np.clip(1 - age / tick.dt + 2 * emission.is_local, 0, 1)[:, None]
    center, stride = _along_path(emission, when)
    center = center - (when < emission.jump_at) * np.array(emission.jump)
    offset, outward = _place(given, stage.is_2d, serial, random, when, center)
    samples, picked = given["samples"], serial % given["samples"].count
    if given["surface"]:
        offset, carried, normals = on_surface(samples, given["surface"], picked)
        offset, stride = offset - carried * age[:, None], stride + carried * tick.dt
        outward = np.where(normals.any(axis=1, keepdims=True), normals, outward)
    color = sample_colors(samples, given["picture"], picked) if given["takes_color"].value else 1.0
    arm, scale = center + offset, np.reshape(origin.scale, (-1, 1))
    position: Array = confine(origin.parent_position + arm).astype(np.float32)
    probe = Probe(position, np.zeros_like(position), 0.0, np.asarray(points.probe().seed)[rows])
    velocity = _mix((given["early_velocity"].at(tick, probe), given["late_velocity"].at(tick, probe)), when)
    velocity += outward * _mix(emission.speeds, random[:, 3:4])
    velocity += emission.spread * in_ball(random[:, 5:8], stage.is_2d)
    arm, velocity = (
        each * scale if origin.turn is None else turned_by(origin.turn, each * scale)
        for each in (arm, velocity)
    )
    position, lifetime = (
        origin.parent_position + origin.position + arm,
        _mix(emission.lifetimes, random[:, 4].astype(float)),
    )
    if emission.frame:
        pose, is_placed = stage.frames.pose(emission.frame, when[:, 0]), np.reshape(origin.is_placed, (-1, 1))
        position = np.where(is_placed, position, pose.framed_point(position))
        velocity = np.where(is_placed, velocity, pose.framed_vector(velocity))
        stride = np.where(is_placed, stride, pose.framed_vector(stride) + pose.framed_stride(position))
        lifetime = lifetime * (is_placed[:, 0] | pose.is_present)
    velocity += origin.velocity + emission.inherit * (
        origin.parent_velocity + stride / tick.dt * (not emission.is_local)
    )
    probe.position[...], probe.velocity[...] = confine(position), confine(velocity)
    born = {name: np.zeros_like(points[name][rows]) for name in points.channels if name != "goal"}
    born |= {"position": probe.position, "velocity": probe.velocity, "lifetime": lifetime.astype(np.float32)}
    start, start_velocity = probe.position.copy(), probe.velocity.copy()
    stage.world.fly(probe, tick, seconds=age)
    live_through(
        stage, born, start, start_velocity, age.astype(np.float32), emission.is_fragile, origin.is_offspring
    )
    given_last = {"sway": probe.velocity, "tint": origin.tint * color, "scale": origin.scale}
    for name, values in born.items():
        points[name][rows] = given_last.get(name, -values if name in ("died", "impact") else values)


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
