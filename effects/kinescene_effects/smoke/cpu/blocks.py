"""A grid's channels as blocks indexed by x, y and z, and their values at other cells."""

from collections.abc import Sequence

import numpy as np

from kinescene import Array, Cells

Lines = list[Array]  # For each axis, the cells along it. Together they pick a block.


def block(cells: Cells, channel: str) -> Array:
    """It shares the channel's memory."""
    rows = cells[channel]
    return rows.reshape(*cells.shape, *rows.shape[1:], order="F")


def lines_of(shape: Sequence[int]) -> Lines:
    return [np.arange(side) for side in shape]


def moved(lines: Lines, axis: int, cells: int) -> Lines:
    return [line + cells * (k == axis) for k, line in enumerate(lines)]


def spread(line: Array, axis: int, axes: int) -> Array:
    """Values along one axis, to broadcast over a block."""
    return line.reshape([-1 if k == axis else 1 for k in range(axes)])


def picked(values: Array, lines: Lines, wraps: Sequence[bool]) -> Array:
    for axis, line in enumerate(lines):
        values = values.take(line, axis, mode="wrap" if wraps[axis] else "clip")
    return values


def sampled(values: Array, places: Array, wraps: Sequence[bool]) -> tuple[Array, Array, Array]:
    """The interpolated value at each place, given in cells, and the least and most that went into it."""
    axes = places.shape[-1]
    first, rows = np.floor(places), values.reshape(-1, *values.shape[axes:], order="F")
    shares = (places - first).astype(np.float32).reshape(*places.shape, *[1] * (rows.ndim - 1))
    strides, first = (
        np.cumprod([1, *values.shape[: axes - 1]]),
        np.nan_to_num(first).clip(-4e6, 4e6).astype(int),
    )
    corners = [np.zeros(places.shape[:-1], int)]
    for k, side in enumerate(values.shape[:axes]):
        ends = [
            (first[..., k] + n) % side if wraps[k] else (first[..., k] + n).clip(0, side - 1) for n in (0, 1)
        ]
        corners = [corner + end * strides[k] for end in ends for corner in corners]
    blend = found = np.array([rows[corner] for corner in corners])
    for k in range(axes):
        blend = blend[::2] + (blend[1::2] - blend[::2]) * shares.take(k, axes)
    return blend[0], found.min(axis=0), found.max(axis=0)
