"""Points that several colliders hold at once, as in a groove. The twin of shaders/lib/crease.glsl."""

from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Array, across, dot, length, limited, unit

_LEAST_SINE, _LEAST_VOLUME = 3e-3, 1e-4
_MOST_SQUEEZE, _MOST_SQUIRT = 32.0, 4.0


@dataclass
class Creases:
    """For each point, the tangent planes of the last three colliders that it met, the newest first."""

    collider: Array
    normal: Array
    gap: Array  # From the plane, as it stands at the end of the step, to the start of the point's path.
    velocity: Array
    friction: Array

    @staticmethod
    def empty(count: int) -> "Creases":
        (normal, velocity), (gap, friction) = np.zeros((2, count, 3, 3)), np.zeros((2, count, 3))
        return Creases(np.full((count, 3), -1), normal, gap, velocity, friction)

    def take(self, rows: Array) -> "Creases":
        return Creases(*(column[rows] for column in vars(self).values()))

    def remember(
        self, rows: Array, collider: int, normal: Array, gap: Array, velocity: Array, friction: float | Array
    ) -> None:
        is_new = self.collider[rows, :2] != collider
        second, third = rows[is_new[:, 0]], rows[is_new.all(axis=1)]
        for column, value in zip(vars(self).values(), (collider, normal, gap, velocity, friction)):
            column[third, 2] = column[third, 1]
            column[second, 1] = column[second, 0]
            column[rows, 0] = value

    def gaps(self, way: Array) -> Array:
        """How far clear of each face points are that have come `way` from their starts."""
        return self.gap + dot(self.normal, way[:, None])

    def began_clear(self, seconds: Array, slack: Array) -> Array:
        """False for points that were well inside one of them when they set out."""
        return self.gap.min(axis=1) > -1e-4 - slack - 2 * length(self.velocity[:, 0]) * seconds

    def lodge(self, way: Array, flying: Array, seconds: Array) -> tuple[Array, Array, Array]:
        """Stop points with all their faces at once: which it stops, and the change of place and velocity."""
        gaps = self.gaps(way)
        lifts = _pushes(self.normal, gaps)
        holds, relative = lifts > 0, flying[:, None] - self.velocity
        holding, opening = holds.sum(axis=1), dot(relative, self.normal)
        impulses = _pushes(self.normal, np.where(holds, opening, np.maximum(opening, 0)))

        carried = _combined(self.velocity, holds) / np.maximum(holding, 1)[:, None]
        jaws = (holds * length(self.velocity - carried[:, None])).sum(axis=1)
        reach = length(way - carried * seconds[:, None]) - _MOST_SQUEEZE * gaps.min(axis=1)
        lift = limited(_combined(self.normal, lifts), reach)
        kick = limited(_combined(self.normal, impulses), length(flying - carried) + _MOST_SQUIRT * jaws)

        # A point slides over one face, along the edge of two, and not at all in a corner.
        over = across(flying - carried, _combined(self.normal, holds))
        along = unit(np.where(holding[:, None] > 1, _combined(_edges(self.normal), ~holds), over))
        lost = along * _rubbed_off(dot(relative, along[:, None]), self.friction * impulses)[:, None]
        lift -= lost * np.minimum(length(lift) / np.maximum(length(kick), 1e-12), seconds)[:, None]
        # One face's friction may drag it into another, as a belt does into a wall. Then the turns were right.
        is_clear = (self.gaps(way + lift) + holds > -1e-5).all(axis=1)
        return (holding > 1) | ((holding > 0) & is_clear), lift, kick - lost


def _combined(vectors: Array, weights: Array) -> Array:
    return np.einsum("nki,nk->ni", vectors, weights)


def _edges(normals: Array) -> Array:
    """Edge k is where the two faces other than k meet."""
    return np.cross(normals[:, [1, 2, 0]], normals[:, [2, 0, 1]])


def _pushes(normals: Array, gaps: Array) -> Array:
    """The pushes along three normals that make the shortest move after which no gap is negative."""
    edges, best = _edges(normals), np.zeros_like(gaps)

    def prefer(pushes: Array, exists: Array | bool) -> None:
        """Of pushes that close some of the gaps exactly and do not pull, the right ones do the most work."""
        is_better = exists & (pushes >= 0).all(axis=1) & (dot(pushes - best, gaps) < 0)
        best[is_better] = pushes[is_better]

    for k, i, j in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        cosine, sine_squared = dot(normals[:, i], normals[:, j]), dot(edges[:, k], edges[:, k])
        one, two = np.zeros((2, *gaps.shape))
        one[:, k] = -gaps[:, k]
        two[:, i], two[:, j] = cosine * gaps[:, j] - gaps[:, i], cosine * gaps[:, i] - gaps[:, j]
        prefer(one, True)
        prefer(two / np.maximum(sine_squared, 1e-12)[:, None], sine_squared > _LEAST_SINE**2)
    volume = dot(normals[:, 0], edges[:, 0])
    three = -dot(edges, _combined(edges, gaps)[:, None]) / np.maximum(volume**2, 1e-12)[:, None]
    prefer(three, np.abs(volume) > _LEAST_VOLUME)
    return best


def _rubbed_off(sliding: Array, grips: Array) -> Array:
    """The speed that Coulomb friction takes from points that slide along faces, at a speed over each."""
    lost = np.zeros_like(grips)
    for k in (0, 1, 2) * 2:  # Twice, so that the firmest grip has its way.
        lost[:, k] = np.clip(lost[:, k] + sliding[:, k] - lost.sum(axis=1), -grips[:, k], grips[:, k])
    return lost.sum(axis=1)
