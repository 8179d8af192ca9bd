"""Bodies that a program adds, removes, pushes, aims at and listens to."""

import math

import numpy as np
import pytest

import kinescene
from support import FLOOR, GRAVITY, lit

CRATE = {"name": "crate", "size": 1, "mass": 2}
BALL = {"name": "ball", "shape": "sphere", "radius": 0.5, "mass": 2}


@pytest.fixture(params=["2d", "3d"])
def start(request, play, backend):
    def start(*bodies, effects=(), **keys):
        effect = {"type": "bodies", "name": "b", "bodies": list(bodies)}
        run = play(backend, space=request.param, effects=[effect, *effects], **keys)
        return run, run.effect("b")

    return start


def test_a_pool_is_absent_until_added_and_gives_up_its_oldest(start):
    run, bodies = start(CRATE | {"pool": 3}, forces=[GRAVITY], background="black")
    run.step(9)
    assert not len(run.read("b.center")) and not len(lit(run.picture((32, 32)))[0])
    numbers = [bodies.add("crate", (3 * k, 0), velocity=(0, 4.9)) for k in range(4)]
    run.step(60)
    assert numbers == [0, 1, 2, 0]
    assert run.read("b.center") == pytest.approx(np.array([[9, 0, 0], [3, 0, 0], [6, 0, 0]]), abs=0.01)
    bodies.remove(1)
    run.step()
    assert run.read("b.center")[:, 0] == pytest.approx([9, 6]) and bodies.add("crate") == 1


def test_many_are_added_in_one_step(start):
    run, bodies = start(BALL | {"pool": 150})
    for k in range(150):
        bodies.add("ball", (2 * k, 0))
    run.step()
    assert run.read("b.center")[:, 0] == pytest.approx(2 * np.arange(150))


def test_added_bodies_stack_and_a_removed_one_holds_nothing_up(start):
    run, bodies = start(CRATE | {"pool": 4}, forces=[GRAVITY], colliders=[FLOOR])
    below, _ = bodies.add("crate", (0, 0.5)), bodies.add("crate", (0, 1.5))
    run.step(30)
    assert run.read("b.center")[:, 1] == pytest.approx([0.5, 1.5], abs=0.02)
    bodies.remove(below)
    run.step(60)
    assert run.read("b.center")[:, 1] == pytest.approx([0.5], abs=0.02)


def test_a_body_is_placed_with_its_turn_and_spin(start):
    run, bodies = start(CRATE)
    bodies.place("crate", (1, 2), rotation=30, spin=60)
    run.step(60)
    assert np.abs(run.read("b.orientation")[0]) == pytest.approx([0, 0, 0.5**0.5, 0.5**0.5], abs=2e-3)


def test_a_push_gives_its_momentum_and_its_moment(start):
    run, bodies = start(CRATE, BALL | {"position": [5, 0, 0]})
    bodies.push("crate", (3, 0), at=(0, 0.5))
    bodies.push(1, (0, 1))
    bodies.push(1, (0, 3))
    run.step()
    assert run.read("b.center_velocity") == pytest.approx(np.array([[1.5, 0, 0], [0, 2, 0]]), abs=1e-4)
    inertia = 2 * (1 + 1) / 12
    assert run.read("b.spin")[:, 2] == pytest.approx([-1.5 / inertia, 0], abs=1e-2)


def test_a_ray_finds_the_first_body(start):
    turned = CRATE | {"position": [3, 0, 0], "rotation": 45}
    run, bodies = start(BALL | {"position": [6, 0.4, 0]}, turned, BALL | {"name": "spare", "pool": 1})
    hit = bodies.cast_ray((-2, 0.1), (2, 0))
    assert (hit.body, hit.distance) == (1, pytest.approx(5.1 - 0.5**0.5, abs=1e-4))
    assert hit.normal == pytest.approx((-(0.5**0.5), 0.5**0.5, 0), abs=1e-4)
    assert bodies.cast_ray((-2, 0.1), (1, 0), 4) is None and bodies.cast_ray((-2, 1), (1, 0)) is None
    heard = []
    assert bodies.cast_ray((9, 0.1), (-1, 0), then=heard.append) is None
    run.wait()
    assert (heard[0].body, heard[0].position) == (0, pytest.approx((6.4, 0.1, 0), abs=1e-4))


