"""Where two effects' pieces meet on `cpu`, by Gilbert, Johnson and Keerthi's search."""

import numpy as np

from kinescene.data.arrays import Array, across, cross, dot, length, unit
from kinescene.data.convex import CYLINDER, SPHERE
from kinescene.physics.host.geometry import blend, nearest_weights, pick
from kinescene.physics.host.shapes import Placed

_GJK_ROUNDS, _LIFTS, _PROJECTIONS, _TILT = 12, 3, 3, 0.2


def _gap_along(a: Placed, b: Placed, way: Array) -> Array:
    return dot(way, a.center - b.center + a.support(-way) - b.support(way))


def first_parting(a: Placed, b: Placed) -> tuple[Array, Array]:
    """A direction from b to a, and the gap between the cores along it."""
    ways = b.way_out(a.center - b.center)[0], -a.way_out(b.center - a.center)[0]
    one, other = (_gap_along(a, b, way) for way in ways)
    return pick(other > one, ways[1], ways[0]), np.maximum(one, other)


def _nearest_of_cores(a: Placed, b: Placed, lift: Array, guess: Array) -> tuple[Array, Array]:
    offset, on_a = a.center - b.center + lift, a.support(-guess)
    way = offset + on_a - b.support(guess)
    simplex = np.hstack([way, on_a])[:, None].repeat(3, axis=1)  # Each corner's way, and its place on a.
    for _ in range(_GJK_ROUNDS):
        place, old = a.support(-way), simplex
        newest = np.hstack([offset + place - b.support(way), place])
        for k in range(3):
            tried = np.stack([newest, old[:, k], old[:, (k + 1) % 3]], axis=1)
            nearer, there = np.hsplit(blend(nearest_weights(tried[..., :3], 0 * way), tried), 2)
            if (improves := dot(nearer, nearer) < 0.99999 * dot(way, way)).any():
                way, on_a = pick(improves, nearer, way), pick(improves, there, on_a)
                simplex = pick(improves, tried, simplex)
        if simplex is old:
            break
    return way, on_a


def _best_parting(a: Placed, b: Placed, clearance: Array) -> tuple[Array, Array, Array]:
    normal, gap = first_parting(a, b)
    for _ in range(_LIFTS):
        way, on_a = _nearest_of_cores(a, b, normal * np.maximum(clearance - gap, 0)[:, None], normal)
        is_better = (wider := _gap_along(a, b, unit(way))) > gap + 0.01 * clearance
        normal, gap = pick(is_better, unit(way), normal), np.where(is_better, wider, gap)
    return normal, gap, on_a


def _rolling_radius(piece: Placed, n: Array) -> Array:
    lies = (piece.kind == CYLINDER) & (np.abs(dot(n, piece.axes[:, 1])) < 0.5)
    return np.where(lies, piece.half[:, 0], piece.rounding)


def _lean(piece: Placed, n: Array, slot: Array) -> Array:
    x, y = piece.axes[:, 0], piece.axes[:, 1]
    side = unit(across(pick(np.abs(dot(y, n)) < 0.8, y, x), n))
    first, second = (bit[:, None] * 2 - 1 for bit in (slot & 1, slot >> 1))
    return _TILT * (0.8 * first * side + 0.6 * second * cross(n, side)) * (1, 1, not piece.is_2d)


def meeting_points(a: Placed, b: Placed, slot: Array, a_is_smaller: Array) -> dict[str, Array]:
    """One of four for each pair: a normal for the step, and a point that is fixed to each piece."""
    clearance = 0.01 * np.minimum(a.radius, b.radius)
    n, gap, deepest = _best_parting(a, b, clearance)
    round_a, round_b = n * a.rounding[:, None], n * b.rounding[:, None]
    offset = a.center - b.center + n * (clearance - gap)[:, None] + round_a + round_b
    own, other = a.support(_lean(a, n, slot) - n) - round_a, b.support(_lean(b, n, slot) + n) + round_b
    on_a = pick(a_is_smaller, own, a.onto(other - offset))
    for _ in range(_PROJECTIONS):
        on_b = b.onto(on_a + offset)
        on_a = a.onto(on_b - offset)
    between, is_single = on_a + offset - on_b, (a.kind == SPHERE) | (b.kind == SPHERE)
    is_sound = ~is_single & (length(across(between, n)) < 1.5 * _TILT * dot(between, n))
    on_a = pick(is_sound, on_a, deepest - round_a)
    on_b = pick(is_sound, on_b, on_a + offset - n * clearance[:, None])
    radius_a, radius_b = _rolling_radius(a, n), _rolling_radius(b, n)
    return {
        "facing": ((slot == 0) | ~(is_single | (a.is_2d & (slot != 3)))).astype(float),
        **{"normal": n, "radius_a": radius_a, "radius_b": radius_b},
        "on_a": a.to_own(on_a + n * radius_a[:, None]),
        "on_b": b.to_own(on_b - n * radius_b[:, None]),
    }
