"""Small NumPy helpers for rows of vectors."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def dot(a: Array, b: Array) -> Array:
    """Row-by-row dot products."""
    return np.einsum("...i,...i->...", a, b)


def length(vectors: Array) -> Array:
    """The length of each row."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Each row scaled to length 1. A zero row stays zero, as with `unit` in GLSL."""
    return vectors / np.maximum(length(vectors), 1e-15)[..., None]


def rotation_matrix(degrees: Any) -> Array:
    """The matrix that turns about x, then y, then z."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array(
        [
            [cy * cz, sx * sy * cz - cx * sz, cx * sy * cz + sx * sz],
            [cy * sz, sx * sy * sz + cx * cz, cx * sy * sz - sx * cz],
            [-sy, sx * cy, cx * cy],
        ]
    )
