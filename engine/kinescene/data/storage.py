"""Point sets as the engine sees them, and their storage on the host."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.hashing import random
from kinescene.data.lattice import Lattice
from kinescene.data.layout import ChannelType, Layout
from kinescene.data.points import Points, Probe
from kinescene.errors import KinesceneError

SEED_STREAM = 255  # The random stream that gives each point its `seed`.


class StoredPoints(Points):
    def __init__(self, count: int, layout: Layout, seed: int) -> None:
        self.count, self.layout, self.seed = count, layout, seed

    @property
    def channels(self) -> dict[str, ChannelType]:
        return dict(self.layout.types)

    @property
    def geometry(self) -> Lattice | None:
        """Where its rows are, if it is a grid."""
        return None

    def size_of(self, channel: str) -> int:
        """Its number of parts. It raises for a name that is not there."""
        return 3 if channel == "position" and self.geometry else self.layout[channel].size

    def holds_integers(self, channel: str) -> bool:
        return channel in self.layout.integer_names

    def __getitem__(self, channel: str) -> Array:
        raise KinesceneError(f"'{channel}' is on the GPU: use a kernel, or read() and write()")

    def alive(self) -> Array:
        if self.layout.is_mortal:
            return self.read("age") < self.read("lifetime")
        return np.ones(self.count, bool)

    def probe(self) -> Probe:
        names = self.layout.channels
        age = self["age"] if "age" in names else 0.0
        life = age / np.maximum(self["lifetime"], 1e-9) if self.layout.is_mortal else 0.0
        velocity = self["velocity"] if "velocity" in names else np.zeros_like(self["position"])
        return Probe(self["position"], velocity, age, self._point_seeds, life)

    @cached_property
    def _point_seeds(self) -> Array:
        return random(self.seed, np.arange(self.count), SEED_STREAM)

    @property
    def storage(self) -> "StoredPoints":
        """The set that a `snapshot` copies, which a batch's members share."""
        return self

    @property
    def snapshot_bytes(self) -> int:
        return self.count * self.layout.slot_count * 16

    def snapshot(self) -> Callable[[], None]:
        """Copy the contents where they are, and give what puts the copy back."""
        raise NotImplementedError


def stored(points: object) -> StoredPoints:
    """What a plugin passed as a set."""
    if not isinstance(points, StoredPoints):
        raise KinesceneError(f"expected points or cells from the stage, not {type(points).__name__}")
    return points


class HostPoints(StoredPoints):
    """A point set in NumPy arrays, for the cpu backend."""

    def __init__(self, count: int, layout: Layout, seed: int) -> None:
        super().__init__(count, layout, seed)
        # Column-major, so that NumPy's inner loops run over points and not over x, y, z.
        self.arrays = {
            name: np.zeros((count, each.size) if each.size > 1 else count, each.dtype, order="F")
            for name, each in layout.channels.items()
        }

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())

    def read(self, channel: str) -> Array:
        return self[channel].copy(order="C")

    def write(self, **channels: ArrayLike) -> None:
        for name, value in channels.items():
            place = self.layout[name]
            if value is not (array := self.arrays[name]):
                array[...] = place.checked(value) if place.is_integer else value

    def __getitem__(self, channel: str) -> Array:
        return self.arrays[self.layout[channel].name]

    def snapshot(self) -> Callable[[], None]:
        copies = {name: array.copy() for name, array in self.arrays.items()}
        return lambda: self.write(**copies)
