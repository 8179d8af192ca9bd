"""From a file's polygons to a mesh of triangles."""

from dataclasses import dataclass, field

import numpy as np

from kinescene.data.arrays import Array, dot, sideways, unit
from kinescene.data.color import to_linear
from kinescene.data.finish import PLAIN, Finish, Submesh
from kinescene.data.mesh import Mesh, in_order_of, with_pieces

_CREASE = np.cos(np.radians(35))  # A face that leans further than this from its vertex's normal stays flat.


@dataclass
class Polygons:
    """`uv`, `normals` and `colors` have a row for each corner. A normal of zero is worked out."""

    vertices: Array
    corners: Array  # The vertex of each, polygon after polygon.
    sizes: Array
    uv: Array | None = None
    normals: Array | None = None
    colors: Array | None = None
    finish_of: Array | None = None  # For each polygon.
    finishes: list[Finish] = field(default_factory=lambda: [PLAIN])

    def mesh(self) -> Mesh:
        if not 0 <= self.corners.min() <= self.corners.max() < len(self.vertices):
            raise ValueError(f"a face names a vertex that is not among its {len(self.vertices):,}")
        if not np.isfinite(self.vertices[self.corners]).all():
            raise ValueError("some of its vertices are not finite numbers")
        triangles, polygon = _triangles(self.vertices[self.corners], self.sizes)
        finish = 0 * polygon if self.finish_of is None else self.finish_of[polygon]
        order = np.lexsort((polygon, finish))
        picked, finish = triangles[order].ravel(), finish[order]
        faces = self.corners[picked].reshape(-1, 3)
        normals = (
            np.zeros((len(picked), 3)) if self.normals is None else unit(np.nan_to_num(self.normals[picked]))
        )
        if (lacks := ~normals.any(axis=1)).any():
            normals[lacks] = _corner_normals(self.vertices, faces)[lacks]
        uv = np.zeros((len(picked), 2)) if self.uv is None else _finite(self.uv[picked])
        colors = np.ones((len(picked), 4)) if self.colors is None else _finite(self.colors[picked])
        columns = [self.vertices[faces.ravel()], uv, colors, normals, finish.repeat(3)[:, None]]
        rows, inverse = _unique_rows(np.hstack(columns))
        sources = np.full(len(rows), len(self.vertices))
        np.minimum.at(sources, inverse, faces.ravel())
        order, places = in_order_of(sources)
        rows, inverse = rows[order], places[inverse]
        used, starts = np.unique(finish, return_index=True)
        ends = [*starts[1:], len(finish)]
        pieces = [Submesh(range(3 * a, 3 * b), self.finishes[k]) for k, a, b in zip(used, starts, ends)]
        return with_pieces(
            Mesh(rows[:, :3], inverse.reshape(-1, 3), rows[:, 9:12], rows[:, 3:5], rows[:, 5:9]), pieces
        )


def cloud(vertices: Array, colors: Array | None) -> Mesh:
    """Scanners write NaN where they saw nothing."""
    seen = np.isfinite(vertices).all(axis=1)
    if not seen.any():
        raise ValueError("it has no vertices")
    return Mesh(vertices[seen], colors=None if colors is None else colors[seen])


def linear_colors(rgb: Array, full: float | None = None) -> Array:
    """From sRGB, by default from 0 to 1 or else to 255."""
    rgb = _finite(rgb)
    full = full or (255 if rgb.max(initial=0) > 1.001 else 1)
    return np.column_stack([to_linear(np.clip(rgb / full, 0, 1)), np.ones(len(rgb))])


def _finite(values: Array) -> Array:
    """Exporters write NaN for what they could not work out, and one would hide its whole column's differences."""
    return np.nan_to_num(values, posinf=0, neginf=0)


def _unique_rows(rows: Array) -> tuple[Array, Array]:
    """In the order of their numbers, as `np.unique` gives them, and several times faster."""
    varying = rows[:, np.ptp(rows, axis=0) > 0]
    order = np.lexsort(varying.T[::-1]) if varying.size else np.arange(len(rows))
    is_new = np.append(True, (np.diff(varying[order], axis=0) != 0).any(axis=1))
    inverse = np.empty(len(rows), np.int64)
    inverse[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], inverse


def _triangles(places: Array, sizes: Array) -> tuple[Array, Array]:
    """Rows of three corners, and the polygon of each. A convex one is a fan, and any other has its ears cut."""
    starts, triangles, owners = np.cumsum(sizes) - sizes, [], []
    for size in np.unique(sizes[sizes >= 3]).tolist():
        (polygons,) = np.nonzero(sizes == size)
        corners = starts[polygons, None] + np.arange(size)
        is_convex = np.ones(len(polygons), bool)
        if size > 3:
            arms = places[corners] - places[corners[:, :1]]
            normals = np.cross(arms, np.roll(arms, -1, axis=1)).sum(axis=1)
            edges = np.roll(arms, -1, axis=1) - arms
            turns = dot(np.cross(edges, np.roll(edges, -1, axis=1)), normals[:, None])
            is_convex = (turns > 0).all(axis=1) | ~normals.any(axis=1)
            for k in np.flatnonzero(~is_convex):
                triangles.append(corners[k, _ears(arms[k], normals[k])])
                owners.append(np.full(len(triangles[-1]), polygons[k]))
        triangles.append(corners[is_convex][:, _fan(size)].reshape(-1, 3))
        owners.append(polygons[is_convex].repeat(size - 2))
    if not sum(map(len, triangles)):
        raise ValueError("none of its faces has three corners")
    return np.vstack(triangles), np.concatenate(owners)


def _fan(size: int) -> Array:
    return np.column_stack([np.zeros(size - 2, int), np.arange(1, size - 1), np.arange(2, size)])


def _ears(outline: Array, normal: Array) -> Array:
    from mapbox_earcut import triangulate_float64

    normal = normal / np.linalg.norm(normal)
    flat = outline @ np.column_stack([sideways(normal), np.cross(normal, sideways(normal))])
    ears = triangulate_float64(flat, np.array([len(flat)], np.uint32)).astype(int).reshape(-1, 3)
    if len(ears) < len(flat) - 2 and np.ptp(outline @ normal) > 1e-3 * np.ptp(flat):
        return _fan(len(flat))  # It is so warped that it has no outline.
    a, b, c = outline[ears.T]
    return np.where((np.cross(b - a, c - a) @ normal < 0)[:, None], ears[:, ::-1], ears)


def _corner_normals(vertices: Array, faces: Array) -> Array:
    """Smooth across gentle edges, also where UV seams split vertices, and flat across sharp ones."""
    corners = vertices[faces]
    facets = np.repeat(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), 3, axis=0)
    place = _unique_rows(np.nan_to_num(vertices))[1][faces.ravel()]
    edges = unit(np.roll(corners, -1, axis=1) - corners)
    # Weighting by the corner's angle makes the result independent of how faces were split.
    angles = np.arccos(np.clip(-dot(edges, np.roll(edges, 1, axis=1)), -1, 1)).ravel()
    smooth = unit(np.column_stack([np.bincount(place, part * angles) for part in unit(facets).T]))[place]
    return np.where(dot(smooth, unit(facets))[:, None] > _CREASE, smooth, unit(facets))
