"""A plugin that goes wrong in a show is named and switched off, and the rest play on."""

import numpy as np
import pytest

import kinescene
from kinescene.runtime.scene_loader import SceneLoader
from support import GRAVITY, particle

SHELF = """
import sys
import numpy as np
from kinescene import Collider, Input

class Shelf(Collider):
    shader = "shelf.glsl"
    def uniforms(self, tick):
        return {{"height": 0.0 if tick.time < 0.2 else {fault}}}
    def signed_distance(self, points, tick):
        return points[:, 1] - float(self.uniforms(tick)["height"]), np.tile([0.0, 1, 0], (len(points), 1))

class Dial(Input):
    def update(self, tick):
        self.value = 1 if tick.time < 0.2 else {fault}
"""
GLSL = """uniform float height;
float signed_distance(vec3 p, out vec3 normal) { normal = vec3(0.0, 1.0, 0.0); return p.y - height; }
"""
FAULTS = ["1 / 0", "'big'", "(1, 2)", "sys.exit(3)"]


@pytest.fixture
def show(write, tmp_path):
    def show(backend, fault, **keys):
        (tmp_path / "shelf.py").write_text(SHELF.format(fault=fault))
        (tmp_path / "shelf.glsl").write_text(GLSL)
        loader, errors = SceneLoader(backend, [tmp_path]), []
        simulation = loader.start(loader.read(write(**keys)), errors.append)
        simulation.step(60)
        return simulation, list(map(str, errors))

    return show


@pytest.mark.parametrize("fault", FAULTS)
def test_a_collider_that_fails_lets_its_effects_fall(show, backend, fault):
    effects = [particle(), {"type": "bodies", "bodies": [{"position": [3, 0.5, 0]}]}]
    effects = effects[: 2 if fault == FAULTS[0] else 1]
    simulation, errors = show(
        backend, fault, forces=[GRAVITY], colliders=[{"type": "shelf"}], effects=effects
    )
    assert len(errors) == 1 and errors[0].startswith("the collider 'shelf' failed: ")
    assert simulation.readout.read("p.position")[0, 1] == pytest.approx(-4.9 * 0.8**2, rel=0.08)
    assert len(effects) == 1 or simulation.readout.read("bodies.center")[0, 1] < -2


@pytest.mark.parametrize("fault", [*FAULTS, "None"])
def test_an_input_that_fails_is_the_one_named(show, fault):
    force = {"type": "gravity", "value": ["input('dial')", 0, 0]}
    simulation, errors = show("cpu", fault, inputs=[{"type": "dial"}], forces=[force], effects=[particle()])
    assert len(errors) == 1 and errors[0].startswith("the input 'dial' failed: ")
    assert np.isfinite(simulation.readout.read("p.position")).all()


def test_the_camera_may_follow_an_input(show):
    simulation, errors = show("cpu", 2, inputs=[{"type": "dial"}], camera={"fov": "45 + input('dial')"})
    assert not errors and simulation.scene.camera.fov.at(simulation.tick) == 47


def test_a_frame_of_nan_seconds_is_refused_and_the_next_plays(play):
    run = play("cpu")
    with pytest.raises(kinescene.KinesceneError, match="nan"):
        run.update(float("nan"))
    run.update(1 / 60)
    assert run.time == pytest.approx(1 / 60)
