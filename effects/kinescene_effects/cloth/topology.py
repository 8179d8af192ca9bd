"""How a mesh's triangles are joined, as the tables that the solver reads."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from kinescene import Array, Mesh, dot, length, unit

MOST_TRIANGLES_AT_A_POINT = 64
_WELDING_DISTANCE = 1e-5  # As a share of the mesh's size.
# Projections that act on a point at once are stable while their shares add up to less than this.
_STABLE_AS_SHIFTS, _STABLE_AS_FORCES = 1.3, 2.0


@dataclass(frozen=True)
class Welded:
    """A mesh whose vertices that lie in one place, as along a texture's seam, are one point."""

    mesh: Mesh  # A vertex for each point, and only triangles that have an area.
    points: Array  # For each vertex of the file, its point.


@lru_cache(maxsize=4)
def weld(mesh: Mesh) -> Welded:
    """Points keep the order of the file's vertices. Those that are in no triangle are left out."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    vertices, count = mesh.fitted(1).vertices.astype(float), len(mesh.vertices)
    places, place_of = np.unique(vertices, axis=0, return_inverse=True)
    pairs = KDTree(places).query_pairs(_WELDING_DISTANCE, output_type="ndarray")
    graph = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(places),) * 2)
    groups = connected_components(graph, directed=False)[1][place_of.ravel()]
    firsts = np.unique(groups, return_index=True)[1][groups]
    faces = firsts[mesh.faces]
    faces = faces[length(_areas(vertices, faces)) > _WELDING_DISTANCE**2]
    faces = faces[np.sort(np.unique(np.sort(faces, axis=1), axis=0, return_index=True)[1])]
    kept, numbers = np.unique(faces), np.zeros(count, int)
    numbers[kept] = np.arange(len(kept))
    uv, colors = (None if each is None else each[kept] for each in (mesh.uv, mesh.colors))
    welded = replace(Mesh(vertices[kept], numbers[faces]), uv=uv, colors=colors, texture=mesh.texture)
    return Welded(welded, numbers[firsts])


def _areas(vertices: Array, faces: Array) -> Array:
    a, b, c = vertices[faces.T]
    return np.cross(b - a, c - a) / 2


def area_of(mesh: Mesh) -> float:
    return float(length(_areas(mesh.vertices, mesh.faces)).sum())


def volume_of(mesh: Mesh) -> float:
    """Negative if it is wound inside out."""
    arms = mesh.vertices[mesh.faces[:, 0]] - mesh.vertices[0]
    return float(dot(arms, _areas(mesh.vertices, mesh.faces)).sum() / 3)


def _corners(faces: Array) -> Array:
    """Each triangle three times, starting from each corner."""
    return np.concatenate([np.roll(faces, -turn, axis=1) for turn in range(3)])


def edges_of(faces: Array) -> Array:
    return np.unique(np.sort(_corners(faces)[:, :2], axis=1), axis=0)


def open_edge_count(faces: Array) -> int:
    """How many edges are not run along as often one way as the other. A closed mesh has none."""
    ends = _corners(faces)[:, :2]
    edge = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)[1].ravel()
    return int(np.count_nonzero(np.bincount(edge, np.sign(ends[:, 1] - ends[:, 0]))))


def most_triangles_at_a_point(faces: Array) -> int:
    return int(np.bincount(faces.ravel()).max())


@dataclass(frozen=True)
class Table:
    """Rows that are sorted by the point that owns them."""

    owners: Array
    channels: dict[str, Array]

    def runs(self, count: int) -> Array:
        """For each point, its first row and how many it has."""
        sizes = np.bincount(self.owners, minlength=count)
        return np.column_stack([np.cumsum(sizes) - sizes, sizes])


def wedges_of(mesh: Mesh) -> Table:
    """A row for each triangle at each point. The edge to the first of its `corners` is a link."""
    corners, edges = _corners(mesh.faces), edges_of(mesh.faces)
    rows = np.concatenate([corners, edges[:, [0, 1, 1]], edges[:, [1, 0, 0]]])
    is_link = np.zeros(len(rows), bool)
    is_link[np.unique(rows[:, :2], axis=0, return_index=True)[1]] = True
    kept = np.flatnonzero(is_link | (np.arange(len(rows)) < len(corners)))
    kept = kept[np.argsort(rows[kept, 0], kind="stable")]
    rows, degrees = rows[kept], np.bincount(edges.ravel())
    rest = length(mesh.vertices[rows[:, 1]] - mesh.vertices[rows[:, 0]])
    share = is_link[kept] * _STABLE_AS_SHIFTS / 2 / degrees[rows[:, :2]].max(axis=1)
    # As a spring, a link is modulus × shape stiff, however the triangles are cut.
    shape = _areas_beside(mesh, rows[:, :2]) / rest**2
    return Table(rows[:, 0], {"corners": rows[:, 1:], "rest": rest, "share": share, "shape": shape})


def _areas_beside(mesh: Mesh, edges: Array) -> Array:
    from scipy.sparse import csr_matrix

    corners = _corners(mesh.faces)
    shape = (len(mesh.vertices),) * 2
    areas = csr_matrix((length(_areas(mesh.vertices, corners)), tuple(corners[:, :2].T)), shape)
    return np.asarray((areas + areas.T)[edges[:, 0], edges[:, 1]]).ravel()


def hinges_of(mesh: Mesh) -> Table:
    """A row for each of the four corners of each two triangles that share an edge."""
    corners = _corners(mesh.faces)
    sides = np.column_stack([np.sort(corners[:, :2], axis=1), corners[:, 2]])
    sides = sides[np.lexsort(sides.T[::-1])]
    first = np.flatnonzero((sides[:-1, :2] == sides[1:, :2]).all(axis=1))
    hinges = np.column_stack([sides[first], sides[first + 1, 2]])
    origin, *others = mesh.vertices[hinges.T]
    edge, left, right = (other - origin for other in others)
    left_area, right_area = np.cross(edge, left), np.cross(right, edge)
    channels = {
        "corners": hinges,
        "angle": np.arctan2(dot(np.cross(right_area, left_area), unit(edge)), dot(left_area, right_area)),
        # Its energy is rigidity × shape × angle² / 2.
        "shape": 2 * dot(edge, edge) / (length(left_area) + length(right_area)),
        "share": _STABLE_AS_FORCES / np.bincount(hinges.ravel())[hinges].max(axis=1),
    }
    order = np.argsort(hinges.ravel(), kind="stable")
    return Table(hinges.ravel()[order], {name: values[order // 4] for name, values in channels.items()})
