"""A skinned fox that faces +x, with the clips Run and Trot. Its paws are placed, and its legs solved to reach them."""

from typing import NamedTuple

import numpy as np

from gltf import File, joined, tube

FUR, DARK, PALE = "#e87c26", "#2c1a1c", "#fbeedd"
SPINE = {
    "hips": (None, (-0.3, 0.56, 0)),
    "chest": ("hips", (0.05, 0.56, 0)),
    "neck": ("chest", (0.36, 0.6, 0)),
    "head": ("neck", (0.54, 0.73, 0)),
    "tail": ("hips", (-0.48, 0.6, 0)),
    "tail_middle": ("tail", (-0.74, 0.6, 0)),
    "tail_tip": ("tail_middle", (-1.02, 0.6, 0)),
}
# Where each leg hangs, and its three joints and its paw, from the side.
LEGS = {
    "front": ("chest", [(0.28, 0.52), (0.21, 0.31), (0.26, 0.1), (0.27, 0.0)]),
    "hind": ("hips", [(-0.33, 0.54), (-0.21, 0.34), (-0.39, 0.16), (-0.37, 0.0)]),
}
SIDES = {"left": -1, "right": 1}
JOINTS = SPINE | {
    f"{side}_{leg}{k}": (f"{side}_{leg}{k - 1}" if k else parent, (*places[k], 0.085 * sign))
    for leg, (parent, places) in LEGS.items()
    for side, sign in SIDES.items()
    for k in range(3)
}


class Gait(NamedTuple):
    seconds: float
    speed: float
    stance: float  # The share of the cycle that a paw is down.
    lift: float
    flex: float
    landings: dict[str, float]


GAITS = {
    "Run": Gait(
        0.5,
        4.5,
        0.22,
        0.22,
        1.0,
        {"left_hind": 0, "right_hind": 0.1, "right_front": 0.45, "left_front": 0.55},
    ),
    "Trot": Gait(
        0.6, 1.5, 0.45, 0.1, 0.15, {"left_hind": 0, "right_front": 0, "right_hind": 0.5, "left_front": 0.5}
    ),
}


def ring(place, radii, color, first, second=None):
    numbers = [list(JOINTS).index(name) for name in (first, second or first)]
    return (*place, 0)[:3], radii, color, numbers


def skin():
    trunk = [
        ring((-0.5, 0.59), (0.03, 0.03), FUR, "hips"),
        ring((-0.44, 0.56), (0.115, 0.1), FUR, "hips"),
        ring((-0.3, 0.55), (0.14, 0.125), FUR, "hips"),
        ring((-0.08, 0.555), (0.12, 0.11), FUR, "hips", "chest"),
        ring((0.14, 0.53), (0.16, 0.13), FUR, "chest"),
        ring((0.32, 0.56), (0.165, 0.13), FUR, "chest"),
        ring((0.45, 0.66), (0.125, 0.105), FUR, "neck"),
        ring((0.55, 0.73), (0.105, 0.105), FUR, "neck", "head"),
        ring((0.63, 0.755), (0.11, 0.125), FUR, "head"),
        ring((0.72, 0.735), (0.07, 0.07), FUR, "head"),
        ring((0.85, 0.7), (0.028, 0.028), DARK, "head"),
        ring((0.88, 0.7), (0.002, 0.002), DARK, "head"),
    ]
    tail = [
        ring((-1.3, 0.6), (0.002, 0.002), PALE, "tail_tip"),
        ring((-1.17, 0.6), (0.07, 0.06), PALE, "tail_tip"),
        ring((-1.04, 0.6), (0.11, 0.095), FUR, "tail_middle", "tail_tip"),
        ring((-0.88, 0.6), (0.12, 0.105), FUR, "tail_middle"),
        ring((-0.7, 0.6), (0.09, 0.08), FUR, "tail", "tail_middle"),
        ring((-0.46, 0.6), (0.04, 0.04), FUR, "tail", "hips"),
    ]
    parts = [tube(trunk, 10, under=dict.fromkeys(range(3, 10), PALE)), tube(tail)]
    for side, sign in SIDES.items():
        ear = [
            ((0.61, 0.8, 0.065), 0.06, FUR),
            ((0.59, 0.92, 0.095), 0.042, DARK),
            ((0.575, 1.01, 0.11), 0.001, DARK),
        ]
        parts.append(
            tube([ring((x, y, z * sign), (0.6 * r, r), color, "head") for (x, y, z), r, color in ear], 4)
        )
        eye = [(0.675, 0.785, 0.094, 0.001), (0.695, 0.778, 0.074, 0.017), (0.725, 0.765, 0.056, 0.001)]
        parts.append(tube([ring((x, y, z * sign), (r, r), DARK, "head") for x, y, z, r in eye], 4))
        for leg, (parent, places) in LEGS.items():
            upper, lower, paw = (f"{side}_{leg}{k}" for k in range(3))
            top, knee, ankle, sole = (np.array([*place, 0.085 * sign]) for place in places)
            wide = 0.105 if leg == "hind" else 0.075
            rings = [
                ring(top + np.array([0, 0.09, -0.03 * sign]), (0.03, 0.01), FUR, parent),
                ring(top, (wide, 0.055), FUR, upper),
                ring(knee, (0.52 * wide, 0.036), FUR, upper, lower),
                ring((knee + ankle) / 2, (0.033, 0.027), DARK, lower),
                ring(ankle, (0.026, 0.022), DARK, lower, paw),
                ring(sole + np.array([0.005, 0.035, 0]), (0.03, 0.027), DARK, paw),
                ring(sole + np.array([0.02, 0.004, 0]), (0.045, 0.03), DARK, paw),
                ring(sole + np.array([0.02, 0, 0]), (0.001, 0.001), DARK, paw),
            ]
            parts.append(tube(rings, 6))
    return joined(parts)


