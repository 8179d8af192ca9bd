"""Find the flat, glossy faces that are worth a view of their own."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.render.camera import Camera, Plane

_LEAST_OF_MESH, _LEAST_OF_VIEW = 0.05, 0.002  # Shares of a piece's area, and of the picture.


class FlatFace(NamedTuple):
    center: Array
    area: Array  # Along its normal.


class Mirror(NamedTuple):
    face: FlatFace
    strength: float  # About how much it reflects.


def flat_faces(corners: Array) -> list[FlatFace]:
    """The planes that hold much of the area of some triangles."""
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    sizes = length(areas)
    if not sizes.any():
        return []
    centers, normals = corners.mean(axis=1), areas / np.maximum(sizes, 1e-30)[:, None]
    heights = (centers * normals).sum(axis=1) / math.sqrt(sizes.sum())
    planes = np.column_stack([normals, heights]).round(3) + 0.0  # Adding 0 turns -0 into 0.
    groups = np.unique(planes, axis=0, return_inverse=True)[1].ravel()
    large = np.flatnonzero(np.bincount(groups, sizes) > _LEAST_OF_MESH * sizes.sum())
    return [
        FlatFace(np.average(centers[rows], axis=0, weights=sizes[rows]), areas[rows].sum(axis=0))
        for rows in (groups == group for group in large)
    ]


def placed(face: FlatFace, position: Sequence[float] | Array, transform: Array) -> FlatFace:
    cofactors = np.cross(transform[[1, 2, 0]], transform[[2, 0, 1]])
    return FlatFace(transform @ face.center + position, cofactors @ face.area)


def largest(mirrors: Iterable[Mirror], camera: Camera, most: int) -> list[Plane]:
    """By how much of the picture each may fill, and how much it reflects. Faces in one plane count together."""
    scores: dict[Plane, float] = {}
    planes: dict[Plane, Plane] = {}
    for (center, area), strength in mirrors:
        size, offset = float(length(area)), camera.position - center
        toward = offset if camera.perspective else camera.axes[2] * camera.distance
        # The backs of a box are behind its front, so only a sheet's other side could show. Both are left out.
        if size == 0 or (facing := float(area @ toward)) <= 1e-3 * size * camera.distance:
            continue
        metres = max(float(length(toward)), 1e-9)
        share = facing / metres * (camera.distance / metres) ** 2 / (camera.width * camera.height)
        if share < _LEAST_OF_VIEW or not _may_show(center, math.sqrt(size), camera):
            continue
        x, y, z = (area / size).tolist()
        plane = (x, y, z, -float(area @ center) / size)
        key = round(x, 3), round(y, 3), round(z, 3), round(plane[3] / camera.distance, 3)
        scores[key], planes[key] = scores.get(key, 0.0) + min(share, 1.0) * strength, plane
    return [planes[key] for key in sorted(scores, key=lambda key: -scores[key])[:most]]


def _may_show(center: Array, radius: float, camera: Camera) -> bool:
    right, up, back = camera.axes @ (center - camera.position)
    scale = (radius - back) / camera.distance if camera.perspective else 1.0
    return bool(
        scale > 0
        and abs(right) - 2 * radius < scale * camera.width
        and abs(up) - 2 * radius < scale * camera.height
    )
