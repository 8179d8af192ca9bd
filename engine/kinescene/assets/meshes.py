"""Mesh files, read through trimesh."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from kinescene.assets.images import MAX_SIDE, light_texture
from kinescene.data.arrays import Array, dot, unit
from kinescene.data.color import to_linear
from kinescene.data.mesh import Mesh
from kinescene.data.texture import Texture

if TYPE_CHECKING:
    from trimesh import Trimesh

FORMATS = ("obj", "ply", "stl", "glb", "gltf", "off")
_CREASE = np.cos(np.radians(35))  # A face that leans further than this from its vertex's normal stays flat.


def read_mesh(path: Path) -> Mesh:
    """All its parts as one mesh, with node transforms applied."""
    kind = path.suffix.lower()[1:]
    if kind not in FORMATS:
        raise ValueError(f"the formats are {', '.join(FORMATS)}")
    import trimesh

    # It logs a traceback for a missing texture.
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    scene = trimesh.load(path, file_type=kind, force="scene", process=False)
    nodes = [scene.graph[node] for node in sorted(scene.graph.nodes_geometry)]
    parts = [(scene.geometry[name], matrix) for matrix, name in nodes if len(scene.geometry[name].vertices)]
    parts = [part for part in parts if len(getattr(part[0], "faces", ()))] or parts
    if not parts:
        raise ValueError("it has no vertices")
    mesh = _joined(parts)
    if not np.isfinite(mesh.vertices).all():
        raise ValueError("some of its vertices are not finite numbers")
    return mesh


def _joined(parts: list[tuple["Trimesh", Array]]) -> Mesh:
    images = [_image_of(geometry) for geometry, _ in parts]
    # One mesh has one texture, so parts with different ones take theirs as vertex colours.
    shared = images[0] if all(image is images[0] for image in images) else None
    columns, faces, count = [], [], 0
    for geometry, matrix in parts:
        vertices = geometry.vertices @ matrix[:3, :3].T + matrix[:3, 3]
        uv = getattr(geometry.visual, "uv", None)
        uv = uv if uv is not None and len(uv) == len(vertices) else np.zeros((len(vertices), 2))
        columns.append(np.hstack([vertices, uv, _colors_of(geometry, shared is not None)]))
        faces.append(np.reshape(getattr(geometry, "faces", []), (-1, 3)).astype(np.int64) + count)
        count += len(vertices)
    rows, triangles = np.vstack(columns), np.vstack(faces)
    normals = None
    if len(triangles):
        corners = np.hstack([rows[triangles.ravel()], _corner_normals(rows[:, :3], triangles)])
        rows, inverse = np.unique(corners, axis=0, return_inverse=True)
        triangles, normals = inverse.reshape(-1, 3), rows[:, 9:]
    texture: Texture | None = None
    if shared is not None:
        texture = light_texture(shared)
    return Mesh(rows[:, :3], triangles, normals, rows[:, 3:5], rows[:, 5:9], texture)


def _image_of(geometry: "Trimesh") -> Image.Image | None:
    material = getattr(geometry.visual, "material", None)
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if image is not None and max(image.size) > MAX_SIDE:
        raise ValueError(f"its texture is over the limit of {MAX_SIDE} pixels a side")
    # trimesh gives a mesh with UVs and no picture a 2×2 grey one.
    return image if image is not None and max(image.size) > 2 else None


def _colors_of(geometry: "Trimesh", has_texture: bool) -> Array:
    visual, colors = geometry.visual, np.ones((len(geometry.vertices), 4))
    factor = getattr(getattr(visual, "material", None), "baseColorFactor", None)
    if visual.kind == "texture" and not has_texture and _image_of(geometry) is not None:
        visual = visual.to_color()
    if visual.kind in ("vertex", "face") and len(visual.vertex_colors) == len(colors):
        colors[:, :3] = to_linear(visual.vertex_colors[:, :3] / 255)
    return colors if factor is None else colors * factor / 255


def _corner_normals(vertices: Array, faces: Array) -> Array:
    """Smooth across gentle edges, also where UV seams split vertices, and flat across sharp ones."""
    corners = vertices[faces]
    facets = np.repeat(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), 3, axis=0)
    place = np.unique(vertices, axis=0, return_inverse=True)[1].ravel()[faces.ravel()]
    edges = unit(np.roll(corners, -1, axis=1) - corners)
    # Weighting by the corner's angle makes the result independent of how faces were split.
    angles = np.arccos(np.clip(-dot(edges, np.roll(edges, 1, axis=1)), -1, 1)).ravel()
    smooth = unit(np.column_stack([np.bincount(place, part * angles) for part in unit(facets).T]))[place]
    return np.where(dot(smooth, unit(facets))[:, None] > _CREASE, smooth, unit(facets))
