"""What need not be drawn, as something else is sure to hide it."""

import math
from functools import lru_cache

import numpy as np

from kinescene.data.arrays import dot, length
from kinescene.data.mesh import Mesh
from kinescene.render.camera import Camera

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
