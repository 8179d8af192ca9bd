"""The twins of shaders/smoke/pressure. At an edge the weights are 0, so every axis may be taken to wrap."""

import numpy as np

from kinescene import Array, Cells
from kinescene_effects.smoke.cpu.blocks import block, lines_of, moved, picked, spread
from kinescene_effects.smoke.settings import Bounds

_OVERSHOOT = 1.04


def pose(level: Cells, faces: Cells, bounds: Bounds) -> None:
    lines, axes = lines_of(level.shape), len(level.shape)
    level.write(weights=0, leaks=0, pressure=0, source=0, diagonal=0)
    for k in range(axes):
        is_free, width = block(faces, "walls").astype(int) >> 2 * k & 3 == 0, bounds.spacing[k]
        for side, there in enumerate((lines, moved(lines, k, 1))):
            weight = picked(is_free, there, bounds.wraps) / width**2
            at_edge = spread((there[k] % level.shape[k] == 0) & (not bounds.wraps[k]), k, axes)
            block(level, "weights")[..., k] += weight * ~at_edge * (side == 0)
            block(level, "leaks")[..., k] += 2 * weight * at_edge
            block(level, "diagonal")[...] += weight * (1 + at_edge)
            speed = picked(block(faces, "velocity")[..., k], there, bounds.wraps)
            block(level, "source")[...] += speed * (1 - 2 * side) / width
    level["source"] *= level["diagonal"] > 0


def _summed(values: Array, axes: int) -> Array:
    for k in range(axes):
        values = np.add.reduceat(values, np.arange(0, values.shape[k], 2), k)
    return values


def coarsen(level: Cells, finer: Cells, last_finer: tuple[float, ...], last_own: tuple[float, ...]) -> None:
    axes, weights, leaks = len(level.shape), block(level, "weights"), block(level, "leaks")
    level["diagonal"] = 0
    for k, side in enumerate(finer.shape):
        small = spread(np.append(np.ones(side - 1), last_finer[k]), k, axes)
        large = spread(np.append(np.full(level.shape[k] - 1, 2), last_own[k]), k, axes)
        apart = (
            (small + np.roll(small, 1, k)) * spread(np.arange(side) % 2 == 0, k, axes) * (level.shape[k] > 1)
        )
        weights[..., k] = _summed(block(finer, "weights")[..., k] * apart, axes) / (
            large + np.roll(large, 1, k)
        )
        leaks[..., k] = _summed(block(finer, "leaks")[..., k] * small, axes) / large
        block(level, "diagonal")[...] += weights[..., k] + np.roll(weights[..., k], -1, k) + leaks[..., k]


def _residual(level: Cells) -> Array:
    pressure, weights = block(level, "pressure"), block(level, "weights")
    left = block(level, "source") - block(level, "diagonal") * pressure
    for k in range(pressure.ndim):
        left += weights[..., k] * np.roll(pressure, 1, k) + np.roll(weights[..., k] * pressure, -1, k)
    return left


def smooth(level: Cells, relaxations: tuple[float, ...]) -> None:
    diagonal = block(level, "diagonal")
    inverse = (diagonal > 0) / np.maximum(diagonal, 1e-30)
    for relaxation in relaxations:
        block(level, "pressure")[...] += relaxation * _residual(level) * inverse


def restrict(level: Cells, finer: Cells) -> None:
    level["pressure"], block(level, "source")[...] = 0, _summed(_residual(finer), len(level.shape))


def prolong(level: Cells, coarser: Cells) -> None:
    lines, axes, wraps = lines_of(level.shape), len(level.shape), [True] * 3
    parents = [line // 2 for line in lines]
    own = picked(block(coarser, "pressure"), parents, wraps)
    correction = own.copy()
    for k in range(axes):
        is_high, weights = lines[k] % 2 == 1, block(level, "weights")[..., k]
        weight = np.where(spread(is_high, k, axes), np.roll(weights, -1, k), weights)
        beside = picked(
            block(coarser, "pressure"), [*parents[:k], parents[k] + 2 * is_high - 1, *parents[k + 1 :]], wraps
        )
        leaks = (block(level, "leaks")[..., k] > 0) & (level.shape[k] > 1)
        correction += 0.25 * np.where(weight > 0, beside - own, -2 * own * leaks)
    block(level, "pressure")[...] += _OVERSHOOT * correction * (block(level, "diagonal") > 0)
