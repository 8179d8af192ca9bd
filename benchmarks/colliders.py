"""What more colliders cost: to compile, and for each point."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Result, race, start

COUNT = 250_000


def balls(count):
    rain = {
        "type": "particles",
        "count": 10,
        "emitter": {"shape": "box", "size": [8, 1, 8], "position": [3.5, 2, 3.5]},
    }
    spheres = [{"type": "sphere", "radius": 0.4, "position": [k % 8, 0, k // 8]} for k in range(count)]
    return {"forces": [{"type": "gravity"}], "colliders": spheres, "effects": [rain]}


def cold_start(scene):
    """Milliseconds for a new process to take one step, with no shader cache."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "scene.yaml").write_text(json.dumps(scene))
        call = [
            sys.executable,
            "-m",
            "kinescene",
            "simulate",
            path,
            "--steps",
            "1",
            "--out",
            Path(folder) / "a.npz",
        ]
        began = time.perf_counter()
        subprocess.run(
            call, env=os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"}, capture_output=True, check=True
        )
        return (time.perf_counter() - began) * 1000


def tile_map(count):
    """Floors of 50 tiles, with particles falling between them."""
    tiles = [{"type": "box", "size": [1, 0.5, 1], "position": [k % 50, k // 50 * 3, 0]} for k in range(count)]
    height = count // 50 * 3
    emitter = {"shape": "box", "size": [50, height, 0], "position": [24.5, height / 2, 0], "spread": 3}
    rain = {"type": "particles", "count": COUNT, "emitter": emitter}
    scene = start(space="2d", forces=[{"type": "gravity"}], colliders=tiles, effects=[rain])
    scene.step(20)
    return scene


def run():
    starts = [(cold_start(balls(64)), cold_start(balls(4))) for _ in range(3)]
    many, few = (sorted(times)[1] for times in zip(*starts))
    steps = race(large=tile_map(2000).step, small=tile_map(200).step)
    return [
        Result("Start with 64 colliders, cold shader cache", "itself with 4", many, few, 1 / 2),
        Result(
            "250k particles among 2,000 boxes, step",
            "itself among 200",
            steps["large"],
            steps["small"],
            1 / 2,
        ),
    ]
