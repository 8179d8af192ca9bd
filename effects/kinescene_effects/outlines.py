"""What a 2D scene has of a mesh: lines, each a row of its two ends, at z = 0."""

import numpy as np

from kinescene import Array, Mesh, length, unit

_FLAT = 1e-5  # Of its longest side.
_RIBBON_WIDTH = 0.012  # Likewise.


def outline_of(corners: Array) -> Array:
    """The border of a flat mesh that faces z. Any other is cut half-way along z."""
    corners, sides = corners.astype(float), np.ptp(corners, axis=(0, 1))
    lines = _border(corners) if sides[2] <= _FLAT * sides.max() else _section(corners)
    lines[..., 2] = 0
    return lines[length(lines[:, 1] - lines[:, 0]) > 1e-7 * sides.max()]


def _border(corners: Array) -> Array:
    """The edges that have triangles on only one side."""
    points, numbers = np.unique(corners.reshape(-1, 3) * (1, 1, 0) + 0.0, axis=0, return_inverse=True)
    numbers = numbers.reshape(-1, 3)
    ends = np.sort(np.stack([numbers, np.roll(numbers, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    first, third = points[ends[:, 0]], points[np.roll(numbers, 1, axis=1).ravel()]
    sides = np.sign(np.cross(points[ends[:, 1]] - first, third - first)[:, 2])
    edges, which = np.unique(ends, axis=0, return_inverse=True)
    has_left, has_right = (np.bincount(which.ravel(), sides == way) > 0 for way in (1, -1))
    return points[edges[has_left != has_right]]


def _section(corners: Array) -> Array:
    heights = corners[..., 2] - (corners[..., 2].min() + corners[..., 2].max()) / 2
    onward, next_heights = np.roll(corners, -1, axis=1), np.roll(heights, -1, axis=1)
    is_cut = (heights < 0) != (next_heights < 0)  # Of two edges in each triangle, or of none.
    shares = heights[is_cut] / (heights - next_heights)[is_cut]
    return (corners[is_cut] + (onward - corners)[is_cut] * shares[:, None]).reshape(-1, 2, 3)


def walls_on(lines: Array) -> Array:
    """Two triangles on each line, which reach well to either side of z = 0."""
    up = np.array([0, 0, np.ptp(lines, axis=(0, 1)).max() / 2])
    a, b = lines[:, 0], lines[:, 1]
    return np.stack([a - up, b - up, b + up, a - up, b + up, a + up], axis=1).reshape(-1, 3, 3)


def ribbon_along(lines: Array) -> Mesh:
    """The lines, wide enough to see."""
    along = unit(lines[:, 1] - lines[:, 0]) * (_RIBBON_WIDTH / 2 * np.ptp(lines, axis=(0, 1)).max())
    a, b, aside = lines[:, 0] - along / 2, lines[:, 1] + along / 2, np.cross((0, 0, 1), along)
    vertices = np.stack([a - aside, b - aside, b + aside, a + aside], axis=1).reshape(-1, 3)
    return Mesh(vertices, (4 * np.arange(len(lines))[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3))
