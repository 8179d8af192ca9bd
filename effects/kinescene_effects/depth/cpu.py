"""The NumPy twins of shaders/depth."""

import math
from collections.abc import Iterator
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Points, length, limited

_PATIENCE = 8


def _grid(rows: Array, cells: tuple[int, int]) -> Array:
    return rows.reshape(cells[1], cells[0], *rows.shape[1:])


def reduce(points: Points, **uniforms: Any) -> None:
    given = SimpleNamespace(**uniforms)
    columns, rows = (
        (
            given.window[axis]
            + (np.arange(given.cells[axis] * given.taps[axis]) + 0.5)
            * given.window[2 + axis]
            / given.taps[axis]
        ).astype(int)
        for axis in (0, 1)
    )
    depth = given.frame.pixels[rows][:, columns, 0] * given.metres
    is_reading = (depth > 0) & (depth >= given.near)
    total, valid = (
        values.reshape(given.cells[1], given.taps[1], given.cells[0], given.taps[0]).sum(axis=(1, 3)).ravel()
        for values in (is_reading / np.clip(depth, 1e-9, given.far), is_reading)
    )
    has_reading = valid * 2 > math.prod(given.taps)
    points["missing"] = np.where(has_reading, 0, _PATIENCE if given.fresh else points["missing"] + 1)
    points["nearness"] = np.where(
        has_reading, total / np.maximum(valid, 1), points["nearness"] * (points["missing"] < _PATIENCE)
    )


def steady(points: Points, **uniforms: Any) -> None:
    given = SimpleNamespace(**uniforms)
    now, is_first = given.reduced["nearness"], given.fresh
    padded = np.pad(_grid(now, given.cells), 1, "edge")
    beside = np.reshape([padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]], (4, -1))
    contrast = (np.abs(beside - now) * (beside > 0)).max(axis=0)
    room = np.pad(_grid(points["background"], given.cells), 8, "edge")
    around = [np.roll(room, reach, axis)[8:-8, 8:-8].ravel() for reach in (-8, -2, 2, 8) for axis in (0, 1)]
    adopts = is_first | (
        (points["known"] == 0) & (now > 0) & (np.abs(around - now) < 3 * given.noise).any(axis=0)
    )
    points["known"] = np.maximum(points["known"] * (not is_first), now > 0)
    now = np.where(now > 0, now, 1 / given.far if is_first else points["background"])
    before = np.where(adopts, now, points["level"])
    background = np.where(adopts, 1 / given.far if given.open_space else now, points["background"])
    band = given.noise + 0.3 * contrast
    points["level"] = level = np.clip(before, now - band, now + band)
    points["background"] = np.minimum(level, background + (level - background) * given.adoption)
    u = np.clip((level - points["background"]) / (1.5 * given.noise) - 1, 0, 1)
    presence = u * u * (3 - 2 * u) if given.has_background else now > 1.001 / given.far
    points["value"] = np.column_stack([(level + before) / 2, level - before, presence, 0 * level])


def blur(
    points: Points, source: Points, cells: tuple[int, int], along: tuple[int, int], sigma: float
) -> None:
    from scipy.ndimage import gaussian_filter1d

    blurred = gaussian_filter1d(
        _grid(source["value"], cells), sigma, axis=along[0], mode="nearest", radius=math.ceil(2.5 * sigma)
    )
    points["value"] = blurred.reshape(-1, 4)


def slopes(points: Points, source: Points, cells: tuple[int, int]) -> None:
    level = np.pad(_grid(source["value"][:, 0], cells), 1, "edge")
    x, y = (slope[1:-1, 1:-1].ravel() for slope in np.gradient(level)[::-1])
    points["value"] = np.column_stack(
        [-source["value"][:, 1] * x, -source["value"][:, 1] * y, x * x + y * y, 0 * x]
    )


def publish(points: Points, **uniforms: Any) -> None:
    given = SimpleNamespace(**uniforms)
    flow = given.sums["value"][:, :2] / (given.sums["value"][:, 2:3] + given.least_slope**2)
    flow = limited(flow, given.most_cells)
    cell = np.column_stack(np.divmod(np.arange(points.count), given.cells[0])[::-1])
    points["position"] = given.center + np.pad(
        ((cell + 0.5) / given.cells - 0.5) * given.extent, ((0, 0), (0, 1))
    )
    points["velocity"][:, :2] = given.gain * (0.4 * points["velocity"][:, :2] + 0.6 * flow * given.per_second)
    points.write(presence=given.gain * given.blurred["value"][:, 2], nearness=given.blurred["value"][:, 0])


def _corners(cells: tuple[int, int], uv: Array) -> Iterator[tuple[Array, Array, Array, int, int]]:
    """The twin of corners.glsl: a cell, its weights along x and y, and its side on each."""
    within = np.clip(np.nan_to_num(uv), 0, 1)
    axes = []
    for shares, size in zip(within.T, cells):
        place = shares * size - 0.5
        low = np.floor(place)
        cell, f = low.astype(np.intp), (place - low).astype(np.float32)
        axes.append([(np.maximum(cell, 0), 1 - f, -1), (np.minimum(cell + 1, size - 1), f, 1)])
    for (x, along_x, side_x), (y, along_y, side_y) in product(*axes):
        yield y * cells[0] + x, along_x, along_y, side_x, side_y


def map_at(maps: Points, cells: tuple[int, int], uv: Array) -> Array:
    """Rows of velocity x and y, presence, and the slope of presence along x and y, a cell."""
    rows = np.zeros((5, len(uv)), np.float32)
    for cell, along_x, along_y, side_x, side_y in _corners(cells, uv):
        presence, weight = maps["presence"][cell], along_x * along_y
        rows[0] += maps["velocity"][:, 0][cell] * weight
        rows[1] += maps["velocity"][:, 1][cell] * weight
        rows[2] += presence * weight
        rows[3] += presence * along_y * side_x
        rows[4] += presence * along_x * side_y
    return (rows * np.maximum(1 - 20 * length(uv - np.clip(uv, 0, 1)), 0).astype(np.float32)).T
