"""Point sets: rows of named float channels."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.hashing import random
from kinescene.errors import KinesceneError, suggest

SEED_STREAM = 255  # The random stream that gives each point its `seed`.


@dataclass(frozen=True)
class Channel:
    """Where a channel lies among a set's vec4 slots."""

    name: str
    size: int
    slot: int
    offset: int

    @property
    def columns(self) -> slice:
        return slice(self.offset, self.offset + self.size)

    @property
    def swizzle(self) -> str:
        return "xyzw"[self.columns]


def pack(sizes: Mapping[str, int]) -> dict[str, Channel]:
    """Give each channel the first slot with room for it."""
    used: list[int] = []
    layout = {}
    for name, size in sizes.items():
        if (
            size not in (1, 2, 3, 4)
            or not name.isidentifier()
            or name in ("index", "count", "alive", "probe")
        ):
            raise KinesceneError(
                f"channel '{name}' needs 1 to 4 parts and a GLSL name other than index, count, alive or probe"
            )
        slot = next((k for k, taken in enumerate(used) if taken + size <= 4), len(used))
        if slot == len(used):
            used.append(0)
        layout[name] = Channel(name, size, slot, used[slot])
        used[slot] += size
    return layout


class Points:
    """`count` points with named channels, all zero at first.

    In a set with `age` and `lifetime` channels, a point is alive while age < lifetime.
    """

    def __init__(self, count: int, channels: Mapping[str, int], seed: int = 0) -> None:
        self.count = count
        self._seed = seed
        self._layout = pack(channels)
        self._slot_count = 1 + max(channel.slot for channel in self._layout.values())
        self._mortal = "age" in channels and "lifetime" in channels

    @property
    def channels(self) -> dict[str, int]:
        """The number of parts in each channel."""
        return {name: channel.size for name, channel in self._layout.items()}

    @property
    def nbytes(self) -> int:
        """The memory that the set holds."""
        raise NotImplementedError

    def read(self, channel: str) -> Array:
        """A copy of a channel. On a GL backend this waits for the GPU: keep it out of `step`."""
        raise NotImplementedError

    def write(self, **channels: Any) -> None:
        """Replace channels. A value is broadcast to every point."""
        raise NotImplementedError

    def __getitem__(self, channel: str) -> Array:
        """The channel's own array, to change in place. Only on the cpu backend."""
        raise KinesceneError(f"'{channel}' is on the GPU: use a kernel, or read() and write()")

    def __setitem__(self, channel: str, value: Any) -> None:
        self.write(**{channel: value})

    def alive(self) -> Array:
        """Which points are alive, as a mask."""
        if self._mortal:
            return self.read("age") < self.read("lifetime")
        return np.ones(self.count, bool)

    def probe(self) -> "Probe":
        """The points as forces and formulas see them. Only on the cpu backend."""
        age = self["age"] if "age" in self._layout else 0.0
        life = age / np.maximum(self["lifetime"], 1e-9) if self._mortal else 0.0
        velocity = self["velocity"] if "velocity" in self._layout else np.zeros_like(self["position"])
        return Probe(self["position"], velocity, age, self._point_seeds, life)

    @cached_property
    def _point_seeds(self) -> Array:
        return random(self._seed, np.arange(self.count), SEED_STREAM)

    def _snapshot(self) -> Any:
        """A copy of the contents, kept where they are."""
        raise NotImplementedError

    def _restore(self, snapshot: Any) -> None:
        raise NotImplementedError

    def _channel(self, name: str) -> Channel:
        if name not in self._layout:
            raise KinesceneError(f"no channel '{name}'{suggest(name, self._layout)}")
        return self._layout[name]


class HostPoints(Points):
    """A point set in NumPy arrays, for the cpu backend."""

    def __init__(self, count: int, channels: Mapping[str, int], seed: int = 0) -> None:
        super().__init__(count, channels, seed)
        # Column-major, so that NumPy's inner loops run over points and not over x, y, z.
        self._arrays = {
            name: np.zeros((count, size) if size > 1 else count, np.float32, order="F")
            for name, size in channels.items()
        }

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._arrays.values())

    def read(self, channel: str) -> Array:
        return self[channel].copy(order="C")

    def write(self, **channels: Any) -> None:
        for name, value in channels.items():
            if value is not self[name]:
                self[name][...] = value

    def __getitem__(self, channel: str) -> Array:
        return self._arrays[self._channel(channel).name]

    def _snapshot(self) -> Any:
        return {name: array.copy() for name, array in self._arrays.items()}

    def _restore(self, snapshot: Any) -> None:
        self.write(**snapshot)


@dataclass(slots=True)
class Probe:
    """What forces and formulas know of the points they act on: the twin of GLSL's `Probe`."""

    position: Array
    velocity: Array
    age: Any = 0.0
    seed: Any = 0.0
    life: Any = 0.0
