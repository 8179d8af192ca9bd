"""The parameters of smoke."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args

from annotated_types import Ge, Le
from pydantic import BeforeValidator

from kinescene import (
    Animated,
    Color,
    Field,
    NonNegative,
    PerPoint,
    Scene,
    Size3,
    Tick,
    Vec3,
    suggest,
)
from kinescene_effects.particles.params import Spout
from kinescene_effects.thinning import ThinnedParams

Edge = Literal["open", "closed", "wrap"]
_FEWEST_CELLS, _MOST_VISCOUS_PASSES = 4, 256
# Of a face's difference from its neighbours, in one pass of viscosity, over all axes. Any more would overshoot,
# and the pressure that is carried from step to step would then grow.
_STABLE_SHARE = 0.25


def _for_each_axis(value: Any) -> Any:
    if isinstance(value, str) and value not in get_args(Edge):
        raise ValueError(f"'{value}' is not a kind of edge{suggest(value, get_args(Edge))}")
    return [value] * 3 if isinstance(value, str) else value


class SmokeSource(Spout):
    density: Animated[NonNegative] | None = Field(None, "Of the smoke in it: 1, or 0 if it gives fuel.")
    color: Animated[Color] = Field("white", "Of that smoke. It multiplies the colours of an image.")
    temperature: Animated[Annotated[float, Ge(-150), Le(5000)]] | None = Field(
        None, "Kelvin above the air round it: 30, or 1,000 if it gives fuel."
    )
    fuel: Animated[NonNegative] | None = Field(
        None, "Burns where it is 200 K hotter than the air. 1 is a good blaze."
    )
    strength: Animated[Annotated[float, Ge(0), Le(1)]] = Field(1, "0 turns it off.")

    @property
    def blows(self) -> bool:
        """Whether it sets the air's velocity, or leaves that alone."""
        return not self.model_fields_set.isdisjoint(("velocity", "speed", "spread", "inherit"))


class SmokeParams(ThinnedParams):
    can_be_placed = reads_points_in_frame = True

    position: Vec3 = Field([0, 0, 0], "The centre of its box.", unit="m")
    size: Size3 = Field([2, 4, 2], "The edges of its box, metres.", unit="m")
    resolution: int = Field(96, "Cells along the longest side.", ge=_FEWEST_CELLS, le=4096)
    edges: Annotated[tuple[Edge, ...], BeforeValidator(_for_each_axis, Edge | list[Edge])] = Field(
        "open", "open, closed or wrap; or one for each axis."
    )
    viscosity: NonNegative = Field(0, "m²/s. Above 0, air also clings to walls.", live=True, unit="m²/s")
    vorticity: Animated[NonNegative] | None = Field(
        None, "How much of the small swirls is put back: 1, or 0 if it has a viscosity."
    )
    velocity: PerPoint[Vec3] = Field(
        [0, 0, 0],
        "At the start, m/s. A formula may use p; anything else also blows in at open edges.",
        live=False,
        unit="m/s",
    )
    sources: list[SmokeSource] = Field([], "Where smoke, heat and fuel come from.", max_length=64)
    buoyancy: Animated[float] = Field(1, "How much heat lifts it. 1 is as in real air.")
    weight: Animated[float] = Field(
        0, "How much heavier than air, or water, a density of 1 is: 0.01 for ink."
    )
    fade: Animated[NonNegative] = Field(0, "How fast smoke thins, per second.")
    cooling: Animated[NonNegative] = Field(1, "How fast heat is lost, per second. A flame loses more.")
    burn_rate: Animated[NonNegative] = Field(5, "How fast fuel burns, per second. Less makes taller flames.")
    heat: Animated[NonNegative] = Field(1500, "The kelvins that burning a fuel of 1 gives.")
    soot: Animated[NonNegative] = Field(0.3, "The density of smoke that it gives.")
    soot_color: Animated[Color] = Field("#4a4642", "The colour of that.")
    opacity: Animated[NonNegative] = Field(
        8,
        "At a density of 1, light falls by e in 1 / this metres. In 2D it is a quarter of a metre deep.",
        unit="1/m",
    )
    glow: Animated[NonNegative] = Field(1, "How brightly what is hot shines.")
    light: Animated[NonNegative] = Field(
        0, "In 3D, its glow lights what is round it. 1 is as bright as it looks."
    )
    stir: NonNegative = Field(0.04, "The radius that the mouse drags along, as a share of the longest side.")

    def shape(self, is_2d: bool) -> tuple[int, ...]:
        sides = self.size[: 2 if is_2d else 3]
        longest = max(round(self.resolution / self.spread_by_thinning(is_2d)), _FEWEST_CELLS)
        return tuple(max(round(side / max(sides) * longest), 2) for side in sides)

    def viscous_passes(self, is_2d: bool, seconds: float) -> int:
        stiffness = sum((cells / side) ** 2 for cells, side in zip(self.shape(is_2d), self.size))
        return math.ceil(self.viscosity * seconds * stiffness / _STABLE_SHARE)

    def scaled(self, share: float) -> Self:
        return self.thinned(share)

    def effects_read(self) -> Iterable[str]:
        return [source.model for source in self.sources if source.model]

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        axes = 2 if scene.space == "2d" else 3
        if not axes <= len(self.edges) <= 3:
            yield "edges", f"give one kind for all, or one for each of the {axes} axes"
        if min(self.size[:axes]) <= 0:
            yield "size", "every side of the box must be above 0"
        elif (passes := self.viscous_passes(axes == 2, 1 / scene.rate)) > _MOST_VISCOUS_PASSES:
            most = self.viscosity * _MOST_VISCOUS_PASSES / passes
            yield (
                "viscosity",
                f"at this resolution and rate it can be at most {most:.2g}; lower the resolution",
            )

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        axes = 2 if scene.space == "2d" else 3
        if axes == 2:
            yield "light", "flat smoke lights nothing"
        for number, source in enumerate(self.sources):
            if source.shape in ("point", "sphere", "box") and not source.follow and source.is_steady():
                reach = (
                    source.radius.at(Tick())
                    if source.radius
                    else max(source.size or (1,)) * (source.shape != "point")
                )
                sides = list(zip(source.position.at(Tick()), self.position, self.size))[:axes]
                if any(abs(place - middle) > side / 2 + reach for place, middle, side in sides):
                    yield f"sources.{number}", "it lies outside the smoke's box"
