"""The shapes that bodies may have, and meshes to draw them with."""

from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Convex, Mesh, dot, length, unit

SPHERE, BOX, HULL, FIELD, CAPSULE, CYLINDER, FRAME = range(len(Convex.KINDS))
ROUND = (SPHERE, CAPSULE, CYLINDER)
MOST_CORNERS = 32  # Edge-against-edge tests grow with the square of this.
TETRAHEDRON = (
    np.array(
        [
            [0, 3**0.5 / 2, 0],
            [-(0.5**0.5), -(12**-0.5), -(6**-0.5)],
            [0.5**0.5, -(12**-0.5), -(6**-0.5)],
            [0, -(12**-0.5), (2 / 3) ** 0.5],
        ]
    )
    / 2**0.5
)
TRIANGLE = np.array([[0, 2, 0], [-(3**0.5), -1, 0], [3**0.5, -1, 0]]) / 12**0.5


def bevelled(shape: Convex, scale: Array) -> Mesh:
    """A mesh in the unit shape's space. Cut edges catch the light, and tell touching bodies apart."""
    from scipy.spatial import ConvexHull

    if shape.kind == SPHERE:
        return Mesh.sphere(32)
    if shape.kind == CYLINDER:
        return Mesh.cylinder()
    if shape.kind == CAPSULE:
        return in_unit_space(Mesh.capsule(scale[1] / scale[0] - 1), np.zeros(3), scale / scale[0])
    faces = [face * scale for face in shape.faces]
    if not len(shape.edges):
        faces += [(shape.vertices + (0, 0, z)) * scale for z in (-0.5, 0.5)]
    bevel, inset = 0.06 * scale.min(), []
    for face in faces:
        onward, backward = (unit(np.roll(face, shift, axis=0) - face) for shift in (-1, 1))
        room = length(face - face.mean(axis=0)).min()
        inset.append(face + (onward + backward) * min(bevel, 0.2 * room))
    points = np.vstack(inset)
    cut = ConvexHull(points)
    corners = points[outward_faces(cut)].reshape(-1, 3) / scale
    normals = np.repeat(cut.equations[:, :3], 3, axis=0)
    # Each triangle takes its texture from the side of the box that it most nearly faces.
    sides = np.array([[2, 1], [0, 2], [0, 1]])[np.abs(normals).argmax(axis=1)]
    rows, index = np.unique(
        np.hstack([corners, np.take_along_axis(corners, sides, 1) + 0.5]), axis=0, return_inverse=True
    )
    return Mesh(rows[:, :3], index.reshape(-1, 3), uv=rows[:, 3:])


def in_unit_space(mesh: Mesh, center: Array, scale: Array) -> Mesh:
    normals = None if mesh.normals is None else mesh.normals * scale
    return replace(mesh, vertices=(mesh.vertices - center) / scale, normals=normals)


def outward_faces(hull: Any) -> Array:
    """The triangles of a SciPy `ConvexHull`, which winds them either way."""
    a, b, c = hull.points[hull.simplices.T]
    is_outward = dot(np.cross(b - a, c - a), hull.equations[:, :3]) > 0
    return np.where(is_outward[:, None], hull.simplices, hull.simplices[:, ::-1])
