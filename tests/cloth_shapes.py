"""Meshes to make cloth of, and measures of a sheet's shape."""

import numpy as np
from scipy.spatial import KDTree

from kinescene import Mesh, dot, length
from support import GRAVITY

CALM = [GRAVITY, {"type": "drag", "rate": 3}]


def flat(resolution, size, height=0, **keys):
    placed = {"plane": "xz", "position": [0, height, 0]}
    return {"type": "cloth", "resolution": resolution, "size": size, **placed, **keys}


def after(run, seconds, columns=None):
    """Its points, by row and column if it has `columns`."""
    run.step(round(seconds * 60))
    position = run.read("cloth.position").astype(float)
    return position.reshape(-1, columns, 3) if columns else position


def worst_stretch(grid, size):
    return max(length(np.diff(grid, axis=axis)).max() * (grid.shape[axis] - 1) / size - 1 for axis in (0, 1))


def over_faces(grid):
    """Points all over the triangles that are drawn."""
    weights = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]) / 12
    corners = grid.reshape(-1, 3)[Mesh.grid(*grid.shape[1::-1]).faces]
    return np.einsum("wk,fki->fwi", weights, corners).reshape(-1, 3)


def crossings(grid):
    """How many times a thread passes through a triangle."""
    points, index = grid.reshape(-1, 3), np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    faces, ends = (
        Mesh.grid(*grid.shape[1::-1]).faces,
        [(index[:, :-1], index[:, 1:]), (index[:-1], index[1:])],
    )
    edges = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in ends])
    reach = 1.5 * length(points[edges[:, 0]] - points[edges[:, 1]]).max()
    trees = [KDTree(points[rows].mean(axis=1)) for rows in (edges, faces)]
    near = trees[0].sparse_distance_matrix(trees[1], reach, output_type="ndarray")
    edges, faces = edges[near["i"]], faces[near["j"]]
    are_apart = ~(edges[:, :, None] == faces[:, None]).any(axis=(1, 2))
    (p, q), (a, b, c) = points[edges[are_apart].T], points[faces[are_apart].T]

    def side(*corners):
        first, second, third = (corner - corners[0] for corner in corners[1:])
        volume = dot(np.cross(first, second), third)
        return np.sign(volume) * (np.abs(volume) > 1e-13)

    is_inside = np.abs(side(p, q, a, b) + side(p, q, b, c) + side(p, q, c, a)) == 3
    return int((is_inside & (side(a, b, c, p) * side(a, b, c, q) < 0)).sum())


def saved(folder, vertices, faces):
    path = folder / f"mesh{len(list(folder.glob('*.obj')))}.obj"
    lines = [f"v {x} {y} {z}" for x, y, z in vertices] + [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in faces]
    path.write_text("\n".join(lines))
    return str(path)


def grid_file(folder, columns, rows=None):
    mesh = Mesh.grid(columns, rows or columns)
    return saved(folder, mesh.vertices * (columns - 1, (rows or columns) - 1, 1), mesh.faces)


def ball_file(folder, subdivisions=2, inside_out=False):
    import trimesh

    ball = trimesh.creation.icosphere(subdivisions)
    return saved(folder, ball.vertices, ball.faces[:, ::-1] if inside_out else ball.faces)
