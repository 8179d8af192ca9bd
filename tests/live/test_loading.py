"""A scene loads a little at a time, while another plays."""

import numpy as np
import pytest

import kinescene
from kinescene.gpu.context import current_device
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.manager import SceneManager
from support import FLOOR, GRAVITY, needs_mesa, python

SIZE = (48, 32)
SPARKS = {"type": "particles", "name": "p", "count": 99, "size": 0.2, "emitter": {"rate": 300, "spread": 3}}
BURST = SPARKS | {"emitter": {"spread": 3, "bursts": [{"event": "hit", "count": 50}]}}
WORLD = {"forces": [GRAVITY], "colliders": [FLOOR], "events": [{"name": "hit"}]}


def state(scene):
    return scene.read("p.position").tobytes(), scene.picture(SIZE).tobytes()


@pytest.fixture
def new_programs(monkeypatch):
    """A list of the labels of those that are asked for and that no scene of this test has used."""
    current_device()
    from kinescene.gpu.device import Device

    labels, seen, find = [], set(), Device.program

    def noted(device, label, *arguments):
        program = find(device, label, *arguments)
        labels.extend([] if program in seen else [label])
        seen.add(program)
        return program

    monkeypatch.setattr(Device, "program", noted)
    return labels


def test_neither_scene_is_changed_by_it(backend):
    showing, alone = (kinescene.load(WORLD | {"effects": [SPARKS]}, backend=backend) for _ in range(2))
    coming = WORLD | {"seed": 7, "effects": [SPARKS | {"prewarm": 0.1}]}
    loading, shares = kinescene.Loading(coming, size=SIZE, backend=backend), []
    while not loading.advance(0):
        shares.append(loading.progress)
        showing.step()
        showing.picture(SIZE)
    assert len(shares) > 3 and shares == sorted(shares) and 0 < shares[-1] < loading.progress == 1
    alone.step(len(shares))
    assert state(showing) == state(alone)
    at_once = kinescene.load(coming, backend=backend)
    for scene in (loading.scene, at_once):
        scene.step(5)
    assert state(loading.scene) == state(at_once)


def test_its_first_event_needs_no_new_program(gl_backend, new_programs):
    loading = kinescene.Loading(WORLD | {"effects": [BURST]}, size=SIZE, backend=gl_backend)
    while not loading.advance():
        pass
    new_programs.clear()
    loading.scene.fire("hit", (0, 1, 0))
    loading.scene.step(3)
    assert loading.scene.picture(SIZE)[..., :3].max() > 100 and len(loading.scene.read("p.position")) == 50
    assert not new_programs


def test_misuse_and_failure_are_named():
    with pytest.raises(kinescene.SceneError, match="particles"):
        kinescene.Loading({"effects": [{"type": "particls"}]})
    loading = kinescene.Loading({"effects": [SPARKS]})
    with pytest.raises(kinescene.KinesceneError, match="not ready"):
        _ = loading.scene
    with pytest.raises(kinescene.KinesceneError, match="number of seconds"):
        loading.advance(-1)
    loading.advance(0)
    loading.cancel()
    with pytest.raises(kinescene.KinesceneError, match="cancelled"):
        loading.advance()
    with pytest.raises(kinescene.KinesceneError, match="cancelled"):
        _ = loading.scene
    with pytest.raises(kinescene.KinesceneError, match=r"no option 'backnd'.*'backend'"):
        kinescene.Loading({"effects": [SPARKS]}, backnd="cpu")
    with pytest.raises(kinescene.KinesceneError, match="then is a function"):
        kinescene.Loading({"effects": [SPARKS]}, then=5)
    too_large = kinescene.Loading({"effects": [SPARKS | {"count": 10**6}]}, memory_budget=1)
    with pytest.raises(kinescene.SceneError, match="memory budget"):
        too_large.advance(60)


@pytest.mark.parametrize("has_bodies", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_walls_and_a_first_body_in_play_need_no_new_program(gl_backend, new_programs, has_bodies):
    import arcade

    crates = {"type": "bodies", "name": "crates", "bodies": [{"name": "crate", "size": 0.5, "pool": 4}]}
    scene = {"space": "2d", "forces": [GRAVITY], "events": WORLD["events"]}
    scene["effects"] = [BURST | {"emitter": BURST["emitter"] | {"spread": 0}}, *[crates] * has_bodies]
    layer = kinescene.Layer(kinescene.load(scene, backend=gl_backend), pixels_per_meter=50)
    layer.warm_up()
    new_programs.clear()
    for moving in (False, True):
        walls = arcade.SpriteList(lazy=True)
        walls.append(arcade.SpriteSolidColor(200, 20, 300 * moving, -10))
        layer.add_colliders(walls, moving=moving)
        layer.fire("hit", position=(300 * moving, 20))
        if has_bodies:
            layer.effect("crates").add("crate", (300 * moving, 30))
        for _ in range(40):
            layer.update(1 / 60)
        assert np.abs(layer.read("p.position")[:, 1]).max() < 1
    assert not has_bodies or layer.read("crates.center")[:, 1] == pytest.approx([12.5, 12.5], abs=1)
    assert not new_programs


def test_a_window_plays_on_until_the_next_scene_is_ready(write):
    loader = SceneLoader()
    scenes = loader.read_all([write(effects=[SPARKS]), write(effects=[SPARKS | {"prewarm": 5}])])
    manager = SceneManager(loader, scenes, pytest.fail)
    manager.show(0)
    manager.loads.size, frames = SIZE, 0
    manager.switch_to(1)
    while manager.index == 0:
        assert manager.wanted_index == 1
        manager.update(1 / 60, exactly=True)
        manager.loads.advance(0)
        frames += 1
    assert manager.scenes[0].viewer.simulation.steps == frames > 1
    assert manager.showing.viewer.simulation.readout.counts()["p"] == 99


ELSEWHERE = """
import kinescene
from kinescene.gpu.context import current_device
current_device()
from pyglet import gl
links, link = [], gl.glLinkProgram
loading = kinescene.Loading("fountain", size=(160, 90))
gl.glLinkProgram = lambda name: (links.append(name), link(name))
while not loading.advance():
    pass
loading.scene.step(9)
print(len(links), loading.scene.picture((160, 90))[..., :3].max())
"""


@needs_mesa
@pytest.mark.slow
def test_another_process_compiles_for_a_software_driver(tmp_path):
    links, brightest = map(int, python(ELSEWHERE, KINESCENE_CACHE=str(tmp_path)).stdout.split())
    assert links < len(list((tmp_path / "programs").iterdir())) / 4 and brightest > 100
