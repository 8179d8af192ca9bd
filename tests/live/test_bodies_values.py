"""Change bodies and joints while they play, with no restart."""

import math

import numpy as np
import pytest

from bodies_support import SPACES, G, adrift, angles, ball, box, scene, tilted, track
from kinescene import KinesceneError
from support import rgb
from touch_support import HAMMOCK_PINS, cloth

ARM = box([1, 0.1, 0.1], [0.5, 0, 0], mass=2, name="arm")


@pytest.fixture(params=SPACES)
def start(request, play, backend):
    """On cpu, the 2D one is pymunk's."""
    return lambda keys: play(backend, space=request.param, **keys)


def test_a_velocity_and_a_spin_are_set_where_the_body_is(start):
    (run := start(adrift([box(1, velocity=[1, 0, 0], name="crate")]))).step(30)
    run.effect("b").adjust("crate", spin=90)
    run.step(30)
    run.effect("b").adjust("crate", velocity=(0, 2))
    run.step(30)
    assert run.read("b.center")[0] == pytest.approx([1, 1, 0], abs=1e-3)
    assert angles(run.read("b.orientation"))[0] == pytest.approx(90, abs=0.1)


@pytest.mark.parametrize("seconds", [None, 0.255, math.inf])
def test_a_force_and_a_torque_obey_newton(start, seconds):
    run = start(adrift([box(1, [5, 0, 0]), box(1, mass=3)]))
    run.step(40)  # They sleep.
    run.effect("b").apply_force(1, (6, 0), torque=2, seconds=seconds)
    run.step(30)
    lasted = min(seconds or 1 / 60, 0.5)
    assert run.read("b.center_velocity")[:, 0] == pytest.approx([0, 2 * lasted], rel=1e-3)
    assert run.read("b.spin")[1, 2] == pytest.approx(2 / (3 / 6) * lasted, rel=1e-3)
    assert run.read("b.center")[1, 0] == pytest.approx(2 * lasted * (0.5 - lasted / 2), rel=0.01)


def test_a_held_force_bears_a_weight_until_it_is_replaced(start):
    run = start(scene([ball(0.5, mass=4)], colliders=[]))
    run.effect("b").apply_force(0, (0, 4 * G), seconds=math.inf)
    run.step(20)
    assert run.read("b.center")[0, 1] == pytest.approx(0, abs=1e-4)
    run.effect("b").apply_force(0)
    run.step(30)
    assert run.read("b.center_velocity")[0, 1] == pytest.approx(-G / 2, rel=1e-3)


@pytest.mark.parametrize("way", ["set", "density", "adjust"])
def test_a_new_mass_counts_from_then_on(start, way):
    given = {"density": 2} if way == "density" else {"mass": 2}
    (run := start(adrift([box(1, velocity=[1, 0, 0], name="crate", **given)]))).step(30)
    if way == "adjust":
        run.effect("b").adjust("crate", mass=8)
    else:
        run.set(f"b.bodies.crate.{next(iter(given))}", 8)
    run.effect("b").push("crate", (0, 4), at=(1, 0))
    run.step()
    assert run.read("b.center")[0, 0] == pytest.approx(31 / 60, abs=1e-3)
    assert run.read("b.center_velocity")[0] == pytest.approx([1, 0.5, 0], abs=1e-4)
    assert run.read("b.spin")[0, 2] == pytest.approx(2 / (8 / 6), rel=1e-3)


def test_a_sleeping_body_slides_once_its_friction_is_taken_away(start):
    row = box(0.5, [0, 0.25, 0], repeat=[2, 1, 1], spacing=3, name="crate", friction=1)
    (run := start(scene([row], forces=tilted(20)))).step(60)
    run.effect("b").adjust("crate.1", friction=0)
    run.step(30)
    assert run.read("b.center_velocity")[:, 0] == pytest.approx(
        [0, G * math.sin(math.radians(20)) / 2], abs=0.04
    )
    run.set("b.bodies.crate.friction", 0.02)  # The entry's value is now the later one, for both.
    rates = np.diff(track(run, 20, "center_velocity", every=10)[1:, :, 0], axis=0)[0] * 6
    slope = math.radians(20)
    assert rates == pytest.approx([G * (math.sin(slope) - 0.1 * math.cos(slope))] * 2, rel=0.02)


