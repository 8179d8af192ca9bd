"""`load` from a mapping, and `set` and `get`."""

import numpy as np
import pytest

import kinescene
from support import FLOOR, GRAVITY, particle, rgb

SCENE = {
    "background": "black",
    "forces": [GRAVITY],
    "colliders": [FLOOR],
    "effects": [particle((0, 1, 0), count=60, emitter={"rate": 60, "position": "vec3(t, 1, 0)"})],
    "post": [{"type": "bloom"}],
}


@pytest.fixture
def run():
    return kinescene.load(SCENE, backend="cpu")


def test_a_mapping_plays_as_its_file_does(play, backend):
    runs = kinescene.load(SCENE, backend=backend), play(backend, **SCENE)
    for run in runs:
        run.step(20)
    assert np.array_equal(*(run.read("p.position") for run in runs))


def test_a_mapping_may_hold_tuples_arrays_and_paths_and_is_left_alone(tmp_path, monkeypatch):
    from PIL import Image

    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (4, 4)).save("dot.png")
    effect = particle(count=np.int64(3), texture=tmp_path / "dot.png", emitter={"position": np.arange(3.0)})
    run = kinescene.load({"effects": (effect,)}, backend="cpu", overrides={"p.count": 2})
    run.set("p.texture", "dot.png")
    assert run.read("p.position").tolist() == [[0, 1, 2]] * 2 and effect["count"] == 3


def test_a_mappings_error_names_its_key():
    with pytest.raises(kinescene.SceneError, match=r"effects\[0\].cuont.*did you mean 'count'"):
        kinescene.load({"effects": [{"type": "particles", "cuont": 5}]})


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("p.size", 0.5, 0.5),
        ("p.size", "0.1 * seed", "0.1 * seed"),
        ("p.brightness", "2 + t", 2),
        ("p.color", "#ff0000", (1, 0, 0, 1)),
        ("p.color", (0, 255, 0), (0, 1, 0, 1)),
        ("p.emitter.position", np.array([1, 2, 3]), (1, 2, 3)),
        ("p.emitter.speed", (1, 2), (1, 2)),
        ("p.emitter.shape", "ring", "ring"),
        ("p.lifetime", 2, (2, 2)),
        ("p.blend", "alpha", "alpha"),
        ("p.count", 7, 7),
        ("effects[0].emitter.rate", np.float32(5), 5),
        ("gravity.value.y", -1, -1),
        ("plane.bounce", 0.25, 0.25),
        ("camera.fov", 20, 20),
        ("bloom.strength", 0.5, 0.5),
        ("seed", 5, 5),
    ],
)
def test_get_gives_what_was_set(run, key, value, expected):
    for _ in range(2):  # The second time goes a shorter way.
        run.set(key, value)
        assert run.get(key) == pytest.approx(expected)
    run.step()


def test_get_gives_a_formulas_present_value(run):
    run.step(30)
    assert run.get("p.emitter.position") == pytest.approx((0.5, 1, 0))
    assert run.get("p.emitter.position.x") == pytest.approx(0.5)


def test_a_set_value_acts_at_once_and_keeps_the_simulation(play, backend):
    run = play(backend, forces=[GRAVITY], effects=[particle()])
    for pull in (1, 2, 3):
        run.set("gravity.value", (pull, 0, 0))
        run.step(20)
    assert run.read("p.velocity")[0] == pytest.approx([2, 0, 0], abs=1e-5)


def test_a_set_look_shows_with_no_step(play, backend):
    dot = particle(size=1, softness=0, blend="alpha")
    run = play(backend, space="2d", camera={"height": 2, "target": [0, 0]}, effects=[dot])
    for color, seen in (("red", [255, 0, 0]), ("blue", [0, 0, 255]), ("vec3(0, 1, seed * 0)", [0, 255, 0])):
        run.set("p.color", color)
        run.set("background", seen[::-1])
        picture = run.picture((32, 32))
        assert rgb(picture, 16, 16) == seen and rgb(picture, 0, 0) == seen[::-1]


def test_setting_again_and_again_builds_nothing(play, gl_backend):
    from kinescene.gpu.driver.counting import counting_calls

    run = play(gl_backend, **SCENE)

    def frame(k):
        for key in ("p.size", "p.emitter.rate", "plane.friction", "gravity.value.x", "bloom.strength"):
            run.set(key, 60 + k if "rate" in key else k / 10)
        run.step()
        run.picture((16, 16))

    frame(1)
    frame(2)
    with counting_calls() as calls:
        frame(3)
    assert calls.total() and not [name for name in calls if name.startswith(("glCreate", "glGen", "glLink"))]


def test_set_values_outlast_a_rebuild_and_a_seek(run):
    run.set("gravity.value", (1, 0, 0))
    run.set("gravity.value", (2, 0, 0))
    run.step(9)
    run.set("p.count", 5)
    run.seek(0.1)
    assert run.get("gravity.value") == (2, 0, 0) and run.read("p.velocity")[:, 0].max() > 0.1


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("p.siez", 1, "did you mean 'size'"),
        ("q.size", 1, "'q'"),
        ("p.size", -1, "at least 0"),
        ("p.size", float("nan"), "finite"),
        ("p.size", "sine(t)", "did you mean 'sin'"),
        ("p.size", "input('x')", "input"),
        ("p.size", object(), "p.size"),
        ("p.emitter.position", (1, 2, 3, 4), "position"),
        ("p.emitter.parent", "nobody", "no emitter is named"),
        ("p.lifetime", 0, "above 0"),
        (5, 1, "is not a key"),
    ],
)
def test_a_wrong_value_is_refused_and_changes_nothing(run, key, value, message):
    run.set("p.size", 0.25)
    with pytest.raises(kinescene.KinesceneError, match=message):
        run.set(key, value)
    run.step()
    assert (run.get("p.size"), run.get("p.lifetime")) == (0.25, None)


def test_get_names_a_wrong_key(run):
    with pytest.raises(kinescene.KinesceneError, match="did you mean 'rate'"):
        run.get("p.emitter.rat")


def test_one_part_is_set_beside_a_formula_and_not_inside_one(run):
    run.set("gravity.value", [0, "1 + t", 0])
    run.set("gravity.value.x", 3)
    run.step(60)
    assert run.get("gravity.value") == (3, 2, 0)
    for key in ("p.emitter.position.x", "camera.position.x"):
        with pytest.raises(kinescene.KinesceneError, match="set it whole"):
            run.set(key, 1)
