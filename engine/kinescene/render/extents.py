"""Where a frame's solids lie, as far as the host knows. The ground and the sun's shadows reach that far."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from kinescene.data.arrays import Triple

_FLAT = 0.02  # A thing that is lower than this share of its width is a floor.


class Extent(NamedTuple):
    center: Triple
    radius: float
    half_height: float


def extent_of(center: Sequence[float], radius: float, transform: Sequence[float]) -> Extent:
    """Of a ball that a 3×3 matrix, given row by row, has stretched."""
    x, y, z = center
    sides = math.hypot(*transform[:3]), math.hypot(*transform[3:6]), math.hypot(*transform[6:])
    return Extent((x, y, z), radius * max(sides), radius * sides[1])


@lru_cache(maxsize=4)
def furthest_standing(extents: tuple[Extent, ...], target: Triple, height: float) -> float:
    """From below the target. What hangs above the ground counts as nearer, the higher that it is."""
    return max(
        (
            math.hypot(x - target[0], z - target[2]) - 4 * max(abs(y - height) - half_height - 1, 0)
            for (x, y, z), _, half_height in extents
        ),
        default=0.0,
    )


@lru_cache(maxsize=16)
def furthest_caster(extents: tuple[Extent, ...], target: Triple, right: Triple, up: Triple) -> float:
    """From the target, along either of a sun's axes."""
    (tx, ty, tz), (rx, ry, rz), (ux, uy, uz), furthest = target, right, up, 0.0
    for (x, y, z), radius, half_height in extents:
        if half_height >= _FLAT * radius:
            x, y, z = x - tx, y - ty, z - tz
            furthest = max(
                furthest, max(abs(x * rx + y * ry + z * rz), abs(x * ux + y * uy + z * uz)) + radius
            )
    return furthest
