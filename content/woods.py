"""A campfire's stones and logs, two trees, and a leaf."""

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from gltf import Shape, joined, linear, save_still, tube

UNLIT = [0, 0, 0]


def lump(random, size, color, points=18):
    corners = random.normal(size=(points, 3))
    corners *= random.uniform(0.85, 1, (points, 1)) / np.linalg.norm(corners, axis=1, keepdims=True) * size
    faces = corners[ConvexHull(corners).simplices]
    shades = random.uniform(0.85, 1.1, (len(faces), 1, 1)) * random.uniform(0.7, 1.1)
    return Shape(faces, np.broadcast_to(linear(color) * shades, faces.shape).clip(0, 1))


def log(random, length, radius, colors):
    stops = [0, 0.001, 0.35, 0.7, 0.999, 1]
    widths = radius * np.array([0.01, 1, *random.uniform(0.85, 1.1, 2), 0.85, 0.01])
    shape = tube([((u * length, 0, 0), (r, r), color) for u, r, color in zip(stops, widths, colors)], 7)
    shape.colors *= random.uniform(0.7, 1, (len(shape.colors), 1, 1))
    return shape


def about_y(shape, degrees, place, tilt=0):
    turn = Rotation.from_euler("y", degrees, degrees=True)
    return shape.moved(Rotation.from_euler("z", tilt, degrees=True).as_matrix(), place).moved(
        turn.as_matrix()
    )


def campfire(path, random):
    burnt, fresh = (
        ["#c49a6c", "#6b4a32", "#3a2a22", "#1c1614", "#1c1614", ""],
        ["#c49a6c", *["#6b4a32"] * 3, "#c49a6c", ""],
    )
    burnt[-1] = fresh[-1] = "black"
    parts = [
        about_y(lump(random, (0.15, 0.12, 0.19), "#8c8888"), 360 / 13 * k, (0.72, 0.05, 0)) for k in range(13)
    ]
    parts += [
        about_y(log(random, 0.72, 0.058, burnt), 60 * k + 15, (-0.52, 0.03, 0.05), 40 + 4 * (k % 3))
        for k in range(6)
    ]
    parts += [about_y(log(random, 1.5, 0.17, fresh), turn, (-0.75, 0.14, -1.9)) for turn in (48, -42)]
    parts += [
        about_y(
            lump(random, random.uniform(0.03, 0.09), "#77706a"),
            random.uniform(0, 360),
            (random.uniform(1, 3), 0, 0),
        )
        for _ in range(40)
    ]
    coals = [
        about_y(
            lump(random, 0.06, "#301008", 8), random.uniform(0, 360), (0.4 * random.random() ** 0.5, 0.02, 0)
        )
        for _ in range(60)
    ]
    save_still(path, (joined(parts + coals[::2]), UNLIT), (joined(coals[1::2]), [1, 0.13, 0.01]))


def pine(path):
    parts = [tube([((0, y, 0), (0.035, 0.035), "#4a3626") for y in (0, 0.3)], 5)]
    for k in range(5):
        low, wide = 0.13 + 0.15 * k, 0.25 - 0.042 * k
        rings = [
            ((0, low + 0.02, 0), (0.01, 0.01), "#16301f"),
            ((0, low + 0.021, 0), (wide, wide), "#24502f"),
            ((0, low + 0.27, 0), (0.001, 0.001), "black"),
        ]
        parts.append(about_y(tube(rings, 7), 25 * k, (0, 0, 0)))
    save_still(path, (joined(parts), UNLIT))


def maple(path, random):
    trunk = [
        ((0, 0, 0), (0.04, 0.04)),
        ((0, 0.04, 0), (0.026, 0.026)),
        ((0.015, 0.35, 0), (0.02, 0.02)),
        ((0, 0.75, 0), (0.01, 0.01)),
    ]
    parts = [tube([(*ring, "#4c3a34") for ring in trunk], 6)]
    for k in range(11):
        reach, height = 0.17 * (1 - k / 13), 0.45 + 0.04 * k
        crown = lump(random, (0.16, 0.1, 0.16), ["#e2701c", "#d04a1a", "#eea22a"][k % 3], 16)
        bough = tube(
            [
                ((0, height - 0.18, 0), (0.012, 0.012), "#4c3a34"),
                ((reach, height, 0), (0.005, 0.005), "black"),
            ],
            4,
        )
        parts += [about_y(crown, 137 * k, (reach, height, 0)), about_y(bough, 137 * k, (0, 0, 0))]
    save_still(path, (joined(parts), UNLIT))


def leaf(path):
    """Five lobes, folded a little along the middle."""
    half = [
        (0, -0.5),
        (0.02, -0.28),
        (0.3, -0.3),
        (0.24, -0.16),
        (0.48, 0.1),
        (0.2, 0.08),
        (0.2, 0.26),
        (0.1, 0.24),
        (0, 0.5),
    ]
    edge = np.array([(x, y, 0.35 * x - 0.3 * y * y) for x, y in half])
    faces = np.stack([np.broadcast_to([0, -0.12, 0], edge[1:].shape), edge[:-1], edge[1:]], axis=1)
    faces = np.vstack([faces, faces * (-1, 1, 1)])
    save_still(path, (Shape(faces, np.ones_like(faces)), UNLIT))


def make(folder):
    random = np.random.default_rng(4)
    campfire(folder / "campfire.glb", random)
    pine(folder / "pine.glb")
    maple(folder / "maple.glb", random)
    leaf(folder / "leaf.glb")
