"""The NumPy twins of shaders/depth/solid, and of the spline in shaders/depth/collider.glsl."""

import itertools
import math

import numpy as np

from kinescene import Array, Cells, dot, length, limited, unit
from kinescene_effects.depth.settings import Easing

_AXES = ((1, 0), (0, 1))


def _numbers(cells: Cells) -> Array:
    """Each cell's column and row."""
    return np.column_stack(np.divmod(np.arange(cells.count), cells.shape[0])[::-1])


def _places(cells: Cells) -> Array:
    """Metres from the middle of the first."""
    return (_numbers(cells) * cells.spacing).astype(np.float32)


def fill(cells: Cells, maps: Cells, threshold: float, rim: int) -> None:
    across, up = np.subtract(cells.shape, maps.shape) // 2 - rim
    presence = np.pad(maps["presence"].reshape(maps.shape[::-1]), ((up, up), (across, across)), "edge")
    cells["excess"] = np.pad(presence, rim).ravel() - threshold


def _beside(cells: Cells, channel: str, way: tuple[int, int]) -> Array:
    return np.array([cells.neighbor(channel, (side * way[0], side * way[1])) for side in (-1, 1)])


def _rise(filled: Cells, way: tuple[int, int]) -> tuple[Array, Array]:
    own, beside = filled["excess"], _beside(filled, "excess", way)
    rises, crosses = (beside - own) * [[-1], [1]], (beside > 0) != (own > 0)
    steep, is_beside = np.abs(rises) * crosses, crosses.any(axis=0)
    return np.where(is_beside, np.where(steep[0] > steep[1], *rises), rises.mean(axis=0)), is_beside


def seed(cells: Cells, filled: Cells) -> None:
    rises, is_beside = zip(*(_rise(filled, way) for way in _AXES))
    slope = np.column_stack(rises) / cells.spacing
    depth = filled["excess"] / np.maximum(length(slope), 1e-12)
    outward = -unit(slope) * np.any(is_beside, axis=0)[:, None]
    cells.write(outward=outward, foot=_places(cells) + outward * depth[:, None])


def spread(cells: Cells, stride: int) -> None:
    (across, up), here = cells.shape, _places(cells).T
    feet = np.where(cells["outward"].any(axis=1), cells["foot"].T, np.inf)
    best, least = np.arange(cells.count), np.full(cells.count, np.inf, np.float32)
    for y, x in itertools.product((-stride, 0, stride), repeat=2):
        rows, columns = (np.clip(np.arange(side) + way, 0, side - 1) for side, way in ((up, y), (across, x)))
        other = np.add.outer(rows * across, columns).ravel()
        square = np.square(feet.take(other, axis=1) - here).sum(axis=0)
        best, least = np.where(square < least, other, best), np.minimum(least, square)
    cells.write(foot=cells["foot"][best], outward=cells["outward"][best])


def measure(cells: Cells, feet: Cells, filled: Cells, maps: Cells) -> None:
    foot, along = feet["foot"], feet["outward"][:, ::-1] * (-1, 1)
    offset, reach, is_known = _places(cells) - foot, length(along * cells.spacing) / 2, length(along) > 0
    gap = length(offset - along * np.clip(dot(offset, along), -reach, reach)[:, None])
    cells["distance"] = np.where(is_known, np.where(filled["excess"] > 0, -gap, gap), math.hypot(*cells.size))
    place = foot + np.subtract(cells.spacing, cells.size) / 2 + maps.center[:2]
    cells["flow"] = maps.sample("velocity", place)[:, :2] * is_known[:, None]


def ease(cells: Cells, goal: Cells, easing: Easing) -> None:
    way = goal["distance"] - cells["distance"]
    moving = np.clip(2 * easing.longest_way / np.maximum(np.abs(way), 1e-12) - 1, 0, 1)
    rises = [np.diff(_beside(cells, "distance", axis), axis=0)[0] for axis in _AXES]
    outward, flow = limited(np.column_stack(rises) / 2 / cells.spacing, 1), goal["flow"] * easing.flow_gain
    inward_speed = way * easing.share * easing.rate + dot(flow, outward)
    cells.write(
        distance=goal["distance"] - way * moving * (1 - easing.share),
        velocity=moving[:, None] * (flow - outward * inward_speed[:, None]),
    )


def spline_at(field: Cells, places: Array) -> tuple[Array, Array]:
    """The distance and its gradient, at places that are counted in cells."""
    middle = np.floor(places + 0.5)
    t = (places - middle).T
    shares = np.array([0.5 * (0.5 - t) ** 2, 0.75 - t * t, 0.5 * (0.5 + t) ** 2])
    rates = np.array([t - 0.5, -2 * t, t + 0.5])
    columns, rows = (
        np.clip(cell.astype(int) + [[-1], [0], [1]], 0, side - 1) for cell, side in zip(middle.T, field.shape)
    )
    values = field.read("distance")[rows[:, None] * field.shape[0] + columns]
    levels, rises = ((values * weights[:, 0]).sum(axis=1) for weights in (shares, rates))
    slope = np.column_stack([(rises * shares[:, 1]).sum(axis=0), (levels * rates[:, 1]).sum(axis=0)])
    return (levels * shares[:, 1]).sum(axis=0), slope
