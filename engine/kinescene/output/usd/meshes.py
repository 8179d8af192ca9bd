"""Meshes in a USD stage: rigid copies, and surfaces that change shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pxr import UsdGeom

from kinescene.data.arrays import Array, dot, unit
from kinescene.data.mesh import Mesh
from kinescene.output.usd.materials import Materials
from kinescene.output.usd.samples import Samples, floats, primvar
from kinescene.render.baking import Surface, Vertices

AS_IT_IS = np.eye(4)[:3]


def corner_normals(positions: Array, normals: Array | None, faces: Array) -> Array:
    """Where it has none it is flat. With no normals, Blender would smooth a crate's edges."""
    a, b, c = positions[faces.T]
    flat = np.cross(b - a, c - a).repeat(3, axis=0)
    given = flat if normals is None else normals[faces.ravel()]
    given = np.where(given.any(axis=1, keepdims=True), given, flat)
    return floats(
        unit(np.where(dot(given, flat)[:, None] < 0, -given, given))
    )  # Path tracers go by the winding.


class Meshes:
    """`pieces` are the drawings of one mesh, one for each of its materials. There are none without OpenGL."""

    def __init__(self, stage: Any, samples: Samples, materials: Materials) -> None:
        self._stage, self._samples, self._materials = stage, samples, materials

    def find(self, path: str) -> Any:
        return UsdGeom.Mesh.Get(self._stage, path)

    def _define(self, path: str) -> Any:
        prim = UsdGeom.Mesh.Define(self._stage, path)
        prim.CreateSubdivisionSchemeAttr("none")
        prim.CreateDoubleSidedAttr(True)
        prim.SetNormalsInterpolation("faceVarying")
        return prim

    def define(
        self,
        path: str,
        mesh: Mesh,
        pieces: Sequence[Surface],
        colors: Array | None,
        *,
        with_paint: bool = False,
    ) -> Any:
        """As it is at rest."""
        prim = self._define(path)
        prim.CreatePointsAttr(floats(mesh.vertices))
        prim.CreateNormalsAttr(corner_normals(mesh.vertices, mesh.normals, mesh.faces))
        prim.CreateFaceVertexCountsAttr([3] * len(mesh.faces))
        prim.CreateFaceVertexIndicesAttr(np.asarray(mesh.faces, np.int32).ravel())
        if mesh.uv is not None:
            primvar(prim, "st", "TexCoord2fArray").Set(floats(mesh.uv))
        if (colors := mesh.colors if colors is None else colors) is None:
            return prim
        primvar(prim, "displayColor", "Color3fArray").Set(floats(colors[:, :3]))
        for number, piece in enumerate(pieces):
            part, span = prim, piece.piece.span
            if len(pieces) > 1:
                faces = list(range(span.start // 3, span.stop // 3))
                part = UsdGeom.Subset.CreateGeomSubset(
                    prim, f"piece_{number}", "face", faces, "materialBind", "partition"
                )
            group = path.rpartition("/")[0]
            self._materials.bind(part, group, piece, colors[piece.faces.ravel()], with_paint=with_paint)
        return prim

    def move(
        self,
        prim: Any,
        faces: Array,
        positions: Array,
        velocities: Array | None,
        normals: Array | None,
        *,
        is_shown: bool = True,
    ) -> None:
        self._samples.set_points(prim, positions, velocities)
        self._samples.set(prim.GetNormalsAttr(), corner_normals(positions, normals, faces))
        self._samples.place(
            prim, AS_IT_IS, is_shown
        )  # With a transform of its own, Blender keeps the group above it.

    def rebuild(self, path: str, drawings: Sequence[Surface]) -> None:
        """From this frame's drawings of one thing, however many triangles they have."""
        parts, faces, count = [], [], 0
        for drawing in drawings:
            vertices = drawing.vertices()
            copies, size = vertices.positions.shape[:2]
            parts.append(Vertices(*(column.reshape(copies * size, -1) for column in vertices)))
            faces.append(np.add.outer(count + size * np.arange(copies), drawing.faces).reshape(-1, 3))
            count += copies * size
        whole = Vertices(*map(np.vstack, zip(*parts)))
        a, b, c = whole.positions[(triangles := np.vstack(faces)).T]
        used, numbers = np.unique(triangles[np.cross(b - a, c - a).any(axis=1)], return_inverse=True)
        if not len(used):
            return self.empty(path)
        if not (prim := self.find(path)):
            prim = self._define(path)
            self._materials.bind(prim, path.rpartition("/")[0], drawings[0], whole.colors[used])
            with self._samples.at_the_start():
                self.empty(path)
        self._fill(prim, Vertices(*(column[used] for column in whole)), numbers.reshape(-1, 3))

    def empty(self, path: str) -> None:
        """One triangle with no area is left, as readers pass over a mesh with none."""
        if prim := self.find(path):
            self._fill(prim, Vertices(*(np.zeros((3, size)) for size in (3, 3, 2, 4))), np.array([[0, 1, 2]]))

    def _fill(self, prim: Any, vertices: Vertices, faces: Array) -> None:
        self._samples.set(prim.GetFaceVertexCountsAttr(), np.full(len(faces), 3, np.int32))
        self._samples.set(prim.GetFaceVertexIndicesAttr(), faces.astype(np.int32).ravel())
        self._samples.set(primvar(prim, "st", "TexCoord2fArray"), floats(vertices.uv))
        self._samples.set(primvar(prim, "displayColor", "Color3fArray"), floats(vertices.colors[:, :3]))
        self.move(prim, faces, vertices.positions, None, vertices.normals)
