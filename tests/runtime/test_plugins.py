import pytest

from kinescene import KinesceneError
from support import particle

FILES = {
    "bundle.py": """
import numpy as np
from kinescene import *

class SideWind(Force):
    shader = "side_wind.glsl"
    class Params(ForceParams):
        strength: Animated[float] = 1
    def acceleration(self, points, tick):
        return (2 * self.params.strength.at(tick), 0, 0)

class Wall(Collider):
    shader = "wall.glsl"
    class Params(ColliderParams):
        x: float = 1
    def signed_distance(self, points, tick):
        return self.params.x - points[:, 0], np.broadcast_to((-1.0, 0, 0), points.shape)

class Follow(Force):
    shader = "follow.glsl"
    def setup(self, stage):
        self.stage = stage
    def uniforms(self, tick):
        return {"crowd": self.stage.channel("crowd.position")[0]}

class Crowd(Effect):
    def setup(self, stage):
        self.points = stage.points(4096)
        self.points.write(position=np.outer(np.arange(4096), (1, 0, 0)))
        self.move = stage.kernel("crowd.glsl")
    def step(self, tick):
        self.move(self.points)

class Dial(Input):
    def update(self, tick):
        self.value = 3.0

class Faulty(Effect):
    def step(self, tick):
        1 / 0
""",
    "side_wind.glsl": "uniform float strength;\nconst float GAIN = 2.0;\nfloat push() { return GAIN * strength; }\n"
    "vec3 acceleration(Probe point) { return vec3(push(), 0.0, 0.0); }",
    "follow.glsl": "uniform Points crowd;\n"
    "vec3 acceleration(Probe point) { return crowd_position(4095 - int(point.position.x)); }",
    "crowd.glsl": '#include "lib/scene.glsl"\nvoid update(inout Point p) { p.position = scene_acceleration(probe(p)); }',
    "wall.glsl": "uniform float x;\nfloat signed_distance(vec3 p, out vec3 n) { n = vec3(-1, 0, 0); return x - p.x; }",
}


@pytest.fixture
def plugins(tmp_path):
    folder = tmp_path / "plugins"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def test_plugin_forces_colliders_and_inputs_work_on_built_in_effects(play, backend, plugins):
    forces = [{"type": "side_wind", "strength": "input('dial')"}, {"type": "side_wind", "strength": -2}]
    run = play(
        backend,
        plugins=[plugins],
        inputs=[{"type": "dial"}],
        forces=forces,
        colliders=[{"type": "wall", "x": 2}],
        effects=[particle()],
    )
    run.step(60)
    assert run.read("p.position")[0, 0] == pytest.approx(1, abs=1e-4)
    run.step(60)
    assert run.read("p.position")[0, 0] == pytest.approx(2, abs=1e-4)


def test_a_force_reads_the_set_that_it_acts_on_as_it_was(play, gl_backend, plugins):
    run = play(gl_backend, plugins=[plugins], forces=[{"type": "follow"}], effects=[{"type": "crowd"}])
    run.step()
    assert run.read("crowd.position")[:, 0].tolist() == list(range(4095, -1, -1))


def test_a_broken_plugin_is_named_and_the_rest_work(cli, write, plugins):
    (plugins / "cracked.py").write_text("x = 1\nimport no_such_module\n")
    code, _, err = cli("check", write(forces=[{"type": "side_wind"}]), "--plugins", plugins)
    assert code == 0
    assert f"plugin 'cracked' did not load: {plugins / 'cracked.py'}:2: ModuleNotFoundError" in err


def test_an_exception_names_the_plugin_and_its_line(play, plugins):
    line = FILES["bundle.py"].splitlines().index("        1 / 0") + 1
    with pytest.raises(
        KinesceneError, match=rf"the effect 'faulty' failed: .*bundle\.py:{line}: ZeroDivisionError"
    ):
        play(plugins=[plugins], effects=[{"type": "faulty"}]).step()


def test_opening_a_scene_runs_no_python_beside_it(refusal, plugins):
    (plugins / "embers.py").write_text("raise SystemExit")
    assert f"add --plugins {plugins}" in refusal(effects=[{"type": "embers"}])
