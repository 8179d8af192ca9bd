"""Find the largest counts that hold 60 frames a second: python benchmarks/capacity.py [--size WxH] [WORKLOAD...]"""

import argparse
import gc
import math
import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import kinescene
from kinescene.gpu.context import current_device
from kinescene.measure.bench import timed
from kinescene.render.renderer import Renderer

BUDGET_MS, BACKENDS = 1000 / 60, ("compute", "feedback")
RUNS, FRAMES_A_RUN = 3, 8
CLOSE_ENOUGH = 1.15  # The search ends when a count that holds and one that does not are within this ratio.
GRAVITY, FLOOR = {"type": "gravity"}, {"type": "plane"}
FOX = Path(__file__).parents[1] / "content/fox.glb"


def seen(width, height, **scene):
    """With a camera that just takes in a box of this width and height, which stands on the origin."""
    away = max(width, height)
    return scene | {
        "camera": {"position": [0, height / 2 + 0.5 * away, 1.5 * away], "target": [0, height / 2, 0]}
    }


def particles(count):
    emitter = {"shape": "box", "size": [12, 6, 2], "position": [0, 3, 0], "spread": 3}
    sparks = {"type": "particles", "count": count, "emitter": emitter, "size": 0.02, "opacity": 0.1}
    return count, seen(12, 6, forces=[{"type": "curl_noise"}], colliders=[FLOOR], effects=[sparks])


def boids(count):
    side = (count * 4 / 3 * math.pi / 19) ** (1 / 3)  # Each then sees about 19 others at the start.
    bounds = {"min": [-side / 2, 0, -side / 2], "max": [side / 2, side, side / 2]}
    return count, seen(
        side, side, effects=[{"type": "boids", "count": count, "bounds": bounds, "edges": "wrap"}]
    )


def cloth(count):
    side = round(count**0.5)
    sheet = {"type": "cloth", "resolution": side, "position": [0, 1, 0], "pins": ["top"], "wind": [0, 0, 2]}
    return side**2, seen(2, 2, forces=[GRAVITY], effects=[sheet])


def cubes(count):
    across, layers, spacing = max(round((count / 16) ** 0.5), 1), 16, 0.9
    corner = -(across - 1) * spacing / 2
    heap = {
        "size": 0.5,
        "position": [corner, 1, corner],
        "repeat": [across, layers, across],
        "spacing": spacing,
    }
    normals = ([1, 0, 0], [-1, 0, 0], [0, 0, 1], [0, 0, -1])
    walls = [{"type": "plane", "normal": n, "point": [-k * across * spacing / 2 for k in n]} for n in normals]
    bodies = {"type": "bodies", "sleep": False, "bodies": [heap | {"tumble": 180}]}
    scene = seen(across * spacing, 7, forces=[GRAVITY], colliders=[FLOOR, *walls], effects=[bodies])
    return layers * across**2, scene


def liquid(count):
    rows, spacing = 20, 0.04
    across = max(round((count / rows) ** 0.5), 2)
    side, depth = across * spacing, rows * spacing
    tank = {"type": "box", "inside": True, "size": [2 * side, 2, side], "position": [0, 1, 0]}
    fill = {"size": [side, depth, side], "position": [-side / 2, depth / 2, 0]}
    water = {"type": "liquid", "spacing": spacing, "fill": fill}
    return rows * across**2, seen(2 * side, depth, forces=[GRAVITY], colliders=[tank], effects=[water])


def smoke(count):
    side = round(count ** (1 / 3))
    source = {"shape": "sphere", "radius": 0.25, "position": [0, 0.3, 0], "temperature": 100}
    air = {"type": "smoke", "size": 2, "position": [0, 1, 0], "resolution": side, "sources": [source]}
    return side**3, seen(2, 2, effects=[air])


