"""Store what the Kinescene that is imported promises: python tests/releases.py tests/release/COMMIT

The folder must already hold `contract`: plugins, and scenes that use them.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np

import kinescene
import likeness
import public_surface
from support import ROOT, command

STEPS = 15
DEPTH_SCENE = "inputs: [{type: depth, file: depth_take, fps: %g, resolution: [16, 12], smoothing: 0.1}]\n"
EXPORTED = "effects: [{type: particles, name: sparks, count: 40, emitter: {shape: sphere, speed: 1}}]\n"
PLAYLIST = """playlist:
  - intro
  - {scene: scaffold/sparks.yaml, duration: "2:00", transition: wipe, transition_time: 2}
  - {scene: ribbons, duration: 45, transition: cut}
loop: false
"""
# The scenes whose numbers are stored, each with what keeps it small.
SCENES = {
    "contract/few": {},
    "contract/many": {},
    "scaffold/embers": {"embers.count": 100},
    "scaffold/sparks": {"sparks.count": 100},
    "replay": {},
}


def played(folder, name, backend="compute"):
    path = folder / f"{name}.yaml"
    plugins = [plugins for plugins in [path.parent / "plugins"] if plugins.is_dir()]
    scene = kinescene.load(path, backend=backend, plugins=plugins, overrides=SCENES[name])
    scene.step(STEPS)
    return scene


def gallery_of(folder, place):
    """The release's gallery, laid out in `place` beside the content that it names."""
    shutil.copytree(folder / "gallery", place / "scenes")
    shutil.copytree(ROOT / "content", place / "content")
    return place / "scenes"


def channel_shapes(scene):
    return {name: list(scene.read(name).shape) for name in scene.channels}


def _run(*arguments, cwd):
    result = command(*arguments, cwd=cwd)
    assert result.returncode == 0, result.stderr
    return result.stdout


def _record_depth(folder):
    frames = np.full((10, 24, 32), 3000, np.uint16)
    for number, frame in enumerate(frames):
        frame[6:20, 2 * number : 2 * number + 8] = 1200
    np.save(folder / "source.npy", frames)
    (folder / "replay.yaml").write_text("inputs: [{type: depth, file: source.npy}]")
    saved = json.loads(_run("record", "replay.yaml", "--out", "depth_take", "--json", cwd=folder))
    (folder / "replay.yaml").write_text(DEPTH_SCENE % saved["fps"])
    (folder / "source.npy").unlink()


def _export(folder):
    (folder / "exported.yaml").write_text(EXPORTED)
    for out in ("exports/state.npz", "exports"):
        _run("simulate", "exported.yaml", "--steps", 2, "--every", 2, "--out", out, cwd=folder)


def store(folder):
    for source, name in (("scenes", "gallery"), ("examples", "examples")):
        shutil.copytree(ROOT / source, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "scaffold").mkdir()
    for kind, name in (("scene", "sparks"), ("effect", "embers")):
        _run("new", kind, name, cwd=folder / "scaffold")
    (folder / "scaffold/kinescene.schema.json").unlink()
    (folder / "playlist.yaml").write_text(PLAYLIST)
    _record_depth(folder)
    _export(folder)
    (folder / "results").mkdir()
    for name in SCENES:
        scene, stem = played(folder, name), folder / "results" / Path(name).name
        np.savez_compressed(stem, **{channel: scene.read(channel) for channel in scene.channels})
        if name.startswith("contract"):
            likeness.small_picture(scene).save(stem.with_suffix(".png"), optimize=True)
    promises = {
        "python": public_surface.python_names(),
        "flags": public_surface.flags(),
        "keys": public_surface.scene_keys(),
        "includes": dict.fromkeys(public_surface.includes()),
        "gallery": {name: channel_shapes(kinescene.load(name)) for name in likeness.GALLERY},
    }
    for name, rows in promises.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        (folder / "results" / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
