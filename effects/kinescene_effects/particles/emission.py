"""The uniforms of shaders/particles/emitter.glsl."""

import math
from functools import cache
from typing import Any, TypedDict

from kinescene import (
    Animated,
    Constant,
    Frames,
    Movement,
    PerPoint,
    Points,
    Span,
    Stage,
    Struct,
    Texture,
    Tick,
    Vec3,
    placement_of,
)
from kinescene_effects.particles.figures import Samples
from kinescene_effects.particles.params import Emitter, Spout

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
    has_mask: Constant
    mask: PerPoint[float]
    samples: Points
    surface: Points | None
    picture: Texture | None
    takes_color: Constant
    frames: Frames
    is_framed: Constant


def emission_of(stage: Stage, emitter: Spout, lifetime: Span | None, tick: Tick, dt: float) -> Emission:
    """`dt` is 0 for births at the start of the step."""
    own = emitter if isinstance(emitter, Emitter) else None
    middle, shape, scale = tick.later(dt / 2), emitter.shape, placement_of(emitter).scale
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
        box_size=emitter.size or (scale, scale, scale),
        radius=emitter.radius.at(middle) if emitter.radius else scale * (shape != "cone"),
        thickness=emitter.thickness.at(middle) if emitter.thickness else float(shape != "ring"),
        cone_angle=math.radians(emitter.angle.at(middle)),
        spread=emitter.spread.at(middle),
        inherit=emitter.inherit.at(middle),
        speeds=emitter.speed,
        lifetimes=(own and own.lifetime) or lifetime or (FOR_EVER, FOR_EVER),
        jump=path.jump,
        jump_at=path.jump_at,
        frame=stage.frames.number(emitter.follow),
        is_local=bool(own and own.local),
        is_fragile=bool(own and own.fragile),
    )


@cache
def _everywhere() -> Any:
    return Emitter.model_validate({"birth_mask": 1}).birth_mask


def is_steady(emitter: Emitter) -> bool:
    """Whether its emission is the same in every step."""
    values = (value for name, value in emitter if name not in ("rate", "per_meter"))
    return not emitter.follow and all(value.is_constant for value in values if isinstance(value, Animated))


def birth_uniforms(
    stage: Stage, emitter: Spout, emission: Emission, samples: Samples, tick: Tick, dt: float
) -> dict[str, Any]:
    """Those of emitter.glsl, and for a silhouette its `maps`."""
    mask = emitter.birth_mask if isinstance(emitter, Emitter) else None
    values: EmitterUniforms = {
        "has_mask": _FLAGS[mask is not None],
        "mask": mask.later(dt) if mask else _everywhere(),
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
    if emitter.shape == "silhouette":
        return {**values, "maps": stage.input(emitter.input).uniforms(tick)["maps"]}
    return {**values}
