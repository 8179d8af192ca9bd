"""Step every effect at sizes that fill no row, group or texture, beside its CPU twin: odd_sizes.py EFFECT"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import kinescene
from kinescene.gpu.context import current_device

ROOT = Path(__file__).parents[2]
SIZES = (1, 2, 3, 5, 7, 17, 33, 65, 131)
# softpipe writes to an array at its first lane's index in every lane, so there these only have to end.
INDEXES_BY_LANE = ("liquid",)


def springs(count):
    """The last row of `table` that these pad out was once read as a loop's bound."""
    body = {"name": "b", "shape": "sphere", "radius": 0.3, "mass": 300, "position": [0, 2, 0], "spacing": 1}
    joints = [
        {"type": "spring", "body": f"b.{k}", "anchor": [k, 4, 0], "stiffness": 1e5} for k in range(count)
    ]
    return {"type": "bodies", "bodies": [body | {"repeat": [count, 1, 1]}], "joints": joints}


def rockets(count):
    emitters = [
        {"name": "a", "rate": 500, "lifetime": 0.02, "spread": 1},
        {"parent": "a", "each": 3, "speed": 1},
    ]
    return {"type": "particles", "count": count, "trail": {}, "emitters": emitters}


def wake(count):
    bursts = [{"event": "hit", "count": 3}]
    emitter = {"follow": "leader", "per_meter": 900, "rate": 99, "bursts": bursts, "local": True}
    return {"type": "particles", "count": count, "emitter": emitter}


EFFECTS = {
    "wake": wake,
    "model": lambda n: {
        "type": "model",
        "file": str(ROOT / "content/fox.glb"),
        "animation": "Run",
        "offset": n / 99,
    },
    "particles": rockets,
    "morph": lambda n: {
        "type": "particles",
        "count": n,
        "morph": {"targets": [{}, {"text": "K"}], "amount": "t"},
    },
    "boids": lambda n: {"type": "boids", "count": n, "flee": [{"effect": "boids"}]},
    "cloth": lambda n: {"type": "cloth", "resolution": [n + 1, 3], "position": [0, 2, 0], "pins": ["top"]},
    "smoke": lambda n: {
        "type": "smoke",
        "size": [n + 3, 3, 2],
        "resolution": n + 3,
        "viscosity": 0.1,
        "sources": [{"shape": "sphere", "fuel": 1, "speed": 1}],
    },
    "liquid": lambda n: {
        "type": "liquid",
        "spacing": 0.1,
        "count": n + 9,
        "fill": {"size": [0.1 * n, 0.1, 0.1], "position": [0, 0.05, 0]},
        "emitter": {"position": [0, 1, 0], "speed": 1, "radius": 0.1},
    },
    "springs": springs,
    "jelly": lambda n: {
        "type": "bodies",
        "bodies": [{"repeat": [n, 1, 1], "spacing": 2, "position": [0, 0.5, 3], "compliance": 0.01}],
    },
    "ribbons": lambda n: {
        "type": "ribbons",
        "strips": n,
        "anchors": 3,
        "input": "depth",
        "position": [0, 9, 0],
    },
    "vectors": lambda n: {"type": "vectors", "source": "gravity", "size": [1, 0, 0], "resolution": n},
}


def channels(path, backend):
    scene = kinescene.load(path, backend=backend)
    scene.step(3)
    return {name: scene.read(name) for name in scene.channels if name.endswith((".position", ".vector"))}


def main(effect):
    with tempfile.TemporaryDirectory() as folder:
        for number, size in enumerate(SIZES):
            balls = [{"type": "sphere", "position": [k, -5, 0]} for k in range(size * (number % 2))]
            clip = {"type": "depth", "file": str(ROOT / "content/figure.npz"), "resolution": [size + 4, 5]}
            scene = {
                "inputs": [clip] * (effect == "ribbons"),
                "forces": [{"type": "gravity"}],
                "colliders": [{"type": "plane"}, *balls],
                "events": [{"name": "hit", "times": [0.01, 0.02]}],
                "effects": [EFFECTS[effect](size), {"type": "particles", "name": "leader", "count": 1}],
            }
            (path := Path(folder) / "scene.yaml").write_text(json.dumps(scene))
            found = channels(path, "feedback")
            for name, expected in channels(path, "cpu").items():
                assert found[name].shape == expected.shape and np.isfinite(found[name]).all()
                if not (effect in INDEXES_BY_LANE and current_device().renderer == "softpipe"):
                    np.testing.assert_allclose(found[name], expected, atol=5e-3, err_msg=f"{name} at {size}")
    print(current_device().renderer)


if __name__ == "__main__":
    main(sys.argv[1])
