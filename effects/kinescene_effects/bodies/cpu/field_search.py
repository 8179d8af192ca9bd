"""Where a distance field meets parts' edges and faces: the twin of shaders/physics/narrow/field."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kinescene import Array, dot, length, unit
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side

Nearest = Callable[[Array], tuple[Array, Array]]  # Points for each pair, to their ways out and distances.
_HALVINGS, _LEAN, _LEVEL, _FACING = 6, 0.01, 0.05, 0.2
_MOST_PIECES, _MOST_TILES_ACROSS = 64, 16


class Spans(NamedTuple):
    """Rectangles, cut into pieces, in the order of their pairs. A line has no second side."""

    pair: Array
    corner: Array
    ways: Array  # Two rows each.
    sides: Array
    counts: Array

    def rows(self, chosen: Array) -> "Spans":
        return Spans(*(column[chosen] for column in self))

    def slopes(self, vectors: Array) -> Array:
        return dot(self.ways, vectors[:, None])

    def vectors(self, parts: Array) -> Array:
        return np.einsum("pk,pki->pi", parts, self.ways)

    def square_to(self, vectors: Array) -> Array:
        return vectors - self.vectors(self.slopes(vectors))


def ranks(groups: Array) -> Array:
    """Each one's place among its equals, in a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


class Field:
    """A collider as some pairs see it, with any number of places for each."""

    def __init__(self, nearest: Nearest, pair_count: int) -> None:
        self._nearest, self._pair_count = nearest, pair_count

    def at(self, pair: Array, places: Array) -> tuple[Array, Array]:
        rank = ranks(pair)
        padded = np.zeros((self._pair_count, rank.max(initial=0) + 1, 3))
        padded[pair, rank] = places
        ways, distances = self._nearest(padded)
        return ways[pair, rank], distances[pair, rank]


def line_spans(pair: Array, start: Array, along: Array, size: Array) -> Spans:
    count = np.clip(2 * np.ceil(length(along) / size - 0.01), 2, _MOST_PIECES)
    sides, counts = np.outer(length(along), (1, 0)), np.column_stack([count, np.ones_like(count)])
    return Spans(pair, start, np.stack([unit(along), 0 * along], axis=1), sides, counts)


def descend(field: Field, every: Spans, reach: Array, inward: Array) -> tuple[Array, Array, Array, Array]:
    """For each piece that has a lowest place: its span's row, that place, the way out and the distance."""
    rows = np.repeat(np.arange(len(reach)), np.nan_to_num(every.counts.prod(axis=1)).astype(int))
    spans = every.rows(rows)
    piece = np.column_stack(np.divmod(ranks(rows), spans.counts[:, 0])[::-1])
    half = spans.sides / spans.counts / 2
    middle = spans.corner + spans.vectors((2 * piece + 1) * half)
    way, distance = field.at(spans.pair, middle)
    faces = (distance < 0) | ~inward[rows].any(axis=1) | (dot(way, inward[rows]) > _FACING)
    near = np.flatnonzero((distance < reach[rows] + length(half)) & faces)
    piece, half, middle, way, distance = piece[near], half[near], middle[near], way[near], distance[near]
    spans, at, place = spans.rows(near), np.zeros_like(half), middle
    lean = _LEAN * np.sign(2 * piece + 1 - spans.counts)
    goes_on = (spans.sides[:, 1] == 0) | (length(spans.slopes(way)) > _LEAN)
    for k in range(1, _HALVINGS + 1 if goes_on.any() else 0):
        at -= np.sign(spans.slopes(way) - lean) * goes_on[:, None] / 2**k
        place = middle + spans.vectors(at * half)
        way[goes_on], distance[goes_on] = field.at(spans.pair[goes_on], place[goes_on])
    found = ((np.abs(at) < 1 - 1.5 / 2**_HALVINGS) | (np.abs(spans.slopes(way)) < _LEVEL)).all(axis=1)
    return rows[near][found], place[found], way[found], distance[found]


