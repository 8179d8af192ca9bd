"""Effects that meet others as colliders, and what the engine promises of any that touch."""

import numpy as np
import pytest

import kinescene
from kinescene import length
from support import FLOOR, GRAVITY, particle
from touch_support import bodies, cloth, rain, write_ball, write_own_bodies

SHAKING = "vec3(0, 0.3 * sin(6 * t), 0)"
SIDES = ("left", "right", "top", "bottom")
# It takes names that the engine's own shaders use.
DRIFT = {
    "drift.py": """
from kinescene import *

class Drift(Effect):
    class Params(EffectParams):
        mass: float | None = None
    def setup(self, stage):
        self.stage, self.points = stage, stage.points(1)
        self.points.write(position=(-1, 0, 0), velocity=(4, 0, 0))
        self.move = stage.kernel("drift.glsl", cpu=lambda points: stage.world.advance(points, stage.tick))
    def step(self, tick):
        self.move(self.points)

class Pellet(Drift):
    def touchable(self):
        return Balls(self.points, radius=0.02, mass=self.params.mass)
""",
    "drift.glsl": """#include "lib/scene.glsl"
struct Box { float side; };
const int NEVER = 0;
float overlaps(Box box) { return box.side; }
void update(inout Point p) { advance(p, vec3(overlaps(Box(0.0)) + float(NEVER))); }
""",
}


@pytest.fixture
def drift(tmp_path):
    for name, text in DRIFT.items():
        (tmp_path / name).write_text(text)
    return [tmp_path]


def coupled(**keys):
    net = cloth("net", resolution=8, pins=list(SIDES), touches="crate")
    crate = bodies("crate", {"size": 0.4, "mass": 1, "position": [0, 0.4, 0], "rotation": 20}, **keys)
    return {"rate": 30, "forces": [GRAVITY], "effects": [rain(touches=["net", "crate"]), net, crate]}


def state(scene):
    return {name: scene.read(name).tobytes() for name in scene.channels}


def test_a_plugin_that_only_advances_bounces_off_bodies(play, backend, drift):
    wall = bodies("wall", {"shape": "box", "size": [0.01, 1, 1], "bounce": 0.5, "mass": 1})
    scene = play(backend, plugins=drift, effects=[{"type": "drift", "touches": "wall"}, wall])
    scene.step(30)
    assert scene.read("drift.velocity")[0] == pytest.approx([-2, 0, 0], abs=1e-3)
    assert not scene.read("wall.center_velocity").any()


def test_a_plugin_with_a_mass_pushes_back(play, backend, drift):
    effects = [{"type": "pellet", "mass": 1, "touches": "box"}, bodies("box", {"size": 0.4, "mass": 3})]
    scene = play(backend, plugins=drift, effects=effects)
    scene.step(20)
    assert scene.read("pellet.velocity")[0] == pytest.approx([1, 0, 0], abs=0.02)
    assert scene.read("box.center_velocity")[0] == pytest.approx([1, 0, 0], abs=0.02)


def test_a_plugins_bad_offer_is_named(play, drift):
    scene = play(
        "cpu", plugins=drift, effects=[{"type": "pellet", "mass": 0, "touches": "net"}, cloth("net")]
    )
    with pytest.raises(kinescene.KinesceneError, match=r"'pellet'.*a mass above 0"):
        scene.step()


