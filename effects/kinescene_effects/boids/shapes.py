"""The built-in bodies: one unit long, facing +z, with few enough triangles for a large flock."""

import numpy as np

from kinescene import Mesh


def _mirrored(half: list[tuple[float, float, float, float]], faces: list[tuple[int, int, int]]) -> Mesh:
    """Each vertex of the left half is x, y, z and a shade of grey."""
    left = np.array(half)
    rows = np.vstack([left, left * (-1, 1, 1, 1)])
    triangles = np.vstack([faces, np.array(faces) + len(left)])
    # Vertices on the middle line are shared, and fins that lie in it are kept once.
    rows, inverse = np.unique(rows + 0.0, axis=0, return_inverse=True)
    triangles = np.unique(np.sort(inverse.ravel()[triangles], axis=1), axis=0)
    return Mesh(
        rows[:, :3], triangles, colors=np.column_stack([rows[:, 3:].repeat(3, axis=1), np.ones(len(rows))])
    )


BIRD = _mirrored(
    [
        (0, 0, 0.3, 1),  # Beak.
        (0, -0.08, 0.05, 1),  # Breast.
        (0, 0, -0.14, 0.9),  # Root of the tail.
        (0.04, 0, 0.14, 1),  # Shoulder.
        (0.24, 0, 0.16, 0.9),  # Wrist.
        (0.5, 0, -0.1, 0.6),  # Wing tip.
        (0.2, 0, -0.04, 0.8),  # Trailing edge.
        (0.09, 0, -0.34, 0.7),  # Tail.
        (0, 0, -0.27, 0.8),
    ],
    [(0, 1, 2), (0, 3, 2), (3, 6, 2), (3, 4, 6), (4, 5, 6), (2, 7, 8)],
)

FISH = _mirrored(
    [
        (0, 0, 0.5, 0.9),  # Nose.
        (0, 0.13, 0.18, 0.35),  # Back.
        (0.075, 0, 0.2, 1),  # Flank.
        (0, -0.12, 0.18, 1),  # Belly.
        (0, 0, -0.3, 0.7),  # Root of the tail.
        (0, 0.15, -0.5, 0.5),  # Tail.
        (0, 0, -0.41, 0.6),
        (0, -0.15, -0.5, 0.5),
        (0, 0.2, -0.04, 0.3),  # Dorsal fin.
        (0, 0.07, -0.02, 0.4),
    ],
    [(0, 1, 2), (0, 2, 3), (1, 4, 2), (2, 4, 3), (4, 5, 6), (4, 6, 7), (1, 8, 9)],
)