def _face_spans(pair: Array, corners: Array, outward: Array, size: Array, is_2d: bool) -> tuple[Spans, Array]:
    """The edges and then the middle of each face, and the row of each one's face."""
    if is_2d:
        start, end = (corners[:, k] * (1, 1, 0) for k in (0, 1))
        return line_spans(pair, start, end - start, size), np.arange(len(pair))
    along = np.roll(corners, -1, axis=1) - corners
    face, side = np.nonzero(along.any(axis=2))
    edges = line_spans(pair[face], corners[face, side], along[face, side], size[face])
    ways = np.stack([unit(along[:, 0]), np.cross(outward, unit(along[:, 0]))], axis=1)
    flat = (corners - corners[:, :1]) @ ways.transpose(0, 2, 1)
    first, sides = corners[:, 0] + np.einsum("pk,pki->pi", flat.min(axis=1), ways), np.ptp(flat, axis=1)
    counts = np.clip(np.ceil(2 * sides / size[:, None] - 0.01), 1, _MOST_TILES_ACROSS)
    face = np.concatenate([face, np.arange(len(pair))])
    order = np.argsort(face, kind="stable")
    both = Spans(*map(np.concatenate, zip(edges, (pair, first, ways, sides, counts))))
    return both.rows(order), face[order]


def _room_round(point: Array, spans: Spans, corners: Array, outward: Array) -> Array:
    along = dot(point - spans.corner, spans.ways[:, 0])
    inward = unit(np.cross(outward[:, None], np.roll(corners, -1, axis=1) - corners))
    binds = inward.any(axis=2) & (spans.sides[:, 1:] > 0)
    within = np.where(binds, dot(point[:, None] - corners, inward), np.inf).min(axis=1)
    return np.minimum(np.minimum(along, spans.sides[:, 0] - along), within)


def _contacts_with(field: Field, spans: Spans, tip: Array, normal: Array, size: Array) -> tuple[Array, ...]:
    """Points, normals and gaps."""
    point = tip - spans.square_to(tip - spans.corner)
    gap, (way, distance) = dot(point - tip, normal), field.at(spans.pair, point)
    agreement, spare = dot(way, normal), distance - 0.002 * size
    is_through = agreement < -0.3
    is_square = ~is_through & (length(spans.slopes(way)) < 0.3)
    least = np.select(
        [is_through, is_square, spare < 0],
        [np.where(gap > -0.5 * size, gap, NO_POINT), distance, spare / np.maximum(agreement, 1e-3)],
        spare,
    )
    is_beside = is_square & (distance > gap) & (agreement < 0.9)
    normal = np.where(is_beside[:, None], unit(spans.square_to(way)), normal)
    return point, normal, np.maximum(gap, least)


def search_faces(field: Field, a: Side, pairs: Array, size: Array, margin: Array) -> tuple[Array, ...]:
    """For each contact of the chosen pairs: its pair, a number for its face, its point, normal and gap."""
    part, pair = a.rows(pairs), np.repeat(pairs, len(a.shape.faces))
    corners, outward = np.concatenate(part.faces), np.concatenate(part.normals)
    spans, face = _face_spans(pair, corners, outward, size[pair], is_2d=not len(a.shape.edges))
    lift = np.maximum(size[spans.pair] / 4, (spans.sides / spans.counts).max(axis=1) / 2)
    lifted = Spans(spans.pair, spans.corner - outward[face] * lift[:, None], *spans[2:])
    rows, place, way, distance = descend(field, lifted, lift + margin[spans.pair], -outward[face])
    spans, face = spans.rows(rows), face[rows]
    normal = unit(spans.square_to(way))
    counts = (-dot(way, outward[face]) > _LEVEL) & (-dot(normal, outward[face]) > 0.5)
    tip = place - way * distance[:, None]
    point, normal, gap = _contacts_with(field, spans, tip, normal, size[spans.pair])
    counts &= _room_round(point, spans, corners[face], outward[face]) > np.maximum(-gap, 0)
    return tuple(column[counts] for column in (spans.pair, face, point, normal, gap))
