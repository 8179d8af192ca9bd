"""Sensors, and a depth input's visitors."""

import numpy as np
import pytest

import kinescene
from bodies_support import SPACES, ball, box

DELAY = 3  # Steps.


def heard(run, name="zone"):
    seen = []
    for kind in ("enter", "exit"):
        run.on(f"{name}.{kind}", lambda event, kind=kind: seen.append((kind, round(event.time * 60), event)))
    return seen


def flying(*bodies, **sensor):
    effect = {"type": "bodies", "name": "b", "sleep": False, "bodies": list(bodies)}
    return {"effects": [effect], "sensors": [{"name": "zone", **sensor}]}


@pytest.mark.parametrize("space", SPACES)
def test_a_body_enters_as_its_edge_does_and_leaves_once_it_is_clear(play, backend, space):
    # At 3 m/s, the cube's face comes to x = -0.5 in 20.4 steps, and its back passes 0.5 in 48.4.
    cube = box(0.4, [-1.72, 0, 0], velocity=[3, 0, 0])
    run = play(backend, space=space, **flying(cube, ball(0.2, [-1.72, 0.75, 0], velocity=[3, 0, 0]), size=1))
    seen = heard(run)
    run.step(35 + DELAY - 1)
    assert run.get("zone.count") == 1
    assert run.get("zone.center") == pytest.approx((0.03, 0, 0), abs=1e-4)
    assert run.get("zone.velocity") == pytest.approx((3, 0, 0), abs=1e-4)
    run.step(30)
    assert [each[:2] for each in seen] == [("enter", 20 + DELAY), ("exit", 48 + DELAY)]
    assert seen[0][2].details == {"effect": "b", "body": 0} and seen[0][2].speed == pytest.approx(3)
    assert run.get("zone.count") == 0


@pytest.mark.parametrize(
    "sensor", [{"size": [0, 2, 2]}, {"shape": "sphere", "radius": 0.01}, {"shape": "capsule", "radius": 0.01}]
)
def test_a_bullet_cannot_pass_through_a_thin_sensor_unseen(play, backend, sensor):
    shots = [box([0.002, 0.1, 0.1], [-3 - 1.1 * k, 0, 0], velocity=[100 + 7 * k, 0, 0]) for k in (0, 1)]
    shots[0]["velocity"][0], shots[1]["velocity"][0] = 130, 100
    miss = ball(0.05, [-3, -1.2, 0], velocity=[100, 0, 0])
    seen = heard(run := play(backend, **flying(*shots, miss, **sensor)))
    run.step(12)
    assert [(kind, event.details["body"]) for kind, _, event in seen] == [
        (kind, body) for body in (0, 1) for kind in ("enter", "exit")
    ]
    assert [event.position[0] for *_, event in seen] == pytest.approx([0] * 4, abs=0.02)


def test_a_long_body_is_seen_by_its_end_and_a_compound_one_once(play, backend):
    plank = box([6, 0.1, 0.1], [3.3, 0.3, 0], rotation=[0, 0, 5])
    parts = [{"size": 0.1, "position": [0, 0, z]} for z in (-0.2, 0.2)]
    run = play(backend, **flying(plank, {"shape": "compound", "pieces": parts}, shape="sphere", radius=0.4))
    run.step(6)
    assert run.get("zone.count") == 2


def test_a_body_that_is_placed_does_not_cross_what_lies_between(play, backend):
    seen = heard(run := play(backend, **flying(ball(0.1, [-3, 0, 0]), size=1)))
    for place in ((3, 0, 0), (0, 0, 0)):
        run.step(6)
        assert not seen
        run.effect("b").place(0, place)
    run.step(6)
    run.effect("b").remove(0)
    run.step(6)
    assert [kind for kind, *_ in seen] == ["enter", "exit"]


