"""Record what is done to a scene, and play it back."""

import json

import numpy as np
import pytest
from PIL import Image

import kinescene
from kinescene.gpu.context import current_device
from kinescene.runtime.scene_loader import SceneLoader
from support import FLOOR, GRAVITY, particle

DICE = """
import random
from kinescene import Input, InputParams

class Dice(Input):
    class Params(InputParams):
        def event_names(self):
            return ["six"]

    def setup(self, stage):
        self.stage = stage

    def update(self, tick):
        self.value = random.random()
        if self.value > 5 / 6:
            self.stage.fire("six", position=(self.value, 2, 0))
"""
BURSTS = [{"event": name, "count": 5} for name in ("hit", "six")]
SCENE = {
    "space": "2d",
    "events": [{"name": "hit"}],
    "inputs": [{"type": "dice"}],
    "forces": [GRAVITY, {"type": "field", "formula": "vec3(input('dice'), 0, 0)"}],
    "colliders": [FLOOR],
    "effects": [
        particle(count=999, emitter={"rate": 99, "spread": 1, "inherit": 1, "bursts": BURSTS}, size=0.2),
        {"type": "bodies", "bodies": [{"name": "crate", "pool": 3}]},
    ],
}


@pytest.fixture
def show(write, tmp_path):
    """The scene's path, and the options that load it."""
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/dice.py").write_text(DICE)
    return write(**SCENE), {"plugins": [tmp_path / "plugins"]}


def set_wrongly(scene):
    with pytest.raises(kinescene.KinesceneError):
        scene.set("p.size", -1)


def perform(scene):
    current_device()
    import arcade

    layer, bats = kinescene.Layer(scene), arcade.SpriteList()
    bats.append(arcade.SpriteSolidColor(80, 10, 0, 30))
    layer.add_colliders(bats, bounce=0.5)
    layer.warm_up()
    acts = {
        3: lambda: scene.fire("hit", (1, 2), color="red", velocity=(1, 0), scale=2),
        5: lambda: scene.effect("bodies").add("crate", np.array([0, 3]), spin=40),
        8: lambda: scene.set("p.count", 800),
        12: scene.effect("p").pause,
        14: scene.effect("p").resume,
        16: lambda: scene.effect("bodies").push(0, (300, 0)),
        18: lambda: scene.set("p.color", "vec3(seed, 1, 0)"),
        20: lambda: set_wrongly(scene),
        22: lambda: setattr(scene.effect("p"), "speed", 0.5),
    }
    for frame in range(30):
        acts.get(frame, lambda: None)()
        scene.set("p.emitter.position", (frame / 20, 1))
        bats[0].center_x += 2
        layer.update((1 + frame % 3) / 60)
    scene.close()


def state(scene):
    return {name: scene.read(name).tobytes() for name in scene.channels}


def test_a_replay_gives_the_same_bits_and_seeks(show, backend, tmp_path):
    (path, options), take = show, tmp_path / "take.jsonl"
    live = kinescene.load(
        path, backend=backend, record=take, seed=7, overrides={"p.lifetime": 0.4}, **options
    )
    perform(live)
    replay = kinescene.load(path, backend=backend, performance=take, **options)
    replay.step(round(live.time * 60))
    assert state(replay) == state(live) and len(live.read("p.age")) > 30
    replay.seek(0.2)
    replay.seek(live.time)
    assert state(replay) == state(live)


@pytest.mark.slow
def test_render_and_simulate_give_what_was_performed(show, cli, tmp_path):
    (path, options), take = show, tmp_path / "take.jsonl"
    live = kinescene.load(path, record=take, **options)
    perform(live)
    given = (path, "--performance", take, "--plugins", "plugins")
    assert cli("render", *given, "--out", "frames", "--size", "64x36", "--fps", 10)[0] == 0
    assert len(list((tmp_path / "frames").iterdir())) == 10
    assert cli("render", *given, "--out", "a.png", "--size", "64x36", "--time", live.time)[0] == 0
    assert np.array_equal(np.asarray(Image.open("a.png"))[..., :3], live.picture((64, 36))[..., :3])
    assert cli("simulate", *given, "--out", "a.npz", "--steps", round(live.time * 60))[0] == 0
    assert np.array_equal(np.load("a.npz")["p.position"], live.read("p.position"))