@pytest.mark.parametrize("rate", [60, pytest.param(20, marks=pytest.mark.slow)])
def test_no_rain_leaks_through_shaking_cloth(play, backend, rate):
    net = cloth("net", pins=[{"at": side, "offset": SHAKING} for side in SIDES])
    scene = play(backend, rate=rate, forces=[GRAVITY], effects=[rain(touches="net"), net])
    scene.step(rate * 5 // 4)
    heights = scene.read("rain.position")[:, 1] - scene.read("net.position")[:, 1].min()
    assert heights.min() > 0
    assert heights.max() < 0.4


@pytest.mark.slow
def test_rain_meets_models_hulls_and_many_colliders_at_once(play, backend, tmp_path):
    model = {
        "type": "model",
        "name": "ball",
        "file": write_ball(tmp_path),
        "size": 0.4,
        "position": [0.2, 0.2, 0],
    }
    rock = bodies("rock", {"shape": "tetrahedron", "size": 0.4, "position": [-0.2, 0.1, 0], "fixed": True})
    far = [{"type": "sphere", "position": [5 + k, 0, 0]} for k in range(5)]
    effects = [rain(touches=["ball", "rock"]), model, rock]
    scene = play(backend, forces=[GRAVITY], colliders=[FLOOR, *far], effects=effects)
    corners = scene.read("rock.position")
    to_weights = np.linalg.inv(np.column_stack([corners, np.ones(4)]))
    for _ in range(12):
        scene.step(4)
        drops = scene.read("rain.position")
        assert length(drops - [0.2, 0.2, 0]).min() > 0.195
        assert (np.column_stack([drops, np.ones(len(drops))]) @ to_weights).min(axis=1).max() < 0
    assert -1e-4 < drops[:, 1].min() < 1e-3


@pytest.mark.slow_on("compute", "feedback")
def test_a_sub_emitter_fires_on_a_body(play, backend):
    emitters = [
        {"name": "drop", "position": [0, 2, 0], "bursts": [{"time": 0, "count": 1}], "fragile": True},
        {"parent": "drop", "trigger": "collision", "each": 5},
    ]
    drops = {"type": "particles", "count": 20, "emitters": emitters, "touches": "box"}
    scene = play(backend, forces=[GRAVITY], effects=[drops, bodies("box", {"size": 1, "fixed": True})])
    scene.step(36)
    assert scene.read("particles.position")[:, 1] == pytest.approx([0.5] * 5, abs=0.01)


@pytest.mark.slow_on("compute", "feedback")
def test_boids_steer_round_a_body_and_ribbons_are_pushed_by_one(play, backend):
    ball = bodies(
        "ball",
        {"shape": "sphere", "size": 3, "fixed": True, "position": [0, 0, -2], "offset": "vec3(0, 0, 2 * t)"},
    )
    flock = {"type": "boids", "count": 100, "touches": "ball"}
    scene = play(
        backend, effects=[ball, flock, {"type": "ribbons", "position": [0, 0, 0], "touches": "ball"}]
    )
    scene.step(40)
    center = scene.read("ball.center")[0]
    assert length(scene.read("boids.position") - center).min() > 1.5
    assert scene.read("ribbons.position")[:, 2].max() == pytest.approx(center[2] + 1.5, abs=0.1)


def test_a_coupled_scene_seeks_exactly_and_reads_nothing_back(play, backend):
    scene = play(backend, **coupled())
    scene.step(34)
    played = state(scene)
    for seconds in (0.1, 1.3, 34 / 30):
        scene.seek(seconds)
    assert state(scene) == played
    assert list(scene._simulation.upkeep.checkpoints.saved) == [0, 30]
    if backend != "cpu":
        from kinescene.gpu.driver.counting import counting_calls  # It needs the context.

        with counting_calls() as calls:
            scene.step(11)
        costly = ("glGetBuffer", "glGetTex", "glRead", "glMap", "glGen", "glCreate")
        assert calls.total() and not [name for name in calls if name.startswith(costly)]


def test_what_is_paused_is_met_and_what_is_hidden_is_not(play):
    scene = play(**coupled())
    scene.effect("net").pause()
    scene.step(20)
    assert not scene.read("net.position")[:, 1].any()
    assert scene.read("crate.position")[:, 1].min() == pytest.approx(0.01, abs=0.005)
    scene.effect("net").stop(clear=True)
    scene.step(20)
    assert scene.read("crate.center")[0, 1] < -1
    assert np.median(scene.read("rain.position")[:, 1]) < -1


def test_touches_can_be_changed_while_it_plays(play):
    scene = play(
        "cpu", forces=[GRAVITY], effects=[particle(position=[0, 1, 0]), bodies("box", {"fixed": True})]
    )
    scene.set("box.touches", ["p"])
    scene.step(30)
    assert scene.read("p.position")[0, 1] == pytest.approx(0.5, abs=1e-3)
    scene.set("box.bodies.0.size", 0.5)
    scene.step(20)
    assert scene.read("p.position")[0, 1] == pytest.approx(0.25, abs=1e-3)


def test_a_slowed_effect_keeps_the_momentum_of_its_own_time(play):
    first = bodies(
        "a", {"size": 0.4, "mass": 1, "position": [-0.5, 0, 0], "velocity": [4, 0, 0]}, time_scale=0.5
    )
    scene = play("cpu", effects=[first, bodies("b", {"size": 0.4, "mass": 1}, touches="a", time_scale=0.5)])
    scene.step(12)
    assert [scene.read(f"{name}.center_velocity")[0, 0] for name in "ab"] == pytest.approx([2, 2], abs=0.1)


def test_too_many_contacts_are_told_of_once(play, backend, tmp_path):
    crowd = bodies("crowd", {"size": 0.5, "repeat": [3, 2, 2], "spacing": 0.001, "fixed": True})
    one = bodies("one", {"size": 0.1}, touches="crowd", type="own_bodies")
    scene = play(backend, plugins=write_own_bodies(tmp_path), effects=[crowd, one])
    with pytest.warns(
        RuntimeWarning, match=r"scene0.yaml:\d+: .*more contacts than there is room for"
    ) as told:
        scene.step(32)
    assert len(told) == 1


@pytest.mark.parametrize(
    ("effects", "cause"),
    [
        (
            [cloth("net", touches="crat"), bodies("crate", {})],
            "no effect is named 'crat'; did you mean 'crate'?",
        ),
        ([{"type": "boids", "touches": "boids"}], "an effect of type boids cannot touch itself"),
        (
            [rain(touches="boids"), {"type": "boids"}],
            "'rain' and 'boids' have nothing to touch each other with",
        ),
        (
            [cloth("net", touches="text"), {"type": "text", "text": "a"}],
            "an effect of type text touches nothing",
        ),
    ],
)
def test_a_wrong_name_is_refused(refusal, effects, cause):
    assert f"effects[0].touches: {cause}" in refusal(effects=effects)


def test_two_that_nothing_can_move_are_refused(play, tmp_path):
    models = [{"type": "model", "name": name, "file": write_ball(tmp_path)} for name in "ab"]
    models[1]["touches"] = "a"
    with pytest.raises(kinescene.SceneError, match=r"yaml:\d+: touches: 'b' and 'a' cannot touch"):
        play("cpu", effects=models).step()


def test_a_load_starts_again_with_the_cloth_that_bears_it(play):
    scene = play("cpu", **coupled())
    scene.step(3)
    drops = scene.read("rain.position")
    scene.set("net.resolution", 6)
    assert scene.read("crate.center")[0] == pytest.approx([0, 0.4, 0])
    assert np.array_equal(scene.read("rain.position"), drops)


@pytest.mark.slow_on("compute", "feedback")
def test_in_2d_a_model_is_met_as_it_is_seen(play, backend, tmp_path):
    model = {
        "type": "model",
        "name": "ball",
        "file": write_ball(tmp_path),
        "size": 1,
        "rotation": [40, 20, 0],
    }
    scene = play(
        backend,
        space="2d",
        forces=[GRAVITY],
        effects=[particle(position=[0, 1, 0]), model | {"touches": "p"}],
    )
    scene.step(30)
    assert scene.read("p.position")[0] == pytest.approx([0, 0.5, 0], abs=0.02)


@pytest.mark.slow_on("compute", "feedback")
def test_crushed_grains_are_told_of_once(play, backend):
    sand = rain(touches="rain", size=0.2)
    with pytest.warns(RuntimeWarning, match="overlap more than 12 others") as told:
        play(backend, effects=[sand]).step(31)
    assert len(told) == 1
