"""Where on its shape an emitter gives birth: the twin of `place` in shaders/particles/emitter.glsl."""

import math
from collections.abc import Sequence

import numpy as np

from kinescene import Array, sideways, unit
from kinescene_effects.particles.emission import SHAPES, Emission, EmitterUniforms


def in_ball(random: Array, is_2d: bool) -> Array:
    return _heading(random, is_2d) * random[:, 2:3] ** (1 / 2 if is_2d else 1 / 3)


def place(
    given: EmitterUniforms, is_2d: bool, serial: Array, random: Array, when: Array, origin: Array
) -> tuple[Array, Array]:
    """Each birth's offset from the emitter, and the way outward."""
    emission = given["emission"]
    shape, heading = SHAPES[given["shape"].value], _heading(random, is_2d)
    if shape == "sphere" or (shape == "ring" and is_2d):
        return heading * _shell(emission, random[:, 2:3], 2 if is_2d else 3), heading
    if shape == "box":
        offset = (random[:, :3] - 0.5) * emission.box_size
        return offset, unit(offset * (1, 1, not is_2d))
    if shape == "line":
        end = mix(np.array([emission.early_line_end, emission.late_line_end]), when)
        return (end - origin) * random[:, 2:3], heading
    if shape == "sampled":
        return given["samples"]["position"][serial % given["samples"].count], heading
    if shape == "point":
        return 0 * heading, heading
    axis = unit(mix(np.array([emission.early_axis, emission.late_axis]), when))
    side = sideways(axis)
    turn = math.tau * random[:, :1]
    radial = side * np.cos(turn) + np.cross(axis, side) * np.sin(turn)
    if shape == "ring":
        return radial * _shell(emission, random[:, 2:3], 2), radial
    if is_2d:
        lean = emission.cone_angle * (2 * random[:, 1:2] - 1)
        return side * emission.radius * (2 * random[:, 2:3] - 1), axis * np.cos(lean) + side * np.sin(lean)
    rise = mix((1, math.cos(emission.cone_angle)), random[:, 1:2])
    return radial * _shell(emission, random[:, 2:3], 2), axis * rise + radial * np.sqrt(1 - rise**2)


def _heading(random: Array, is_2d: bool) -> Array:
    turn, z = math.tau * random[:, 0], (2 * random[:, 1] - 1) * (not is_2d)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


def _shell(emission: Emission, random: Array, dimensions: int) -> Array:
    return emission.radius * mix(((1 - emission.thickness) ** dimensions, 1), random) ** (1 / dimensions)


def mix(ends: Sequence[Array | float] | Array, amount: Array) -> Array:
    return ends[0] + (ends[1] - ends[0]) * amount
