"""The uniforms of smoke's kernels, which its NumPy twins take too."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from kinescene import Array, Cells, Pose, Stage, Struct, Tick, as_triple, placement_of
from kinescene_effects.forces import Gravity
from kinescene_effects.smoke.params import SmokeParams

Triple = tuple[float, float, float]
_EARTH = (0.0, -9.8, 0.0)
_CONFINEMENT = {2: 0.3, 3: 1.5}  # Per second, at a `vorticity` of 1. Flat swirls lose less, and pile up.
_SOURCE_RATE = _MOUSE_RATE = 30.0  # How fast each brings the air to its own values, per second.


class Bounds(Struct):
    shape: tuple[int, int, int]
    spacing: tuple[float, float, float]
    wraps: tuple[bool, bool, bool]
    is_open: tuple[bool, bool, bool]
    wind: tuple[float, float, float]  # Of the air outside.


class Home(Struct):
    """Where the frame that the grid lies in is: that of the effect's instance."""

    origin: tuple[float, float, float]
    turn: tuple[float, float, float, float]

    def pose(self) -> Pose:
        return Pose(np.array(self.origin), np.array(self.turn), np.zeros(3), np.zeros(3))


def home_of(params: SmokeParams, tick: Tick) -> Home:
    pose = placement_of(params).pose(tick)
    return Home(tuple(pose.position.tolist()), tuple(pose.turn.tolist()))


class Pushes(Struct):
    gravity: tuple[float, float, float]  # The scene's, which the air round it bears.
    lift: tuple[float, float, float]  # The acceleration of what weighs nothing.
    weight: float
    vorticity: float
    source_grip: float
    mouse_origin: tuple[float, float, float]
    mouse_direction: tuple[float, float, float]
    mouse_velocity: tuple[float, float, float]
    mouse_radius: float
    mouse_grip: float


class Changes(Struct):
    """Each is for one step."""

    lasting: float
    cooling: float
    burning: float
    heat: float
    soot: float
    soot_color: tuple[float, float, float]
    source_grip: float


def bounds_of(params: SmokeParams, air: Cells, tick: Tick) -> Bounds:
    edges = (*params.edges[: len(air.shape)], "")[:3]
    parts: Any = (
        (*air.shape, 1)[:3],
        (*air.spacing, 1.0)[:3],
        *(tuple(e == kind for e in edges) for kind in ("wrap", "open")),
    )
    return Bounds(parts[0], parts[1], parts[2], parts[3], params.velocity.shared(tick) or (0, 0, 0))


def _triple(vector: Any) -> Triple:
    return as_triple(vector, "a vector")


def _weights(stage: Stage, tick: Tick) -> Iterator[Array]:
    """Each gravity that follows nothing but its instance."""
    for force in stage.world.forces:
        follow, placement = force.params.follow, placement_of(force.params)
        if isinstance(force, Gravity) and (not follow or follow.target == placement.name):
            yield placement.pose(tick).framed_vector(force.params.value.at(tick))


def pushes_of(params: SmokeParams, stage: Stage, air: Cells, tick: Tick) -> Pushes:
    middle, pointer = tick.later(tick.dt / 2), stage.pointer if params.stir else None
    placement, weights = placement_of(params), list(_weights(stage, middle.in_scene()))
    home = placement.pose(tick)
    gravity = stage.world.confine(home.unframed_vector(sum(weights, np.zeros(3))))
    swirl = params.vorticity.at(middle) if params.vorticity else float(not params.viscosity)
    ray = (
        (
            _triple(home.unframed_point(np.array(pointer.origin))),
            *(_triple(home.unframed_vector(each)) for each in (pointer.direction, pointer.velocity)),
        )
        if pointer
        else ((0, 0, 0), (0, 0, -1), (0, 0, 0))
    )
    return Pushes(
        _triple(gravity),
        _triple(-(gravity if weights else np.multiply(_EARTH, placement.scale)) * params.buoyancy.at(middle)),
        params.weight.at(middle),
        swirl * _CONFINEMENT[len(air.shape)] * min(air.spacing),
        -math.expm1(-_SOURCE_RATE * tick.dt),
        ray[0],
        ray[1],
        ray[2],
        max(params.stir * max(air.size), min(air.spacing)),
        -math.expm1(-_MOUSE_RATE * tick.dt) * bool(pointer and pointer.pressed),
    )


def changes_of(params: SmokeParams, tick: Tick) -> Changes:
    middle, dt = tick.later(tick.dt / 2), tick.dt
    return Changes(
        math.exp(-params.fade.at(middle) * dt),
        params.cooling.at(middle) * dt,
        -math.expm1(-params.burn_rate.at(middle) * dt),
        params.heat.at(middle),
        params.soot.at(middle),
        params.soot_color.at(middle)[:3],
        -math.expm1(-_SOURCE_RATE * dt),
    )
