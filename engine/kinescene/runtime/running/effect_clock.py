"""An effect's own time, which is the scene's until the effect is slowed, paused or started again."""

from dataclasses import dataclass
from typing import Any

from kinescene.data.tick import Tick, Timing


@dataclass
class EffectClock:
    lag: float = 0.0  # Seconds that its time is behind the scene's.
    delay: int = 0  # Steps by which its `start` and `end` are put off.
    is_paused: bool = False
    is_stopping: bool = False
    is_hidden: bool = False
    was_finished: bool = False
    pace: float = 0.0  # That of its last step.

    def tick_at(self, scene: Tick, pace: float = 1.0) -> Tick:
        """The scene's step as the effect takes it, `pace` times as long."""
        if pace == 1 and not self.lag:
            return scene
        start, dt, timing = scene.time - self.lag, scene.dt * pace, scene.timing

        def signals(kind: str, name: str, time: float) -> Any:
            return scene.signals(kind, name, scene.time + (time - start) / pace)

        outer = Tick(
            scene.step, scene.time, dt, scene.signals, Timing(timing.past, timing.longest_stride, pace)
        )
        return Tick(
            scene.step, start, dt, signals, Timing(timing.past, timing.longest_stride, 1.0, (start, outer))
        )

    def pass_step(self, dt: float, pace: float) -> None:
        self.lag += dt * (1 - pace)
        self.delay += self.is_paused
        self.pace = pace
