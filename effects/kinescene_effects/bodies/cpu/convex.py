"""Where any two parts touch, or will in this step: the twin of search.glsl and fields.glsl."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kinescene import Array, across, dot, length, unit
from kinescene_effects.bodies.cpu import narrow
from kinescene_effects.bodies.cpu.field_search import Field, Nearest, descend, line_spans, ranks, search_faces
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side, nearest_surface, place_on_core
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, SPHERE

MARGIN = 0.02  # As in shaders/physics/shapes/part.glsl.


class Patch(NamedTuple):
    """A row a pair. Normals run from b to a, and points are from a's centre."""

    normal: Array
    gap: Array
    points: Array
    gaps: Array


def _best_four(a: Side, patch: Patch, margin: Array, size: Array, radius: Array | None = None) -> Patch:
    four = narrow.keep_four(a, patch.normal, patch.points, patch.gaps, margin, size, radius)
    return Patch(patch.normal, patch.gap, *four)


def _round_patch(ball: Side, nearest: Nearest, toward: int) -> Patch:
    core, place, is_long = ball.core, np.zeros((len(ball.axes), 1)), ball.shape.kind == CAPSULE
    for halving in range(1, 14 * is_long):
        place -= np.sign(dot(nearest(ball.origin + core * place)[0], core))[:, None] / 2**halving
    n, distance = nearest(ball.origin + core * place)
    level = across(n, unit(core))
    n = np.where((np.abs(place) < 0.999) & (dot(level, level) > 0.01)[:, None], unit(level), n)
    radius, way, found = ball.round_radius(n), n, [(place, distance)]
    for k in range(4 * is_long):
        place = (
            place_on_core(core, core * place - way * distance[:, None])
            if k & 1
            else np.full_like(place, k - 1)
        )
        way, distance = nearest(ball.origin + core * place)
        found.append((place, np.where(dot(way, n) > 0.995, distance, 2 * NO_POINT)))
    points = np.stack([ball.origin + core * place - n * radius[:, None] for place, _ in found], axis=1)
    gaps = np.column_stack([distance - radius for _, distance in found])
    return Patch(n * toward, gaps[:, 0], points, gaps)


def _with_edge_toward(part: Side, way: Array) -> Side:
    if part.shape.kind != CYLINDER:
        return part
    radial, axes = np.einsum("pi,pij->pj", way, part.axes) * (1, 0, 1), part.axes.copy()
    turns = dot(radial, radial) >= 1e-4 * dot(axes[:, :, 0], axes[:, :, 0])
    up = np.broadcast_to((0.0, 1.0, 0.0), radial.shape)
    axes[turns] = (axes @ np.stack([unit(radial), up, np.cross(unit(radial), up)], axis=2))[turns]
    return replace(part, axes=axes)


def find_patch(a: Side, b: Side, size: Array, margin: Array, travel: Array) -> Patch:
    kinds, hint = (a.shape.kind, b.shape.kind), np.zeros_like(travel)
    if kinds[0] == SPHERE or (kinds[0] == CAPSULE and kinds[1] != SPHERE):
        return _best_four(a, _round_patch(a, partial(nearest_surface, b), 1), margin, size)
    if kinds[1] in (SPHERE, CAPSULE):
        return _best_four(a, _round_patch(b, partial(nearest_surface, a), -1), margin, size)
    if CYLINDER in kinds:
        hint = nearest_surface(b, a.origin)[0] if kinds[0] == CYLINDER else -nearest_surface(a, b.origin)[0]
        a, b = _with_edge_toward(a, -hint), _with_edge_toward(b, hint)
    return _best_four(a, Patch(*narrow.hulls_patch(a, b, size, margin, travel, hint)), margin, size)


