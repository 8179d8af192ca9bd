"""What more colliders cost: to compile, and for each point."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import Result, race, start
from kinescene import Mesh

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


def bowl_of_particles(folder, rings):
    """A rocking bowl of 8 × rings² triangles, and the milliseconds that its first two loads took."""
    ball = Mesh.sphere(4 * rings)
    faces = ball.faces[ball.vertices[ball.faces, 1].mean(axis=1) < 0]
    with open(path := Path(folder) / f"bowl{rings}.obj", "w") as file:
        np.savetxt(file, 2 * ball.vertices, "v %.7f %.7f %.7f")
        np.savetxt(file, faces + 1, "f %d %d %d")
    bowl = {"type": "mesh", "file": str(path), "rotation": ["15 * sin(2 * t)", 0, "20 * sin(3 * t)"]}
    drops = {
        "type": "particles",
        "count": 100_000,
        "emitter": {"shape": "box", "size": 0.6, "position": [0, -0.5, 0]},
    }
    scenes, loads = [], []
    for _ in range(2):
        began = time.perf_counter()
        scenes.append(start(forces=[{"type": "gravity"}], colliders=[bowl], effects=[drops]))
        loads.append((time.perf_counter() - began) * 1000)
    scenes[0].step(40)
    return scenes[0], loads


def run():
    with tempfile.TemporaryDirectory() as folder:
        (coarse, _), (fine, loads) = (bowl_of_particles(folder, rings) for rings in (25, 80))
    bowls = race(5, fine=fine.step, coarse=coarse.step)
    assert np.linalg.norm(fine.read("particles.position"), axis=1).max() < 1, "the bowl leaks"
    starts = [(cold_start(balls(64)), cold_start(balls(4))) for _ in range(3)]
    many, few = (sorted(times)[1] for times in zip(*starts))
    steps = race(large=tile_map(2000).step, small=tile_map(200).step)
    return [
        Result(
            "Load a collider of 51,200 triangles",
            "3000 ms",
            loads[0],
            3000,
            1,
            f"{loads[1]:.0f} ms the second time",
        ),
        Result(
            "100k particles in that bowl, step",
            "itself with 5,000 triangles",
            bowls["fine"],
            bowls["coarse"],
            1 / 3,
        ),
        Result("Start with 64 colliders, cold shader cache", "itself with 4", many, few, 1 / 2),
        Result(
            "250k particles among 2,000 boxes, step",
            "itself among 200",
            steps["large"],
            steps["small"],
            1 / 2,
        ),
    ]
