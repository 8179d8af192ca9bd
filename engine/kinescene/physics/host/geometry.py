"""Rows of boxes and of triangles: the twin of shaders/physics/shapes/geometry.glsl. A triangle is three rows of x, y, z."""

from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array, across, cross, dot, length, unit
from kinescene.physics.tables import NEVER

_NEXT = [1, 2, 0]


def pick(condition: Array, yes: Array | float, no: Array | float) -> Array:
    """`np.where`, a whole row at a time."""
    return np.where(condition.reshape(-1, *[1] * (max(np.ndim(yes), np.ndim(no)) - 1)), yes, no)


def blend(weights: Array, corners: Array) -> Array:
    return np.einsum("nk,nki->ni", weights, corners)


def boxes_round(points: Array, margin: Array | float, is_there: Array) -> Array:
    """The lowest and highest corner round each row's points. What is absent or not finite is inside out."""
    boxes = np.stack([points.min(axis=1) - margin, points.max(axis=1) + margin], axis=1)
    return pick(is_there & (np.abs(boxes) < NEVER).all(axis=(1, 2)), boxes, np.array([[NEVER], [-NEVER]]))


def normals_of(faces: Array, is_2d: bool) -> Array:
    return unit(
        cross(faces[:, 1] - faces[:, 0], np.array([0.0, 0, 1]) if is_2d else faces[:, 2] - faces[:, 0])
    )


def share_along(arms: Array, edges: Array) -> Array:
    return np.clip(dot(arms, edges) / np.maximum(dot(edges, edges), 1e-30), 0, 1)


def nearest_weights(faces: Array, points: Array) -> Array:
    arms, edges = faces - points[:, None], faces[:, _NEXT] - faces
    along, rows = share_along(-arms, edges), np.arange(len(faces))
    ways = arms + edges * along[..., None]
    side, weights = dot(ways, ways).argmin(axis=1), np.zeros((len(faces), 3))
    weights[rows, side], weights[rows, (side + 1) % 3] = 1 - along[rows, side], along[rows, side]
    area, squares = cross(edges[:, 0], edges[:, 1]), dot(edges, edges)
    inside = dot(area[:, None], cross(arms, edges))[:, _NEXT]
    is_over = (dot(area, area) > 1e-10 * squares[:, 0] * squares[:, 1]) & (inside > 0).all(axis=1)
    weights[is_over] = inside[is_over] / inside[is_over].sum(axis=1, keepdims=True)
    return weights


class Sight(NamedTuple):
    weights: Array
    way: Array
    normal: Array
    height: Array
    overhang: Array


def sight_of(faces: Array, points: Array, is_2d: bool) -> Sight:
    weights, normal = nearest_weights(faces, points), normals_of(faces, is_2d)
    way = blend(weights, points[:, None] - faces)
    return Sight(weights, way, normal, dot(way, normal), length(across(way, normal)))
