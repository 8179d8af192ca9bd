"""Triangle meshes."""

from dataclasses import dataclass, field, replace

import numpy as np

from kinescene.data.arrays import Array, length, unit
from kinescene.data.finish import PLAIN, Submesh
from kinescene.data.texture import Texture
from kinescene.errors import UsageError


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices and triangles; a point cloud has no triangles. With no normals it is shaded flat."""

    vertices: Array
    faces: Array = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    normals: Array | None = None
    uv: Array | None = None
    colors: Array | None = None  # Linear RGBA, a row a vertex.
    texture: Texture | None = None
    _pieces: tuple[Submesh, ...] = ()
    _loose: Array | None = None  # The indices of a file's lines and points, which come after the triangles'.
    _second_uv: Array | None = None

    def fitted(self, size: float) -> "Mesh":
        """Centred on the origin, with its longest side `size` long."""
        low, high = self.vertices.min(axis=0), self.vertices.max(axis=0)
        return replace(
            self, vertices=(self.vertices - (low + high) / 2) * (size / max((high - low).max(), 1e-30))
        )

    def sample(self, random: Array) -> Array:
        """A point for each row of three random numbers: uniform by area, or one of a cloud's points."""
        corners, weights = self.spots(random)
        return np.einsum("nk,nki->ni", weights, self.vertices[corners])

    def spots(self, random: Array) -> tuple[Array, Array]:
        """The same points, each as three vertices' numbers and their weights."""
        corners = self.vertices[self.faces]
        edges = corners[:, 1:] - corners[:, :1]
        areas = np.cumsum(length(np.cross(edges[:, 0], edges[:, 1])))
        if not len(areas) or areas[-1] == 0:
            picked = (random[:, :1].astype(float) * len(self.vertices)).astype(np.intp)
            return picked.repeat(3, axis=1), np.tile([1.0, 0, 0], (len(random), 1))
        face = np.searchsorted(areas, random[:, 0].astype(float) * areas[-1], side="right")
        # Folding the unit square along its diagonal gives the unit triangle.
        weights = np.where(random[:, 1:].sum(axis=1, keepdims=True) > 1, 1 - random[:, 1:], random[:, 1:])
        return self.faces[face], np.column_stack([1 - weights.sum(axis=1, dtype=float), weights])

    def colors_at(self, corners: Array, weights: Array) -> Array:
        """Linear RGBA at some `spots`, from its colours and textures."""

        def between(values: Array, rows: Array | slice) -> Array:
            return np.einsum("nk,nki->ni", weights[rows], values[corners[rows]])

        colors = np.ones((len(corners), 4)) if self.colors is None else between(self.colors, slice(None))
        indices = indices_of(self)
        for span, finish, _ in pieces_of(self):
            rows = np.isin(corners[:, 0], indices[span.start : span.stop])
            if (texture := self.texture or finish.maps.get("color")) and self.uv is not None:
                texels = texture.nearest(between(self.uv, rows))
                texels[:, :3] /= np.maximum(texels[:, 3:], 1e-3)
                colors[rows] *= texels
            if finish.alpha != "blend":
                colors[rows, 3] = (colors[rows, 3] >= finish.cutoff) | (finish.alpha == "opaque")
        return colors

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
    def capsule(length: float = 1.0, segments: int = 48) -> "Mesh":
        """A capsule of diameter 1 along y, whose straight part is `length` long."""
        if not 0 <= length < np.inf:
            raise UsageError(f"a capsule's length must be 0 or more, not {length}")
        up = np.linspace(np.pi / 2, 0, max(segments // 4, 1) + 1)
        normals = np.column_stack([np.cos(up), np.sin(up)])
        top = np.hstack([normals / 2 + (0, length / 2), normals])
        return _turned(np.vstack([top, top[::-1] * (1, -1, 1, -1)]), segments)

    @staticmethod
    def cylinder(segments: int = 48) -> "Mesh":
        """A closed cylinder of diameter and height 1, along y."""
        top = np.array([(0, 0.5, 0, 1), (0.5, 0.5, 0, 1), (0.5, 0.5, 1, 0)])  # A rim has two normals.
        return _turned(np.vstack([top, top[::-1] * (1, -1, 1, -1)]), segments)

    @staticmethod
    def cube() -> "Mesh":
        """A cube of edge 1, with the whole texture on each face."""
        sheet = Mesh.grid(2, 2)
        sides = [
            np.roll((sheet.vertices + (0, 0, 0.5)) * (s, 1, s), k, axis=1) for k in range(3) for s in (1, -1)
        ]
        faces = np.concatenate([sheet.faces + 4 * k for k in range(6)])
        return Mesh(np.concatenate(sides), faces, uv=np.tile(sheet.vertices[:, :2] + 0.5, (6, 1)))


def _turned(outline: Array, segments: int) -> Mesh:
    """An outline swept round y. Its rows run from the top: radius, height, and the same parts of the normal.

    As on a sphere, u goes round, and v goes up by the distance along the outline.
    """
    if segments < 3:
        raise UsageError(f"a round mesh needs at least 3 segments, not {segments}")
    sheet = Mesh.grid(segments + 1, len(outline))
    u, rows = sheet.vertices[:, 0] + 0.5, outline.repeat(segments + 1, axis=0)
    around = sheet.vertices[:, 0] * 2 * np.pi
    vertices, normals = (
        np.column_stack([np.sin(around) * out, up, np.cos(around) * out])
        for out, up in (rows.T[:2], rows.T[2:])
    )
    steps = length(np.diff(outline[:, :2], axis=0))
    v = 1 - np.append(0, np.cumsum(steps)) / steps.sum()
    faces = sheet.faces[steps.repeat(2 * segments) > 0]
    return Mesh(vertices, faces, normals, np.column_stack([u, v.repeat(segments + 1)]))


def with_pieces(
    mesh: Mesh, pieces: list[Submesh], loose: Array | None = None, second_uv: Array | None = None
) -> Mesh:
    textures = {piece.finish.maps.get("color") for piece in pieces}
    shared = textures.pop() if len(textures) == 1 else None
    return replace(mesh, texture=shared, _pieces=tuple(pieces), _loose=loose, _second_uv=second_uv)


def in_order_of(sources: Array) -> tuple[Array, Array]:
    """For rows that are copies of a file's vertices: which to put in each place, and the place of each.

    A vertex's first copy keeps the file's order, and those made for seams and creases follow them all.
    """
    is_extra = np.ones(len(sources), bool)
    is_extra[np.unique(sources, return_index=True)[1]] = False
    order = np.lexsort((sources, is_extra))
    return order, np.argsort(order)


def with_flat_normals(mesh: Mesh) -> Mesh:
    """Where its normals are zero, each face gets its own."""
    if mesh.normals is None or mesh.normals[mesh.faces].any(axis=2).all():
        return mesh
    rows, corners, count = indices_of(mesh), mesh.vertices[mesh.faces], mesh.faces.size
    facets = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).repeat(3, axis=0)
    normals = mesh.normals[rows]
    normals[:count] = np.where(normals[:count].any(axis=1, keepdims=True), normals[:count], facets)
    order, numbers = in_order_of(rows)
    rows, normals = rows[order], normals[order]
    uv, colors, second_uv = (
        None if each is None else each[rows] for each in (mesh.uv, mesh.colors, mesh._second_uv)
    )
    faces = numbers[:count].reshape(-1, 3)
    return Mesh(
        mesh.vertices[rows],
        faces,
        normals,
        uv,
        colors,
        mesh.texture,
        mesh._pieces,
        numbers[count:],
        second_uv,
    )


def indices_of(mesh: Mesh) -> Array:
    return mesh.faces.ravel() if mesh._loose is None else np.concatenate([mesh.faces.ravel(), mesh._loose])


def second_uv_of(mesh: Mesh) -> Array | None:
    return mesh._second_uv


def pieces_of(mesh: Mesh) -> tuple[Submesh, ...]:
    """One that is plain, unless it has a file's and its faces have not been replaced since."""
    count = mesh.faces.size + (0 if mesh._loose is None else len(mesh._loose))
    if mesh._pieces and mesh._pieces[-1].span.stop == count:
        return mesh._pieces
    return (
        Submesh(
            range(mesh.faces.size or len(mesh.vertices)), PLAIN, "triangles" if mesh.faces.size else "points"
        ),
    )
