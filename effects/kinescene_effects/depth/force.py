"""A depth input as a force."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from kinescene import Animated, Field, Force, ForceParams, Probe, Scene, Stage, Tick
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
        source, given = self.stage.input(self.params.input), self.uniforms(tick)
        extent = np.array(given["map_extent"])
        uv = (points.position[:, :2] - given["map_center"][:2]) / extent + 0.5
        push = self.params.strength.at(tick) * source.map_at(uv)[:, :2]
        if repel := self.params.repel.at(tick):
            rises = [
                source.map_at(uv + nudge)[:, 2] - source.map_at(uv - nudge)[:, 2]
                for nudge in np.eye(2) * 1e-4
            ]
            push -= repel * np.transpose(rises) / (2e-4 * extent)
        return np.pad(push, ((0, 0), (0, 1)))
