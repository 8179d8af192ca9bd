"""Small NumPy helpers for rows of vectors: the twins of shaders/lib/common.glsl."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Pair: TypeAlias = tuple[float, float]
Triple: TypeAlias = tuple[float, float, float]


def dot(a: Array, b: Array) -> Array:
    """Row-by-row dot products."""
    return np.einsum("...i,...i->...", a, b)


def cross(a: Array, b: Array) -> Array:
    """Row-by-row cross products. np.cross takes several times as long for a few rows."""
    return a[..., (1, 2, 0)] * b[..., (2, 0, 1)] - a[..., (2, 0, 1)] * b[..., (1, 2, 0)]


def length(vectors: Array) -> Array:
    """The length of each row."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Each row scaled to length 1. A zero row stays zero, as with `unit` in GLSL."""
    return vectors / np.maximum(length(vectors), 1e-15)[..., None]


def across(vectors: Array, axes: Array) -> Array:
    """The part of each row at right angles to a unit axis, or to its own."""
    return vectors - dot(vectors, axes)[..., None] * axes


def sideways(axes: Array) -> Array:
    """A unit vector at right angles to each unit axis. For an axis in the xy plane, it lies in that plane too."""
    return unit(np.cross(axes, np.where(np.abs(axes[..., 2:]) < 0.9, (0, 0, 1), (1, 0, 0))))


def limited(vectors: Array, most: float | Array) -> Array:
    """Each row, shortened if it is longer than `most`: one number, or one a row."""
    return vectors * np.minimum(most / np.maximum(length(vectors), 1e-15), 1)[..., None]


def rotation_matrix(degrees: ArrayLike) -> Array:
    """The matrix that turns about x, then y, then z."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array(
        [
            [cy * cz, sx * sy * cz - cx * sz, cx * sy * cz + sx * sz],
            [cy * sz, sx * sy * sz + cx * cz, cx * sy * sz - sx * cz],
            [-sy, sx * cy, cx * cy],
        ]
    )


def is_mirroring(matrix: Array) -> bool:
    """Whether a 3×3 matrix has a negative determinant, in a tenth of NumPy's time."""
    (a, b, c), (d, e, f), (g, h, i) = matrix.tolist()
    return bool(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0)
