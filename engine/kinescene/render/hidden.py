"""What need not be drawn, as something else is sure to hide it."""

import math
from functools import lru_cache

import numpy as np

from kinescene.data.arrays import Array, dot, length
from kinescene.data.mesh import Mesh, indices_of, pieces_of
from kinescene.render.camera import Camera
from kinescene.render.mirrors import FlatFace, flat_faces

_HALVINGS = 5


def hides_its_backs(mesh: Mesh) -> bool:
    """Whether its triangles all face away from its middle and close round it, as those of any convex solid do."""
    if not len(mesh.faces):
        return False
    a, b, c = (mesh.vertices - mesh.vertices.mean(axis=0, dtype=float))[mesh.faces.T]
    la, lb, lc = length(a), length(b), length(c)
    # Each one's solid angle (Van Oosterom and Strackee, 1983).
    angles = 2 * np.arctan2(
        dot(a, np.cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(a, c) * lb + dot(b, c) * la
    )
    return bool(angles.min() > -1e-7 and abs(angles.sum() - 4 * math.pi) < 1e-5)


class Sides:
    """What a mesh's shape says of its two sides. Each piece is looked at when it is first asked about."""

    def __init__(self, mesh: Mesh) -> None:
        self._vertices, self._indices = mesh.vertices, indices_of(mesh)
        self.is_convex = len(pieces_of(mesh)) == 1 and hides_its_backs(mesh)
        self._windings: dict[range, int] = {}
        self._faces: dict[range, list[FlatFace]] = {}

    def _corners(self, span: range) -> Array:
        return self._vertices[self._indices[span.start : span.stop]].astype(float).reshape(-1, 3, 3)

    def winding(self, span: range) -> int:
        """1 if a piece's fronts face out of a solid, or a part of one; -1 if they face in; 0 for a sheet."""
        if span not in self._windings:
            corners = (
                self._corners(span) - self._vertices.mean(axis=0)
                if len(self._indices)
                else np.zeros((0, 3, 3))
            )
            areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            volumes, whole = dot(areas, corners[:, 0]), length(areas).sum()
            # A closed surface's areas cancel, and those of a dome all face away from its middle.
            is_round = (
                length(areas.sum(axis=0)) < 1e-3 * whole or abs(volumes.sum()) > 0.999 * np.abs(volumes).sum()
            )
            is_solid = (
                is_round
                and abs(volumes.sum()) > 1e-4 * whole**1.5
                and length(areas.sum(axis=0)) < 0.9 * whole
            )
            self._windings[span] = int(np.sign(volumes.sum())) * bool(is_solid)
        return self._windings[span]

    def width(self, span: range) -> float:
        """The shortest side of its box."""
        return float(np.ptp(self._corners(span).reshape(-1, 3), axis=0).min())

    def flat_faces(self, span: range) -> list[FlatFace]:
        if span not in self._faces:
            self._faces[span] = flat_faces(self._corners(span)) if len(self._indices) else []
        return self._faces[span]


@lru_cache(maxsize=4)
def rows_of_ground(camera: Camera, height: float, reach: float) -> int:
    """How many rows, from the bottom, are filled by a level square that `reach`es so far from below the target."""
    (x, y, z), (middle_x, _, middle_z) = camera.position.tolist(), camera.target.tolist()
    (right, up, back), (near, far) = camera.axes.tolist(), camera.depth_range
    across, upward = camera.width / camera.distance / 2, camera.height / camera.distance / 2

    def meets(side: int, share: float) -> bool:
        way = [r * side * across + u * (2 * share - 1) * upward - b for r, u, b in zip(right, up, back)]
        depth = (height - y) / way[1] if way[1] else math.inf
        return (
            near < depth < far
            and max(abs(x + way[0] * depth - middle_x), abs(z + way[2] * depth - middle_z)) < reach
        )

    def is_filled_at(share: float) -> bool:
        return meets(-1, share) and meets(1, share)

    # The square's picture is convex, so it fills a band if it has the band's corners.
    if not (camera.perspective and is_filled_at(0)):
        return 0
    filled = float(is_filled_at(1))
    for halving in range(1, _HALVINGS + 1) if not filled else ():
        filled += 0.5**halving * is_filled_at(filled + 0.5**halving)
    return int(filled * camera.size[1])
