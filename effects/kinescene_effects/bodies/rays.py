"""Find the first body along a ray, from a copy of the poses."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinescene import Array, Vec3, dot, length, unit
from kinescene_effects.bodies.model import Model, Part
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, FRAME, SPHERE, Shape

POSE_CHANNELS = ("position", "axis_x", "axis_y", "axis_z", "present")
Entry = tuple[float, Array]


class RayHit(NamedTuple):
    body: int
    position: Vec3
    normal: Vec3
    distance: float


def first_hit(
    model: Model, pose: Mapping[str, Array], origin: Array, way: Array, reach: float
) -> RayHit | None:
    """A body that the ray starts inside is passed over."""
    axes = np.stack([pose[name][: model.count] for name in POSE_CHANNELS[1:4]], axis=2).astype(float)
    offsets = pose["position"][: model.count] - origin
    radii, along = length(np.abs(axes).sum(axis=2)) / 2, offsets @ way
    is_near = (
        (dot(offsets, offsets) - along**2 <= radii**2)
        & (along > -radii)
        & (pose["present"][: model.count] > 0)
    )
    best = None
    for part in sorted(np.flatnonzero(is_near), key=lambda k: along[k] - radii[k]):
        if along[part] - radii[part] > reach:
            break
        to_local = np.linalg.inv(axes[part])
        found = _entry(model.parts[part], to_local @ -offsets[part], to_local @ way)
        if found and 0 <= found[0] <= reach:
            reach, normal = found[0], unit(found[1] @ to_local)
            position = origin + way * reach
            best = RayHit(model.parts[part].group, tuple(position.tolist()), tuple(normal.tolist()), reach)
    return best


def _entry(part: Part, start: Array, way: Array) -> Entry | None:
    """How far along the ray it enters a unit shape, and the normal there."""
    kind = part.shape.kind
    if kind == SPHERE:
        return _round_entry(start, way, np.ones(3))
    if kind not in (CAPSULE, CYLINDER):
        return None if kind == FRAME else _flat_entry(part.shape, start, way)
    stretch = part.scale[1] / part.scale[0]
    end = 0.5 if kind == CYLINDER else 0.5 - 0.5 / stretch
    side = _round_entry(start, way, np.array([1.0, 0, 1]))
    found = [side if side and abs(start[1] + way[1] * side[0]) <= end else None]
    for sign in (1, -1):
        if kind == CAPSULE:
            found.append(_round_entry(start - (0, sign * end, 0), way, np.array([1, stretch, 1])))
        elif (
            sign * way[1] < 0
            and length((start + way * (far := (sign * end - start[1]) / way[1])) * (1, 0, 1)) <= 0.5
        ):
            found.append((float(far), np.array([0.0, sign, 0])))
    return min(filter(None, found), key=lambda entry: entry[0], default=None)


def _round_entry(start: Array, way: Array, squeeze: Array) -> Entry | None:
    """Into the points that lie within a half of the origin, once multiplied by `squeeze`."""
    start, way = start * squeeze, way * squeeze
    middle = -(start @ way) / (speed := max(way @ way, 1e-300))
    if (spare := 0.25 - ((start + way * middle) ** 2).sum()) < 0:
        return None
    distance = float(middle - np.sqrt(spare / speed))
    return distance, (start + way * distance) * squeeze


def _flat_entry(shape: Shape, start: Array, way: Array) -> Entry | None:
    planes = _planes_of(shape)
    heights, closing = planes[:, :3] @ start - planes[:, 3], -planes[:, :3] @ way
    crossings = heights / np.where(closing == 0, 1e-300, closing)
    entries = np.where(closing >= 0, crossings, -np.inf)
    face = int(entries.argmax())
    return (float(entries[face]), planes[face, :3]) if entries[face] <= crossings[closing < 0].min() else None


@lru_cache(maxsize=256)
def _planes_of(shape: Shape) -> Array:
    return shape.planes
