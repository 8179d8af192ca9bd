"""The parameters of a liquid, its fills and its emitters."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self

from annotated_types import Ge, Le
from pydantic import BeforeValidator, model_validator

from kinescene import (
    Angles,
    Animated,
    Color,
    Field,
    Fraction,
    MeshFile,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Size3,
    Span,
    Stencil,
    Tick,
    Vec3,
)
from kinescene_effects.liquid.law import most_viscosity
from kinescene_effects.particles.params import Burst, Emitter, Spout
from kinescene_effects.thinning import ThinnedParams

MOST_PARTICLES = 2**20  # A neighbour's id has 20 bits.
_MOST_CONTRAST = 20  # Between two densities. The lighter liquid's sound sets the substeps.
_TAP_SHAPES = ("point", "sphere", "cone", "ring", "box")

Density = Annotated[float, Ge(1e-3), Le(1e6)]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


class Makeup(Params):
    """What a fill or an emitter may have of its own."""

    density: Density | None = Field(None, "Replaces the effect's.")
    viscosity: NonNegative | None = Field(None, "Replaces the effect's.", unit="Pa s")
    color: Color | None = Field(None, "Replaces the effect's.")


class Fill(Makeup, Stencil):
    shape: Literal["box", "sphere", "cylinder", "mesh", "distance_map"] = Field(
        "box",
        "A cylinder stands along y. With a `file` it is a mesh, and with an `image` or `text` the last.",
    )
    position: Vec3 = Field([0, 0, 0], "Its centre.", unit="m")
    size: Size3 | None = Field(
        None, "Its extent along each axis (1), or the longest side of a mesh.", unit="m"
    )
    radius: Positive | None = Field(
        None, "Of a sphere or a cylinder, instead of its `size` across.", unit="m"
    )
    rotation: Angles = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    file: MeshFile | None = Field(None, "A closed mesh.")
    velocity: PerPoint[Vec3] = Field(
        [0, 0, 0], "At the start, m/s. A formula may use p.", live=False, unit="m/s"
    )

    @model_validator(mode="after")
    def _shape_by_content(self) -> Self:
        if "shape" not in self.model_fields_set and (self.file or self.image or self.text is not None):
            self.__dict__["shape"] = "mesh" if self.file else "distance_map"
        return self

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if (self.shape == "mesh") != bool(self.file):
            yield "shape", "`shape: mesh` goes together with `file`"
        if (self.shape == "distance_map") != bool(self.image or self.text is not None):
            yield "shape", "`shape: distance_map` goes together with `image` or `text`"
        elif self.shape == "distance_map":
            yield from super().check(scene)
        if self.radius and self.shape not in ("sphere", "cylinder"):
            yield "radius", "only a sphere or a cylinder has a radius; give a `size`"
        if self.radius and self.size and self.shape == "sphere":
            yield "radius", "give radius or size, not both"


class LiquidEmitter(Makeup, Spout):
    rate: Animated[NonNegative] | None = Field(
        None, "Particles a second. With no rate or bursts it is a tap, whose whole mouth runs at its speed."
    )
    bursts: list[Burst] = Field([], "Births all at once.", max_length=1024)
    opening: Animated[Fraction] = Field(1, "The share of a tap's mouth that runs. 0 turns it off.")
    lifetime: Span | None = Field(None, "Replaces the effect's.", live=True)

    @property
    def is_tap(self) -> bool:
        return not (self.rate or self.bursts)

    def idle_keys(self, scene: Scene) -> Iterable[str]:
        return {*super().idle_keys(scene)} - ({"radius", "direction"} if self.is_tap else set())

    def as_particles(self) -> Emitter:
        shared = [name for name in type(self).model_fields if name in Emitter.model_fields]
        emitter = Emitter().model_copy(update={name: getattr(self, name) for name in shared})
        emitter.__pydantic_private__ = self.__pydantic_private__  # So it lies in the same instance.
        return emitter

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from self.as_particles().check(scene)
        if self.is_tap and self.shape not in _TAP_SHAPES:
            yield "shape", f"a tap is round or a box; `shape: {self.shape}` needs a `rate` or `bursts`"
        elif self.is_tap and self.model_fields_set.isdisjoint(("speed", "velocity")):
            yield "", "it would pour nothing; give it a `speed`, a `velocity`, a `rate` or `bursts`"
        elif self.is_tap and self.velocity.shared(Tick()) is None:
            yield "velocity", "a tap has one velocity for its whole mouth; give a `rate` to vary it"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.is_tap:
            yield "thickness", "a tap's whole mouth runs"
        else:
            yield "opening", "it is for a tap, which has no `rate` or `bursts`"


class LiquidParams(ThinnedParams):
    can_be_placed = True

    spacing: Annotated[float, Ge(1e-5), Le(1e3)] = Field(0.04, "Between particles, metres.", unit="m")
    density: Density = Field(1000, "kg/m³, or kg/m² in 2D.")
    viscosity: NonNegative = Field(0.001, "Pa s. Water has 0.001, olive oil 0.08 and honey 10.", unit="Pa s")
    surface_tension: Animated[NonNegative] = Field(0.072, "N/m. Water has 0.072.", unit="N/m")
    fill: Annotated[list[Fill], BeforeValidator(_listed, Fill | list[Fill])] = Field(
        [], "Shapes that are full at the start. Where they overlap, the last counts.", max_length=256
    )
    emitter: LiquidEmitter | None = Field(None, "Where it pours from.")
    emitters: list[LiquidEmitter] = Field([], "Or several.", max_length=16)
    count: int | None = Field(
        None,
        "Room for so many particles: the fills', and 20,000 more with emitters, or 5,000 in 2D.",
        ge=1,
        le=MOST_PARTICLES,
    )
    lifetime: Span | None = Field(
        None, "Seconds that what is poured lasts. The default is for ever.", live=True
    )
    substep_rate: Annotated[float, Ge(60), Le(100_000)] | None = Field(
        None, "Substeps a second. More make it harder to squeeze. The default follows its depth.", live=True
    )

    look: Literal["surface", "particles"] = Field("surface", "How it is drawn.", live=True)
    color: PerPoint[Color] = Field("#3f9fcf", "A colour, a gradient or a formula.")
    clarity: Animated[Positive] | None = Field(
        None, "The depth through which white shows that colour. The default is 15 spacings.", unit="m"
    )
    opacity: Animated[Fraction] = Field(0.15, "From clear at 0, as wine is, to cloudy at 1, as milk is.")
    refraction: Animated[Annotated[float, Ge(1), Le(3)]] = Field(1.33, "Its refractive index.")
    roughness: Animated[Fraction] = Field(0.12, "Widens the highlights.")
    glow: Animated[NonNegative] = Field(0, "Light of its own, as lava has.")
    foam: Animated[NonNegative] = Field(1, "How much white shows where it churns.")
    outline: Animated[Color] | None = Field(None, "Of its edge in 2D. The default is a paler `color`.")

    can_touch_itself: ClassVar[bool] = True

    def scaled(self, share: float) -> Self:
        return self.thinned(share)

    def fixed_at_setup(self) -> object:
        """Once one source has a colour of its own, the other fills are painted with the effect's."""
        is_painted = any(each.color for each in self.sources()) and not all(fill.color for fill in self.fill)
        return self.color.shared(Tick()) if is_painted else None

    def width(self, is_2d: bool) -> float:
        """The spacing at this quality."""
        return self.spacing * self.spread_by_thinning(is_2d)

    def spouts(self) -> list[LiquidEmitter]:
        return [self.emitter] if self.emitter else self.emitters

    def makeup_of(self, source: Makeup) -> tuple[float, float]:
        """Its density and viscosity."""
        return (
            source.density or self.density,
            self.viscosity if source.viscosity is None else source.viscosity,
        )

    def sources(self) -> list[Makeup]:
        return [*self.fill, *self.spouts()]

    def effects_read(self) -> Iterable[str]:
        return [spout.model for spout in self.spouts() if spout.model]

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.emitter and self.emitters:
            yield "emitters", "give emitter or emitters, not both"
        if not self.sources():
            yield "", "there is no liquid; give it a `fill` or an `emitter`"
            return
        if self.lifetime and self.lifetime[1] == 0:
            yield "lifetime", "must be above 0; leave it out for liquid that lasts"
        yield from self._check_spacing(2 if scene.space == "2d" else 3)
        densities = [self.makeup_of(source)[0] for source in self.sources()]
        if max(densities) > _MOST_CONTRAST * min(densities):
            yield "density", f"one of its liquids may be at most {_MOST_CONTRAST} times as dense as another"

    def _check_spacing(self, axes: int) -> Iterable[tuple[str, str]]:
        density, viscosity = max(map(self.makeup_of, self.sources()), key=lambda pair: pair[1] / pair[0])
        if viscosity > (most := density * most_viscosity(self.spacing, axes == 2)):
            coarser = 1.05 * self.spacing * math.sqrt(viscosity / most)
            advice = f"lower it, or make the spacing {coarser:.2g}"
            yield "viscosity", f"at this spacing it can be at most {0.95 * most:,.4g} Pa s; {advice}"
        for number, fill in enumerate(self.fill):
            if fill.size and max(fill.size[:axes]) < self.spacing / 2 and not fill.radius:
                yield "spacing", f"it is over twice the size of fill {number}"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if not self.spouts():
            yield from ((key, "it is for what emitters pour") for key in ("lifetime", "count"))
        if self.look == "particles":
            keys = ("clarity", "opacity", "refraction", "roughness", "glow", "foam", "outline")
            yield from ((key, "it is for `look: surface`") for key in keys)
        elif scene.space == "2d":
            yield from ((key, "it is for a 3D scene") for key in ("refraction", "roughness"))
        else:
            yield "outline", "it is for a 2D scene"
