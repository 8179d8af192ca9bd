"""Rays and overlaps against any shapes whose signed distances are known."""

import itertools
from collections.abc import Callable

import numpy as np

from kinescene.data.arrays import Array, dot, length
from kinescene.physics.queries.questions import TOUCHING, Entry, Ray, Region

# From shapes' numbers and a point for each, to the distances and the outward normals there.
Distances = Callable[[Array, Array], tuple[Array, Array]]

_MOST_ROUNDS = 48
_ARRIVED = 1e-7  # Metres.
_THINNEST = 1e-3  # A ray may miss a thinner part of a shape that is not convex.
_SPLIT = np.linspace(0, 1, 17)
_MOST_INTERVALS, _MOST_CELLS = 1024, 128


def enter_convex(distances: Distances, shapes: Array, ray: Ray) -> Entry | None:
    """Newton's method. A convex shape lies behind each of its tangent planes, so a step to one is never too long."""
    best, along = None, np.zeros(len(shapes))
    for number in range(_MOST_ROUNDS):
        if not len(shapes):
            break
        gap, normal = distances(shapes, ray.at(along))
        closing = -normal @ ray.direction
        goes_on = (closing > 1e-12) & ((gap > -TOUCHING) | (number > 0))
        along = along + np.maximum(gap, 0) / np.where(goes_on, closing, np.inf)
        goes_on &= along <= (best.distance if best else ray.reach)
        if len(arrived := np.flatnonzero(goes_on & (gap < _ARRIVED))):
            first = arrived[along[arrived].argmin()]
            best = Entry(float(along[first]), normal[first], int(shapes[first]))
        goes_on &= gap >= _ARRIVED
        shapes, along = shapes[goes_on], along[goes_on]
    return best


def enter_any(distances: Distances, ray: Ray) -> Entry | None:
    """Into shape 0, within a finite reach. It splits each interval whose ends are too near to rule the surface out."""
    starts, span = np.zeros(1), ray.reach
    while len(starts):
        along, span = starts[:, None] + span * _SPLIT, span * _SPLIT[1]
        gaps, normals = distances(np.zeros(along.size, int), ray.at(along.ravel()))
        gaps, starts = gaps.reshape(along.shape), along[:, :-1].ravel()
        early, late = gaps[:, :-1].ravel(), gaps[:, 1:].ravel()
        entries = np.flatnonzero((early >= 0) & (late < 0))[:1]
        if span < _ARRIVED and len(entries):
            ends = normals.reshape(*along.shape, 3)[:, 1:].reshape(-1, 3)
            return Entry(float(starts[entries[0]]), ends[entries[0]], 0)
        # Twice the span, as a distance that is read from a picture may be somewhat too long.
        doubts = np.flatnonzero((np.abs(early) + np.abs(late) < 2 * span) & (span > _THINNEST))
        starts = starts[[*doubts[doubts < entries.min(initial=len(starts))][:_MOST_INTERVALS], *entries]]
    return None


def overlapping(distances: Distances, shapes: Array, region: Region, *, are_convex: bool) -> Array:
    """Branch and bound. Cells of the region are halved until one has a point in the shape, or none can have."""
    half = region.half_size + region.radius
    half[2] *= region.axes[2].any()
    found, centers = [shapes[:0]], np.zeros((len(shapes), 3))
    while len(shapes):
        gap, normal = distances(shapes, region.to_scene(centers))
        normal = normal @ region.axes.T
        tried = region.nearest(centers - normal * np.maximum(gap, 0)[:, None])
        tried_gap, tried_normal = distances(shapes, region.to_scene(tried))
        found.append(settled := shapes[tried_gap < TOUCHING])
        if are_convex:  # A tangent plane may part a shape from the whole region, or from one cell.
            tried_normal = tried_normal @ region.axes.T
            clearance = tried_gap - dot(tried_normal, tried) - region.reach_along(tried_normal)
            settled = np.append(settled, shapes[clearance > 0])
        within = np.abs(normal) @ half if are_convex else length(half)
        is_open = (gap <= within) & (length(centers - region.nearest(centers)) <= length(half))
        rows = np.flatnonzero(is_open & ~np.isin(shapes, settled) & (half.max() > TOUCHING))
        rows = rows[_most_hopeful(shapes[rows], tried_gap[rows])]
        is_split = half > half.max() / 2
        half = np.where(is_split, half / 2, half)
        offsets = np.array(list(itertools.product(*((-1, 1) if each else (0,) for each in is_split)))) * half
        shapes, centers = shapes[rows].repeat(len(offsets)), (centers[rows, None] + offsets).reshape(-1, 3)
    return np.unique(np.concatenate(found))


def _most_hopeful(shapes: Array, gaps: Array) -> Array:
    """The cells nearest to each shape. With no cap, two surfaces that run close would split without end."""
    order = np.lexsort((gaps, shapes))
    return order[np.arange(len(order)) - np.searchsorted(shapes[order], shapes[order]) < _MOST_CELLS]
