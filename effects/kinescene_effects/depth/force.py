"""A depth input as a force."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from kinescene import Animated, Field, Force, ForceParams, Probe, Scene, Stage, Tick
from kinescene_effects.depth.cpu import map_at
from kinescene_effects.depth.params import check_input


class DepthForce(Force):
    """A visitor's movement carries points along, and their silhouette pushes them out."""

    type_name = "depth"
    shader = "depth/force.glsl"

    class Params(ForceParams):
        input: str = Field("depth", "The name of a depth input.")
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

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        return self.stage.input(self.params.input).uniforms(tick)

    def acceleration(self, points: Probe, tick: Tick) -> Any:
        given, params = self.uniforms(tick), self.params
        extent = np.array(given["map_extent"], np.float32)
        uv = (points.position[:, :2] - np.array(given["map_center"][:2], np.float32)) / extent + 0.5
        found, push = map_at(given["maps"], given["map_cells"], uv), np.zeros_like(points.position)
        slope = found[:, 3:] * (np.array(given["map_cells"], np.float32) / extent)
        push[:, :2] = params.strength.at(tick) * found[:, :2] - params.repel.at(tick) * slope
        return push
