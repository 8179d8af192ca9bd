"""The vector view as an effect."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from kinescene import (
    Animated,
    Count,
    Effect,
    EffectParams,
    Field,
    KinesceneError,
    Name,
    PerPoint,
    Points,
    Scene,
    Size3,
    Span,
    Stage,
    Tick,
    Vec3,
    View,
    placement_of,
    suggest,
)


class VectorParams(EffectParams):
    can_touch, can_be_placed = False, True

    source: Name | None = Field(None, "A channel such as sparks.velocity, or the name of a force.")
    formula: PerPoint[Vec3] | None = Field(None, "A formula to show instead of a source.", unit="m")
    scale: Animated[float] = Field(0.1, "Each line runs from p to p + scale × vector.")
    style: Literal["lines", "arrows"] = Field("lines", "How a vector is drawn.", live=True)
    color: Literal["direction", "magnitude"] = Field(
        "direction", "Direction shows x red, y green, z blue.", live=True
    )
    range: Span = Field([0, 10], "The magnitudes at the two ends of the colour scale.", live=True)
    legend: bool = Field(True, "Show the colour scale, when colouring by magnitude.", live=True)
    limit: Count = Field(20_000, "A larger set is thinned to this many.", live=True)
    position: Vec3 = Field(
        [0, 0, 0], "The centre of the grid on which a force or formula is sampled.", unit="m"
    )
    size: Size3 = Field([4, 4, 4], "The grid's extent. A side of 0 makes it a slice.", unit="m")
    resolution: int = Field(12, "Samples along the grid's longest side.", ge=1, le=256)

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if (self.source is None) == (self.formula is None):
            yield "source", "give a source or a formula, one of the two"
        elif self.source is not None and "." in self.source:
            if problem := scene.check_channel(self.source):
                yield "source", problem
        elif self.source is not None and self.source not in (forces := _force_names(scene)):
            channels = [f"{effect.name}.velocity" for effect in scene.effects if effect is not self]
            yield (
                "source",
                f"no force or channel is named '{self.source}'{suggest(self.source, forces + channels)}",
            )


def _force_names(scene: Scene) -> list[str]:
    return [force.name for force in scene.forces] + [
        force.name for effect in scene.effects for force in effect.forces
    ]


class Vectors(Effect):
    """A line or arrow for each vector of a channel, or of a force or formula sampled on a grid."""

    Params = VectorParams
    params: VectorParams

    def setup(self, stage: Stage) -> None:
        params = self.params
        self.stage = stage
        self.samples: Points | None = None
        if params.source and "." in params.source:
            return
        size = stage.world.confine(np.array(params.size))
        counts = np.maximum(np.round(size / max(size.max(), 1e-9) * params.resolution), 1).astype(int)
        axes = [((np.arange(count) + 0.5) / count - 0.5) * side for count, side in zip(counts, size)]
        self.samples = stage.points(int(counts.prod()), {"position": 3, "vector": 3})
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        self.samples.write(
            position=stage.world.confine(
                placement_of(params).pose(stage.tick).framed_point(grid + params.position)
            )
        )
        if params.source:
            stage.use_only_force(params.source)
        shader = "vectors/force.glsl" if params.source else "vectors/formula.glsl"
        self.sample = stage.kernel(shader, cpu=self._sample_on_cpu, writes=["vector"])
        self._sample(self.samples, 0.0)

    def step(self, tick: Tick) -> None:
        if self.samples:
            self._sample(self.samples, tick.dt)

    def _sample(self, samples: Points, delay: float) -> None:
        formula = self.params.formula
        uniforms: dict[str, Any] = {"formula": formula.later(delay)} if formula else {}
        self.sample(samples, **uniforms)

    def _sample_on_cpu(self, samples: Points, formula: PerPoint[Vec3] | None = None) -> None:
        world, tick, probe = self.stage.world, self.stage.tick, samples.probe()
        samples["vector"] = (
            world.confine(formula.at(tick, probe)) if formula else world.acceleration(probe, tick)
        )

    def draw(self, view: View) -> None:
        params = self.params
        try:
            points, channel = (
                (self.samples, "vector") if self.samples else self.stage.channel(params.source or "")
            )
        except KinesceneError as error:
            raise params.error("source", str(error)) from None
        if "position" not in points.channels:
            raise params.error("source", f"'{params.source}' belongs to points that have no position")
        view.vectors(
            points,
            channel,
            scale=params.scale.at(view.tick),
            style=params.style,
            magnitudes=params.range if params.color == "magnitude" else None,
            limit=params.limit,
            legend=(params.source or params.name) if params.legend else None,
        )
