"""What `World.collide` keeps about points on their way through a step."""

from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.box_tree import ENDLESS
from kinescene.plugin.creases import Creases

# A path that passes within this share of its own length counts as crossing the surface.
SWEEP_TOLERANCE = 0.05


@dataclass
class Paths:
    """Points that flew from `start` to `end` and speed `flying`. Colliders change the last two fields."""

    start: Array
    end: Array
    flying: Array
    seconds: Array
    position: Array
    velocity: Array

    def take(self, rows: Array) -> "Paths":
        return Paths(*(column[rows] for column in vars(self).values()))

    def push_on(self, rows: Array) -> Array:
        """The acceleration that they had on the way."""
        time, way = self.seconds[rows, None], rows_of(self.end, rows) - rows_of(self.start, rows)
        return (rows_of(self.flying, rows) * time - way) * (2 / np.maximum(time**2, 1e-12))


class Round:
    """What befalls some points on one trip round several colliders."""

    def __init__(self, number: int, start: Array, has_tree: bool, creases: Creases | None = None) -> None:
        self.number, self.creases, self._start, self._has_tree = number, creases, start, has_tree
        self.tolerance = 1e-5 + 4e-7 * length(start)  # Rounding may leave a point this deep.
        # How much further each can be moved and be clear of the colliders tried so far.
        self.room = np.full(len(start), ENDLESS, start.dtype)
        self.hits, self.is_struck = np.zeros(len(start), np.int16), np.zeros(len(start), bool)
        self.thin = np.full(len(start), -1, np.int32)  # The last thin collider that each has hit.

    def use_room(self, rows: Array, was: Array, position: Array) -> None:
        self.room[rows] -= length(position - was)
        if self._has_tree:  # It has passed over whatever lies outside the box of the path.
            start = self._start[rows]
            outside = position - np.clip(position, np.minimum(start, was), np.maximum(start, was))
            self.room[rows[length(outside) > SWEEP_TOLERANCE * length(was - start)]] = -1


def rows_of(vectors: Array, chosen: Array) -> Array:
    """`vectors[chosen]`, a column at a time, which keeps NumPy's inner loops long."""
    return np.array([column[chosen] for column in vectors.T]).T


def add_to_rows(vectors: Array, chosen: Array, changes: Array) -> None:
    for column, change in zip(vectors.T, changes.T):
        column[chosen] += change
