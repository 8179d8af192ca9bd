"""Convex shapes: their faces and edges for collision, their mass, and a mesh to draw."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from kinescene import Array, Mesh, dot, length, unit

SPHERE, BOX, HULL, FIELD, CAPSULE, CYLINDER, FRAME = range(7)  # As in shaders/physics/shapes/table.glsl.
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
_ENDS = np.array([[0, -0.5, 0], [0, 0.5, 0]])
TRIANGLE = np.array([[0, 2, 0], [-(3**0.5), -1, 0], [3**0.5, -1, 0]]) / 12**0.5


@dataclass(frozen=True, eq=False)
class Shape:
    """It lies within ±0.5 of its centre of mass. In 2D it is a prism with open ends."""

    kind: int
    corners: Array  # What the `position` channel shows.
    volume: float
    spread: Array  # The mean of r rᵀ over the volume.
    vertices: Array = field(default_factory=lambda: np.zeros((1, 3)))
    faces: list[Array] = field(default_factory=list)  # Corners, anticlockwise from outside.
    edges: Array = field(default_factory=lambda: np.zeros((0, 2, 3)))

    @property
    def planes(self) -> Array:
        """Each face's unit normal and its distance from the centre."""
        normals = [unit(np.cross(face, np.roll(face, -1, axis=0)).sum(axis=0)) for face in self.faces]
        return np.array([[*normal, normal @ face[0]] for normal, face in zip(normals, self.faces)]).reshape(
            -1, 4
        )


def is_flat(points: Array) -> bool:
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) <= points.shape[1] or extents[-1] <= 1e-4 * extents[0]


@cache
def ball(is_2d: bool) -> Shape:
    spread = np.diag([1 / 16, 1 / 16, 0]) if is_2d else np.eye(3) / 20
    return Shape(SPHERE, np.zeros((1, 3)), np.pi / (4 if is_2d else 6), spread)


@cache
def box(is_2d: bool) -> Shape:
    shape = hull(np.array(list(itertools.product((-0.5, 0.5), repeat=3))), is_2d)[0]
    return Shape(BOX, shape.corners, shape.volume, shape.spread, shape.vertices, shape.faces, shape.edges)


@cache
def cylinder() -> Shape:
    """It has a true cylinder's mass, and a prism's faces, with an edge toward +x."""
    angles = np.arange(MOST_CORNERS // 2) * 4 * np.pi / MOST_CORNERS
    prism = hull(np.array([(np.cos(a) / 2, y, np.sin(a) / 2) for y in (-0.5, 0.5) for a in angles]), False)[0]
    return replace(
        prism, kind=CYLINDER, corners=_ENDS, volume=np.pi / 4, spread=np.diag([1 / 16, 1 / 12, 1 / 16])
    )


@lru_cache(maxsize=256)
def capsule(diameters: float, is_2d: bool) -> Shape:
    """One that is so many diameters high: a straight part, and a ball split between its ends."""
    ends, straight = ball(is_2d), diameters - 1
    volumes = np.array([straight * (1 if is_2d else np.pi / 4), ends.volume])
    half_center = 2 / (3 * np.pi) if is_2d else 3 / 16  # Of half the ball, from its flat side.
    across = 1 / 12 if is_2d else 1 / 16, ends.spread[0, 0]
    along = straight**2 / 12, ends.spread[0, 0] + straight**2 / 4 + straight * half_center
    wide, high = np.array([across, along]) @ volumes / volumes.sum()
    spread = np.diag([wide, high / diameters**2, wide * (not is_2d)])
    return Shape(CAPSULE, _ENDS, volumes.sum() / diameters, spread, _ENDS)


def hull(points: Array, is_2d: bool, most_corners: int = MOST_CORNERS) -> tuple[Shape, Array, Array]:
    """The unit shape of the points' convex hull, with the centre of mass and the scale that put it back."""
    from scipy.spatial import ConvexHull

    axes = 2 if is_2d else 3
    points = _fewer(
        points[np.sort(np.unique(points[:, :axes], axis=0, return_index=True)[1]), :axes], most_corners
    )
    rough = ConvexHull(points)
    center = _mass(points[rough.simplices], points.mean(axis=0))[1]
    scale = 2 * np.abs(points - center).max(axis=0)
    points = (points - center) / scale
    exact = ConvexHull(points)
    volume, _, spread = _mass(points[exact.simplices], np.zeros(axes))
    if is_2d:
        ring = np.pad(points[exact.vertices], ((0, 0), (0, 1)))
        back, front = ring - (0, 0, 0.5), ring + (0, 0, 0.5)
        faces = [np.array([back[k - 1], back[k], front[k], front[k - 1]]) for k in range(len(ring))]
        shape = Shape(HULL, np.pad(points, ((0, 0), (0, 1))), volume, np.pad(spread, (0, 1)), ring, faces)
        return shape, np.append(center, 0), np.append(scale, scale.min())
    faces = _polygons(points, exact.equations)
    sides = {tuple(sorted((tuple(face[k - 1]), tuple(face[k])))) for face in faces for k in range(len(face))}
    return Shape(HULL, points, volume, spread, points, faces, np.array(sorted(sides))), center, scale


def _fewer(points: Array, most: int) -> Array:
    """The hull's corners in their given order, or those that matter most if there are too many."""
    from scipy.spatial import ConvexHull

    points = points[np.sort(ConvexHull(points).vertices)]
    if len(points) <= most:
        return points
    principal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2] @ points.T
    kept = {*principal.argmin(axis=1), *principal.argmax(axis=1)}
    for _ in range(most - len(kept)):
        if is_flat(points[sorted(kept)]):
            kept.add(min(set(range(len(points))) - kept))
            continue
        planes = ConvexHull(points[sorted(kept)]).equations
        kept.add((points @ planes[:, :-1].T + planes[:, -1]).max(axis=1).argmax())
    chosen = points[sorted(kept)]
    return chosen[np.sort(ConvexHull(chosen).vertices)]


def _mass(facets: Array, apex: Array) -> tuple[float, Array, Array]:
    """Volume, centre and second moment about `apex`, summed over the simplices from it to each facet."""
    arms, axes = facets - apex, len(apex)
    volumes = np.abs(np.linalg.det(arms)) / (2 if axes == 2 else 6)
    sums = arms.sum(axis=1)
    moments = np.einsum("fki,fkj->fij", arms, arms) + np.einsum("fi,fj->fij", sums, sums)
    shares = volumes / volumes.sum()
    return (
        volumes.sum(),
        apex + shares @ sums / (axes + 1),
        np.tensordot(shares, moments, 1) / ((axes + 1) * (axes + 2)),
    )


def _polygons(points: Array, planes: Array) -> list[Array]:
    """Qhull gives triangles; those in one plane become one face."""
    faces = {}
    for plane in planes:
        members = tuple(np.flatnonzero(np.abs(points @ plane[:3] + plane[3]) < 1e-7))
        arms = points[list(members)] - points[list(members)].mean(axis=0)
        angles = np.arctan2(np.cross(arms[0], arms) @ plane[:3], dot(arms, arms[0]))
        faces[members] = points[list(members)][np.argsort(angles)]
    return list(faces.values())


def bevelled(shape: Shape, scale: Array) -> Mesh:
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