def test_a_sensor_that_follows_a_body_sweeps_up_those_that_it_passes(play, backend):
    keys = flying(ball(0.1, [2, 1, 0], repeat=[5, 1, 1], spacing=1), size=[0.01, 1, 1], position=[0, 1, 0])
    keys["effects"].append({"type": "bodies", "name": "car", "bodies": [box(0.2, velocity=[25, 0, 0])]})
    keys["sensors"][0] |= {"follow": "car", "watches": "b"}
    seen = heard(run := play(backend, **keys))
    run.step(25)
    assert [event.details["body"] for kind, _, event in seen if kind == "enter"] == [0, 1, 2, 3, 4]


def test_points_are_counted_as_numpy_counts_them(play, backend):
    dust = {
        "type": "particles",
        "count": 5000,
        "lifetime": 9,
        "emitter": {"shape": "box", "size": 2, "spread": 1},
    }
    sensors = [{"name": "zone", "shape": "sphere", "radius": 0.8, "position": [0.5, 0, 0]}]
    seen = heard(run := play(backend, effects=[dust], sensors=sensors, fog="sensor('zone').count"))
    run.step(10)
    position, velocity = run.read("particles.position"), run.read("particles.velocity")
    inside = np.linalg.norm(position - (0.5, 0, 0), axis=1) <= 0.8
    run.step(DELAY - 1)
    assert run.get("fog") == inside.sum() > 500
    assert run.get("zone.center") == pytest.approx(position[inside].mean(axis=0), abs=1e-4)
    assert run.get("zone.velocity") == pytest.approx(velocity[inside].mean(axis=0), abs=1e-4)
    run.effect("particles").stop(clear=True)
    run.step(2)
    assert [kind for kind, *_ in seen] == ["enter", "exit"] and run.get("zone.count") == 0


def test_a_sensor_is_moved_live_and_stops_nothing(play, backend):
    seen = heard(run := play(backend, **flying(ball(0.1, velocity=[0.1, 0, 0]), position=[5, 0, 0])))
    run.step(5)
    run.set("zone.position", (0, 0, 0), jump=True)
    run.step(10)
    assert len(seen) == 1 and run.read("b.center_velocity")[0] == pytest.approx([0.1, 0, 0])


def test_a_depth_input_counts_its_visitors(play, backend, tmp_path):
    frames = np.full((90, 60, 80), 4000, np.uint16)
    for number in range(15, 60):
        frames[number, 20:50, number - 5 : number + 5] = 2000
    frames[30:45, 15:45, 66:76] = 2000
    np.save(tmp_path / "walk.npy", frames)
    camera = {
        "type": "depth",
        "name": "cam",
        "file": "walk.npy",
        "size": [8, 6],
        "position": [0, 0, 0],
        "loop": False,
    }
    run = play(
        backend, space="2d", inputs=[camera], vars={"crowd": "input('cam')", "x": "sensor('cam').center.x"}
    )
    seen, counts = heard(run, "cam"), []
    for _ in range(6):
        run.step(28)
        counts.append(run.get("vars.crowd"))
        if len(counts) == 2:
            assert run.get("vars.x") == pytest.approx(-1.35, abs=0.15) and run.get("cam.velocity")[0] > 1
    assert counts == [0, 1, 2, 1, 0, 0]
    assert [kind for kind, *_ in seen] == ["enter", "enter", "exit", "exit"]
    assert seen[1][2].position[0] == pytest.approx(3.1, abs=0.15)


@pytest.mark.parametrize(
    ("sensor", "message"),
    [
        ("{name: a, shape: bxo}", "shape: .*did you mean 'box'"),
        ("{name: a, type: box}", "has a `shape`"),
        ("{shape: box}", "name: this key is required"),
        ("{name: a, shape: sphere, size: 1}", "size: unknown key"),
        ("{name: a, watches: dsut}", "did you mean 'dust'"),
        ("{name: a, watches: text}", "no bodies or points"),
        ("{name: dust}", "also named"),
    ],
)
def test_a_wrong_sensor_is_named(write, sensor, message):
    text = f"effects: [{{type: particles, name: dust}}, {{type: text, text: a}}]\nsensors:\n- {sensor}"
    with pytest.raises(kinescene.SceneError, match=f":3: sensors.*{message}"):
        kinescene.load(write(text), backend="cpu")
