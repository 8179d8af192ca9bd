"""Bodies and cloth that are rebuilt, scaled down, or given what is odd but allowed."""

import math

import numpy as np
import pytest

import kinescene
from bodies_support import adrift, box, scene
from kinescene.gpu.context import current_device
from support import GRAVITY

ARM = {"name": "a", "mass": 1}
BEAM = {"shape": "links", "points": [[0, 0, 0], [2, 0, 0]], "pins": [0], "solid": True}
REBUILT = {
    "a pin that has moved": adrift(
        [ARM], [{"type": "pin", "body": "a", "anchor": "vec3(3 * t, 0, 0)"}], forces=[GRAVITY]
    ),
    "a rod whose end has moved": adrift(
        [ARM], [{"type": "rod", "body": "a", "anchor": "vec3(6 * t, 2, 0)"}], forces=[GRAVITY]
    ),
    "a swinging beam": adrift([BEAM], forces=[GRAVITY]),
    "a fixed body that has just stopped": adrift([{"fixed": True, "offset": "vec3(min(t, 0.25), 0, 0)"}]),
    "a hinge with one body past half a turn": adrift(
        [ARM | {"spin": 640}, {"name": "c", "spin": 800}],
        [{"type": "hinge", "body": "a", "to": "c", "limits": [-90, 90]}],
    ),
}


@pytest.mark.slow_on("compute", "feedback")
@pytest.mark.parametrize("case", REBUILT)
def test_bodies_go_on_as_they_were_when_a_game_adds_walls(play, backend, case):
    current_device()
    import arcade

    walls = arcade.SpriteList()
    walls.append(arcade.SpriteSolidColor(10, 10, 9000, 9000))
    left_alone, rebuilt = (play(backend, space="2d", **REBUILT[case]) for _ in "ab")
    left_alone.step(25)
    rebuilt.step(15)
    kinescene.Layer(rebuilt).add_colliders(walls, moving=False)
    rebuilt.step(10)
    assert rebuilt.read("b.position") == pytest.approx(left_alone.read("b.position"), abs=0.003)


@pytest.mark.parametrize(
    "joint", [{"type": "pin"}, {"type": "weld"}, {"type": "spring", "anchor": [0, 3, 0]}]
)
def test_a_joint_on_a_fixed_body_alone_does_nothing(play, joint):
    bodies = [{"name": "a", "fixed": True}, box(1, (3, 0.5, 0))]
    run = play("cpu", space="2d", **scene(bodies, [joint | {"body": "a"}]))
    run.step(5)
    assert run.read("b.center") == pytest.approx(np.array([[0, 0, 0], [3, 0.5, 0]]), abs=0.01)


@pytest.mark.parametrize(
    "joint",
    [
        {"type": "spring", "anchor": [0, 2, 0], "stiffness": 1e7},
        {"type": "hinge", "at": [1, 0, 0], "spring": {"stiffness": 1e7}},
        {"type": "slider", "axis": [0, 1, 0], "spring": {"stiffness": 1e7}},
    ],
)
def test_a_very_stiff_spring_holds_still_in_2d(play, joint):
    run = play("cpu", space="2d", **adrift([ARM], [joint | {"body": "a"}], forces=[GRAVITY]))
    run.step(6)
    assert run.read("b.center") == pytest.approx(np.zeros((1, 3)), abs=0.002)


def test_a_link_that_is_listed_twice_as_solid_is_one_beam(play):
    runs = [play("cpu", space="2d", **adrift([BEAM | {"solid": each, "pins": []}])) for each in ([0], [0, 0])]
    for run in runs:
        run.effect("b").push("0", (1, 0))
        run.step()
    assert runs[1].read("b.velocity") == pytest.approx(runs[0].read("b.velocity"))


def test_links_in_2d_cannot_run_along_z(refusal):
    links = {"shape": "links", "points": [[0, 1, 0], [0, 1, 1]], "solid": True}
    assert "in the same place" in refusal(space="2d", **adrift([links]))


TOWER_AND_BALL = {
    "type": "bodies",
    "bodies": [{"name": "c", "repeat": [1, 10, 1]}, {"position": [5, 0, 0]}, {"position": [9, 0, 0]}],
}


@pytest.mark.parametrize(
    ("effect", "point", "place"),
    [
        (TOWER_AND_BALL, "c.9", [0, 3, 0]),
        (TOWER_AND_BALL, "4", [0, 3, 0]),
        (TOWER_AND_BALL, "10", [5, 0, 0]),
        ({"type": "cloth", "resolution": 10}, "9", [1, 1, 0]),
        ({"type": "cloth", "resolution": 10}, "90", [-1, -1, 0]),
    ],
)
def test_a_lower_quality_keeps_what_is_followed(cli, write, tmp_path, effect, point, place):
    sparks = {"type": "particles", "name": "p", "count": 99, "emitter": {"follow": f"b.{point}", "rate": 600}}
    path, out = write(effects=[effect | {"name": "b"}, sparks]), tmp_path / "state.npz"
    assert cli("simulate", path, "--steps", 1, "--quality", 0.4, "--backend", "cpu", "--out", out)[0] == 0
    assert np.load(out)["p.position"][0] == pytest.approx(place, abs=0.01)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda b: b.remove(0.5), "'0.5'"),
        (lambda b: b.remove(math.inf), "'inf'"),
        (lambda b: b.add(None), "'None'"),
        (lambda b: b.cast_ray((0, 5), (0, -1), "far"), "reach is a distance"),
        (lambda b: b.cast_ray((0, 5), (0, -1), math.nan), "reach is a distance"),
    ],
)
def test_a_command_names_what_is_no_body_or_distance(play, act, message):
    with pytest.raises(kinescene.KinesceneError, match=message):
        act(play("cpu", **adrift([ARM, {}])).effect("b"))
