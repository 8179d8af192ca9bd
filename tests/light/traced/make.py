"""Have Cycles render the references: python tests/light/traced/make.py BLENDER_PYTHON [NAME...]

That Python needs `bpy`. A name is `balls` or one of the scenes.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from cases import BALL_SIZE, FOLDER, LIGHTS, MATERIALS, SCENE_SIZE, SCENES, ball, mean_on_ball
from PIL import Image

import kinescene
from kinescene.data.color import to_srgb
from kinescene.data.tick import Tick


def settled(params):
    """Each value as it is at the start, with colours in linear light."""
    values = {
        key: value.at(Tick()) if isinstance(value, kinescene.Animated) else value for key, value in params
    }
    if values.get("material"):
        values["material"] = settled(values["material"])
    return {
        key: value for key, value in values.items() if isinstance(value, float | int | str | tuple | dict)
    }


def described(data, size, samples, denoises):
    scene = kinescene.load(data, backend="cpu")._simulation.scene
    panorama = scene.backdrop and {**settled(scene.backdrop), "file": str(scene.backdrop.panorama.path)}
    return {
        "size": size,
        "samples": samples,
        "denoises": denoises,
        "camera": {"target": (0, 0, 0)} | settled(scene.camera),
        "panorama": panorama,
        "ground": scene.ground and settled(scene.ground),
        "lights": list(map(settled, scene.lights)),
        "solids": list(map(settled, scene.colliders)),
    }


def traced(python, jobs):
    """Linear light, top row first."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "jobs.json").write_text(json.dumps(jobs))
        subprocess.run([python, FOLDER / "in_cycles.py", folder], check=True, stdout=subprocess.DEVNULL)
        return [np.load(Path(folder) / f"{number}.npy") for number in range(len(jobs))]


if __name__ == "__main__":
    python, names = sys.argv[1], sys.argv[2:] or ["balls", *SCENES]
    if "balls" in names:
        pairs = [(material, light) for material in MATERIALS for light in LIGHTS]
        pictures = traced(python, [described(ball(*pair), BALL_SIZE, 256, False) for pair in pairs])
        means = {
            " under ".join(pair): np.round(mean_on_ball(each), 5).tolist()
            for pair, each in zip(pairs, pictures)
        }
        rows = (f"  {json.dumps(name)}: {mean}" for name, mean in means.items())
        (FOLDER / "balls.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    names = [name for name in names if name != "balls"]
    for name, light in zip(
        names, traced(python, [described(SCENES[each], SCENE_SIZE, 256, True) for each in names])
    ):
        # Beyond white it pales, as shaders/lib/paling.glsl has it.
        peak = np.maximum(light.max(axis=2, keepdims=True), 1)
        shown = 1 + (light / peak - 1) * 4 / (peak + 3)
        Image.fromarray((to_srgb(shown.clip(0, 1)) * 255 + 0.5).astype("u1")).save(
            FOLDER / f"{name}.png", optimize=True
        )
