"""The geometry of a cell grid: the NumPy twin of shaders/engine/cells.glsl."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.errors import KinesceneError, suggest

_EDGES = ("clamp", "wrap")
_FURTHEST_CELL = 4e6  # Whole numbers up to here are exact in float32.


class Corner(NamedTuple):
    """One of the cells round each of some places."""

    rows: Array
    share: Array


@dataclass(frozen=True)
class Lattice:
    """Rows run along x, then y, then z. Each tuple has a part for each dimension, but `center` has three."""

    shape: tuple[int, ...]
    wraps: tuple[bool, ...]
    center: tuple[float, ...]
    size: tuple[float, ...]

    @classmethod
    def checked(cls, shape: Sequence[int], edges: str | Sequence[str]) -> "Lattice":
        """At the origin, with cells a metre across."""
        if (
            np.ndim(shape) != 1
            or len(shape) not in (2, 3)
            or any(side < 1 or side != int(side) for side in shape)
        ):
            raise KinesceneError(f"a grid's shape is two or three whole numbers of cells, not {shape!r}")
        names = [edges] * len(shape) if isinstance(edges, str) else list(edges)
        if len(names) != len(shape) or not set(names) <= set(_EDGES):
            raise KinesceneError(f"a grid's edges are one word, or one for each axis{suggest('', _EDGES)}")
        sides = tuple(map(int, shape))
        return cls(sides, tuple(name == "wrap" for name in names), (0.0, 0.0, 0.0), tuple(map(float, sides)))

    def placed(self, center: ArrayLike | None, size: ArrayLike | None) -> "Lattice":
        middle = self.center if center is None else (*np.ravel(center).astype(float).tolist(), 0.0)[:3]
        sides = self.size if size is None else tuple(np.ravel(size).astype(float).tolist())
        if len(sides) == 1:  # The longest side.
            sides = tuple(sides[0] * cells / max(self.shape) for cells in self.shape)
        sides = sides[: len(self.shape)]
        if (
            len(middle) != 3
            or len(sides) != len(self.shape)
            or not all(0 < side < math.inf for side in sides)
        ):
            raise KinesceneError(
                "a grid has a centre of three parts, and a size above 0 along each of its axes"
            )
        if not all(map(math.isfinite, middle)):
            raise KinesceneError(f"a grid's centre must be finite, not {middle}")
        return (
            self if (middle, sides) == (self.center, self.size) else replace(self, center=middle, size=sides)
        )

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def spacing(self) -> tuple[float, ...]:
        return tuple(side / cells for side, cells in zip(self.size, self.shape))

    @cached_property
    def positions(self) -> Array:
        """Of each cell's middle."""
        positions = np.full((self.count, 3), self.center, np.float32, order="F")
        for axis, cells in enumerate(np.unravel_index(np.arange(self.count), self.shape, order="F")):
            positions[:, axis] += ((cells + 0.5) / self.shape[axis] - 0.5) * self.size[axis]
        positions.flags.writeable = False
        return positions

    def bounded(self, cells: Array, axis: int) -> Array:
        """Whole numbers along an axis, wrapped or clamped."""
        return cells % self.shape[axis] if self.wraps[axis] else np.clip(cells, 0, self.shape[axis] - 1)

    def _places(self, positions: Array) -> Iterator[Array]:
        """Along each axis, in cells from the middle of the first."""
        for axis, cells in enumerate(self.shape):
            share = np.nan_to_num(positions[:, axis] - np.float32(self.center[axis])) / np.float32(
                self.size[axis]
            )
            yield np.clip((share + 0.5) * cells - 0.5, -_FURTHEST_CELL, _FURTHEST_CELL)

    def nearest(self, positions: Array) -> Array:
        """The row of the cell that each lies in."""
        cells = [
            self.bounded(np.floor(x + 0.5).astype(np.intp), k) for k, x in enumerate(self._places(positions))
        ]
        return np.asarray(np.ravel_multi_index(cells, self.shape, order="F"))

    def corners(self, positions: Array) -> Iterator[Corner]:
        axes = []
        for axis, place in enumerate(self._places(positions)):
            low, stride = np.floor(place), math.prod(self.shape[:axis])
            cells, share = low.astype(np.intp), (place - low).astype(np.float32)
            axes.append(
                [
                    (self.bounded(cells, axis) * stride, 1 - share),
                    (self.bounded(cells + 1, axis) * stride, share),
                ]
            )
        for choice in product(*axes):
            rows, weights = zip(*choice)
            yield Corner(sum(rows[1:], rows[0]), reduce(mul, weights))
