"""The twins of substep.glsl and tethers.glsl."""

from typing import Any

import numpy as np

from kinescene import Array, Points, length
from kinescene_effects.cloth.state import PINNED


def freedom(points: Points) -> Array:
    """A column that is 0 for a pinned point, and otherwise 1."""
    return (points["state"].astype(int) & PINNED == 0).astype(np.float32)[:, None]


def move(points: Points, given: Any, shift: Array) -> None:
    shift = shift.reshape(-1, 3) * freedom(points)
    points["position"][...] += shift
    points["velocity"][...] += shift / given.substep


def summed(points: Points, owners: Array, vectors: Array) -> Array:
    """For each point, the sum of the vectors that it owns."""
    return np.column_stack([np.bincount(owners, column, points.count) for column in vectors.T])


def excess(link: Array, rest: float | Array) -> Array:
    return link * (1 - rest / np.maximum(length(link), 1e-10))[..., None]


def taut_excess(link: Array, rest: float | Array) -> Array:
    return link * np.maximum(1 - rest / np.maximum(length(link), 1e-10), 0)[..., None]


def keep_tethered(points: Points, given: Any) -> None:
    if not given.tethered:
        return
    position, held = points["position"], 1 - freedom(points)
    for anchors, reach in points["tethers"].T.reshape(2, 2, -1):
        rows = anchors.astype(int)
        move(points, given, taut_excess(position[rows] - position, reach * given.tether_slack) * held[rows])
