"""Seeded hashes: the NumPy twin of shaders/lib/random.glsl, equal to it bit for bit."""

import itertools
import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array


def scramble(value: ArrayLike) -> Array:
    """A 32-bit integer hash, with the constants of Chris Wellons' lowbias32."""
    x = np.atleast_1d(value).astype(np.uint32)
    x = (x ^ (x >> 16)) * np.uint32(0x7FEB352D)
    x = (x ^ (x >> 15)) * np.uint32(0x846CA68B)
    return x ^ (x >> 16)


def random(seed: int, index: ArrayLike, stream: int = 0) -> Array:
    """A number in [0, 1) for each index. Each stream is independent of the others."""
    key = np.uint32((seed + stream * 0x9E3779B9) & 0xFFFFFFFF)
    return (scramble(scramble(index) + key) >> 8).astype(np.float32) * np.float32(2.0**-24)


def noise(x: ArrayLike, y: ArrayLike = 0.0, z: ArrayLike = 0.0) -> Array:
    """Smooth value noise in [-1, 1] that repeats every 256 units."""
    point = np.stack(np.broadcast_arrays(x, y, z)).astype(np.float64)
    cell = np.floor(point)
    f = point - cell
    blend = f * f * f * (f * (f * 6 - 15) + 10)
    total = np.zeros(point.shape[1:])
    for corner in np.ndindex(2, 2, 2):
        i, j, k = ((cell[axis].astype(np.int64) + corner[axis]) & 255 for axis in range(3))
        weight = np.prod([blend[a] if corner[a] else 1 - blend[a] for a in range(3)], axis=0)
        total = total + weight * (scramble(i | j << 8 | k << 16).reshape(np.shape(i)) >> 8)
    return total * 2.0**-23 - 1


def noise_at(x: float, y: float = 0.0, z: float = 0.0) -> float:
    """The same for one place, without NumPy's cost for each call."""
    axes = []
    for part in (x, y, z):
        f = part - (cell := math.floor(part))
        blend = f * f * f * (f * (f * 6 - 15) + 10)
        axes.append([(cell & 255, 1 - blend), *[(cell + 1 & 255, blend)] * bool(blend)])
    total = 0.0
    for (i, along), (j, up), (k, deep) in itertools.product(*axes):
        total += along * up * deep * _corner(i | j << 8 | k << 16)
    return total * 2.0**-23 - 1


@lru_cache(maxsize=4096)
def _corner(key: int) -> int:
    return int(scramble(key)[0]) >> 8
