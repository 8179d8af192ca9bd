"""Grains against each other, in NumPy: the twin of nearest.glsl, pairs.glsl and part of substep.glsl."""

import numpy as np

from kinescene import Array, Points, across, dot, length, limited, unit
from kinescene_effects.particles.grains.law import NEWBORN, REACH, ROOM, SHEAR, GrainLaw

_CHAIN, _HEMMED_IN = 2, 0.3


class Pairs:
    """Each pair once, in the order of its key."""

    def __init__(self) -> None:
        self.keys = self.first = self.second = np.zeros(0, np.int64)
        self.least: Array = np.zeros(0, int)  # Of each grain's `crowd`.
        self.most_overlaps = 0  # Counted to one more than there is room for.
        self.anchors: Array = np.zeros((0, 3), np.float32)

    def renew(self, motion: Points, living: Array, law: GrainLaw) -> None:
        position, crowd = motion["position"], motion["crowd"]
        ahead = position[living] + motion["velocity"][living] * (law.interval / 2)
        distances, found = _nearest(ahead, REACH * law.radius)
        self.most_overlaps = int((distances < 2 * law.radius).sum(axis=1).max(initial=1)) - 1
        first, second = (living[ends] for ends in _mutual(found[:, :-1]))
        keys = first * motion.count + second
        _, now, before = np.intersect1d(keys, self.keys, assume_unique=True, return_indices=True)
        anchors = np.zeros((len(keys), 3), np.float32)
        anchors[now] = self.anchors[before]
        anchors[np.maximum(crowd[first], crowd[second]) >= NEWBORN] = 0
        self.keys, self.first, self.second = keys, first, second
        listed = np.bincount(np.concatenate([first, second]), minlength=motion.count)
        self.least = (listed > _CHAIN) * (_CHAIN + 1)
        self.anchors = np.asfortranarray(_renewed(anchors, self._between(position), law))

    def _between(self, vectors: Array) -> Array:
        return np.array([column[self.first] - column[self.second] for column in vectors.T]).T

    def pushes(self, motion: Points, law: GrainLaw) -> tuple[Array, Array]:
        """Each grain's acceleration, and whether it lies inside another. It also renews their `crowd`."""
        way, relative = self._between(motion["position"]), self._between(motion["velocity"])
        n, span, diameter = unit(way), length(self.anchors), 2 * law.radius
        depth, opening = np.minimum(span, diameter) - length(way), dot(relative, n)
        crowd = np.maximum(motion["crowd"][self.first], motion["crowd"][self.second])
        damping = law.damping / np.maximum(crowd, _CHAIN)
        load = np.maximum(law.stiffness * depth - damping * opening, 0) * (depth > 0)
        shear = np.float32(SHEAR * law.stiffness) * _is_anchored(span, diameter)
        is_parting = (depth > 0) & (diameter - span > depth + 0.1 * law.radius)
        grip = law.friction * load * ((crowd > _CHAIN) & ~is_parting)
        spring = limited(across(self.anchors, n) * shear[:, None], grip)
        force = n * load[:, None] + limited(spring - across(relative, n) * damping[:, None], grip)
        is_close = (span > 0) & (depth > np.minimum(opening * law.substep, 0))

        def total(ends: Array, values: Array) -> Array:
            return np.bincount(ends, values, motion.count)

        motion["crowd"] = np.maximum(total(self.first, is_close) + total(self.second, is_close), self.least)
        pushes = np.array(
            [total(self.first, part) - total(self.second, part) for part in force.T], np.float32
        )
        return pushes.T, total(self.first, is_parting) + total(self.second, is_parting) > 0


def _nearest(places: Array, reach: float) -> tuple[Array, Array]:
    """The distances and the rows of each one's nearest: itself, those that it has room for, and one more."""
    from scipy.spatial import KDTree

    return KDTree(places, balanced_tree=False).query(places, ROOM + 2, distance_upper_bound=reach)


def _mutual(found: Array) -> tuple[Array, Array]:
    """The pairs in which each is among the other's nearest."""
    count = len(found)
    own, other = np.repeat(np.arange(count), ROOM + 1), np.ravel(found)
    keys = np.minimum(own, other) * count + np.maximum(own, other)
    keys = np.sort(keys[(other < count) & (other != own)])
    return np.divmod(keys[1:][keys[1:] == keys[:-1]], max(count, 1))


def _is_anchored(span: Array, diameter: float) -> Array:
    return span < 1.0001 * diameter


def _renewed(anchors: Array, way: Array, law: GrainLaw) -> Array:
    diameter, n, span = 2 * law.radius, unit(way), length(anchors)
    apart = np.maximum(length(way), 1e-3 * diameter)
    rest = np.where(span > 0, np.minimum(span, diameter), apart)
    yielding = (diameter + (apart - diameter) * law.give - rest) * law.relaxing
    stride, is_free = np.float32(law.parting * law.interval), rest - apart < _HEMMED_IN * law.radius
    rest = np.maximum(rest + np.where(yielding > stride, stride * is_free, yielding), apart)
    is_anchored = (span > 0) & _is_anchored(span, diameter)
    stretch = across(anchors, n) * is_anchored[:, None]
    most = np.minimum(law.friction * (rest - apart) / SHEAR, 0.5 * rest)
    holds = is_anchored & (length(stretch) < most) & (dot(anchors, n) > 0)
    stretch = limited(stretch, most)
    dragged = stretch + n * np.sqrt(rest**2 - dot(stretch, stretch))[:, None]
    touching = np.where(holds[:, None], anchors * (rest / np.maximum(span, 1e-30))[:, None], dragged)
    return np.where((apart >= diameter)[:, None], n * np.maximum(apart, 1.001 * diameter)[:, None], touching)
