"""The flow force."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from kinescene import (
    Animated,
    Cells,
    Field,
    Force,
    ForceParams,
    KinesceneError,
    Name,
    NonNegative,
    Probe,
    Scene,
    Stage,
    Tick,
    Uniforms,
    placement_of,
    suggest,
)
from kinescene_effects.smoke.params import SmokeParams


class Flow(Force):
    """Carries things along with a smoke: dv/dt = -rate (v - its velocity). Outside its box the air is still."""

    shader = "forces/flow.glsl"

    class Params(ForceParams):
        source: Name = Field("smoke", "The smoke's name.")
        rate: Animated[NonNegative] = Field(8, "Per second. Dust takes more, and a crate less.", unit="1/s")

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            yield from super().check(scene)
            names = [effect.name for effect in scene.effects if isinstance(effect, SmokeParams)]
            if self.source not in names:
                yield "source", f"no smoke is named '{self.source}'{suggest(self.source, names)}"
                return
            home = placement_of(next(effect for effect in scene.effects if effect.name == self.source))
            if home and (not self.follow or self.follow.target != home.name):
                yield (
                    "source",
                    f"that smoke lies in an instance, so this must follow it: `follow: {home.name}`",
                )

    def setup(self, stage: Stage) -> None:
        self.stage = stage
        self.calm = stage.cells((1,) * (2 if stage.is_2d else 3), {"velocity": 3}, publish=False)

    def _air(self) -> Cells:
        """Effects that are set up before the smoke may already feel forces."""
        for channel in ("velocity", "air"):  # One in an instance publishes its grid as `air`.
            with suppress(KinesceneError):
                if isinstance(grid := self.stage.channel(f"{self.params.source}.{channel}")[0], Cells):
                    return grid
        return self.calm

    def damping(self, tick: Tick) -> float:
        return self.params.rate.at(tick)

    def uniforms(self, tick: Tick) -> Uniforms:
        return {"air": self._air()}

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        air = self._air()
        offsets = np.abs(points.position - air.center)[:, : len(air.shape)]
        is_inside = (offsets <= np.divide(air.size, 2)).all(axis=1, keepdims=True)
        return self.damping(tick) * (air.sample("velocity", points.position) * is_inside - points.velocity)
