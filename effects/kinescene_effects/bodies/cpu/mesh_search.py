"""Parts of one shape against one mesh: the twin of faces.glsl and creases.glsl in shaders/physics/narrow/mesh.

It keeps every contact that it finds, where each of the shaders' probes keeps three.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinescene import Array, Triangles, across, dot, length, unit
from kinescene_effects.bodies.cpu.host import apply
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side, nearest_surface, outermost_face
from kinescene_effects.bodies.mesh_table import corners_of
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, ROUND, SPHERE

_INSET, _OVERHANG, _LEAN = 0.01, 0.002, 0.01
_MOST_CUTS, _MOST_ADVANCES = 12, 3
_HIDING_REACH, _HIDING_SHARE = 0.02, 0.999


class Finds(NamedTuple):
    part: Array
    normal: Array
    point: Array
    gap: Array


@dataclass
class Search:
    """A row a part. All is in the mesh's own space, and points are given from the parts' centres."""

    triangles: Triangles
    parts: Side
    center: Array
    travel: Array
    turn: Array
    near: Array
    size: Array
    radius: Array
    confined: Array  # Zeroes z in 2D.

    def _outermost(self, rows: Array, points: Array) -> tuple[Array, Array]:
        parts = self.parts.rows(rows)
        return (nearest_surface if parts.shape.kind in ROUND else outermost_face)(
            parts, points * self.confined
        )

    def _reached(
        self, rows: Array, base: Array, reach: Array, way: Array, **options: bool
    ) -> tuple[Array, Array]:
        """The triangles that a ball may meet on its way, and that the whole part may meet too."""
        start = self.center[rows] + base
        lowest, highest = np.minimum(start, start + way) - reach, np.maximum(start, start + way) + reach

        def test(some: Array, low: Array, high: Array) -> Array:
            passes = ((lowest[some] <= high) & (low <= highest[some])).all(axis=1)
            if len(kept := np.flatnonzero(passes)):
                parts, halves = rows[some[kept]], (high - low)[kept] / 2
                n, height = self._outermost(parts, low[kept] + halves - self.center[parts])
                closing = np.maximum(dot(n, self.travel[parts]), 0)
                passes[kept] = height - dot(np.abs(n), halves) < self.near[parts] + closing
            return passes

        return self.triangles.meeting(len(rows), test, **options)

    def at_faces(self) -> Finds:
        parts, kind, places = self.parts, self.parts.shape.kind, corners_of(self.parts.shape)
        rows = np.arange(len(self.size)).repeat(len(places))
        bases = parts.core[:, None] * np.sign(places[:, 1:2]) if kind == CAPSULE else parts.place(places)
        has_radius = np.tile((kind in ROUND) & ~places[:, ::2].any(axis=1), len(self.size))
        radius = (self.radius if kind == SPHERE else length(parts.axes[:, :, 0]) / 2)[rows] * has_radius
        base = bases.reshape(-1, 3) * self.confined
        way = self.travel[rows] + np.cross(self.turn[rows], base)
        reach = (radius + self.near[rows])[:, None] + np.abs(base) / 2
        some, faces = self._reached(rows, base / 2, reach, way)
        rows, base, radius, way, parts = (
            rows[some],
            base[some],
            radius[some],
            way[some],
            parts.rows(rows[some]),
        )

        normal, corner = self.triangles.normals[faces], self.triangles.corners[faces, 0] - self.center[rows]
        n = unit(normal * np.where(dot(corner, normal) > 0, -1, 1)[:, None] * self.confined)
        level = across(-n, unit(parts.axes[:, :, 1]) * (kind == CYLINDER))
        radius = parts.round_radius(n) if kind == SPHERE else radius
        point = base + level * (radius / np.maximum(length(level), 0.02))[:, None]
        gap, closing, height = dot(point - corner, n), np.maximum(-dot(way, n), 1e-30), -dot(corner, n)
        size, near, turn = self.size[rows, None], self.near[rows], unit(parts.axes.swapaxes(1, 2))
        inward = apply(turn.swapaxes(1, 2), np.clip(apply(turn, point) * 8 / size, -1, 1))
        inner = point - _INSET * size * inward * (kind not in (SPHERE, CAPSULE))

        def covers(points: Array) -> Array:
            return self.triangles.covers(faces, points + self.center[rows], _OVERHANG * size[:, 0])

        now = inner * np.where(gap < 0, height / np.maximum(height - gap, 1e-30), 1)[:, None]
        comes_over = covers(inner + way * np.clip(gap / closing, 0, 1)[:, None]) | covers(inner + way)
        meets = ((gap < near) & covers(now)) | ((gap >= 0) & (gap < near + closing) & comes_over)
        return Finds(rows[meets], n[meets], point[meets], gap[meets])

    def at_creases(self) -> Finds:
        every, kind = np.arange(len(self.size)), self.parts.shape.kind
        reach = np.abs(self.parts.axes).sum(axis=2) / 2 + self.near[:, None]
        rows, faces = self._reached(every, 0 * self.center, reach, self.travel, only_creased=True)
        pair, edge = np.nonzero(self.triangles.creases[faces])
        rows, start = rows[pair], self.triangles.corners[faces[pair], edge]
        line = self.triangles.corners[faces[pair], (edge + 1) % 3] - start
        is_crease = self.confined.all() | (length(line * self.confined) < 1e-4 * length(line))
        # Each leans both ways, to find both ends of a stretch that lies flat.
        leans = (0.0,) if kind == SPHERE or not self.confined.all() else (-_LEAN, _LEAN)
        rows, start, line = (each[is_crease].repeat(len(leans), axis=0) for each in (rows, start, line))
        if not len(rows):
            return Finds(rows, start, start, np.zeros(0))
        start, line = (start - self.center[rows]) * self.confined, line * self.confined
        lean, travel, near, later = (
            np.resize(leans, len(rows)),
            self.travel[rows],
            self.near[rows],
            0.0 * rows,
        )
        for _ in range(_MOST_ADVANCES):
            when = later
            outward, gap, place = self._nearest_pass(rows, start - travel * when[:, None], line, lean)
            closing = dot(outward, travel)
            onward = np.minimum(when + gap / np.maximum(closing, 1e-30), 1)
            if ((later := np.where((gap > near) & (closing > 0), onward, when)) == when).all():
                break
        meets, room = gap <= near, _HIDING_REACH * self.size[rows]
        over = self.center[rows] + place + travel * when[:, None] - outward * room[:, None]
        meets[meets] = self.triangles.nearest(over[meets])[0] >= _HIDING_SHARE * room[meets]
        point = _centred(self.parts.rows(rows), place - outward * gap[:, None], outward)
        return Finds(rows[meets], -outward[meets], point[meets], (gap + closing * when)[meets])

    def _nearest_pass(
        self, rows: Array, start: Array, line: Array, lean: Array
    ) -> tuple[Array, Array, Array]:
        along, reach = unit(line), 2 * self.radius[rows]
        ends = np.clip(np.array([-reach, reach]) - dot(start, along), 0, length(line))
        planes = [self._outermost(rows, start + along * end[:, None]) for end in ends]
        normals, heights = (np.array(each) for each in zip(*planes))
        slopes, every = dot(normals, along), np.arange(len(rows))
        end = (slopes[0] < lean).astype(int)
        outward, gap, place = normals[end, every], heights[end, every], ends[end, every]
        between = todo = np.flatnonzero((slopes[0] < lean) & (slopes[1] > lean))
        for _ in range(_MOST_CUTS):
            if not len(todo):
                break
            (low, high), (left, right), (falling, rising) = ends[:, todo], heights[:, todo], slopes[:, todo]
            place[todo] = np.clip(
                low + (left - right + rising * (high - low)) / (rising - falling), low, high
            )
            n, gap[todo] = self._outermost(rows[todo], start[todo] + along[todo] * place[todo, None])
            cut = (dot(n, along[todo]) >= lean[todo]).astype(int), todo
            normals[cut], heights[cut], ends[cut], slopes[cut] = (
                n,
                gap[todo],
                place[todo],
                dot(n, along[todo]),
            )
            todo = todo[gap[todo] - left - falling * (place[todo] - low) > 1e-4 * self.size[rows[todo]]]
        (falling, rising), (left_normal, right_normal) = slopes[:, between], normals[:, between]
        share = np.clip(rising / (rising - falling), 0, 1)[:, None]
        level = across(right_normal + (left_normal - right_normal) * share, along[between])
        outward[between] = unit(level)
        gap[between] = np.where(length(level) > 0.2, gap[between] / np.maximum(length(level), 0.2), NO_POINT)
        return outward, gap, start + along * place[:, None]


def _centred(parts: Side, point: Array, outward: Array) -> Array:
    if (kind := parts.shape.kind) not in ROUND:
        return point
    axis = outward if kind == SPHERE else unit(parts.axes[:, :, 1])
    level, aside = across(outward, axis), length(across(point, axis)) * (kind != SPHERE)
    centred = axis * dot(point, axis)[:, None] + unit(level) * aside[:, None]
    return np.where(((kind == CYLINDER) & (length(level) < 0.05))[:, None], point, centred)
