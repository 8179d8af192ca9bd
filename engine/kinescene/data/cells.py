"""Cell grids: point sets whose rows are the cells of a rectangle or a box."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.lattice import Lattice
from kinescene.data.layout import RESERVED_NAMES, ChannelType, Layout
from kinescene.data.points import Points
from kinescene.data.storage import HostPoints, StoredPoints
from kinescene.errors import KinesceneError

RESERVED_CELL_NAMES = (*RESERVED_NAMES, "position", "cell", "shape", "center", "size", "spacing")


class Cells(Points):
    """A 2D or 3D grid with named channels. Get one from `stage.cells`.

    It is a point set with a row a cell, along x, then y, then z. Its `position` is each cell's middle: it takes
    no memory, and cannot be written.
    """

    @property
    def shape(self) -> tuple[int, ...]:
        """Cells along x, y and, in 3D, z."""
        raise NotImplementedError

    @property
    def spacing(self) -> tuple[float, ...]:
        """A cell's size along each of those, metres."""
        raise NotImplementedError

    @property
    def center(self) -> tuple[float, ...]:
        raise NotImplementedError

    @property
    def size(self) -> tuple[float, ...]:
        """Metres along each axis."""
        raise NotImplementedError

    def place(self, center: ArrayLike | None = None, size: ArrayLike | None = None) -> None:
        """Move or stretch the grid. Its cells keep their values."""
        raise NotImplementedError

    def sample(self, channel: str, positions: Array) -> Array:
        """Interpolated values: the twin of GLSL's `NAME_CHANNEL_at`. Only on the cpu backend."""
        raise NotImplementedError

    def slope(self, channel: str, positions: Array) -> Array:
        """Their gradient over one cell's width, for a channel of one part: the twin of `NAME_CHANNEL_slope`."""
        raise NotImplementedError

    def neighbor(self, channel: str, offset: Sequence[int]) -> Array:
        """For each cell, the value so many cells away: the twin of `self_CHANNEL(p.cell + offset)`."""
        raise NotImplementedError


class StoredCells(StoredPoints, Cells):
    """What a grid adds to either kind of storage."""

    lattice: Lattice

    @property
    def geometry(self) -> Lattice:
        return self.lattice

    @property
    def channels(self) -> dict[str, ChannelType]:
        return {"position": 3, **self.layout.types}

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lattice.shape

    @property
    def spacing(self) -> tuple[float, ...]:
        return self.lattice.spacing

    @property
    def center(self) -> tuple[float, ...]:
        return self.lattice.center

    @property
    def size(self) -> tuple[float, ...]:
        return self.lattice.size

    def place(self, center: ArrayLike | None = None, size: ArrayLike | None = None) -> None:
        self.lattice = self.lattice.placed(center, size)

    def read(self, channel: str) -> Array:
        return self.lattice.positions.copy(order="C") if channel == "position" else super().read(channel)

    def write(self, **channels: ArrayLike) -> None:
        if "position" in channels:
            raise KinesceneError("a cell's position follows from its grid's; move that with place()")
        super().write(**{name: self._as_rows(name, value) for name, value in channels.items()})

    def _as_rows(self, channel: str, value: ArrayLike) -> ArrayLike:
        """An array may also be shaped as the grid is: [z,] y, x."""
        size = self.size_of(channel)
        parts = (size,) if size > 1 else ()
        return (
            np.reshape(value, (self.count, *parts))
            if np.shape(value) == (*self.shape[::-1], *parts)
            else value
        )

    def sample(self, channel: str, positions: Array) -> Array:
        if self.holds_integers(channel):
            raise KinesceneError(f"'{channel}' holds integers, which are not interpolated: read it by cell")
        parts, positions = np.atleast_2d(self[channel].T), _rows_of(positions, len(self.shape))
        total = np.zeros((len(parts), len(positions)), np.float32)
        for rows, share in self.lattice.corners(positions):
            total += parts.take(rows, axis=1) * share
        return total.T if len(parts) > 1 else total[0]

    def slope(self, channel: str, positions: Array) -> Array:
        if self.size_of(channel) != 1:
            raise KinesceneError(f"'{channel}' has several parts, so it has no one slope")
        positions = _rows_of(positions, len(self.shape))
        slopes = np.zeros((len(positions), 3), np.float32, order="F")
        for axis, reach in enumerate(np.diag(self.spacing).astype(np.float32) / 2):
            rise = self.sample(channel, positions + reach) - self.sample(channel, positions - reach)
            slopes[:, axis] = rise / self.spacing[axis]
        return slopes

    def neighbor(self, channel: str, offset: Sequence[int]) -> Array:
        rows = self[channel]
        values = rows.reshape(*self.shape, *rows.shape[1:], order="F")
        for axis, (side, reach) in enumerate(zip(self.shape, offset)):
            if reach:
                values = values.take(self.lattice.bounded(np.arange(side) + reach, axis), axis)
        return np.array(values.reshape(rows.shape, order="F"), order="F")

    def snapshot(self) -> Callable[[], None]:
        lattice, restore_contents = self.lattice, super().snapshot()

        def restore() -> None:
            self.lattice = lattice
            restore_contents()

        return restore


def _rows_of(positions: Array, dimensions: int) -> Array:
    if np.ndim(positions) != 2 or np.shape(positions)[1] < dimensions:
        raise KinesceneError(f"expected a row for each position, not an array of shape {np.shape(positions)}")
    return np.asarray(positions)[:, :dimensions]


class HostCells(StoredCells, HostPoints):
    def __init__(self, lattice: Lattice, layout: Layout, seed: int) -> None:
        HostPoints.__init__(self, lattice.count, layout, seed)
        self.lattice = lattice

    def __getitem__(self, channel: str) -> Array:
        return self.lattice.positions if channel == "position" else super().__getitem__(channel)
