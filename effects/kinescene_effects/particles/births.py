"""The uniforms of shaders/particles/birth.glsl, and its NumPy twin."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Constant, Points, Probe, Span, Stage, Tick, sideways, unit
from kinescene_effects.particles.params import Emitter

FOR_EVER = 1e30
# As in shaders/particles/emitter.glsl.
SHAPES = ("point", "sphere", "box", "ring", "cone", "line", "sampled")


def emitter_uniforms(emitter: Emitter, lifetime: Span | None, tick: Tick, dt: float) -> dict[str, Any]:
    """What is born inside a step needs the emitter's path through it. `dt` is 0 for births at its start."""
    middle, end, shape = tick.later(dt / 2), tick.later(dt), emitter.shape
    return {
        "shape": Constant(SHAPES.index(shape if shape in SHAPES else "sampled")),
        "path": (emitter.position.at(tick), emitter.position.at(middle), emitter.position.at(end)),
        "axes": (emitter.direction.at(tick), emitter.direction.at(end)),
        "line_ends": (emitter.to.at(tick), emitter.to.at(end)),
        "early_velocity": emitter.velocity,
        "late_velocity": emitter.velocity.later(dt),
        "radius": emitter.radius.at(middle) if emitter.radius else float(shape != "cone"),
        "thickness": emitter.thickness.at(middle) if emitter.thickness else float(shape != "ring"),
        "box_size": emitter.size or (1, 1, 1),
        "cone_angle": math.radians(emitter.angle.at(middle)),
        "speeds": emitter.speed,
        "spread": emitter.spread.at(middle),
        "inherit": emitter.inherit.at(middle),
        "lifetimes": emitter.lifetime or lifetime or (FOR_EVER, FOR_EVER),
    }


def give_birth(stage: Stage, points: Points, span: range, **uniforms: Any) -> None:
    given, k = SimpleNamespace(**uniforms), np.arange(len(span))
    age = np.clip(given.first_age - k * given.interval, 0, stage.tick.dt)
    _born(stage, points, span.start + k, given.serial + k, age, given, (0, 0))


def leave_silhouette(stage: Stage, points: Points, span: range, **uniforms: Any) -> None:
    given, k = SimpleNamespace(**uniforms), np.arange(len(span))
    serial, cell = given.serial + k, np.full(len(span), -1)
    for attempt in range(16):
        tried = (stage.random(serial, 32 + attempt) * given.maps.count).astype(int)
        cell = np.where(given.maps["presence"][tried] > 0.5, tried, cell)
    jitter = (stage.random(serial, (30, 31)) - 0.5) * given.map_extent / given.map_cells
    parents = given.maps["position"][cell] + np.pad(jitter, ((0, 0), (0, 1))), given.maps["velocity"][cell]
    _born(
        stage,
        points,
        span.start + k,
        serial,
        np.clip(given.first_age - k * given.interval, 0, stage.tick.dt),
        given,
        parents,
    )
    points["lifetime"][span.start + k[cell < 0]] = 0


def have_offspring(stage: Stage, points: Points, span: range, **uniforms: Any) -> None:
    given, brood_parent = SimpleNamespace(**uniforms), np.full(len(span), -1)
    died, impact = points["fate"][slice(*given.parents)].T
    (fired,) = np.nonzero(died > 0 if given.on_death else impact > given.least_impact)
    np.maximum.at(brood_parent, fired % given.broods, given.parents[0] + fired)
    parent = brood_parent[np.arange(len(span)) // given.each]
    (k,) = np.nonzero(parent >= 0)
    if len(k):
        parents = points["position"][parent[k]], points["velocity"][parent[k]]
        _born(stage, points, span.start + k, given.serial + k, np.zeros(len(k)), given, parents)


def _born(
    stage: Stage, points: Points, rows: Array, serial: Array, age: Array, given: Any, parents: Any
) -> None:
    tick, random = stage.tick, stage.random(serial, range(8))
    when = (1 - age / tick.dt)[:, None]
    start, middle, end = np.array(given.path)
    # The parabola through the three samples of the path.
    slope, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
    origin = start + (slope + bend * when) * when
    offset, outward = _place(given, stage.is_2d, serial, random, when, origin)
    position = stage.world.confine(parents[0] + origin + offset).astype(np.float32)
    probe = Probe(position, np.zeros_like(position), 0.0, points.probe().seed[rows])
    velocity = _mix((given.early_velocity.at(tick, probe), given.late_velocity.at(tick, probe)), when)
    velocity += outward * _mix(given.speeds, random[:, 3:4])
    velocity += given.spread * in_ball(random[:, 5:8], stage.is_2d)
    velocity += given.inherit * (parents[1] + (slope + 2 * bend * when) / tick.dt)
    probe.velocity[...] = stage.world.confine(velocity)
    stage.world.advance(probe, tick, seconds=age)
    points["position"][rows], points["velocity"][rows] = probe.position, probe.velocity
    points["age"][rows], points["lifetime"][rows] = age, _mix(given.lifetimes, random[:, 4].astype(float))
    for channel, value in (("fate", 0), ("sway", probe.velocity)):
        if channel in points.channels:
            points[channel][rows] = value


def in_ball(random: Array, is_2d: bool) -> Array:
    return _heading(random, is_2d) * random[:, 2:3] ** (1 / 2 if is_2d else 1 / 3)


def _place(
    given: Any, is_2d: bool, serial: Array, random: Array, when: Array, origin: Array
) -> tuple[Array, Array]:
    """Each birth's offset from the emitter, and the way outward."""
    shape, heading = SHAPES[given.shape.value], _heading(random, is_2d)
    if shape == "sphere" or (shape == "ring" and is_2d):
        return heading * _shell(given, random[:, 2:3], 2 if is_2d else 3), heading
    if shape == "box":
        return (random[:, :3] - 0.5) * given.box_size, unit(
            (random[:, :3] - 0.5) * given.box_size * (1, 1, not is_2d)
        )
    if shape == "line":
        return (_mix(np.array(given.line_ends), when) - origin) * random[:, 2:3], heading
    if shape == "sampled":
        return given.samples["position"][serial % given.samples.count], heading
    if shape == "point":
        return 0 * heading, heading
    axis = unit(_mix(np.array(given.axes), when))
    side = sideways(axis)
    turn = math.tau * random[:, :1]
    radial = side * np.cos(turn) + np.cross(axis, side) * np.sin(turn)
    if shape == "ring":
        return radial * _shell(given, random[:, 2:3], 2), radial
    if is_2d:
        lean = given.cone_angle * (2 * random[:, 1:2] - 1)
        return side * given.radius * (2 * random[:, 2:3] - 1), axis * np.cos(lean) + side * np.sin(lean)
    rise = _mix((1, math.cos(given.cone_angle)), random[:, 1:2])
    return radial * _shell(given, random[:, 2:3], 2), axis * rise + radial * np.sqrt(1 - rise**2)


def _heading(random: Array, is_2d: bool) -> Array:
    turn, z = math.tau * random[:, 0], (2 * random[:, 1] - 1) * (not is_2d)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


def _shell(given: Any, random: Array, dimensions: int) -> Array:
    return given.radius * _mix(((1 - given.thickness) ** dimensions, 1), random) ** (1 / dimensions)


def _mix(ends: Any, amount: Any) -> Any:
    return ends[0] + (ends[1] - ends[0]) * amount
