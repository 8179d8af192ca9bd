"""An instance that is moved, turned and scaled gives what its scene gives, moved, turned and scaled."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinescene
from support import FLOOR, GRAVITY, ROOT

SWIRL = [
    {"type": "vortex", "position": [0.3, 0, 0]},
    {"type": "attractor", "position": [0, 1, 0], "strength": 2},
    {"type": "curl_noise"},
    {"type": "drag", "wind": "vec3(sin(p.y + t), 0, 0)"},
    {"type": "field", "formula": "vec3(0, -p.x, 0) - 0.1 * v"},
]
BALL = {"type": "sphere", "position": [0.2, 0.1, 0], "radius": 0.3}
SHELLS = [
    {
        "name": "shell",
        "position": [0.1, 1, 0],
        "shape": "cone",
        "speed": [1, 2],
        "spread": 0.4,
        "lifetime": 0.1,
    },
    {"parent": "shell", "each": 2, "shape": "box", "velocity": [1, 0, 0]},
    {"shape": "sphere", "velocity": "vec3(-p.y, p.x, 0)", "bursts": [{"event": "pop", "count": 9}]},
]
JOINTED = {
    "type": "bodies",
    "bodies": [
        {"name": "arm", "shape": "box", "size": [1, 0.2, 0.2], "position": [0.5, 2, 0], "mass": 2},
        {
            "name": "bob",
            "shape": "sphere",
            "size": 0.3,
            "position": [2, 2, 0],
            "velocity": [0, 1, 0],
            "spin": 90,
        },
        {"name": "lift", "fixed": True, "position": [-3, 1, 0], "offset": ["t", 0, 0], "turn": "40 * t"},
        {"name": "cart", "size": 0.3, "position": [-1, 3, 0], "mass": 1},
        {"name": "spare", "size": 0.2, "pool": 2, "position": [4, 3, 0], "velocity": [1, 0, 0]},
    ],
    "joints": [
        {"type": "hinge", "body": "arm", "at": [0, 2, 0], "motor": {"speed": 90, "strength": 5}},
        {"type": "spring", "body": "bob", "anchor": ["2 + t", 3, 0], "stiffness": 100},
        {
            "type": "slider",
            "body": "cart",
            "axis": [0, 1, 0],
            "limits": [-0.1, 0.1],
            "spring": {"stiffness": 30},
        },
    ],
}
CALLS = [
    {"call": "it.push", "body": "bob", "impulse": [3, 0, 0], "after": 0.1},
    {"call": "it.add", "name": "spare"},
    {"call": "it.add", "name": "spare", "position": [5, 1, 0], "rotation": 30, "spin": 50},
]
CLOTH = {"type": "cloth", "resolution": 8, "size": 1, "position": [0, 1, 0], "wind": "vec3(1 + p.y, 0, 3)"}
KINDS = {
    "particles": {
        "effect": {"type": "particles", "count": 90, "emitters": SHELLS},
        "forces": SWIRL,
        "events": [{"name": "pop", "time": 0.1, "position": [1, 1, 0]}, {"name": "pop", "time": 0.2}],
    },
    "plain particles": {"effect": {"type": "particles", "count": 3}, "forces": [GRAVITY]},
    "morph": {
        "effect": {"type": "particles", "count": 30, "morph": {"targets": [{"text": "A", "rotation": 9}]}}
    },
    "bodies": {"effect": JOINTED, "forces": [GRAVITY], "rules": [{"do": CALLS}]},
    "landing": {
        "effect": {
            "type": "bodies",
            "bodies": [{"shape": "sphere", "position": [0, 0.6, 0], "velocity": [1, 0, 0]}],
        },
        "forces": [GRAVITY],
        "colliders": [FLOOR],
    },
    "cloth": {
        "effect": CLOTH | {"pins": ["top-left", {"at": "top-right", "offset": [0, "-0.1 * t", 0]}]},
        "forces": [GRAVITY],
    },
    "loose cloth": {"effect": CLOTH, "forces": [GRAVITY]},
    "liquid": {
        "effect": {
            "type": "liquid",
            "spacing": 0.1,
            "substep_rate": 960,
            "fill": {"size": 0.4, "position": [0, 1, 0], "velocity": "vec3(p.y, 0, 0)"},
        },
        "forces": [GRAVITY],
    },
    "boids": {
        "effect": {
            "type": "boids",
            "count": 20,
            "goal": [1, 0, 0],
            "bounds": {"min": [-2, -1, -1], "max": [2, 1, 1]},
        }
    },
    "ribbons": {"effect": {"type": "ribbons", "strips": 3, "anchors": 4, "size": [2, 1]}, "forces": SWIRL},
    "smoke": {
        "effect": {
            "type": "smoke",
            "resolution": 12,
            "sources": [{"shape": "sphere", "radius": 0.4, "position": [0, -1, 0], "velocity": [1, 0, 0]}],
        },
        "forces": [GRAVITY],
        "colliders": [BALL],
        "channel": "velocity",
    },
    "vectors": {
        "effect": {"type": "vectors", "formula": "vec3(-p.y, p.x, 0)", "resolution": 3},
        "channel": "vector",
    },
    "model": {"effect": {"type": "model", "file": str(ROOT / "content/fox.glb"), "position": ["t", 0, 0]}},
}


@pytest.mark.parametrize("scale", [2, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_points_are_its_scenes(write, play, backend, space, kind, scale):
    keys = dict(KINDS[kind])
    channel, effect = keys.pop("channel", "position"), keys.pop("effect") | {"name": "it"}
    inner, angles = write(None, space=space, effects=[effect], seed=3, **keys), [20, -50, 30]
    place, angles = ([3, -1, 2], angles) if space == "3d" else ([3, -1, 0], [0, 0, 30])
    entry = {
        "name": "a",
        "scene": inner.name,
        "position": place,
        "rotation": angles,
        "scale": scale,
        "start": 0.5,
    }
    alone, outer = kinescene.load(inner, backend=backend), play(backend, space=space, instances=[entry])
    alone.step(20)
    outer.step(50)
    turn = Rotation.from_euler("xyz", angles, degrees=True)
    expected = turn.apply(alone.read(f"it.{channel}") * scale) + np.multiply(place, channel == "position")
    assert len(expected) and np.abs(expected).max() > 0.01
    assert outer.read(f"a/it.{channel}") == pytest.approx(expected, abs=0.003 * scale)
