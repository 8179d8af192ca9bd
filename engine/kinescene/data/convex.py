"""Convex shapes: their faces and edges for collision, and their mass. shaders/physics/shapes reads their rows."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import ClassVar

import numpy as np

from kinescene.data.arrays import Array, dot, unit

SPHERE, BOX, HULL, FIELD, CAPSULE, CYLINDER, FRAME = range(7)
_ENDS = np.array([[0, -0.5, 0], [0, 0.5, 0]])
_PRISM_SIDES = 16


@dataclass(frozen=True, eq=False)
class Convex:
    """A unit shape, which lies within ±0.5 of its centre. In 2D it is a prism with open ends."""

    # A field is a collider that is known by its distance, and None has no shape.
    KINDS: ClassVar[tuple[str | None, ...]] = ("sphere", "box", "hull", "field", "capsule", "cylinder", None)

    kind: int  # Its place in KINDS.
    corners: Array  # Those of a hull, in their given order; a sphere's centre; or the ends of an axis.
    volume: float
    spread: Array  # The mean of r rᵀ over the volume, which gives the inertia.
    vertices: Array = field(default_factory=lambda: np.zeros((1, 3)))
    faces: list[Array] = field(default_factory=list)  # Corners, anticlockwise from outside.
    edges: Array = field(default_factory=lambda: np.zeros((0, 2, 3)))

    @staticmethod
    @cache
    def ball(is_2d: bool) -> "Convex":
        spread = np.diag([1 / 16, 1 / 16, 0]) if is_2d else np.eye(3) / 20
        return Convex(SPHERE, np.zeros((1, 3)), np.pi / (4 if is_2d else 6), spread)

    @staticmethod
    @cache
    def box(is_2d: bool) -> "Convex":
        return replace(
            Convex.hull(np.array(list(itertools.product((-0.5, 0.5), repeat=3))), is_2d)[0], kind=BOX
        )

    @staticmethod
    @cache
    def cylinder() -> "Convex":
        """It has a true cylinder's mass, and a prism's faces, with an edge toward +x."""
        angles = np.arange(_PRISM_SIDES) * 2 * np.pi / _PRISM_SIDES
        rims = np.array([(np.cos(a) / 2, y, np.sin(a) / 2) for y in (-0.5, 0.5) for a in angles])
        spread = np.diag([1 / 16, 1 / 12, 1 / 16])
        return replace(
            Convex.hull(rims, False)[0], kind=CYLINDER, corners=_ENDS, volume=np.pi / 4, spread=spread
        )

    @staticmethod
    @lru_cache(maxsize=256)
    def capsule(diameters: float, is_2d: bool) -> "Convex":
        """One that is so many diameters high: a straight part, and a ball split between its ends."""
        ends, straight = Convex.ball(is_2d), diameters - 1
        volumes = np.array([straight * (1 if is_2d else np.pi / 4), ends.volume])
        half_center = 2 / (3 * np.pi) if is_2d else 3 / 16  # Of half the ball, from its flat side.
        across = 1 / 12 if is_2d else 1 / 16, ends.spread[0, 0]
        along = straight**2 / 12, ends.spread[0, 0] + straight**2 / 4 + straight * half_center
        wide, high = np.array([across, along]) @ volumes / volumes.sum()
        spread = np.diag([wide, high / diameters**2, wide * (not is_2d)])
        return Convex(CAPSULE, _ENDS, volumes.sum() / diameters, spread, _ENDS)

    @staticmethod
    def hull(
        points: Array, is_2d: bool, most_corners: int | None = None, center: Array | None = None
    ) -> tuple["Convex", Array, Array]:
        """The unit shape of the points' convex hull, with the centre and the scale that put it back.

        The centre is that of its mass, unless one is given. Edge tests grow with the square of the corners.
        """
        from scipy.spatial import ConvexHull

        axes = 2 if is_2d else 3
        points = _fewer(
            points[np.sort(np.unique(points[:, :axes], axis=0, return_index=True)[1]), :axes],
            most_corners or len(points),
        )
        rough = ConvexHull(points)
        center = _mass(points[rough.simplices], points.mean(axis=0))[1] if center is None else center[:axes]
        scale = 2 * np.abs(points - center).max(axis=0)
        points = (points - center) / scale
        exact = ConvexHull(points)
        volume, _, spread = _mass(points[exact.simplices], np.zeros(axes))
        if is_2d:
            ring = np.pad(points[exact.vertices], ((0, 0), (0, 1)))
            back, front = ring - (0, 0, 0.5), ring + (0, 0, 0.5)
            faces = [np.array([back[k - 1], back[k], front[k], front[k - 1]]) for k in range(len(ring))]
            shape = Convex(
                HULL, np.pad(points, ((0, 0), (0, 1))), volume, np.pad(spread, (0, 1)), ring, faces
            )
            return shape, np.append(center, 0), np.append(scale, scale.min())
        faces = _polygons(points, exact.equations)
        sides = {
            tuple(sorted((tuple(face[k - 1]), tuple(face[k])))) for face in faces for k in range(len(face))
        }
        return Convex(HULL, points, volume, spread, points, faces, np.array(sorted(sides))), center, scale

    @staticmethod
    def is_flat(points: Array) -> bool:
        """Whether the points are too nearly in one plane, or with two columns one line, to have a hull."""
        extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        return len(points) <= points.shape[1] or extents[-1] <= 1e-4 * extents[0]

    @cached_property
    def planes(self) -> Array:
        """Each face's unit normal and its distance from the centre."""
        normals = [unit(np.cross(face, np.roll(face, -1, axis=0)).sum(axis=0)) for face in self.faces]
        return np.array([[*normal, normal @ face[0]] for normal, face in zip(normals, self.faces)]).reshape(
            -1, 4
        )

    @cached_property
    def _edge_rows(self) -> Array:
        """For each: its start, its direction, and the way into each of its two faces."""
        edges, rows = self.edges, []
        if self.kind == BOX and len(edges):  # One edge stands for the four that are parallel.
            edges = edges[np.unique(np.abs(edges[:, 1] - edges[:, 0]).round(6), axis=0, return_index=True)[1]]
        middles: dict[frozenset[bytes], list[Array]] = {}
        for face in self.faces:
            for k in range(len(face)):
                middles.setdefault(frozenset((face[k - 1].tobytes(), face[k].tobytes())), []).append(
                    face.mean(axis=0)
                )
        for start, end in edges:
            sides = middles[frozenset((start.tobytes(), end.tobytes()))]
            rows += [start, end - start, sides[0] - start, sides[-1] - start]
        return np.reshape(rows, (-1, 3))

    @property
    def counts(self) -> tuple[int, int, int]:
        """Of the vertices, faces and edges in `rows`."""
        return len(self.vertices), len(self.faces), len(self._edge_rows) // 4

    @cached_property
    def rows(self) -> Array:
        """For a table: the vertices, the planes, where each face's corners are, the edges, and those corners."""
        rings = [np.vstack([face, face[:1]]) for face in self.faces]
        lengths = np.array(list(map(len, rings)), int)
        first = len(self.vertices) + 2 * len(rings) + len(self._edge_rows)
        runs = np.column_stack([first + np.cumsum(lengths) - lengths, lengths - 1])
        blocks = [self.vertices, self.planes, runs, self._edge_rows, *rings]
        return np.vstack([np.pad(block, ((0, 0), (0, 4 - block.shape[1]))) for block in blocks])


def _fewer(points: Array, most: int) -> Array:
    """The hull's corners in their given order, or those that matter most if there are too many."""
    from scipy.spatial import ConvexHull

    points = points[np.sort(ConvexHull(points).vertices)]
    if len(points) <= most:
        return points
    principal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2] @ points.T
    kept = {*principal.argmin(axis=1), *principal.argmax(axis=1)}
    for _ in range(most - len(kept)):
        if Convex.is_flat(points[sorted(kept)]):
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
