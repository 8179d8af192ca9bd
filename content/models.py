"""Models for the intro."""

from pathlib import Path

import numpy as np
import trimesh

from kinescene import Mesh


def surface(columns: int, rows: int, place) -> trimesh.Trimesh:
    sheet = Mesh.grid(columns, rows)
    return trimesh.Trimesh(place(*(sheet.uv.T * 2 * np.pi)), sheet.faces)


def knot(along, around):
    """A tube round a (2, 3) torus knot."""

    def curve(t):
        return np.column_stack(
            [(2 + np.cos(3 * t)) * np.cos(2 * t), (2 + np.cos(3 * t)) * np.sin(2 * t), 1.2 * np.sin(3 * t)]
        )

    tangent = curve(along + 1e-3) - curve(along - 1e-3)
    side = np.cross(tangent, (0, 0, 1))
    side, up = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (side, np.cross(tangent, side)))
    return curve(along) + 0.42 * (side * np.cos(around)[:, None] + up * np.sin(around)[:, None])


def shell(along, around):
    """A circle swept along a logarithmic spiral, growing as it goes."""
    turn = 4 * along
    ring = 1 + 0.85 * np.cos(around)
    return np.exp(0.12 * turn)[:, None] * np.column_stack(
        [ring * np.cos(turn), 0.95 * np.sin(around) - 2.9, ring * np.sin(turn)]
    )


def cage() -> trimesh.Trimesh:
    solid = trimesh.creation.icosahedron()
    struts = [
        trimesh.creation.cylinder(0.045, segment=solid.vertices[edge], sections=8)
        for edge in solid.edges_unique
    ]
    return trimesh.util.concatenate([*struts, trimesh.creation.icosphere(2, 0.33)])


def make(folder: Path) -> None:
    surface(160, 14, knot).export(folder / "knot.ply")
    surface(150, 18, shell).export(folder / "shell.ply")
    cage().export(folder / "cage.ply")
