"""A depth input as a force."""

from collections.abc import Iterable

from kinescene import Animated, Array, Field, Force, ForceParams, Name, Probe, Scene, Stage, Tick, Uniforms
from kinescene_effects.depth.cpu import map_fade
from kinescene_effects.depth.params import check_input


class DepthForce(Force):
    """A visitor's movement carries points along, and their silhouette pushes them out."""

    type_name = "depth"
    shader = "depth/force.glsl"

    class Params(ForceParams):
        input: Name = Field("depth", "The name of a depth input.")
        strength: Animated[float] = Field(8, "Acceleration for each m/s of movement, per second.")
        repel: Animated[float] = Field(
            0, "Acceleration down the slope of presence, m²/s². Negative attracts."
        )

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            yield from super().check(scene)
            if problem := check_input(scene, self.input):
                yield "input", problem

    def setup(self, stage: Stage) -> None:
        self.stage = stage

    def uniforms(self, tick: Tick) -> Uniforms:
        return {"maps": self.stage.input(self.params.input).uniforms(tick)["maps"]}

    def acceleration(self, points: Probe, tick: Tick) -> Array:
        given, params, position = (
            self.stage.input(self.params.input).uniforms(tick),
            self.params,
            points.position,
        )
        push = params.strength.at(tick) * given["maps"].sample("velocity", position)
        if repel := params.repel.at(tick):
            push -= repel * given["maps"].slope("presence", position)
        return push * map_fade((position[:, :2] - given["map_center"][:2]) / given["map_extent"] + 0.5)
