"""The twins of shaders/cloth/self."""

from typing import Any

import numpy as np

from kinescene import Points, across, dot, length, limited, unit
from kinescene_effects.cloth.cpu.substep import move, summed

_PARTNERS, _SHARE, _CLOSING_IN = 8, 0.7, 0.9


def foresee(points: Points, cloth: Points, seconds: float) -> None:
    points.write(position=cloth["position"] + cloth["velocity"] * (seconds / 2), velocity=cloth["velocity"])


def search(points: Points, cloth: Points, foreseen: Points, near: None, layers: Any, seconds: float) -> None:
    from scipy.spatial import KDTree

    position, velocity, rest = np.nan_to_num(foreseen["position"]), foreseen["velocity"], cloth["rest"]
    pairs = KDTree(position).query_pairs(layers.reach, output_type="ndarray")
    own, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    offset, closing = position[other] - position[own], velocity[other] - velocity[own]
    when = np.clip(
        -dot(offset, closing) / np.maximum(dot(closing, closing), 1e-12), -seconds / 2, seconds / 2
    )
    least, at_rest = length(offset + closing * when[:, None]), length(rest[other] - rest[own])
    order = np.lexsort((least, own))
    order = order[((at_rest > layers.kin) & (least < _CLOSING_IN * at_rest))[order]]
    own, other = own[order], other[order]
    rank = np.arange(len(own)) - np.searchsorted(own, own)
    partners, is_kept = np.repeat(np.arange(points.count)[:, None], _PARTNERS, axis=1), rank < _PARTNERS
    partners[own[is_kept], rank[is_kept]] = other[is_kept]
    points.write(nearer=partners[:, :4], further=partners[:, 4:])


def part(points: Points, given: Any) -> None:
    partners = np.hstack([given.partners["nearer"], given.partners["further"]]).astype(int)
    own, rank = np.nonzero(partners != np.arange(points.count)[:, None])
    other, position, velocity = partners[own, rank], points["position"], points["velocity"]
    offset, way = position[own] - position[other], (velocity[own] - velocity[other]) * given.substep
    normal = unit(offset - way)
    overlap = np.maximum(given.layers.gap - dot(offset, normal), 0)
    depth = np.minimum(overlap, np.maximum(-dot(way, normal), 0) + 0.3 * overlap)
    push = summed(points, own, normal * depth[:, None])
    rubbing = -summed(points, own, limited(across(way, normal), given.layers.friction * depth))
    alike = np.bincount(own, dot(unit(push)[own], normal) ** 2 * (overlap > 0), points.count)[:, None]
    count = np.bincount(own, overlap > 0, points.count)[:, None]
    move(points, given, push * (_SHARE / np.maximum(alike, 1)) + rubbing * (0.5 / np.maximum(count, 1)))