def pose(gait, phase):
    """Each joint's turn about z, and the hips' place. From the side, a place is a complex number."""

    def wave(amount, lag):
        return gait.flex * amount * np.sin(2 * np.pi * (phase - lag))

    rest = {name: complex(*place[:2]) for name, (_, place) in JOINTS.items()}
    turns = {"hips": wave(0.16, 0.62), "chest": wave(0.3, 0.08), "neck": wave(0.16, 0.55) - 0.3 * gait.flex}
    turns |= {"head": 0.25 * gait.flex - sum(turns.values()) - 0.3 * gait.flex}
    turns |= {"tail": wave(0.25, 0.1) - 0.05, "tail_middle": wave(0.25, 0.3), "tail_tip": wave(0.3, 0.5)}
    hips = rest["hips"] + 1j * (wave(0.05, 0.15) - 0.05)
    chest = hips + (rest["chest"] - rest["hips"]) * np.exp(1j * turns["hips"])
    frames = {"hips": (hips, turns["hips"]), "chest": (chest, turns["hips"] + turns["chest"])}
    for name, landing in gait.landings.items():
        parent, places = LEGS[name.partition("_")[2]]
        top, knee, ankle, sole = (complex(*place) for place in places)
        origin, lean = frames[parent]
        step, curl = paw_path(gait, (phase - landing) % 1)
        start = origin + (top - rest[parent]) * np.exp(1j * lean)
        goal = sole + step + (ankle - sole) * np.exp(1j * curl) - start
        upper, lower = abs(knee - top), abs(ankle - knee)
        reach = min(abs(goal), 0.995 * (upper + lower))
        bend = np.arccos((upper**2 + reach**2 - lower**2) / (2 * upper * reach)) * (
            1 if parent == "hips" else -1
        )
        thigh = upper * np.exp(1j * (np.angle(goal) + bend))
        angles = np.angle([thigh / (knee - top), (goal * reach / abs(goal) - thigh) / (ankle - knee)])
        turns |= dict(zip((f"{name}{k}" for k in range(3)), np.diff([lean, *angles, curl])))
    return turns, hips


def paw_path(gait, phase):
    """It goes back with the ground, and then swings forward in an arc. Also how far it is curled."""
    half = gait.speed * gait.seconds * gait.stance / 2
    if phase < gait.stance:
        return half * (1 - 2 * phase / gait.stance), 0.4 - 1.1 * phase / gait.stance
    u = (phase - gait.stance) / (1 - gait.stance)
    forward = -half * np.cos(np.pi * u) - 0.22 * gait.flex * np.sin(2 * np.pi * u)
    return forward + 1j * gait.lift * np.sin(np.pi * u) ** 0.7, -0.7 + 1.1 * u - 1.1 * np.sin(np.pi * u) * (
        1 - 1.3 * u
    )


def make(folder):
    file, names = File(), list(JOINTS)
    binds = np.tile(np.eye(4), (len(names), 1, 1))
    for k, (name, (parent, place)) in enumerate(JOINTS.items()):
        node = {"name": name, "translation": np.subtract(place, JOINTS[parent][1] if parent else 0).tolist()}
        children = [names.index(other) for other in names if JOINTS[other][0] == name]
        file.add("nodes", node | ({"children": children} if children else {}))
        binds[k, 3, :3] = np.negative(place)
    file.add("skins", {"joints": list(range(len(names))), "inverseBindMatrices": file.accessor(binds, 16)})
    file.add("nodes", {"name": "fox", "skin": 0, "mesh": file.mesh((skin(), [0, 0, 0]))})
    for clip, gait in GAITS.items():
        phases = np.linspace(0, 1, 31)
        times, poses = file.accessor(phases * gait.seconds, 1), [pose(gait, phase) for phase in phases]
        tracks = [(0, "translation", [(hips.real, hips.imag, 0) for _, hips in poses])]
        for k, name in enumerate(names):
            tracks.append(
                (
                    k,
                    "rotation",
                    [(0, 0, np.sin(turns[name] / 2), np.cos(turns[name] / 2)) for turns, _ in poses],
                )
            )
        samplers = [{"input": times, "output": file.accessor(rows, len(rows[0]))} for _, _, rows in tracks]
        channels = [
            {"sampler": k, "target": {"node": node, "path": path}} for k, (node, path, _) in enumerate(tracks)
        ]
        file.add("animations", {"name": clip, "samplers": samplers, "channels": channels})
    file.save(folder / "fox.glb")
