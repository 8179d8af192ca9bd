"""The parameters of a flock."""

from collections.abc import Iterable
from typing import Annotated, Literal

from annotated_types import Ge, Le

from kinescene import (
    Animated,
    Color,
    Count,
    EffectParams,
    Field,
    Fraction,
    Material,
    MeshFile,
    Name,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Span,
    Tick,
    Vec3,
)

# The search loop visits four neighbours a turn, and llvmpipe ends a loop after 65,535 turns.
MOST_FOR_ALL_PAIRS = 250_000


class Region(Params):
    min: Animated[Vec3] = Field(description="The lowest corner.", unit="m")
    max: Animated[Vec3] = Field(description="The highest corner.", unit="m")


class Reaction(Params):
    effect: Name = Field(description="The name of another effect, or `mouse`.")
    radius: Animated[Positive] = Field(3, "How far away it is noticed, metres.", unit="m")
    strength: Animated[NonNegative] = Field(1, "How hard members turn.")


class BoidParams(EffectParams):
    can_be_placed = True

    count: Count = Field(2000, "Members of the flock.")
    bounds: Region = Field({"min": [-5, -5, -5], "max": [5, 5, 5]}, "The box that they keep to.")
    edges: Literal["soft", "wrap"] = Field(
        "soft", "Turn back near the bounds, or come in at the far side.", live=True
    )
    spawn: Region | None = Field(None, "The box that they start in. The default is the bounds.")
    radius: Animated[Positive] = Field(1, "How far a member sees, metres.", unit="m")
    personal_space: Animated[Fraction] = Field(0.5, "Separation acts within this share of the radius.")
    fov: Animated[Annotated[float, Ge(0), Le(360)]] = Field(
        300, "Field of view for alignment and cohesion, degrees."
    )
    speed: Span = Field([1, 4], "[slowest, fastest], m/s.", live=True, unit="m/s")
    separation: Animated[float] = Field(1, "Keep apart.")
    alignment: Animated[float] = Field(1, "Match neighbours' velocities, the nearer the more.")
    cohesion: Animated[float] = Field(1, "Head for the middle of the neighbours.")
    neighbors: Literal["grid", "all"] = Field(
        "grid", "Both find the same neighbours; `all` tries every pair."
    )
    goal: Animated[Vec3] | None = Field(None, "A place to head for.", live=True, unit="m")
    goal_strength: Animated[float] = Field(1, "How hard they head for it.")
    avoid: Animated[NonNegative] = Field(1, "How hard they steer round colliders.")
    flee: list[Reaction] = Field([], "What they flee.")
    chase: list[Reaction] = Field([], "What they chase.")
    shape: Literal["bird", "fish"] = Field(
        "bird", "The built-in body, and the way any body moves.", live=True
    )
    mesh: MeshFile | None = Field(None, "A body of your own, facing +z with y up.")
    size: PerPoint[NonNegative] = Field(0.25, "The body's longest side, metres.", unit="m")
    color: PerPoint[Color] = Field("white", "Multiplies the material's colour.")
    material: Material | None = Field(None, "Its look.", live=True)
    flap: Animated[NonNegative] | None = Field(
        None, "How far wings or tail move: 1, or 0 for a mesh.", live=True
    )
    flap_rate: Animated[NonNegative] = Field(4, "Beats a second.")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        for key, region in (("bounds", self.bounds), ("spawn", self.spawn)):
            fixed = region and region.min.is_constant and region.max.is_constant
            if region and fixed and any(a > b for a, b in zip(region.min.at(Tick()), region.max.at(Tick()))):
                yield key, "min must not be above max on any axis"
        if self.neighbors == "all" and self.count > MOST_FOR_ALL_PAIRS:
            yield "neighbors", f"all pairs is limited to {MOST_FOR_ALL_PAIRS:,} members; use grid"
        for key, reactions in (("flee", self.flee), ("chase", self.chase)):
            for index, reaction in enumerate(reactions):
                if reaction.effect != "mouse" and (
                    problem := scene.check_channel(f"{reaction.effect}.position")
                ):
                    yield f"{key}.{index}.effect", problem
        if sum(reaction.effect == "mouse" for reaction in self.flee + self.chase) > 1:
            yield "flee", "the mouse can be named once"
