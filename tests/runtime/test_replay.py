"""A frame that is replayed from its recordings gives the bits of one that is built afresh."""

import random
from contextlib import contextmanager

import numpy as np
import pytest

import kinescene
from kinescene.runtime.playback import controls_of
from kinescene.runtime.running.registry import Registry
from kinescene.scene.document import Document
from kinescene.scene.loader import validate
from support import FLOOR, GRAVITY, ROOT

SPARKS = {
    "type": "particles",
    "name": "sparks",
    "count": 200,
    "lifetime": [0.1, 0.3],
    "size": 0.1,
    "emitter": {"rate": 200, "spread": 2, "position": [0, 1, 0], "bursts": [{"event": "hit", "count": 30}]},
}
FOX = {"type": "model", "name": "fox", "file": str(ROOT / "content/fox.glb"), "animation": "Run"}
CRATES = {"type": "bodies", "name": "crates", "bodies": [{"name": "crate", "size": 0.3, "pool": 4}]}
SHEET = {"type": "cloth", "name": "sheet", "resolution": 5, "pins": ["top"], "position": [0, 1, 0]}
WATER = {"type": "liquid", "name": "water", "spacing": 0.1, "fill": {"size": 0.3, "position": [0, 0.5, 0]}}
CASTS = {
    "apart": [SPARKS, FOX],
    "batched": [
        SPARKS,
        FOX,
        *(each | {"name": f"{each['name']}{k}"} for each in (SPARKS, FOX) for k in range(3)),
    ],
    "touching": [SPARKS, FOX, CRATES, SHEET | {"touches": ["crates"]}, WATER | {"touches": ["crates"]}],
}


def scene_of(effects, **keys):
    return {
        "camera": {"position": [0, 1, 4]},
        "events": [{"name": "hit"}],
        "forces": [GRAVITY | {"name": "down"}],
        "colliders": [FLOOR, {"type": "sphere", "name": "ball", "radius": 0.3}],
        "post": [{"type": "bloom"}],
        "effects": effects,
        **keys,
    }


def reload(scene, data):
    """As the window does when a file is saved."""
    simulation = controls_of(scene).simulation
    with simulation.lifecycle.trying(validate(Document.of(data, simulation.scene.path), Registry(()), 1.0)):
        pass


def actions(seed, effects):
    """Each kind comes twice, in a random order and with random values."""
    pick = random.Random(seed)

    def place():
        return [pick.uniform(-1, 1), pick.uniform(0.3, 1), pick.uniform(-1, 1)]

    def call(method, *arguments):
        return lambda scene: getattr(scene, method)(*arguments)

    def tell(name, method, *arguments):
        return lambda scene: getattr(scene.effect(name), method)(*arguments)

    def reloaded(**keys):
        return lambda scene: reload(scene, scene_of(effects, **keys))

    for _ in range(2):
        kinds = [
            call("fire", "hit", place()),
            call("set", "down.value", place()),
            call("set", "ball.position", place()),
            call("set", "sparks.emitter.position", place()),
            call("set", "sparks.color", pick.choice(["red", "hsv(vec3(t, 1, 1))"])),
            call("set", "sparks.count", pick.choice([50, 300])),
            call("set", "fox.rotation", [0, pick.uniform(0, 360), 0]),
            call("seek", pick.uniform(0, 0.1)),
            tell("sparks", pick.choice(["stop", "restart", "pause"])),
            tell("sparks", pick.choice(["start", "resume"])),
            tell("fox", "play", pick.choice(["Trot", "Run"])),
            reloaded(colliders=[FLOOR, {"type": "box", "name": "ball", "size": pick.uniform(0.2, 0.6)}]),
            *([tell("crates", "add", "crate", place())] * 2 if CRATES in effects else ()),
        ]
        pick.shuffle(kinds)
        yield from ((action, pick.randint(1, 4)) for action in kinds)


@contextmanager
def nothing_recorded():
    from kinescene.gpu.passes.program import Program
    from kinescene.gpu.passes.recording import Recording
    from kinescene.render.painter import Painter

    def send_every_uniform(program, data):
        for uniform in program.numbers:
            uniform.send(data[uniform.index])
        program._held, program.holder = data.copy(), None

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Recording, "next_place", lambda recording: [])
        patch.setattr(Program, "load", send_every_uniform)
        patch.setattr(Painter, "kept", lambda painter, key, make, *arguments: make(*arguments))
        yield


def played(backend, seed, effects):
    scene = kinescene.load(scene_of(effects), backend=backend)
    for action, steps in actions(seed, effects):
        action(scene)
        for _ in range(steps):
            scene.step()
            picture = scene.picture((48, 32))
        yield {"picture": picture} | {name: scene.read(name) for name in scene.channels}


@pytest.mark.every_backend
@pytest.mark.parametrize(
    ("cast", "seed"),
    [
        ("apart", 0),
        *(pytest.param(cast, seed, marks=pytest.mark.slow) for cast in CASTS for seed in (1, 2)),
    ],
)
def test_through_edits_events_seeks_and_reloads(gl_backend, cast, seed):
    replayed = list(played(gl_backend, seed, CASTS[cast]))
    with nothing_recorded():
        fresh = list(played(gl_backend, seed, CASTS[cast]))
    for number, (one, other) in enumerate(zip(replayed, fresh, strict=True)):
        assert one.keys() == other.keys()
        for name, values in one.items():
            assert values.tobytes() == other[name].tobytes(), f"{name} differs after action {number}"
    assert len(np.unique([each["picture"] for each in replayed], axis=0)) > len(replayed) // 2
