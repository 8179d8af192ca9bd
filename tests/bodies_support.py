"""Short ways to write a scene of bodies, and to watch it."""

import math

import numpy as np

from support import FLOOR, GRAVITY

G = 9.8
SPACES = ["3d", "2d"]


def box(size, position=(0, 0, 0), **keys):
    return {"shape": "box", "size": size, "position": list(position), **keys}


def ball(radius, position=(0, 0, 0), **keys):
    return {"shape": "sphere", "radius": radius, "position": list(position), **keys}


def scene(bodies, joints=(), *, effect=None, **keys):
    """On a floor, under gravity, unless it says otherwise. The effect is `b`."""
    effects = [
        {"type": "bodies", "name": "b", "bodies": list(bodies), "joints": list(joints), **(effect or {})}
    ]
    return plain({"forces": [GRAVITY], "colliders": [FLOOR], "effects": effects} | keys)


def adrift(bodies, joints=(), **keys):
    return scene(bodies, joints, **{"forces": [], "colliders": []} | keys)


def plain(value):
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(each) for each in value]
    return round(float(value), 7) if isinstance(value, float) else value


def tilted(degrees):
    return [
        GRAVITY | {"value": [G * math.sin(math.radians(degrees)), -G * math.cos(math.radians(degrees)), 0]}
    ]


def track(run, steps, *channels, every=1):
    """Each channel's rows over time, the start included."""
    rows = [[run.read(f"b.{name}") for name in channels]]
    for _ in range(steps // every):
        run.step(every)
        rows.append([run.read(f"b.{name}") for name in channels])
    columns = [np.array(column, float) for column in zip(*rows)]
    return columns if len(columns) > 1 else columns[0]


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def matrices(quaternions):
    from scipy.spatial.transform import Rotation

    return (
        Rotation.from_quat(np.reshape(quaternions, (-1, 4)))
        .as_matrix()
        .reshape(*np.shape(quaternions)[:-1], 3, 3)
    )


def angles(quaternions):
    """About z, in degrees."""
    turns = matrices(quaternions)
    return np.degrees(np.arctan2(turns[..., 1, 0], turns[..., 0, 0]))
