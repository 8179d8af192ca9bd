"""Short ways to write a scene of grains, and to measure their heap."""

import numpy as np
from scipy.spatial import KDTree

G = 9.8


def sand(count, radius=0.02, **keys):
    return {
        "type": "particles",
        "name": "sand",
        "touches": ["sand"],
        "count": count,
        "size": 2 * radius,
    } | keys


def placed(*grains, radius=0.02, **keys):
    """Each grain is its position and its velocity."""
    emitters = [{"position": list(place), "velocity": list(velocity)} for place, velocity in grains]
    return sand(len(grains), radius, emitters=emitters, **keys)


def block(count, size, position, radius=0.02, **keys):
    return sand(count, radius, emitter={"shape": "box", "size": size, "position": list(position)}, **keys)


def top_speed(run):
    return np.linalg.norm(run.read("sand.velocity"), axis=1).max()


def spacings(run):
    """From each grain's centre to the nearest other."""
    places = run.read("sand.position")
    return KDTree(places).query(places, 2)[0][:, 1]


def slope_of(places, radius, axes):
    """Degrees, of the even cone or wedge with the same mean height and mean distance from its axis."""
    out = np.linalg.norm(places[:, ::2] - np.median(places[:, ::2], axis=0), axis=1).mean()
    return np.degrees(np.arctan((axes - 1) * places[:, 1].mean() / out))
