"""Add up points' values, into cells or by a key. These are the NumPy twins of shaders/sums."""

from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.cells import StoredCells
from kinescene.data.storage import StoredPoints
from kinescene.errors import KinesceneError


@dataclass(frozen=True)
class Sum:
    """What is added up, and where it goes. Dead points count for nothing, and so do values that are not finite."""

    source: StoredPoints
    channel: str | None  # None counts each point as 1, in every part.
    scale: float
    target: StoredPoints
    into: str
    # By position into the cells round each point or the one that it is in; by a key; or all into every row.
    way: str
    key: str | None = None

    def __post_init__(self) -> None:
        if np.ndim(self.scale) or not np.isfinite(self.scale):
            raise KinesceneError(f"a sum's scale is one finite number, not {self.scale!r}")
        if self.channel and self.source.size_of(self.channel) != self.parts:
            raise KinesceneError(
                f"'{self.channel}' has {self.source.size_of(self.channel)} parts, and '{self.into}' has {self.parts}"
            )
        if self.target.holds_integers(self.into):
            raise KinesceneError(f"sums are worked out in floats, and '{self.into}' holds integers")
        if self.key and self.source.size_of(self.key) != 1:
            raise KinesceneError(f"the key '{self.key}' must have one part")
        if self.is_deposit and not (
            isinstance(self.target, StoredCells) and self.source.size_of("position") == 3
        ):
            raise KinesceneError("a deposit goes from points with a position of three parts into cells")

    @property
    def parts(self) -> int:
        return self.target.layout[self.into].size

    @property
    def is_deposit(self) -> bool:
        """A deposit adds to what is there, and a total replaces it."""
        return self.way in ("smooth", "nearest")


def add_up_on_host(work: Sum) -> None:
    source, target = work.source, work.target
    values = (
        np.ones((source.count, work.parts))
        if work.channel is None
        else source[work.channel].reshape(source.count, -1)
    )
    counts = source.alive() & np.isfinite(values).all(axis=1)
    if work.is_deposit:
        counts &= np.isfinite(source["position"]).all(axis=1)
    if work.key:
        counts &= (source[work.key] >= -0.5) & (source[work.key] < target.count - 0.5)
    values = values[counts].astype(float) * work.scale
    totals: Array = np.zeros((target.count, work.parts))
    if work.way == "whole":
        totals[:] = values.sum(axis=0)
    for rows, weights in _shares(work, counts):
        for part in range(work.parts):
            totals[:, part] += np.bincount(rows, values[:, part] * weights, target.count)
    totals = totals.reshape(target[work.into].shape)
    target[work.into] = target[work.into] + totals if work.is_deposit else totals


def _shares(work: Sum, counts: Array) -> list[tuple[Array, Array | float]]:
    if work.key:
        return [(np.floor(work.source[work.key][counts] + 0.5).astype(np.intp), 1.0)]
    if not work.is_deposit or not isinstance(work.target, StoredCells):
        return []
    lattice, positions = work.target.lattice, work.source["position"][counts]
    if work.way == "nearest":
        return [(lattice.nearest(positions), 1.0)]
    return list(lattice.corners(positions))