def swept_patch(a: Side, b: Side, size: Array, margin: Array, travel: Array) -> Patch:
    skin, rows = MARGIN * size, np.arange(len(size))
    when, has_passed = np.minimum(skin / np.maximum(length(travel), 1e-20), 1), np.zeros(len(size), bool)
    patch = Patch(*(np.zeros((len(size), *shape)) for shape in ((3,), (), (4, 3), (4,))))
    for tries in range(4):
        other = replace(b.rows(rows), origin=(b.origin - travel * when[:, None])[rows])
        for whole, part in zip(
            patch, find_patch(a.rows(rows), other, size[rows], margin[rows], travel[rows])
        ):
            whole[rows] = part
        closing = -dot(patch.normal, travel)
        has_passed[rows] = ((closing < 0) & (patch.gap > skin))[rows] & (tries > 0)
        rows = rows[((when < 1) & (closing >= 0.01 * skin) & (patch.gap >= -0.5 * skin))[rows]]
        if tries == 3 or not len(rows):
            break
        when[rows] = np.minimum(when[rows] + (patch.gap + skin)[rows] / closing[rows], 1)
    is_point = (patch.gaps < NO_POINT) & ~has_passed[:, None]
    patch.gaps[:] = np.where(is_point, patch.gaps + (closing * when)[:, None], NO_POINT)
    return patch


def field_patch(a: Side, nearest: Nearest, size: Array, margin: Array, radius: Array | None) -> Patch:
    """`nearest` takes any number of points for each pair. With no `radius` of a, the collider is a plane."""
    if a.shape.kind == SPHERE or (a.shape.kind == CAPSULE and radius is None):
        return _best_four(a, _round_patch(a, nearest, 1), margin, size)
    if a.shape.kind == CAPSULE and radius is not None:
        return _best_four(a, _field_patch_along(a, nearest, margin, radius), margin, size, radius)
    way, distance = nearest(a.origin)
    a = _with_edge_toward(a, -way)
    points = a.place(a.shape.vertices)
    normals, gaps = nearest(points)
    if radius is None or not (is_near := distance < radius + margin).any():
        return _best_four(a, _averaged(points, normals, gaps, 1, margin), margin, size)
    behind = (a.reach(-normals) + dot(points, normals)) / (0.1 * radius[:, None])
    finds = search_faces(Field(nearest, len(size)), a, np.flatnonzero(is_near), size, margin)
    patch = _averaged(*_with_finds((points, normals, gaps, 1 / (1 + behind**2)), *finds), margin)
    return _best_four(a, patch, margin, size, radius)


def _field_patch_along(a: Side, nearest: Nearest, margin: Array, reach: Array) -> Patch:
    core, radius, pairs = a.core, length(a.axes[:, :, 0]) / 2, np.arange(len(margin))
    ends = np.stack([-core, core], axis=1)
    ways, distances = nearest(ends)
    behind = np.maximum(dot(ways, ends), 0) / (0.05 * reach[:, None])
    at_ends = ends - ways * radius[:, None, None], ways, distances - radius[:, None], 1 / (1 + behind**2)
    spans = line_spans(pairs, -core, 2 * core, 2 * radius)
    pair, place, way, distance = descend(Field(nearest, len(pairs)), spans, radius + margin, 0 * core)
    normal = unit(spans.rows(pair).square_to(way))
    finds = pair, pair, place - normal * radius[pair, None], normal, distance - radius[pair]
    return _averaged(*_with_finds(at_ends, *finds), margin)


def _with_finds(
    corners: tuple[Array, ...], pair: Array, face: Array, point: Array, normal: Array, gap: Array
) -> tuple[Array, Array, Array, Array]:
    """Adds to rows of points, normals, gaps and shares of the normal. Each face's deepest has a share."""
    rank, order, share = ranks(pair), np.lexsort((gap, face)), np.zeros(len(gap))
    share[order] = ranks(face[order]) == 0
    shape = len(corners[0]), rank.max(initial=-1) + 1
    more = np.zeros((*shape, 3)), np.zeros((*shape, 3)), np.full(shape, NO_POINT), np.zeros(shape)
    for padded, values in zip(more, (point, normal, gap, share)):
        padded[pair, rank] = values
    points, normals, gaps, shares = map(np.hstack, zip(corners, more))
    return points, normals, gaps, shares


def _averaged(points: Array, normals: Array, gaps: Array, shares: Array | int, margin: Array) -> Patch:
    n = unit((normals * (np.maximum(margin[:, None] - gaps, 0) * shares)[..., None]).sum(axis=1))
    return Patch(n, gaps.min(axis=1), points, gaps)
