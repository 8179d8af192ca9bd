"""Triangle meshes."""

from dataclasses import dataclass, field, replace

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.texture import Texture


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices and triangles; a point cloud has no triangles. With no normals it is shaded flat."""

    vertices: Array
    faces: Array = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    normals: Array | None = None
    uv: Array | None = None
    colors: Array | None = None  # Linear RGBA, a row a vertex.
    texture: Texture | None = None

    def fitted(self, size: float) -> "Mesh":
        """Centred on the origin, with its longest side `size` long."""
        low, high = self.vertices.min(axis=0), self.vertices.max(axis=0)
        return replace(
            self, vertices=(self.vertices - (low + high) / 2) * (size / max((high - low).max(), 1e-30))
        )

    def sample(self, random: Array) -> Array:
        """A point for each row of three random numbers: uniform by area, or one of a cloud's points."""
        corners = self.vertices[self.faces]
        edges = corners[:, 1:] - corners[:, :1]
        areas = np.cumsum(length(np.cross(edges[:, 0], edges[:, 1])))
        if not len(areas) or areas[-1] == 0:
            return self.vertices[(random[:, 0].astype(float) * len(self.vertices)).astype(np.intp)]
        face = np.searchsorted(areas, random[:, 0].astype(float) * areas[-1], side="right")
        # Folding the unit square along its diagonal gives the unit triangle.
        weights = np.where(random[:, 1:].sum(axis=1, keepdims=True) > 1, 1 - random[:, 1:], random[:, 1:])
        return corners[face, 0] + np.einsum("nk,nki->ni", weights, edges[face])

    @staticmethod
    def grid(columns: int, rows: int) -> "Mesh":
        """A unit square facing +z, row by row from the top left."""
        u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, columns), np.linspace(1, 0, rows)))
        corner = np.arange(columns * rows).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
        faces = (corner + np.array([0, columns, 1, 1, columns, columns + 1])).reshape(-1, 3)
        return Mesh(np.column_stack([u - 0.5, v - 0.5, 0 * u]), faces, uv=np.column_stack([u, v]))

    @staticmethod
    def sphere(segments: int = 48) -> "Mesh":
        """A ball of diameter 1."""
        sheet = Mesh.grid(segments + 1, segments // 2 + 1)
        around, up = sheet.vertices[:, 0] * 2 * np.pi, sheet.vertices[:, 1] * np.pi
        normals = np.column_stack([np.sin(around) * np.cos(up), np.sin(up), np.cos(around) * np.cos(up)])
        return replace(sheet, vertices=normals / 2, normals=normals)

    @staticmethod
    def cube() -> "Mesh":
        """A cube of edge 1, with the whole texture on each face."""
        sheet = Mesh.grid(2, 2)
        sides = [
            np.roll((sheet.vertices + (0, 0, 0.5)) * (s, 1, s), k, axis=1) for k in range(3) for s in (1, -1)
        ]
        faces = np.concatenate([sheet.faces + 4 * k for k in range(6)])
        return Mesh(np.concatenate(sides), faces, uv=np.tile(sheet.vertices[:, :2] + 0.5, (6, 1)))
