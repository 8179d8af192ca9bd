"""What may be asked of some shapes, and how they answer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from kinescene.data.arrays import Array, length, unit

TOUCHING = 1e-5  # Metres. A gap under this is none.


class Ray(NamedTuple):
    origin: Array
    direction: Array  # Of unit length.
    reach: float

    def at(self, distances: Array | float) -> Array:
        return self.origin + np.multiply.outer(distances, self.direction)


@dataclass(frozen=True, eq=False)
class Region:
    """All that is within `radius` of a box. So it may be a box, a ball or a point."""

    center: Array
    axes: Array  # A row for each. In a 2D scene the last is zero.
    half_size: Array
    radius: float

    def to_own(self, points: Array) -> Array:
        return (points - self.center) @ self.axes.T

    def to_scene(self, points: Array) -> Array:
        return self.center + points @ self.axes

    def nearest(self, points: Array) -> Array:
        """Its nearest point to each of these, all in its own frame."""
        on_box = np.clip(points, -self.half_size, self.half_size)
        beyond = points - on_box
        return on_box + unit(beyond) * np.minimum(length(beyond), self.radius)[:, None]

    def reach_along(self, directions: Array) -> Array:
        """How far it extends from its centre along unit vectors of its own frame."""
        return np.abs(directions) @ self.half_size + self.radius


class Entry(NamedTuple):
    """Where a ray meets one of some shapes."""

    distance: float
    normal: Array
    owner: int  # Which of them, such as a body's number.


class Target(Protocol):
    def first_along(self, ray: Ray) -> Entry | None:
        """A solid that the ray starts inside is passed over."""

    def owners_in(self, region: Region) -> Iterable[int]: ...
