"""The instance that some parameters belong to: what their names mean, how large they are, and where."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from kinescene.data.poses import UNTURNED, Pose
from kinescene.data.tick import Tick, Timing

# The key that marks an entry which an instance has brought into a scene. Its value is that instance's name.
IN_INSTANCE = "in instance"
_UNMOVED = Pose(np.zeros(3), np.array(UNTURNED), np.zeros(3), np.zeros(3))
_POWERS = {"m": (1, 0), "kg": (0, 1), "N": (1, 1), "Pa": (-1, 1), "s": (0, 0), "1": (0, 0)}


@cache
def powers_of(unit: str) -> tuple[int, int]:
    """Those of length and of mass in a unit such as "N s/m"."""
    total = np.zeros(2, int)
    for sign, side in zip((1, -1), unit.split("/")):
        for name, power in re.findall(r"([^\s²³]+)([²³]?)", side):
            if name not in _POWERS:
                raise ValueError(f"a unit is made of {', '.join(_POWERS)}, and not '{name}'")
            total += sign * (1 + ("", "²", "³").index(power)) * np.array(_POWERS[name])
    return int(total[0]), int(total[1])


@dataclass(frozen=True)
class Placement:
    """Where a plugin's scene lies, if that is an instance in another. `placement_of(params)` gives it.

    It is false for the outermost scene, which is unmoved and has a scale of 1. `frames.number` takes one too.
    """

    name: str = ""  # In full, such as "convoy/2".
    scale: float = 1.0  # With that of the instances round it.
    _folder: Path = Path()
    _dimensions: int = 3
    _own_music_events: tuple[str, ...] = ()
    _follow: object = field(default=None, compare=False)  # What its things follow by default.

    def __bool__(self) -> bool:
        return bool(self.name)

    def named(self, name: str) -> str:
        """What the whole scene calls something that the instance's file calls `name`."""
        is_global = name in ("", "mouse", "onset", "beat") and name not in self._own_music_events
        return f"{self.name}/{name}" if self.name and not is_global else name

    def own(self, keys: dict[str, object]) -> dict[str, object]:
        """Keys for a model that a validator makes, marked so that they are read as if written in this instance."""
        return keys | {IN_INSTANCE: self.name}

    def factor(self, unit: str) -> float:
        """What a value in a unit such as "m/s" or "N m" is multiplied by. Times and densities stay as they are."""
        length, mass = powers_of(unit)
        return self.scale ** (length + self._dimensions * mass)

    def time(self, tick: Tick) -> float:
        """Seconds since it started, for a force or a collider. An effect's own tick already counts from there."""
        return own_tick(tick, self.name).time if self.name else tick.time

    def step(self, tick: Tick) -> int:
        """The number of an effect's step, for random numbers that are the same whenever its instance starts."""
        return round(tick.time / tick.dt) if self.name else tick.step

    def pose(self, tick: Tick) -> Pose:
        """Where it is now. It waits for the GPU if the instance follows a point of an effect."""
        return (self.name and tick.signals("pose", self.name, tick.time)) or _UNMOVED


OUTERMOST = Placement()


def folder_of(placement: Placement) -> Path:
    return placement._folder


def default_follow(placement: Placement) -> object:
    return placement._follow


def outer_name(instance: str) -> str:
    """That of the instance that one lies in, or ""."""
    return instance.rpartition("/")[0]


def own_tick(tick: Tick, instance: str) -> Tick:
    """The same moment, counted from an instance's start."""
    if not (start := tick.signals("start", instance, tick.time)):
        return tick
    signals, timing = tick.signals, tick.timing
    return Tick(
        tick.step,
        tick.time - start,
        tick.dt,
        lambda kind, name, time: signals(kind, name, time + start),
        Timing(timing.past, timing.longest_stride, timing.pace),
    )


class VarSizes(dict[str, int]):
    """The parts of each var that a formula can name, or 0 for text, with the instance that it is written in."""

    placement = OUTERMOST
