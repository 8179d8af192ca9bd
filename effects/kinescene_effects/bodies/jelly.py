"""Cut a soft body into cells, between which it bends."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinescene import Array, Convex, Mesh, dot, length
from kinescene_effects.bodies import shapes
from kinescene_effects.bodies.body_params import Body
from kinescene_effects.bodies.forms import Lump, concave_mesh, hull_lump, lump_of
from kinescene_effects.bodies.model import Skin

_MOST_BY_DEFAULT, _FOR_CONCAVE = 8, 6
_THINNEST = 0.3  # Of a cell's side. Slivers are padded to this.


@dataclass(frozen=True)
class Jelly:
    """In the body's own axes."""

    whole: Lump
    cells: list[Lump]
    seams: list[tuple[int, int]]
    volume: float
    mesh: Mesh
    skin: Skin


def jelly_of(body: Body, is_2d: bool) -> Jelly | None:
    """None if it is rigid, or so stout that one even strain will do."""
    if not body.compliance:
        return None
    whole, axes = lump_of(body, is_2d), 2 if is_2d else 3
    sides = np.ptp(whole.outline(), axis=0)[:axes]
    count = body.cells or (
        _FOR_CONCAVE if body.concave else min(int(sides.max() / sides.min() + 1e-6), _MOST_BY_DEFAULT)
    )
    if count == 1:
        return None
    assert whole.mesh is not None
    drawn = (
        concave_mesh(body, is_2d)
        if body.concave
        else shapes.in_unit_space(whole.mesh, -whole.center / whole.scale, 1 / whole.scale)
    )
    shape = np.ones(3, int)
    shape[:axes] = np.maximum(np.round(count * sides / sides.max()), 1)
    solid = drawn if body.concave or whole.shape.kind in shapes.ROUND else _convex_mesh(whole, is_2d)
    low, extent = solid.vertices.min(axis=0), np.ptp(solid.vertices, axis=0)
    skin = Skin(low, extent / shape, np.full(shape, -1))
    cells = _cut(solid, skin, is_2d)
    corners = solid.vertices[solid.faces]
    volume = (
        abs(np.linalg.det(corners).sum()) / 6 / (extent[2] if is_2d else 1)
        if body.concave
        else whole.volume(is_2d)
    )
    volume = volume or sum(cell.volume(is_2d) for cell in cells)
    return Jelly(
        whole, cells, _seams(cells, skin), volume, _subdivided(drawn, skin.spacing[:axes].max() / 2), skin
    )


def _convex_mesh(lump: Lump, is_2d: bool) -> Mesh:
    from scipy.spatial import ConvexHull

    points = lump.placed(np.vstack(lump.shape.faces) if is_2d else lump.shape.vertices)
    return Mesh(points, shapes.outward_faces(ConvexHull(points)))


def _is_inside(corners: Array, point: Array) -> bool:
    """By the winding number, which forgives small holes (Van Oosterom and Strackee's solid angle)."""
    arms = corners - point
    (a, b, c), (far_a, far_b, far_c) = arms.transpose(1, 0, 2), length(arms).T
    below = far_a * far_b * far_c + dot(a, b) * far_c + dot(b, c) * far_a + dot(c, a) * far_b
    return bool(abs(np.arctan2(np.linalg.det(arms), below).sum()) > np.pi)


