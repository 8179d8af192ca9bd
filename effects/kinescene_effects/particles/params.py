"""The parameters of particles and their emitters."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from kinescene import (
    Animated,
    Color,
    Count,
    Direction,
    EffectParams,
    Field,
    Fraction,
    ImageFile,
    NonNegative,
    Params,
    PerPoint,
    Scene,
    Seconds,
    Size3,
    Span,
    Vec3,
)

SHAPES = ("point", "sphere", "box", "ring", "cone", "line")  # In the order of shaders/particles/birth.glsl.


class Burst(Params):
    count: Count = Field(description="How many are born at once.", live=True)
    time: Seconds | None = Field(None, "Scene time. The default is the effect's start.", live=True)
    every: Annotated[Seconds, Ge(0.001)] | None = Field(None, "Repeat at this interval.", live=True)
    times: Count | None = Field(None, "How often it fires in all, if it repeats.", live=True)


class Emitter(Params):
    shape: Literal["point", "sphere", "box", "ring", "cone", "line"] = Field(
        "point", "Where particles are born."
    )
    position: Animated[Vec3] = Field([0, 0, 0], "Its centre, or where a line starts.")
    to: Animated[Vec3] = Field([1, 0, 0], "Where a line ends.")
    radius: Animated[NonNegative] | None = Field(None, "Of a sphere or ring (1), or of a cone's mouth (0).")
    thickness: Animated[Fraction] | None = Field(
        None, "How far in from the radius it fills: 0 for a ring, else 1."
    )
    size: Size3 | None = Field(None, "The edges of a box (1).")
    direction: Animated[Direction] = Field(
        [0, 1, 0], "The axis of a cone or ring. A 2D ring lies in the plane."
    )
    angle: Animated[Annotated[float, Ge(0), Le(180)]] = Field(25, "From a cone's axis to its side, degrees.")
    velocity: PerPoint[Vec3] = Field(
        [0, 0, 0], "Starting velocity, m/s. A formula may use the birthplace, p."
    )
    speed: Span = Field(0, "Added speed, outward from the shape: a number or [lowest, highest].", live=True)
    spread: Animated[NonNegative] = Field(0, "The most speed added in a random direction.")
    inherit: Animated[float] = Field(0, "The share of the emitter's own velocity that is passed on.")
    rate: Animated[NonNegative] | None = Field(
        None, "Births a second. With no rate or bursts, all come at the start."
    )
    bursts: list[Burst] = Field(
        [], "Births all at once. They may overlap each other and the rate.", max_length=1024
    )


class ParticleParams(EffectParams):
    count: Count = Field(10_000, "Capacity. When it is full, a birth takes the place of the oldest.")
    lifetime: Span | None = Field(
        None, "Seconds, or [shortest, longest]. The default is for ever.", live=True
    )
    emitter: Emitter | None = Field(None, "Where and when particles are born.")
    color: PerPoint[Color] = Field("#ffb45e", "A colour, a list over life, a gradient or a formula.")
    size: PerPoint[NonNegative] = Field(0.03, "Diameter, metres.")
    opacity: PerPoint[NonNegative] = Field(1, "From 0 to 1.")
    brightness: Animated[NonNegative] = Field(1, "Multiplies the light, beyond white if need be.")
    blend: Literal["additive", "alpha"] = Field("additive", "Add light, or cover what is behind.", live=True)
    softness: Animated[Fraction] = Field(1, "From a crisp disc at 0 to a soft glow at 1.")
    stretch: Animated[NonNegative] = Field(0, "Draw each as a streak this many seconds long.")
    texture: ImageFile | None = Field(None, "A picture for each sprite.", live=True)
    angle: PerPoint[float] = Field(0, "The turn of a textured sprite, degrees.")

    def sources(self) -> list[Any]:
        return [self.emitter or _DEFAULT_EMITTER]

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.lifetime and self.lifetime[1] == 0:
            yield "lifetime", "must be above 0; leave it out for particles that never die"


_DEFAULT_EMITTER = Emitter()
