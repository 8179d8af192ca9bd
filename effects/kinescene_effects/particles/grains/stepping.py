"""Take grains through a step: out of the pool, through its intervals and their substeps, and back."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from kinescene import Points, Stage
from kinescene_effects.particles.grains import cpu
from kinescene_effects.particles.grains.gpu import GpuIntervals
from kinescene_effects.particles.grains.law import ROOM, SUBSTEPS_AN_INTERVAL, GrainLaw

# `crowd` counts the others that it touches. `push` is the scene's forces, and `unhindered` the velocity that
# those and other grains alone would have given it.
_MOTION = {"position": 3, "crowd": 1, "velocity": 3, "push": 3, "unhindered": 3}
_CROWDED = (
    f"some grains overlap more than {ROOM} others, and the deepest were kept; give them more room at birth"
)


class Grains:
    """Substeps work on `motion`, so the pool keeps where each grain began the step."""

    def __init__(self, stage: Stage, pool: Points, changing: Sequence[str]) -> None:
        self.stage, self.pool = stage, pool
        self.motion = stage.points(pool.count, _MOTION | {"age": 1, "lifetime": 1}, publish=False)
        self.intervals = (cpu.CpuIntervals if stage.backend == "cpu" else GpuIntervals)(stage, self.motion)
        stage.warn_if(self.intervals.tally, "overlaps", (ROOM + 1, 1e9), "touches", _CROWDED)
        self.load = stage.kernel("particles/grains/load.glsl", cpu=partial(cpu.load, stage))
        self.finish = stage.kernel(
            "particles/grains/finish.glsl", cpu=partial(cpu.finish, stage), writes=[*changing, "lifetime"]
        )

    def move(
        self, substeps: int, rate: float, radius: float, friction: float, **fragile: Any
    ) -> Iterator[None]:
        """Pauses before the first substep, and after each."""
        dt = self.stage.tick.dt
        intervals = min(math.ceil(self.stage.tick.substeps(rate) / SUBSTEPS_AN_INTERVAL), substeps)
        law = GrainLaw.of(radius, friction, rate, dt / substeps, dt / intervals)
        heeds_knocks = bool(fragile["fragile_spans"]) or "died" in self.pool.channels
        self.load(self.motion, pool=self.pool, grain_law=law)
        yield
        for first, end in pairwise(substeps * interval // intervals for interval in range(intervals + 1)):
            for _ in self.intervals.take(
                end - first, law, dt - first * law.substep, heeds_knocks=heeds_knocks
            ):
                yield
        self.finish(self.pool, None, 1, grains=self.motion, **fragile)
