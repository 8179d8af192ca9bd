"""Where any two parts touch, or will in this step: the twin of touch.glsl and touch_field.glsl."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kinescene import Array, across, dot, length, unit
from kinescene_effects.bodies.cpu import narrow
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side, nearest_surface, place_on_core
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, SPHERE

MARGIN = 0.02  # As in shaders/bodies/part.glsl.
Nearest = Callable[[Array], tuple[Array, Array]]  # A point for each pair, to its way out and its distance.


class Patch(NamedTuple):
    """A row a pair. Normals run from b to a, and points are from a's centre."""

    normal: Array
    gap: Array
    points: Array
    gaps: Array


def _best_four(a: Side, patch: Patch, margin: Array, size: Array) -> Patch:
    return Patch(
        patch.normal, patch.gap, *narrow.keep_four(a, patch.normal, patch.points, patch.gaps, margin, size)
    )


def _touch_round(ball: Side, nearest: Nearest, toward: int) -> Patch:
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


def touch_now(a: Side, b: Side, size: Array, margin: Array, travel: Array) -> Patch:
    kinds, hint = (a.shape.kind, b.shape.kind), np.zeros_like(travel)
    if kinds[0] == SPHERE or (kinds[0] == CAPSULE and kinds[1] != SPHERE):
        return _best_four(a, _touch_round(a, partial(nearest_surface, b), 1), margin, size)
    if kinds[1] in (SPHERE, CAPSULE):
        return _best_four(a, _touch_round(b, partial(nearest_surface, a), -1), margin, size)
    if CYLINDER in kinds:
        hint = nearest_surface(b, a.origin)[0] if kinds[0] == CYLINDER else -nearest_surface(a, b.origin)[0]
        a, b = _with_edge_toward(a, -hint), _with_edge_toward(b, hint)
    return _best_four(a, Patch(*narrow.touch_hulls(a, b, size, margin, travel, hint)), margin, size)


def swept_touch(a: Side, b: Side, size: Array, margin: Array, travel: Array) -> Patch:
    skin, rows = MARGIN * size, np.arange(len(size))
    when, has_passed = np.minimum(skin / np.maximum(length(travel), 1e-20), 1), np.zeros(len(size), bool)
    patch = Patch(*(np.zeros((len(size), *shape)) for shape in ((3,), (), (4, 3), (4,))))
    for tries in range(4):
        other = replace(b.rows(rows), origin=(b.origin - travel * when[:, None])[rows])
        for whole, part in zip(patch, touch_now(a.rows(rows), other, size[rows], margin[rows], travel[rows])):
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


def touch_field(a: Side, nearest: Nearest, size: Array, margin: Array, radius: Array | None) -> Patch:
    """`nearest` takes any number of points for each pair. With no `radius` of a, the collider is a plane."""
    if a.shape.kind in (SPHERE, CAPSULE):
        return _best_four(a, _touch_round(a, nearest, 1), margin, size)
    a = _with_edge_toward(a, -nearest(a.origin)[0])
    points = a.place(a.shape.vertices)
    normals, gaps = nearest(points)
    if radius is not None:
        probes, reach = np.pad(points, ((0, 0), (0, 1), (0, 0))), radius[:, None]
        ways, distances = nearest(probes)
        inward, on_faces, heights = narrow.touch_faces(
            a, probes - ways * np.minimum(distances, 1e6)[..., None], 0.02 * reach
        )
        counts = (distances > margin[:, None]) & (distances < 2 * reach + margin[:, None])
        counts &= heights < np.minimum(margin, gaps.min(axis=1) + 0.02 * radius)[:, None]
        more = inward, on_faces, np.where(counts, heights, NO_POINT)
        normals, points, gaps = map(np.hstack, zip((normals, points, gaps), more))
    n = unit((normals * np.maximum(margin[:, None] - gaps, 0)[..., None]).sum(axis=1))
    return _best_four(a, Patch(n, gaps.min(axis=1), points, gaps), margin, size)
