"""Meshes for tests of colliders, as triangles' corners, and a way to save them."""

import numpy as np

from kinescene import Mesh


def sheet(columns, rows, place):
    """A grid of triangles, bent by `place(u, v)`, which both run from -1 to 1."""
    grid = Mesh.grid(columns + 1, rows + 1)
    return np.column_stack(place(*(2 * grid.vertices[:, :2].T)))[grid.faces]


def floor(cells=8, half=4.0, height=lambda x, z: 0 * x):
    return sheet(cells, cells, lambda u, v: (half * u, height(half * u, half * v), half * v))


def bowl(rings, radius=1.0):
    """The lower half of a ball about the origin, in 8 × rings² triangles."""

    def place(u, v):
        around, down = np.pi * u, np.pi / 4 * (v + 1)
        return (
            np.round([np.cos(down) * np.cos(around), -np.sin(down), np.cos(down) * np.sin(around)], 9)
            * radius
        )

    return sheet(4 * rings, rings, place)


def box(size=1.0, center=(0, 0, 0)):
    cube = Mesh.cube()
    return cube.vertices[cube.faces] * size + center


def saved(path, *parts, seed=0):
    """A collider of the parts, in an OBJ file whose triangles come in any order, wound any way."""
    random = np.random.default_rng(seed)
    corners = random.permutation(np.concatenate(parts))
    faces = random.permuted(np.arange(1, corners.size // 3 + 1).reshape(-1, 3), axis=1)
    lines = [f"v {x:.9g} {y:.9g} {z:.9g}" for x, y, z in corners.reshape(-1, 3).tolist()]
    path.write_text("\n".join(lines + [f"f {a} {b} {c}" for a, b, c in faces.tolist()]))
    return {"type": "mesh", "file": str(path)}
