"""The NumPy twins of the kernels that give birth."""

from typing import Unpack

import numpy as np

from kinescene import (
    Array,
    Cells,
    Constant,
    Frames,
    Points,
    Probe,
    Stage,
    length,
    turned_by,
)
from kinescene_effects.particles.emission import Emission, EmitterUniforms
from kinescene_effects.particles.figures import on_surface, sample_colors
from kinescene_effects.particles.launches import Origin, launched
from kinescene_effects.particles.life import live_through
from kinescene_effects.particles.shapes import in_ball, mix, place
from kinescene_effects.particles.triggers import Trigger

_MASK_TRIES = 64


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
    turn: tuple[float, ...],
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
    spot, since = (
        (p["position"], p["age"] - p["lifetime"]) if trigger.on_death else (p["struck_at"], p["struck_since"])
    )
    origin = Origin(
        spot,
        p["velocity"],
        turn=np.array(turn),
        tint=p.get("tint", 1.0),
        scale=p.get("scale", 1.0),
        is_offspring=True,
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


def _past_mask(
    stage: Stage, serial: Array, when: Array, center: Array, given: EmitterUniforms, origin: Origin
) -> Array:
    """The twin of `past_mask` in shaders/particles/emitter.glsl."""
    found, samples, frame = np.full(len(serial), -1), given["samples"], given["emission"].frame
    for attempt in range(_MASK_TRIES):
        tried = (stage.random(serial, 64 + attempt).astype(float) * 2**24).astype(int)
        offset, normal = place(given, stage.is_2d, tried, stage.random(tried, range(3)), when, center)
        local, uv, picked = offset + 0 * center, np.zeros((len(serial), 2)), tried % samples.count
        if "local" in samples.channels:
            normal, uv, local = (samples[name][picked] for name in ("facing", "mask_uv", "local"))
        if given["surface"]:
            offset, _, normal = on_surface(samples, given["surface"], picked)
        arm = (center + offset) * np.reshape(origin.scale, (-1, 1))
        position = (
            origin.parent_position
            + origin.position
            + (arm if origin.turn is None else turned_by(origin.turn, arm))
        )
        if frame:
            framed = stage.frames.pose(frame, when[:, 0]).framed_point(position)
            position = np.where(np.reshape(origin.is_placed, (-1, 1)), position, framed)
        probe = Probe(stage.world.confine(position), 0 * position, normal=normal, uv=uv, local=local)
        is_taken = stage.random(serial, 64 + _MASK_TRIES + attempt) < given["mask"].at(stage.tick, probe)
        found = np.where((found < 0) & is_taken, tried, found)
        if found.min() >= 0:
            break
    return found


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
    found = _past_mask(stage, serial, when, center, given, origin) if given["has_mask"].value else None
    placed = serial if found is None else np.maximum(found, 0)
    offset, outward = place(
        given, stage.is_2d, placed, random if found is None else stage.random(placed, range(3)), when, center
    )
    samples, picked = given["samples"], placed % given["samples"].count
    if given["surface"]:
        offset, carried, normals = on_surface(samples, given["surface"], picked)
        offset, stride = offset - carried * age[:, None], stride + carried * tick.dt
        outward = np.where(normals.any(axis=1, keepdims=True), normals, outward)
    elif "normal" in samples.channels:
        outward = samples["normal"][picked]
    color = sample_colors(samples, given["picture"], picked) if given["takes_color"].value else 1.0
    arm, scale = center + offset, np.reshape(origin.scale, (-1, 1))
    position: Array = confine(origin.parent_position + arm).astype(np.float32)
    probe = Probe(position, np.zeros_like(position), 0.0, np.asarray(points.probe().seed)[rows])
    velocity = mix((given["early_velocity"].at(tick, probe), given["late_velocity"].at(tick, probe)), when)
    velocity += outward * mix(emission.speeds, random[:, 3:4])
    velocity += emission.spread * in_ball(random[:, 5:8], stage.is_2d)
    arm, velocity = (
        each * scale if origin.turn is None else turned_by(origin.turn, each * scale)
        for each in (arm, velocity)
    )
    position, lifetime = (
        origin.parent_position + origin.position + arm,
        mix(emission.lifetimes, random[:, 4].astype(float)),
    )
    lifetime = lifetime if found is None else lifetime * (found >= 0)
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
    if "normal" in samples.channels:
        probe.position += probe.velocity * age[:, None]
    else:
        stage.world.fly(probe, tick, seconds=age)
    live_through(
        stage, born, start, start_velocity, age.astype(np.float32), emission.is_fragile, origin.is_offspring
    )
    given_last = {"sway": probe.velocity, "tint": origin.tint * color, "scale": origin.scale}
    for name, values in born.items():
        points[name][rows] = given_last.get(name, -values if name in ("died", "impact") else values)
