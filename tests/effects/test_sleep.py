import numpy as np
import pytest

from bodies_support import G, ball, box, norm, scene, tilted
from support import FLOOR, GRAVITY

STACK = box(0.5, [0, 0.25, 0], repeat=[1, 3, 1], mass=1)


def asleep(run):
    return run.read("b.asleep").astype(bool).tolist()


@pytest.fixture
def settled(play, backend):
    def start(bodies=(STACK,), *joints, **keys):
        run = play(backend, **scene(bodies, *joints, **keys))
        run.step(45)
        return run

    return start


def test_an_island_at_rest_sleeps_while_another_moves(settled):
    run = settled([STACK, ball(0.25, [3, 0.25, 0], velocity=[0.2, 0, 0])])
    before = run.read("b.center")
    run.step(10)
    assert asleep(run) == [True, True, True, False]
    assert run.read("b.center")[:3].tolist() == before[:3].tolist()


def test_sleep_can_be_turned_off_and_on_while_it_plays(settled):
    run = settled()
    run.set("b.sleep", False)
    run.step()
    assert not any(asleep(run))
    run.set("b.sleep", True)
    run.step(2)
    assert all(asleep(run))


def test_a_blow_wakes_a_whole_row_in_the_step_that_it_lands(settled):
    row = box(0.5, [0, 0.25, 0], repeat=[6, 1, 1], mass=1, friction=0)
    run = settled([row, box(0.5, [-1, 0.25, 0], mass=2, friction=0)])
    assert all(asleep(run))
    run.effect("b").push(6, (8, 0, 0))
    run.step(20)
    assert run.read("b.center_velocity")[:, 0] @ [1, 1, 1, 1, 1, 1, 2] == pytest.approx(8, rel=1e-3)


def test_a_stack_falls_when_its_foot_is_taken_away(settled):
    run = settled()
    run.effect("b").remove(0)
    run.step(12)
    assert run.read("b.center")[:, 1] == pytest.approx(np.array([0.75, 1.25]) - G * 0.02, abs=0.02)


@pytest.mark.parametrize(
    ("key", "value"),
    [("pull.value", (0, 5, 0)), ("floor.point", (0, -1, 0)), ("floor.surface_velocity", (1, 0, 0))],
)
def test_a_change_of_force_or_collider_wakes_it(settled, key, value):
    run = settled(forces=[GRAVITY | {"name": "pull"}], colliders=[FLOOR | {"name": "floor"}])
    before = run.read("b.center")
    assert all(asleep(run))
    run.set(key, value)
    run.step(15)
    assert norm(run.read("b.center") - before)[0] > 0.05


def test_a_motor_wakes_what_it_turns(settled):
    run = settled([box(0.5, [0, 2, 0])], [{"type": "hinge", "body": 0, "motor": {"speed": 0}}])
    assert all(asleep(run))
    run.set("b.joints.0.motor.speed", 0.1)
    run.step(45)
    assert run.read("b.spin")[0, 2] == pytest.approx(np.radians(0.1), rel=0.01)


@pytest.mark.parametrize(
    "forces", [[], [GRAVITY | {"value": [0, -0.001, 0]}], tilted(0.3)], ids=["adrift", "faint", "slope"]
)
def test_what_moves_very_slowly_does_not_sleep(settled, forces):
    height = 0.25 if forces == tilted(0.3) else 1
    assert asleep(settled([ball(0.25, [0, height, 0], velocity=[1e-4, 0, 0])], forces=forces)) == [False]


def test_a_seek_through_sleeping_waking_and_breaking_is_exact(play, backend):
    pusher = box(0.5, [-1, 0.25, 0], fixed=True, offset="vec3(2 * max(t - 1.2, 0), 0, 0)")
    weld = {"type": "weld", "body": 0, "break_force": 60}
    run = play(backend, **scene([STACK, pusher], [weld], rate=30))
    run.step(54)
    played = {name: run.read(name).tobytes() for name in run.channels}
    assert run.read("b.center")[0, 0] > 0.3
    for seconds in (1.05, 0.2, 1.8):
        run.seek(seconds)
    assert {name: run.read(name).tobytes() for name in run.channels} == played
