"""Meshes as particles, and animated models, against a tenth as many."""

import json
import os
import subprocess
import sys
from pathlib import Path

from harness import Result, race, start
from host import median_ms
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer

CONTENT = Path(__file__).parents[1] / "content"
CAMERA = {"position": [0, 10, 22]}


def leaves(count):
    emitter = {"shape": "box", "size": [20, 8, 20], "position": [0, 4, 0], "spread": 0.1}
    leaf = {"mesh": str(CONTENT / "leaf.glb"), "size": 0.15, "spin": 90}
    return [{"type": "particles", "count": count, "emitter": emitter, **leaf}]


def foxes(count):
    fox = {"type": "model", "file": str(CONTENT / "fox.glb"), "animation": "Run"}
    places = [[2.5 * (k % 10) - 11, 0, 2 * (k // 10) - 9] for k in range(count)]
    return [fox | {"name": f"fox{k}", "offset": k / 37, "position": place} for k, place in enumerate(places)]


WORKLOADS = {"50,000 mesh particles": (leaves, 50_000), "100 animated models": (foxes, 100)}


def frame_of(effects, size):
    """A step, and a lit and shadowed picture."""
    device = current_device()
    scene, renderer = start(camera=CAMERA, effects=effects), Renderer(device, size)

    def frame():
        with device.in_use():
            scene.step()
            scene._viewer.draw(renderer)

    return frame


def host_times():
    frames = {
        name: [frame_of(make(n), (16, 16)) for n in (count, count // 10)]
        for name, (make, count) in WORKLOADS.items()
    }
    return {name: [median_ms(frame, 60) for frame in pair] for name, pair in frames.items()}


def run():
    host = json.loads(
        subprocess.check_output([sys.executable, __file__], env=os.environ | {"GALLIUM_NOOP": "1"})
    )
    for name, (make, count) in WORKLOADS.items():
        times = race(9, many=frame_of(make(count), (1280, 720)), few=frame_of(make(count // 10), (1280, 720)))
        note = "host time {:.2f} and {:.2f} ms".format(*host[name])
        yield Result(
            f"{name}, whole 720p frame",
            "itself at a tenth the size",
            times["many"],
            times["few"],
            1 / 13,
            note,
        )


if __name__ == "__main__":
    current_device().refusal = lambda backend: None  # As in host.py.
    print(json.dumps(host_times()))
