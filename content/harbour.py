"""A stone dock with its houses and a lighthouse, cut open along the front. Its basin is 2.9 by 1 metres."""

import itertools

import numpy as np
from scipy.spatial import ConvexHull

from gltf import Shape, joined, linear, save_still, tube
from kinescene_effects.bodies.shapes import outward_faces

END, SIDE, BACK, LEFT, RIGHT = 1.45, 0.5, -1.45, -2.1, 2.05
COURSE = 0.14  # The height of a row of stones.
QUAY = 3 * COURSE
STONES = ("#cdbb9e", "#bfae94", "#d8c8ac", "#b3a590")
HOUSES = ("#e9b44c", "#c8553d", "#f1e6d0", "#4f8a9b", "#e58f65", "#7a9e7e")


def hull(corners, color):
    corners = np.array(list(corners), float)
    faces = corners[outward_faces(ConvexHull(corners))]
    return Shape(faces, np.broadcast_to(linear(color), faces.shape).copy())


def box(xs, ys, zs, color):
    return hull(itertools.product(xs, ys, zs), color)


def joints(low, high, length, *, is_staggered):
    count = max(round((high - low) / length), 1)
    inner = (np.arange(count) + 0.5 if is_staggered else np.arange(1, count)) / count
    return itertools.pairwise([low, *(low + inner * (high - low)), high])


def masonry(random, xs, zs, courses, length=0.3):
    """Stones round a core of mortar. Each has only its faces that lie outside that."""
    inset, gap = np.array([0.006, -0.006]), np.array([0.004, -0.004])
    core = box(xs + inset, (0, courses * COURSE - 0.006), zs + inset, "#6f655a")
    parts, low, high = [core], core.places.min(axis=(0, 1)), core.places.max(axis=(0, 1))
    for row in range(courses):
        across, deep = (joints(*span, length, is_staggered=row % 2) for span in (xs, zs))
        for x, z in itertools.product(across, deep):
            stone = box(x + gap, np.array([row, row + 1]) * COURSE + gap, z + gap, random.choice(STONES))
            shows = ((stone.places < low).all(axis=1) | (stone.places > high).all(axis=1)).any(axis=1)
            parts.append(Shape(stone.places[shows], stone.colors[shows]))
    return parts


def house(xs, floors, color):
    """Its gable faces the water."""
    (left, right), front, eaves = xs, -0.92, QUAY + 0.06 + 0.19 * floors
    middle, zs = (left + right) / 2, (BACK + 0.03, front)
    outline = [(left, QUAY), (right, QUAY), (left, eaves), (right, eaves), (middle, eaves + 0.2)]
    parts = [hull([(x, y, z) for x, y in outline for z in zs], color)]
    for x in (left - 0.015, right + 0.015):
        slope = itertools.product(
            [(x, eaves - 0.012), (middle, eaves + 0.2)], (0, 0.03), (BACK, front + 0.04)
        )
        parts.append(hull([(at[0], at[1] + up, z) for at, up, z in slope], "#8c3f2d"))
    for floor, column in itertools.product(range(floors), (-1, 0, 1)):
        x, y = middle + 0.29 * column * (right - left), QUAY + 0.07 + 0.19 * floor
        low = QUAY if floor == column == 0 else y
        parts.append(box((x - 0.043, x + 0.043), (low - 0.01, y + 0.115), (front, front + 0.006), "#fbf6ea"))
        parts.append(box((x - 0.032, x + 0.032), (low, y + 0.104), (front, front + 0.01), "#2c3e50"))
    return parts


def turned(place, profile, sides):
    """From heights, radii and colours."""
    return tube([((0, y, 0), (radius, radius), color) for y, radius, color in profile], sides).moved(
        shift=place
    )


def lighthouse(place):
    red, white, iron = "#c8402f", "#f6f1e6", "#2c3440"
    stripes = [(0.13 * k, 0.17 - 0.014 * k, (white, red)[k % 2]) for k in range(5)]
    gallery = [(0.62, 0.1, iron), (0.65, 0.15, iron), (0.67, 0.15, iron), (0.671, 0.075, "#ffd98a")]
    cap = [(0.78, 0.075, red), (0.781, 0.11, red), (0.88, 0.001, red)]
    return turned(place, stripes + gallery + cap, 12)


def bollard(place):
    radii = {0: 0.022, 0.05: 0.018, 0.06: 0.032, 0.08: 0.026, 0.085: 0.001}
    return turned(place, [(y, radius, "#2c3440") for y, radius in radii.items()], 8)


def gate(random):
    """Its face is at x = 0, and four rams reach back into the wall."""
    planks = itertools.pairwise(np.linspace(-SIDE + 0.005, SIDE - 0.005, 9))
    woods = ("#8a5f3c", "#7a5234", "#966a44")
    parts = [
        box((-0.05, 0.002), (0, 0.88), (near, far - 0.006), random.choice(woods)) for near, far in planks
    ]
    for y in (0.2, 0.7):
        parts.append(box((-0.06, 0.008), (y - 0.025, y + 0.025), (-SIDE, SIDE + 0.002), "#2c3440"))
        parts += [tube([((x, y, z), (0.022, 0.022), "#aab4be") for x in (-0.6, -0.05)]) for z in (-0.3, 0.3)]
    return joined(parts)


def make(folder):
    random = np.random.default_rng(6)
    parts = [box((LEFT, RIGHT), (-0.07, 0), (BACK, SIDE), "#e3cf9f")]
    parts.append(box((LEFT, RIGHT), (-0.22, -0.07), (BACK, SIDE), "#8a6b4d"))
    parts += masonry(random, (LEFT, -END), (BACK, SIDE), 6)
    parts += masonry(random, (-END, -0.85), (BACK, -SIDE), 6)
    parts += masonry(random, (-0.85, END), (BACK, -SIDE), 3)
    parts += masonry(random, (END, RIGHT), (BACK, SIDE), 3)
    fronts = itertools.pairwise(np.linspace(-0.8, 1.95, len(HOUSES) + 1))
    for (left, right), floors, color in zip(fronts, (3, 2, 3, 2, 3, 2), HOUSES):
        parts += house((left + 0.01, right - 0.01), floors, color)
    parts.append(lighthouse((-1.2, 6 * COURSE, -0.9)))
    parts += [bollard((x, QUAY, -0.58)) for x in (-0.5, 0.1, 0.7, 1.3)]
    parts += [bollard((1.55, QUAY, z)) for z in (-0.2, 0.3)]
    save_still(folder / "harbour.glb", (joined(parts), [0, 0, 0]))
    save_still(folder / "gate.glb", (gate(random), [0, 0, 0]))