def test_a_landing_is_heard_once_with_its_place_and_speed(start):
    run, bodies = start(
        CRATE | {"position": [2, 1.5, 0]}, forces=[GRAVITY], colliders=[FLOOR | {"name": "floor"}]
    )
    heard = []
    bodies.on("collision", heard.append)
    run.step(90)
    run.wait()
    ((body, other, position, normal, speed, time),) = heard
    assert (body, other, normal) == (0, "floor", pytest.approx((0, 1, 0), abs=1e-3))
    assert speed == pytest.approx(math.sqrt(2 * 9.8), abs=0.2) and time == pytest.approx(0.452, abs=0.025)
    assert abs(position[0] - 2) < 0.51 and abs(position[1]) < 0.08


def test_two_bodies_collide_once_and_a_near_miss_not_at_all(start):
    fast = BALL | {"velocity": [4, 0, 0]}
    passed = BALL | {"name": "passed", "position": [1.2, 1.02, 0]}
    run, bodies = start(fast, BALL | {"name": "hit", "position": [3, 0, 0]}, passed)
    heard = []
    bodies.on("collision", heard.append)
    run.step(60)
    run.wait()
    assert [({each.body, each.other}, round(each.speed, 1)) for each in heard] == [({0, 1}, 4)]
    assert heard[0].normal[0] == pytest.approx(1 if heard[0].body == 1 else -1, abs=1e-3)


def test_listening_changes_nothing_and_never_waits(play, gl_backend):
    from kinescene.gpu.driver.counting import counting_calls

    effect = {"type": "bodies", "name": "b", "bodies": [CRATE | {"repeat": [2, 2, 1], "position": [0, 2, 0]}]}
    heard, (run, deaf) = (
        [],
        (play(gl_backend, forces=[GRAVITY], colliders=[FLOOR], effects=[effect]) for _ in "ab"),
    )
    run.effect("b").on("collision", heard.append)
    with counting_calls() as calls:
        run.step(70)
    deaf.step(70)
    assert heard and np.array_equal(run.read("b.position"), deaf.read("b.position"))
    assert calls["glFenceSync"] == 70 and not calls["glFinish"]


def test_an_emitter_on_a_pooled_body_runs_only_while_that_is_present(start):
    sparks = {"type": "particles", "name": "p", "emitter": {"follow": "b.ball.0", "rate": 600}}
    run, bodies = start(BALL | {"pool": 1}, effects=[sparks])
    run.step(5)
    for x in (4, 8):
        bodies.add("ball", (x, 0))
        run.step(10)
    bodies.remove(0)
    run.step(10)
    xs = run.read("p.position")[:, 0]
    assert set(xs.round(3)) == {4, 8} and len(xs) == pytest.approx(200, abs=10)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda b: b.add("crtae"), "did you mean 'crate'"),
        (lambda b: b.remove(9), "there is no body 9"),
        (lambda b: b.remove(-1), "-1"),
        (lambda b: b.push(0, 5), "impulse takes two or three finite numbers"),
        (lambda b: b.add("crate", (0, math.inf)), "position takes"),
        (lambda b: b.cast_ray((0, 0), (0, 0)), "cannot be zero"),
        (lambda b: b.remove("ball"), "with joints"),
    ],
)
def test_mistakes_are_named(play, act, message):
    effect = {
        "type": "bodies",
        "bodies": [CRATE | {"pool": 2}, BALL],
        "joints": [{"type": "pin", "body": "ball"}],
    }
    with pytest.raises(kinescene.KinesceneError, match=message):
        act(play("cpu", effects=[effect]).effect("bodies"))
