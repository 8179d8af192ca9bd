"""From a picture of a flat shape to a solid with a bevel.

The outline is traced from the picture's coverage, to a fraction of a pixel. So whatever a font or an SVG can draw
is extruded as it looks, overlaps and strokes too.
"""

import numpy as np

from kinescene.data.arrays import Array, dot, unit
from kinescene.data.mesh import Mesh

_TOLERANCE = 0.3  # Pixels by which an outline may be straightened.
_SMALLEST = 4.0  # Square pixels. A smaller island or hole is a speck.
_CREASE = np.cos(np.radians(35))
_BEVEL_STEPS = 5


def extruded(coverage: Array, pixel: float, depth: float, bevel: float) -> Mesh:
    """`coverage` runs from 0 to 1, bottom row first, and `pixel` is the width of one. UVs span the picture.

    The solid is centred, and faces +z. Its bevel is a quarter round, cut into the shape.
    """
    from mapbox_earcut import triangulate_float64
    from scipy import ndimage

    padded = np.pad(coverage, 2)
    if not (islands := _islands(padded)):
        raise ValueError("the shape is empty")
    inside = ndimage.distance_transform_edt(padded > 0.5) if bevel else padded
    turns = np.linspace(0, np.pi / 2, _BEVEL_STEPS + 1) if bevel else np.zeros(1)
    half = depth / 2 / pixel
    parts: list[tuple[Array, Array, Array]] = []
    for loops in islands:
        radius = min(bevel / pixel, half, _stroke_width(loops) / 3)
        # From the back rim to the front one: the share of the inset, the height, and the normal's outward and z parts.
        front = np.column_stack(
            [1 - np.cos(turns), half - radius * (1 - np.sin(turns)), np.cos(turns), np.sin(turns)]
        )
        profile = np.vstack([front[::-1] * (1, -1, 1, -1), front])
        insets = [_inset(loop, inside, radius) for loop in loops]
        parts += [_wall(loop, inset, profile) for loop, inset in zip(loops, insets)]
        rim = np.vstack([loop + inset for loop, inset in zip(loops, insets)])
        faces = triangulate_float64(rim, np.cumsum([len(loop) for loop in loops], dtype=np.uint32)).reshape(
            -1, 3
        )
        for side in (1, -1):
            places = np.column_stack([rim, np.full(len(rim), side * half)])
            parts.append((places, np.tile([0.0, 0.0, side], (len(rim), 1)), faces[:, ::side].astype(int)))
    firsts = np.cumsum([0, *(len(places) for places, _, _ in parts)])
    vertices, normals = (np.vstack([part[k] for part in parts]) for k in (0, 1))
    faces = np.vstack([part[2] + first for part, first in zip(parts, firsts)])
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return Mesh((vertices - middle) * pixel, faces, normals, (vertices[:, :2] - 1.5) / coverage.shape[::-1])


def _islands(coverage: Array) -> list[list[Array]]:
    """Each is its outline, anticlockwise, and then its holes, clockwise."""
    from contourpy import contour_generator
    from pymunk.autogeometry import simplify_curves

    islands = []
    for points, starts in zip(*contour_generator(z=coverage, fill_type="OuterOffset").filled(0.5, 2)):
        loops = np.split(points, starts[1:-1])
        loops = [np.array(simplify_curves(loop.tolist(), _TOLERANCE))[:-1] for loop in loops]
        if abs(_area(loops[0])) >= _SMALLEST:
            islands.append([_sharpened(loop) for loop in loops if abs(_area(loop)) >= _SMALLEST])
    return islands


def _area(loop: Array) -> float:
    after = np.roll(loop, -1, axis=0)
    return float((loop[:, 0] * after[:, 1] - loop[:, 1] * after[:, 0]).sum() / 2)


def _stroke_width(loops: list[Array]) -> float:
    """That of a long strip with the same area and length of outline."""
    outline = sum(np.hypot(*(np.roll(loop, -1, axis=0) - loop).T).sum() for loop in loops)
    return float(2 * abs(sum(map(_area, loops))) / outline)


def _sharpened(loop: Array) -> Array:
    """Tracing cuts each corner off by about a pixel. The two ends of such a cut become one."""
    after = np.roll(loop, -1, axis=0)
    is_cut = np.hypot(*(after - loop).T) < 2.5
    is_cut &= ~np.roll(is_cut, 1)
    return np.where(is_cut[:, None], (loop + after) / 2, loop)[~np.roll(is_cut, 1)] if len(loop) > 6 else loop


def _outward(loop: Array) -> Array:
    """The normal of the edge that follows each point."""
    return unit(np.roll(loop, -1, axis=0) - loop)[:, ::-1] * (1, -1)


def _inset(loop: Array, inside: Array, bevel: float) -> Array:
    """How far each point moves to the face's rim. Where a stroke is too thin for that, it stops short of the middle."""
    from scipy import ndimage

    after = _outward(loop)
    before = np.roll(after, 1, axis=0)
    mitre = -(before + after) / np.maximum(1 + dot(before, after), 0.15)[:, None]
    shares = np.linspace(0, 1, 17)
    reach = 1.2 * bevel * shares[:, None]  # Further than it will go, so that two rims never cross.
    places = loop + mitre * reach[..., None]
    room = ndimage.map_coordinates(inside, [places[..., 1], places[..., 0]], order=1)
    fits = np.logical_and.accumulate(room >= 0.9 * reach - 0.5, axis=0)
    return mitre * bevel * shares[fits.sum(axis=0) - 1, None]


def _wall(loop: Array, inset: Array, profile: Array) -> tuple[Array, Array, Array]:
    """Each edge has its own two columns of vertices, so that corners stay sharp and curves are smooth."""
    own, lengths = _outward(loop), np.hypot(*(np.roll(loop, -1, axis=0) - loop).T)[:, None]
    ends = []
    for shift in (1, -1):
        other = np.roll(own, shift, axis=0)
        # The longer edge counts for more, so that a straight one beside a curve stays flat.
        smooth = unit(own * lengths + other * np.roll(lengths, shift, axis=0))
        ends.append(np.where((dot(own, other) > _CREASE)[:, None], smooth, own))
    outward = np.stack(ends, axis=1).reshape(-1, 1, 2)
    points, insets = (
        np.stack([each, np.roll(each, -1, axis=0)], axis=1).reshape(-1, 1, 2) for each in (loop, inset)
    )
    shares, heights, across, along = profile.T[:, :, None]
    ones = np.ones((len(points), len(profile), 1))
    places = np.concatenate([points + insets * shares, heights * ones], axis=2)
    normals = np.concatenate([outward * across, along * ones], axis=2)
    rows = len(profile)
    corners = np.add.outer(2 * rows * np.arange(len(loop)), np.arange(rows - 1)).reshape(-1, 1)
    faces = (corners + np.array([0, rows, rows + 1, 0, rows + 1, 1])).reshape(-1, 3)
    return places.reshape(-1, 3), normals.reshape(-1, 3), faces
