"""The moment that a step or a frame belongs to."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kinescene.data.event import Event, carried_part

# (kind, name, time) -> the value of a track, an input, a measure of the music or the like.
Signals = Callable[[str, str, float], Any]
LiveSignals = Mapping[tuple[str, str], Any]


def _silence(kind: str, name: str, time: float) -> Any:
    return None if kind in ("value", "filled", "pose") else 0.0


@dataclass(frozen=True, slots=True)
class Timing:
    """What the engine knows of a step beyond its time."""

    past: Sequence[LiveSignals] = ()  # What came from outside in earlier steps, the latest first.
    longest_stride: float = math.inf  # Metres. A live value that suddenly goes further in a step has jumped.
    pace: float = 1.0  # Seconds of `dt` for each second of `time`.
    outer: "tuple[float, Tick] | None" = (
        None  # On an effect's own clock: the step's start, and the scene's tick.
    )


@dataclass(frozen=True, slots=True, eq=False)
class Tick:
    """Step number `step`, which takes the scene from `time` to `time + dt` seconds."""

    step: int = 0
    time: float = 0.0
    dt: float = 1 / 60
    signals: Signals = field(default=_silence, repr=False)
    timing: Timing = field(default=Timing(), repr=False)

    def substeps(self, rate: float) -> int:
        """How many equal parts of the step give at least `rate` a second."""
        return max(math.ceil(rate * self.dt - 1e-6), 1)

    def later(self, seconds: float) -> "Tick":
        """The same step, seen at another time: for reading parameters inside it."""
        timing = self.timing
        return Tick(self.step, self.time + seconds / timing.pace, self.dt, self.signals, timing)

    def in_scene(self) -> "Tick":
        """The same moment for forces and colliders, which keep scene time when an effect is slowed or restarted."""
        if self.timing.outer is None:
            return self
        start, outer = self.timing.outer
        return outer if self.time == start else outer.later(self.time - start)

    def with_event(self, event: Event) -> "Tick":
        """The same moment, in which formulas read what this event carries, of several with its name."""

        def signals(kind: str, name: str, time: float) -> Any:
            if kind == "event" and (parts := name.rsplit(".", 2))[0] == event.name:
                return carried_part(event, parts[1], int(parts[2]))
            return self.signals(kind, name, time)

        return Tick(self.step, self.time, self.dt, signals, self.timing)


def as_things_were(tick: Tick, past: LiveSignals) -> Tick:
    """The same moment, with live values as they were in an earlier step."""

    def signals(kind: str, name: str, time: float) -> Any:
        return past[kind, name] if (kind, name) in past else tick.signals(kind, name, time)

    return Tick(tick.step, tick.time, tick.dt, signals, tick.timing)