def test_a_body_is_made_to_bounce(start):
    run = start(scene([ball(0.25, [0, 1, 0], velocity=[0, -3, 0])], forces=[]))
    run.step(3)
    run.effect("b").adjust(0, bounce=0.5)
    run.step(20)
    assert run.read("b.center_velocity")[0, 1] == pytest.approx(1.5, rel=0.02)


def test_a_heavier_jelly_sags_as_far(play, backend):
    beam = box([1, 0.25, 0.25], [0.5, 0, 0], compliance=0.0002, mass=1, name="beam")
    keys = scene([beam], [{"type": "weld", "body": 0, "at": [0, 0, 0]}], colliders=[])
    runs = [play(backend, **keys) for _ in range(2)]
    runs[1].set("b.bodies.beam.mass", 20)
    light, heavy = (run.step(12) or run.read("b.center")[0, 1] for run in runs)
    assert light < -0.003 and heavy == pytest.approx(light, rel=0.02)


def test_cloth_feels_a_new_mass(play, backend):
    def sag(first, later):
        keys = scene([box(0.4, [0, 0.25, 0], mass=first)], colliders=[])
        keys["effects"].append(cloth("net", pins=HAMMOCK_PINS, touches="b", stretch=0.002))
        (run := play(backend, **keys)).step(2)
        run.effect("b").adjust(0, mass=later)
        run.step(40)
        return run.read("b.center")[0, 1]

    assert sag(0.2, 4) == pytest.approx(sag(4, 4), abs=0.02) and sag(0.2, 0.2) > sag(4, 4) + 0.06


def test_one_body_takes_a_colour_and_gives_it_back(play, backend):
    row = box(1, [-1, 0, 0], repeat=[2, 1, 1], spacing=2, color="blue", material={"lit": False})
    run = play(backend, **adrift([row], camera={"position": [0, 0, 5], "height": 4}))
    seen = []
    for color in ("#ff8000", None):
        run.effect("b").adjust(1, color=color)
        picture = run.picture((32, 32))
        seen.append([rgb(picture, x, 16) for x in (8, 24)])
    assert seen == [[[0, 0, 255], [255, 128, 0]], [[0, 0, 255]] * 2]


def test_a_hinges_limit_is_moved_and_its_motor_added(start):
    (
        run := start(
            scene([ARM], [{"type": "hinge", "body": 0, "at": [0, 0, 0], "limits": [-10, 0]}], colliders=[])
        )
    ).step(60)
    run.set("b.joints.0.limits", [-50, 0])
    turned = angles(track(run, 40, "orientation", every=2))[:, 0]
    assert turned[[0, -1]] == pytest.approx([-10, -50], abs=0.5)
    run.set("b.joints.0.motor", {"speed": 60})
    run.step(30)
    assert angles(run.read("b.orientation"))[0] == pytest.approx(-20, abs=1)


def test_a_rope_is_paid_out(start):
    rope = {"type": "rod", "body": 0, "anchor": [0, 0, 0], "limits": [0, 1]}
    (run := start(scene([ball(0.1, [0, -1, 0])], [rope], colliders=[]))).step(45)
    run.set("b.joints.0.limits", [0, 1.5])
    run.step(45)
    assert run.read("b.center")[0, 1] == pytest.approx(-1.5, abs=0.005)