def _crossings(corners: Array, low: Array, high: Array) -> Array:
    """Where triangles' edges run within a box, and where its own edges pierce them."""
    corners = corners[((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)]
    starts, ways = corners.reshape(-1, 3), (np.roll(corners, 1, axis=1) - corners).reshape(-1, 3)
    times = (np.array([low, high])[:, None] - starts) / np.where(ways == 0, 1e-300, ways)
    enter, leave = times.min(axis=0).max(axis=1, initial=0), times.max(axis=0).min(axis=1, initial=1)
    found = [starts[kept := enter <= leave] + ways[kept] * time[kept, None] for time in (enter, leave)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    for axis, corner in itertools.product(range(3), itertools.product(*zip(low, high))):
        facing = corners[rows := np.abs(normals[:, axis]) > 1e-12 * length(normals)]
        hits = np.tile(corner, (len(facing), 1))
        hits[:, axis] += dot(facing[:, 0] - corner, normals[rows]) / normals[rows, axis]
        within = (
            dot(np.cross(np.roll(facing, -1, axis=1) - facing, hits[:, None] - facing), normals[rows, None])
            >= 0
        )
        found.append(hits[within.all(axis=1) & (hits[:, axis] >= low[axis]) & (hits[:, axis] <= high[axis])])
    return np.vstack(found)


def _cut(mesh: Mesh, skin: Skin, is_2d: bool) -> list[Lump]:
    """Each cell is the hull of what lies in its box. It numbers them in `skin`."""
    corners, cells, axes = mesh.vertices[mesh.faces].astype(float), list[Lump](), 2 if is_2d else 3
    for index in np.ndindex(skin.cells.shape):
        # A hair inside, so that a face that lies on a wall of the grid falls in no cell.
        low, high = (skin.low + (np.array(index) + end) * skin.spacing for end in (1e-5, 1 - 1e-5))
        inside = [
            corner for corner in itertools.product(*zip(low, high)) if _is_inside(corners, np.array(corner))
        ]
        points = np.vstack([_crossings(corners, low, high), *inside])
        if not len(points):
            continue
        skin.cells[index] = len(cells)
        if len(inside) == 8:
            cells.append(Lump(Convex.box(is_2d), skin.spacing * (1, 1, 1), (low + high) / 2))
            continue
        if (
            np.linalg.svd(((points - points.mean(axis=0)) / skin.spacing)[:, :axes])[1][-1]
            < _THINNEST / 3 * len(points) ** 0.5
            or len(points) <= axes
        ):
            pad = Convex.box(False).vertices * _THINNEST * skin.spacing
            points = np.clip((points[:, None] + pad).reshape(-1, 3), low, high)
        cells.append(hull_lump(points, is_2d, 12))
    return cells


def _seams(cells: list[Lump], skin: Skin) -> list[tuple[int, int]]:
    """Neighbours that meet at their wall, and whatever more it takes to make one body of them."""
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    seams = set()
    for axis in range(3):
        ordered = np.moveaxis(skin.cells, axis, 0)
        for a, b in zip(ordered[:-1].ravel().tolist(), ordered[1:].ravel().tolist()):
            if (
                min(a, b) >= 0
                and cells[b].outline()[:, axis].min() - cells[a].outline()[:, axis].max()
                < 0.1 * skin.spacing[axis]
            ):
                seams.add((a, b))
    centers = [cell.center for cell in cells]
    costs = cdist(centers, centers) + 1
    for a, b in seams:
        costs[a, b] = costs[b, a] = 0.5
    tree = zip(*(each.tolist() for each in minimum_spanning_tree(costs).nonzero()))
    return sorted(seams | {(min(pair), max(pair)) for pair in tree})


def _subdivided(mesh: Mesh, longest: float) -> Mesh:
    """With edges short enough to bend. Each is halved for its own length alone, so that no crack opens."""
    if length(np.diff(mesh.vertices[mesh.faces[:, [0, 1, 2, 0]]], axis=1)).max(initial=0) <= longest:
        return mesh
    columns = {
        name: list(values)
        for name in ("vertices", "normals", "uv", "colors")
        if (values := getattr(mesh, name)) is not None
    }
    places, middles = columns["vertices"], dict[frozenset[int], int]()
    waiting, faces = mesh.faces.tolist(), []
    while waiting:
        face = waiting.pop()
        a, b, c = max(
            (face[k:] + face[:k] for k in range(3)), key=lambda f: math.dist(places[f[0]], places[f[1]])
        )
        if math.dist(places[a], places[b]) <= longest:
            faces.append(face)
            continue
        middle = middles.setdefault(frozenset((a, b)), len(places))
        if middle == len(places):
            for values in columns.values():
                values.append((values[a] + values[b]) / 2)
        waiting += [[a, middle, c], [middle, b, c]]
    halved: dict[str, Any] = {name: np.array(values) for name, values in columns.items()}
    return replace(Mesh(mesh.vertices, np.array(faces), texture=mesh.texture), **halved)