def foxes(count):
    across = math.ceil(count**0.5)
    fox = {"type": "model", "file": str(FOX), "animation": "Run"}
    places = [[2.5 * (k % across - across / 2), 0, 2.5 * (k // across - across / 2)] for k in range(count)]
    pack = [fox | {"name": f"fox{k}", "offset": k / 37, "position": at} for k, at in enumerate(places)]
    return count, seen(2.5 * across, 1, effects=pack)


class Workload(NamedTuple):
    title: str
    scene: Callable  # From a count to the nearest that it can have, and the scene.
    first_count: int
    steps: int  # Taken before it is timed.


WORKLOADS = {
    "particles": Workload("Particles in curl noise, over a floor", particles, 2_000_000, 30),
    "boids": Workload("Boids, as birds", boids, 100_000, 30),
    "cloth": Workload("Points of a hanging cloth", cloth, 65_536, 30),
    "cubes": Workload("Cubes in a pile, awake", cubes, 8_000, 200),
    "liquid": Workload("Particles of a dam break", liquid, 100_000, 30),
    "smoke": Workload("Cells of rising smoke", smoke, 1_000_000, 90),
    "models": Workload("Animated models", foxes, 100, 5),
}


def frame_ms(scene, steps, backend, renderer):
    """Frames follow one another with no wait, so that Python and the GPU overlap as they do in a window."""
    playing = kinescene.load(scene, backend=backend, memory_budget=16_384)
    device = current_device()

    def frames():
        for _ in range(FRAMES_A_RUN):
            with device.in_use():
                playing.step()
                if renderer:
                    playing._viewer.draw(renderer)

    try:
        playing.step(steps)
        frames()
        return statistics.median(timed(frames, device.finish) for _ in range(RUNS)) / FRAMES_A_RUN
    finally:
        playing.close()


def largest(workload, backend, renderer):
    """The count, and whether a limit of the engine's ended the search before time did."""
    holds, fails, wanted, tried, is_limited = 0, math.inf, workload.first_count, set(), False
    while fails > CLOSE_ENOUGH * holds:
        count, scene = workload.scene(max(round(wanted), 1))
        if count in tried:  # Its counts come in steps that are wider than the search's.
            if (holds and fails < math.inf) or wanted < 1:
                break
            wanted *= 1.1 if holds else 0.9
            continue
        tried.add(count)
        gc.collect()  # The last scene holds its memory in reference cycles.
        try:
            ms = frame_ms(scene, workload.steps, backend, renderer)
        except kinescene.SceneError:
            if not holds:
                raise
            ms = math.inf
        print(f"{workload.title}, {backend}: {count:,} take {ms:.1f} ms", file=sys.stderr, flush=True)
        if ms <= BUDGET_MS:
            holds = count
        else:
            fails, is_limited = count, ms == math.inf
        if holds and fails < math.inf:
            wanted = math.sqrt(holds * fails)
        else:  # Aim a little past where time in proportion to count would reach the budget.
            wanted = count * min(max(BUDGET_MS / ms * (1.13 if holds else 0.89), 1 / 8), 4)
    return holds, is_limited


def main(names, size):
    device = current_device()
    with device.in_use():
        renderers = {"{}×{}".format(*size): Renderer(device, size), "steps alone": None}
    columns = [(backend, drawn) for drawn in renderers for backend in BACKENDS]
    print(f"Renderer: {device.renderer}\n")
    print("| Work |", " | ".join(f"`{backend}`, {drawn}" for backend, drawn in columns), "|")
    print("|---" + "|---:" * len(columns) + "|")
    for workload in map(WORKLOADS.get, names or WORKLOADS):
        found = [largest(workload, backend, renderers[drawn]) for backend, drawn in columns]
        cells = [f"{count:,}{', near its limit' * is_limited}" for count, is_limited in found]
        print("|", " | ".join([workload.title, *cells]), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--size", default="1920x1080", help="Of the picture, in pixels.")
    arguments = parser.parse_args()
    if unknown := set(arguments.workloads) - set(WORKLOADS):
        parser.error(f"no workload {min(unknown)}; choose from {', '.join(WORKLOADS)}")
    main(arguments.workloads, tuple(map(int, arguments.size.split("x"))))