@pytest.fixture
def take(write, tmp_path):
    """A scene, and a performance of it."""
    path = write(events=[{"name": "hit"}], effects=[particle(count=9, emitter={"bursts": BURSTS[:1]})])
    scene = kinescene.load(path, backend="cpu", record=tmp_path / "take.jsonl")
    scene.step(3)
    scene.fire("hit", (1, 2))
    scene.step(3)
    scene.close()
    return path, tmp_path / "take.jsonl"


def replayed(path, take):
    scene = kinescene.load(path, backend="cpu", performance=take)
    scene.step(6)
    return scene.read("p.position").tolist()


def test_a_take_is_never_overwritten(take):
    before = take[1].read_bytes()
    with pytest.raises(kinescene.KinesceneError, match="already there"):
        kinescene.load(take[0], backend="cpu", record=take[1])
    assert take[1].read_bytes() == before


def test_a_take_that_was_cut_off_plays_as_far_as_it_goes(take):
    take[1].write_bytes(take[1].read_bytes()[:-4])
    with pytest.warns(RuntimeWarning, match="was cut off"):
        assert replayed(*take) == [[1, 2, 0]] * 5


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
        lambda text: f"{text}\n\n".encode(),
    ],
    ids=["crlf", "byte-order mark", "utf-16", "no last line end", "blank lines"],
)
def test_a_take_outlives_an_editor(take, resave):
    take[1].write_bytes(resave(take[1].read_text("utf-8")))
    assert replayed(*take) == [[1, 2, 0]] * 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format"', '"formt"', r"take.jsonl:1: this is not a performance"),
        ('"version":1', '"version":2', r"take.jsonl:1: .*format 2.*upgrade"),
        ('"rate":60', '"rate":30', r"was recorded at a rate of 30"),
        ("[3,[[", "[3,[", r"take.jsonl:3: this line is damaged"),
        ("[3,[[", "[9,[[", r"take.jsonl:4: this line is out of order"),
        ('"hit"', '"miss"', r"take.jsonl:3: this does not fit the scene.*'miss'"),
        ('"fire"', '"close"', r"take.jsonl:3: .*unknown action"),
    ],
)
def test_a_damaged_take_is_refused_at_its_line(take, old, new, message):
    text = take[1].read_text("utf-8")
    assert old in text and json.loads(text.partition("\n")[0])["version"] == 1
    take[1].write_text(text.replace(old, new))
    with pytest.raises(kinescene.SceneError, match=message):
        replayed(*take)


def test_a_recorded_edit_leaves_the_rest_to_the_scenes_file(write, tmp_path):
    def scene(color, *more):
        return {"effects": [particle(color=color), *more, particle(name="z", size=0.1 + len(more))]}

    live = kinescene.load(scene("red"), backend="cpu", record=tmp_path / "take")
    simulation = live._simulation
    for edited in (scene("red", particle(name="q")), scene("red", particle(name="q", count=5))):
        with simulation.lifecycle.trying(SceneLoader("cpu").read(edited)):
            pass
        live.step()
    live.close()
    replay = kinescene.load(scene("lime"), backend="cpu", performance=tmp_path / "take")
    replay.step(3)
    assert [replay.get(key) for key in ("p.color", "q.count", "z.size")] == [(0, 1, 0, 1), 5, 1.1]


def test_a_call_that_fails_or_cannot_be_recorded_changes_neither_side(tmp_path):
    scene = {"effects": [{"type": "bodies", "bodies": [{"name": "crate", "pool": 3}]}]}
    live = kinescene.load(scene, backend="cpu", record=tmp_path / "take")
    for arguments, message in ((("crate", {1, 2}), "not a set"), (("box",), "no body is named")):
        with pytest.raises(kinescene.KinesceneError, match=message):
            live.effect("bodies").add(*arguments)
    live.step()
    live.close()
    replay = kinescene.load(scene, backend="cpu", performance=tmp_path / "take")
    replay.step()
    assert len(live.read("bodies.center")) == len(replay.read("bodies.center")) == 0
