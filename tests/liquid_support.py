"""Tanks of liquid, and what can be measured in them."""

import numpy as np

from support import GRAVITY


def tank(size=(0.6, 0.3, 0.16), *, space="2d", fill=None, others=(), headroom=3, **keys):
    """The keys of a scene in which a box stands on y = 0, full to `size`."""
    walls = {"type": "box", "inside": True, "size": [size[0], headroom * size[1], size[2]]}
    walls["position"] = [0, headroom * size[1] / 2, 0]
    fill = (
        fill
        if isinstance(fill, list)
        else {"size": list(size), "position": [0, size[1] / 2, 0], **(fill or {})}
    )
    water = {"type": "liquid", "name": "water", "spacing": 0.02, "fill": fill, **keys}
    return {"space": space, "forces": [GRAVITY], "colliders": [walls], "effects": [water, *others]}


def living(scene, channel="position"):
    return scene.read(f"water.{channel}")[scene.read("water.age") < scene.read("water.lifetime")]


def speeds(scene):
    return np.linalg.norm(living(scene, "velocity"), axis=1)


def swings(values, dt):
    """The angular frequency of something that swings about 0, and its peak in each half period."""
    values = np.array(values)
    before = np.flatnonzero(np.diff(np.sign(values)))
    crossings = before + values[before] / (values[before] - values[before + 1])
    peaks = [np.abs(part).max() for part in np.split(values, before + 1)]
    return np.pi / (np.diff(crossings[:10]).mean() * dt), peaks
