"""Store what the Kinescene that is imported promises: python tests/releases.py tests/release/COMMIT

The folder must already hold `contract`: plugins, and scenes that use them. A performance is recorded of its
`performed.yaml`.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np

import kinescene
import likeness
import public_surface
from kinescene.gpu.context import import_arcade
from kinescene.runtime.scene_loader import SceneLoader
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
# The numbers of these are stored too, besides the contract's. Each has what keeps it small.
SCENES = {"scaffold/embers": {"embers.count": 100}, "scaffold/sparks": {"sparks.count": 100}, "replay": {}}
PERFORMED = "contract/performed"


def scenes_of(folder):
    return [*(f"contract/{path.stem}" for path in sorted(folder.glob("contract/*.yaml"))), *SCENES]


def played(folder, name, backend="compute"):
    path = folder / f"{name}.yaml"
    plugins = [plugins for plugins in [path.parent / "plugins"] if plugins.is_dir()]
    take = folder / "take.jsonl" if name == PERFORMED else None
    scene = kinescene.load(
        path, backend=backend, plugins=plugins, overrides=SCENES.get(name), performance=take
    )
    scene.step(json.loads(take.read_text("utf-8").splitlines()[-1])[0] if take else STEPS)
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


def _record_performance(folder):
    """With every kind of action that a take can hold."""
    arcade = import_arcade()
    contract = folder / "contract"
    options = {"plugins": contract / "plugins", "seed": 7, "overrides": {"sparks.lifetime": 0.6}}
    scene = kinescene.load(contract / "performed.yaml", record=folder / "take.jsonl", **options)
    simulation, sparks, crates = scene._simulation, scene.effect("sparks"), scene.effect("crates")
    scene.step(2)
    simulation.lifecycle.restart()
    layer, bats = kinescene.Layer(scene), arcade.SpriteList()
    bats.append(arcade.SpriteSolidColor(80, 10, 0, 30))
    layer.add_colliders(bats, bounce=0.5)
    layer.warm_up()

    def edit():
        edited = SceneLoader(plugins=[contract / "plugins"], seed=7, overrides=options["overrides"])
        edited.overrides = {**edited.overrides, "sparks.emitter.spread": 2}
        with simulation.lifecycle.trying(edited.read(contract / "performed.yaml")):
            pass

    acts = {
        1: edit,
        2: lambda: layer.follow("sparks", bats[0]),
        3: lambda: scene.fire("hit", (1, 2), color="red", velocity=(1, 0), scale=2),
        5: lambda: crates.add("crate", (3, 6), spin=40),
        8: lambda: scene.set("sparks.count", 200),
        10: lambda: vars(simulation.shared.pointer).update(screen=(0.75, 0.5), inside=True),
        12: sparks.pause,
        14: sparks.resume,
        16: lambda: crates.push(0, (300, 0)),
        18: lambda: simulation.skip_to(simulation.steps + 3),
        20: lambda: simulation.shared.journal.note("view", 0.0, 0.0, 1.5, 0.5, 0.0, 0.0),
        22: lambda: scene.fire("hit", (-1, 3), direction=(1, 0)),
    }
    for frame in range(25):
        acts.get(frame, lambda: None)()
        scene.set("sparks.emitter.velocity", (frame / 20, 1))
        bats[0].center_x += 2
        layer.update((1 + frame % 2) / 60)
    scene.close()


def _export(folder):
    (folder / "exported.yaml").write_text(EXPORTED)
    for out in ("exports/state.npz", "exports"):
        _run("simulate", "exported.yaml", "--steps", 2, "--every", 2, "--out", out, cwd=folder)


def store(folder):
    for source, name in (("scenes", "gallery"), ("examples", "examples")):
        shutil.copytree(
            ROOT / source,
            folder / name,
            ignore=shutil.ignore_patterns("__pycache__", "thumbnails", "references"),
        )
    (folder / "scaffold").mkdir()
    for kind, name in (("scene", "sparks"), ("effect", "embers")):
        _run("new", kind, name, cwd=folder / "scaffold")
    (folder / "scaffold/kinescene.schema.json").unlink()
    (folder / "playlist.yaml").write_text(PLAYLIST)
    _record_depth(folder)
    _record_performance(folder)
    _export(folder)
    (folder / "results").mkdir()
    for name in scenes_of(folder):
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
