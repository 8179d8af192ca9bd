"""The moment that a step or a frame belongs to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

# (kind, name, time) -> the value of a track, an input or a measure of the music.
Signals = Callable[[str, str, float], float]


def _silence(kind: str, name: str, time: float) -> float:
    return 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Tick:
    """Step number `step`, which takes the scene from `time` to `time + dt` seconds."""

    step: int = 0
    time: float = 0.0
    dt: float = 1 / 60
    signals: Signals = field(default=_silence, repr=False)

    def substeps(self, rate: float) -> int:
        """How many equal parts of the step give at least `rate` a second."""
        return max(math.ceil(rate * self.dt - 1e-6), 1)

    def later(self, seconds: float) -> "Tick":
        """The same step, seen at another time: for reading parameters inside it."""
        return Tick(self.step, self.time + seconds, self.dt, self.signals)