@pytest.mark.parametrize("speed", [0.5, 2, -0.5])
@pytest.mark.parametrize("key", ["limits", "length"])
def test_a_winch_moves_its_load_evenly_and_bears_little_more_than_its_weight(start, key, speed):
    rope = {"type": "rod", "body": 0, "anchor": [0, 0, 0], "break_force": 1.5 * 50 * G}
    run = start(
        scene(
            [ball(0.1, [0, -2, 0], mass=50)],
            [rope | {key: {"limits": [0, 2], "length": 2}[key]}],
            colliders=[],
        )
    )
    run.step(15)
    length, heights = 2, []
    for step in range(90):
        length += min(step / 60, 1) * speed / 60
        run.set(f"b.joints.0.{key}", [0, length] if key == "limits" else length)
        run.step()
        heights.append(run.read("b.center")[0, 1])
    assert np.diff(heights[-15:]) * 60 == pytest.approx(-speed, rel=0.05)
    assert heights[-1] == pytest.approx(-length, abs=0.05)


@pytest.mark.parametrize("taken", [0.1, 1])
def test_a_rope_that_is_taken_in_at_once_does_not_toss_its_load(start, taken):
    rope = {"type": "rod", "body": 0, "anchor": [0, 0, 0], "limits": [0, 2]}
    (run := start(scene([ball(0.1, [0, -2, 0])], [rope], colliders=[]))).step(15)
    run.set("b.joints.0.limits", [0, 2 - taken])
    heights = track(run, 60, "center")[:, 0, 1]
    assert (heights.max(), heights[-1]) == pytest.approx([taken - 2] * 2, abs=0.005)


@pytest.mark.parametrize("stiffness", [400, 400_000])
def test_a_spring_is_made_stiffer(start, stiffness):
    spring = {"type": "spring", "body": 0, "anchor": [0, 0, 0], "stiffness": 100, "damping": 25}
    (run := start(scene([ball(0.1, [0, -1, 0], mass=2)], [spring], colliders=[]))).step(30)
    run.set("b.joints.0.stiffness", stiffness)
    assert run.read("b.center")[0, 1] < -1.1
    run.step(75)
    assert run.read("b.center")[0, 1] == pytest.approx(-1 - 2 * G / stiffness, abs=2e-3)


def test_a_break_is_heard_once_and_only_by_those_who_were_listening(start):
    balls = ball(0.1, [0, -1, 0], mass=1, repeat=[3, 1, 1], spacing=1)
    rods = [{"type": "rod", "body": 2 - k, "anchor": [2 - k, 0, 0], "break_force": 20} for k in range(3)]
    rods[0]["break_force"] = 1
    run, heard = start(scene([balls], rods, colliders=[])), []
    run.step(10)
    run.effect("b").on("break", heard.append)
    run.step(20)
    run.set("b.joints.2.break_force", 5)
    run.step(20)
    run.wait()
    assert [(each.joint, each.body) for each in heard] == [(2, 0)] and 0.5 <= heard[0].time < 0.55
    assert (run.read("b.center")[:, 1] < -1.1).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("method", "body", "values", "message"),
    [
        ("adjust", 0, {"mas": 1}, "did you mean 'mass'"),
        ("adjust", 0, {"mass": 0}, "mass cannot be 0"),
        ("adjust", 0, {"friction": math.nan}, "friction cannot be nan"),
        ("adjust", 0, {"color": "blurple"}, "color cannot be 'blurple'"),
        ("adjust", 0, {"velocity": "fast"}, "velocity"),
        ("adjust", 1, {"mass": 2}, "a fixed body has no mass"),
        ("adjust", 1, {"velocity": (1, 0)}, "a fixed body is moved by"),
        ("adjust", 2, {"spin": 9}, "has no one spin"),
        ("apply_force", 0, {"seconds": -1}, "a time above 0"),
        ("apply_force", 1, {"force": (1, 0)}, "a fixed body is moved by"),
    ],
)
def test_a_wrong_value_is_named(play, method, body, values, message):
    run = play(
        "cpu", **adrift([box(1), box(1, [3, 0, 0], fixed=True), box([3, 1, 1], [9, 0, 0], compliance=0.01)])
    )
    with pytest.raises(KinesceneError, match=message):
        getattr(run.effect("b"), method)(body, **values)
