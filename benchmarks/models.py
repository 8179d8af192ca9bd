"""Meshes as particles, animated models and batches of effects, each against fewer."""

from pathlib import Path

import host_time
from harness import Result, race, start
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
    return [fox | {"name": f"fox{k}", "offset": k / 37, "position": place_of(k)} for k in range(count)]


def torches(count):
    torch = {"type": "particles", "count": 500, "lifetime": 1, "size": 0.05, "color": "orange"}
    flame = {"rate": 400, "velocity": [0, 2, 0], "spread": 0.3}
    return [torch | {"name": f"torch{k}", "emitter": flame | {"position": place_of(k)}} for k in range(count)]


def place_of(k):
    return [2.5 * (k % 10) - 11, 0, 2 * (k // 10) - 9]


WORKLOADS = {"50,000 mesh particles": (leaves, 50_000), "100 animated models": (foxes, 100)}
BATCHES = {"100 animated models": foxes, "100 like particle effects": torches}


def frame_of(effects, size):
    """A step, and a lit and shadowed picture."""
    device = current_device()
    scene, renderer = start(camera=CAMERA, effects=effects), Renderer(device, size)

    def frame():
        with device.in_use():
            scene.step()
            scene._viewer.draw(renderer)

    return frame


def batches():
    pairs = [[{"camera": CAMERA, "effects": make(count)} for count in (100, 1)] for make in BATCHES.values()]
    against_one = list(host_time.race(pairs, "compute", driver=host_time.UNTHREADED))
    against_release = host_time.against_release([many for many, _ in pairs], "compute", host_time.UNTHREADED)
    for name, times, (now, then) in zip(BATCHES, against_one, list(against_release)):
        note = f"{then / now:.1f}× as fast as {host_time.RELEASE}"
        yield Result(f"Host time for {name}", "one", *times, 1 / 5, note)


def run():
    for name, (make, count) in WORKLOADS.items():
        times = race(9, many=frame_of(make(count), (1280, 720)), few=frame_of(make(count // 10), (1280, 720)))
        yield Result(f"{name}, whole 720p frame", "itself at a tenth the size", *times.values(), 1 / 13)
    yield from batches()
