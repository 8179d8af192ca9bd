"""The twin of shaders/physics/solve/impulses.glsl."""

import numpy as np

from kinescene.data.arrays import Array

IDLE, SHARING_KEPT, _OLDEST = -1.0, 0.98, 400.0


def kept_share(age: Array) -> Array:
    return np.maximum(age, 0) / (age + 7) * ((_OLDEST + 7) / _OLDEST)


def older(age: Array, impulse: Array, correction: Array) -> Array:
    return np.clip(16 * impulse / np.maximum(correction, 1e-30) - 15, 0, np.minimum(age + 1, _OLDEST))


def sharing_among(constraints: Array) -> Array:
    return np.maximum(0.2 + 0.8 * constraints, 1)
