"""The parameters of particles and their emitters."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Le
from pydantic import BeforeValidator, ValidationInfo, model_validator

from kinescene import (
    Angles,
    Animated,
    Count,
    Direction,
    Field,
    Follow,
    Fraction,
    MeshFile,
    Name,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Seconds,
    Size3,
    Span,
    Stencil,
    Tick,
    Vec3,
    placement_of,
    suggest,
)
from kinescene_effects.depth.params import check_input
from kinescene_effects.particles.look import Appearance, Look, shared_size
from kinescene_effects.thinning import ThinnedParams

LEAST_RADIUS = 1e-5
MOST_GRAINS = 1_000_000  # Each has twelve rows in one set.


_SHAPE_KEYS = {
    "sphere": ("radius", "thickness"),
    "box": ("size",),
    "ring": ("radius", "thickness", "direction"),
    "cone": ("radius", "thickness", "direction", "angle"),
    "line": ("to",),
    "mesh": ("file", "model", "size"),
    "image": ("image", "size"),
    "distance_map": ("image", "text", "font", "invert", "size"),
    "silhouette": ("input",),
}


class Burst(Params):
    count: Animated[Annotated[NonNegative, Le(2**24)]] = Field(description="How many are born at once.")
    time: Seconds | None = Field(None, "Scene time. The default is the effect's start.", live=True)
    every: Annotated[Seconds, Ge(0.001)] | None = Field(None, "Repeat at this interval.", live=True)
    event: Name | None = Field(
        None, "Fire on this event, instead of at a time, with the place and look that it carries."
    )
    inherit: Animated[float] = Field(1, "The share of the event's velocity that is passed on.")
    times: Count | None = Field(None, "How often it fires in all, if it repeats.", live=True)

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.event and (problem := scene.check_event(self.event)):
            yield "event", problem
        if self.event and (self.time is not None or self.every):
            yield "event", "a burst fires on an event or at a time, not both"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if not self.every:
            yield "times", "it is for a burst that repeats by `every`"
        if not self.event:
            yield "inherit", "it is for a burst on an `event`"


class Trail(Params):
    length: Annotated[Seconds, Ge(0.01)] = Field(0.5, "Seconds of history.")
    segments: int = Field(8, "Straight pieces in each trail.", ge=1, le=64)
    width: Animated[NonNegative] = Field(0.7, "As a share of the particle's size.")


class Figure(Stencil):
    """Something that points can be spread over."""

    file: MeshFile | None = Field(None, "A mesh, covered evenly by area, or a point cloud.")
    model: Name | None = Field(None, "Or the moving surface of a model or a cloth, by its name.")
    size: Size3 | None = Field(
        None,
        "A box's edges, a picture's [width, height], or the longest side of a mesh, then centred.",
        unit="m",
    )

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if sum(source is not None for source in (self.file, self.model, self.image, self.text)) > 1:
            yield "", "give one of file, model, image and text"
        elif self.text is not None:
            yield from super().check(scene)
        if self.model and (problem := scene.check_surface(self.model)):
            yield "model", problem
        if self.model and self.size:
            yield "size", "a model has its own size"


class Spout(Figure):
    """A shape that things come out of, and how fast."""

    input: Name = Field("depth", "The depth input that a silhouette comes from.")
    shape: Literal[
        "point", "sphere", "box", "ring", "cone", "line", "mesh", "image", "distance_map", "silhouette"
    ] = Field("point", "What it comes out of.")
    position: Animated[Vec3] = Field([0, 0, 0], "Its centre, or where a line starts.", unit="m")
    follow: Follow | None = Field(
        None, "What it moves with. Its places and directions are then in that thing's frame.", live=True
    )
    to: Animated[Vec3] = Field([1, 0, 0], "Where a line ends.", unit="m")
    radius: Animated[NonNegative] | None = Field(
        None, "Of a sphere or ring (1), or of a cone's mouth (0).", unit="m"
    )
    thickness: Animated[Fraction] | None = Field(
        None, "How far in from the radius it fills: 0 for a ring, else 1."
    )
    direction: Animated[Direction] = Field(
        [0, 1, 0], "The axis of a cone or ring. A 2D ring lies in the plane."
    )
    angle: Animated[Annotated[float, Ge(0), Le(180)]] = Field(25, "From a cone's axis to its side, degrees.")
    velocity: PerPoint[Vec3] = Field(
        [0, 0, 0], "Starting velocity, m/s. A formula may use the birthplace, p.", unit="m/s"
    )
    speed: Span = Field(
        0, "Added speed, outward from the shape: a number or [lowest, highest].", live=True, unit="m/s"
    )
    spread: Animated[NonNegative] = Field(0, "The most speed added in a random direction.", unit="m/s")
    inherit: Animated[float] = Field(0, "The share of the emitter's own velocity that is passed on.")

    def follows_its_instance(self) -> bool:
        return not self.model and self.shape != "silhouette"

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        if (self.shape == "mesh") != bool(self.file or self.model):
            yield "shape", "`shape: mesh` goes together with `file` or `model`"
        if (self.shape in ("distance_map", "image")) != bool(self.image or self.text):
            yield (
                "shape",
                "`shape: distance_map` goes together with `image` or `text`, and `shape: image` with `image`",
            )
        if self.shape == "image" and self.text:
            yield "text", "text takes `shape: distance_map`"
        if self.shape == "silhouette" and (problem := check_input(scene, self.input)):
            yield "input", problem

    def idle_keys(self, scene: Scene) -> Iterable[str]:
        others = {key for keys in _SHAPE_KEYS.values() for key in keys} - {*_SHAPE_KEYS.get(self.shape, ())}
        return [*super().idle_keys(scene), *others]


class Emitter(Spout):
    name: str | None = Field(None, "What a sub-emitter calls it.")
    share: Positive = Field(1, "Its part of the pool, against the other emitters'.")
    local: bool = Field(False, "Its particles are carried along as it moves and turns.", live=True)
    rate: Animated[NonNegative] | None = Field(
        None, "Births a second. With no rate, `per_meter` or bursts, all come at the start."
    )
    per_meter: Animated[NonNegative] | None = Field(
        None, "Births for each metre that it travels.", unit="1/m"
    )
    bursts: list[Burst] = Field(
        [], "Births all at once. They may overlap each other and the rate.", max_length=1024
    )

    lifetime: Span | None = Field(None, "Replaces the effect's.", live=True)
    look: Look | None = Field(
        None,
        "Replaces whichever of the effect's colour, size and so on it gives.",
    )
    birth_mask: PerPoint[Annotated[Fraction, "surface"]] | None = Field(
        None, "Where births are likely, from 0 to 1: a formula of p, local, normal and uv, as in a material."
    )
    fragile: bool = Field(False, "Its particles die when they hit a collider.", live=True)
    parent: str | None = Field(None, "Makes this a sub-emitter, which fires at that emitter's particles.")
    trigger: Literal["death", "collision"] = Field("death", "When a sub-emitter fires.", live=True)
    each: Count = Field(10, "How many a sub-emitter makes each time.", live=True)
    impact: NonNegative = Field(
        0.5, "The least change of speed, m/s, that counts as a collision.", live=True, unit="m/s"
    )

    def follows_its_instance(self) -> bool:
        return not self.parent and super().follows_its_instance()

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        yield from _check_lifetime(self.lifetime)
        if self.model and (self.follow or self.parent):
            yield (
                "model",
                "what is born on a model is already where that is, so it cannot follow or have a parent",
            )
        if self.shape == "silhouette" and self.parent:
            yield "parent", "a silhouette cannot be a sub-emitter"
        if self.parent and (self.rate or self.bursts or self.per_meter):
            yield "parent", "a sub-emitter has no rate or bursts of its own"
        if self.follow and (self.parent or self.shape == "silhouette"):
            yield "follow", "a sub-emitter or a silhouette has its own places, and cannot follow"
        if self.birth_mask and self.shape == "silhouette":
            yield "birth_mask", "a silhouette takes no mask"
        if self.per_meter and self.shape == "silhouette":
            yield "per_meter", "a silhouette takes a rate or bursts"

    def idle_keys(self, scene: Scene) -> Iterable[str]:
        own = ("rate", "per_meter", "bursts", "follow") if self.parent else ("trigger", "each", "impact")
        return [*super().idle_keys(scene), *own]


class Target(Figure):
    reads_points_in_frame = True

    formula: PerPoint[Vec3] = Field(
        "p",
        "Moves each point p of the figure. With no figure, p fills a cube of edge `size`, or 1.",
        unit="m",
    )
    position: Animated[Vec3] = Field([0, 0, 0], "Added last.", unit="m")
    rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z.")

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.text == "":
            yield "text", "it is empty, so the target is a cube"


def _as_target(value: Any) -> Any:
    is_image = (
        str(value)
        .lower()
        .endswith((".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp", ".svg", ".svgz", ".tif", ".tiff"))
    )
    return {"image" if is_image else "file": value} if isinstance(value, str) else value


class Morph(Params):
    targets: list[Annotated[Target, BeforeValidator(_as_target, str | Target)]] = Field(
        description="Mesh files, images, or mappings.", min_length=1, max_length=256
    )
    amount: Animated[float] = Field(0, "0 is the first target, 1 the second, and so on.")
    size: Size3 | None = Field(None, "For targets that give none.", unit="m")
    strength: Animated[Fraction] = Field(1, "0 lets the particles go.")
    stiffness: Animated[NonNegative] = Field(6, "How fast one that is pushed off comes back, per second.")
    exposure: Animated[Fraction] = Field(
        0.1, "The share of the forces felt on a target; on the way it is all."
    )
    stagger: Animated[NonNegative] = Field(0, "How far apart in time the particles set off.")


class ParticleParams(Look, ThinnedParams):
    count: Count = Field(10_000, "Capacity. When it is full, a birth takes the place of the oldest.")
    lifetime: Span | None = Field(
        None, "Seconds, or [shortest, longest]. The default is for ever.", live=True
    )
    emitter: Emitter | None = Field(None, "Where and when particles are born.")
    emitters: list[Emitter] = Field([], "Or several, which share the pool.", max_length=16)
    morph: Morph | None = Field(None, "Holds the particles on one figure after another.")
    trail: Trail | None = Field(None, "Draws where each has been.")
    radius: Annotated[float, Ge(LEAST_RADIUS)] | None = Field(
        None, "Of a grain, or of a particle with `mass`. The default is half the `size`.", live=True, unit="m"
    )
    friction: Animated[NonNegative] = Field(
        0.5, "Between grains, and against what a particle with `mass` touches."
    )
    mass: Positive | None = Field(
        None, "Of each, kg. With it, they push the effects that they touch.", unit="kg"
    )
    substep_rate: Annotated[float, Ge(1), Le(100_000)] | None = Field(
        None, "Grains' substeps a second. More make them harder. The default follows the radius.", live=True
    )

    can_touch_itself = can_be_placed = True
    _default_emitter: Emitter | None = None

    @model_validator(mode="after")
    def _with_an_emitter(self, info: ValidationInfo) -> Self:
        """In an instance the default one must follow that, so it is made as a written one is."""
        if (placement := placement_of(self)) and not self._default_emitter:
            self._default_emitter = Emitter.model_validate(placement.own({}), context=info.context)
        return self

    def scaled(self, share: float) -> Self:
        """Births are thinned as the pool is. Those that happen are given the light of the rest."""
        copy = super().scaled(share)
        return copy.thinned(copy.count / self.count)

    @property
    def are_grains(self) -> bool:
        return self.name in self.touches

    def radius_at(self, tick: Tick) -> float | None:
        """None if none is written, and they are not all drawn at one size."""
        if self.radius:
            return self.radius
        sizes = {shared_size(self, emitter.look, tick) for emitter in self.sources()}
        size = sizes.pop()
        return None if sizes or size is None else max(size / 2, LEAST_RADIUS)

    def sources(self) -> list[Emitter]:
        return self.emitters or [self.emitter or self._default_emitter or _default_emitter()]

    def look_of(self, emitter: Emitter) -> Appearance:
        """A picture or a coloured cloud gives its own colours, unless a `color` is written."""
        cloud = emitter.file.load() if emitter.file and "color" not in self.model_fields_set else None
        is_colored = bool(cloud and not len(cloud.faces) and cloud.colors is not None)
        return Appearance(self, emitter.look, has_source_colors=is_colored or emitter.shape == "image")

    def fixed_at_setup(self) -> list[bool]:
        """Whether each emitter's particles take the colour of their source."""
        return [self.look_of(emitter).takes_source for emitter in self.sources()]

    def is_touchable(self) -> bool:
        return self.mass is not None

    def effects_read(self) -> Iterable[str]:
        figures: list[Figure] = [*self.sources(), *(self.morph.targets if self.morph else ())]
        return [figure.model for figure in figures if figure.model]

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from _check_lifetime(self.lifetime)
        if self.emitter and self.emitters:
            yield "emitters", "give emitter or emitters, not both"
        yield from self._check_contact(scene)
        names = [emitter.name for emitter in self.sources() if emitter.name]
        for index, emitter in enumerate(self.sources()):
            look = Appearance(self, emitter.look, has_source_colors=False)
            where = f"emitters.{index}" if self.emitters else "emitter"
            for key, message in look.check():
                yield (
                    f"{where}.look.{key}" if emitter.look and key in emitter.look.model_fields_set else key,
                    message,
                )
            figures: list[Figure] = [emitter, *(self.morph.targets if self.morph else ())]
            if look.takes_source and not (
                emitter.parent or any(f.file or f.model or f.image for f in figures)
            ):
                yield "color", "`source` needs an emitter or a morph with a `file`, a `model` or an `image`"
            if emitter.parent and emitter.parent not in names:
                yield (
                    f"{where}.parent",
                    f"no emitter is named '{emitter.parent}'{suggest(emitter.parent, names)}",
                )

    def idle_keys(self, scene: Scene) -> Iterable[str]:
        other = ["emitter"] if self.emitters else ["emitters"] if self.emitter else []
        return [*super().idle_keys(scene), *other]

    def _is_heavy(self, scene: Scene) -> bool:
        return bool(self.mass and scene.touched_by(self.name))

    def _check_contact(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if not (self.are_grains or self._is_heavy(scene)):
            return
        key, kind = ("touches", "grains") if self.are_grains else ("mass", "particles with mass")
        if self.morph:
            yield key, f"a morph holds its particles in place, so they cannot be {kind}"
        if self.radius_at(Tick()) is None:
            yield key, f"{kind} need a `radius`, as their `size` is not one number"
        if self.are_grains and self.count > MOST_GRAINS:
            yield "count", f"an effect holds at most {MOST_GRAINS:,} grains"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        grains = f"grains, which have their own name in `touches`, as in `touches: [{self.name}]`"
        if not scene.touched_by(self.name):
            yield "mass", "it only counts against another effect that they touch"
        if not self.are_grains:
            yield "substep_rate", f"it is for {grains}"
        if not (self.are_grains or self._is_heavy(scene)):
            why = f"it is for particles with `mass` that touch another effect, and for {grains}"
            yield from ((key, why) for key in ("radius", "friction"))


def _check_lifetime(lifetime: Span | None) -> Iterable[tuple[str, str]]:
    if lifetime and lifetime[1] == 0:
        yield "lifetime", "must be above 0; leave it out for particles that never die"


@cache
def _default_emitter() -> Emitter:
    return Emitter()
