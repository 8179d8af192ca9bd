import math

import numpy as np
import pytest

from bodies_support import SPACES, G, adrift, angles, ball, box, matrices, norm, scene, track

ARM = box([1, 0.1, 0.1], [0.5, 0, 0], mass=2)
INERTIA = 2 * (1.01 / 12 + 0.25)  # About its end.


def hinge(**keys):
    return {"type": "hinge", "body": 0, "at": [0, 0, 0], **keys}


def slider(**keys):
    return {"type": "slider", "body": 0, "axis": [0.6, 0.8, 0], **keys}


@pytest.fixture(params=SPACES)
def hung(request, play, backend):
    """Under gravity, with no floor. On cpu, the 2D one is pymunk's."""
    return lambda *parts, **keys: play(backend, **scene(*parts, space=request.param, colliders=[], **keys))


def test_a_hinge_stops_at_its_limit(hung):
    turned = angles(track(hung([ARM], [hinge(limits=[-40, 10])]), 60, "orientation", every=3))[:, 0]
    assert turned.min() > -42
    assert turned[-1] == pytest.approx(-40, abs=0.3)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("limits", [[0, 180], [-180, 180], [-200, 45], [-30, 750]])
def test_a_hinges_limits_count_whole_turns(hung, limits, sense):
    far = max(limits[::-1], key=abs)
    motor = {"speed": math.copysign(900, far), "strength": 50}
    run = hung([ARM], [hinge(limits=limits, motor=motor, axis=[0, 0, sense])], forces=[])
    turned = np.unwrap(angles(track(run, 80, "orientation", every=4))[:, 0], period=360) * sense
    assert turned[-1] == pytest.approx(far, abs=0.3) and np.abs(turned).max() < abs(far) + 4


def test_a_wound_spring_obeys_hooke_past_half_a_turn(hung):
    """pymunk's own pivot takes 4% of the swing."""
    rate, spin = math.sqrt(30 / INERTIA), 40.0
    flung = ARM | {"spin": math.degrees(spin), "velocity": [0, spin / 2, 0]}
    run = hung([flung], [hinge(spring={"stiffness": 30})], forces=[], effect={"substep_rate": 3840})
    turned = np.unwrap(np.radians(angles(track(run, 56, "orientation", every=2))[:, 0]))
    assert spin / rate > 1.8 * math.pi
    assert turned == pytest.approx(spin / rate * np.sin(rate * np.arange(29) / 30), abs=0.05 * spin / rate)


def twist_and_swing(turns):
    """About x, and of x, in degrees."""
    local = matrices(turns)
    twist = np.arctan2(local[..., 2, 1] - local[..., 1, 2], local[..., 1, 1] + local[..., 2, 2])
    return np.degrees(twist), np.degrees(np.arccos(np.clip(local[..., 0, 0], -1, 1)))


@pytest.mark.parametrize(("torque", "stop"), [(0.1, 50), (-0.1, -20)])
@pytest.mark.parametrize("cone", [None, 35])
def test_a_balls_twist_stops_at_its_limits_while_it_swings(play, backend, torque, stop, cone):
    joint = {"type": "pin", "body": 0, "at": [0, 0, 0], "axis": [1, 0, 0], "twist": [-20, 50], "cone": cone}
    forces = [{"type": "gravity", "value": [4, -9.8, 3] if cone else [9.8, -2, 1]}]
    run = play(backend, **scene([ARM], [joint], colliders=[], forces=forces))
    run.effect("b").apply_force(0, torque=(torque, 0, 0), seconds=math.inf)
    twist, swing = twist_and_swing(track(run, 60, "orientation", every=2)[:, 0])
    assert twist.min() > -21.5 and twist.max() < 51.5 and 20 < swing.max() < (cone or 90) + 1.5
    assert twist[np.abs(twist - stop).argmin()] == pytest.approx(stop, abs=1)


def test_a_hinges_motor_gives_its_torque_and_then_holds_its_speed(hung):
    run = hung([ARM], [hinge(motor={"speed": 90, "strength": 2})], forces=[])
    spin = track(run, 45, "spin", every=15)[:, 0, 2]
    assert spin[[1, 3]] == pytest.approx([2 / INERTIA / 4, math.pi / 2], rel=0.02)


def test_a_brake_does_not_creep_under_its_load(hung):
    turned = angles(track(hung([ARM], [hinge(motor={"strength": 5 * G})]), 180, "orientation", every=60))[
        :, 0
    ]
    assert turned[3] == pytest.approx(turned[1], abs=0.02)


def test_a_motor_with_no_speed_is_a_brake_until_it_is_let_off(hung):
    run = hung([ARM], [hinge(motor={"strength": 1.2 * G})])
    run.step(45)
    assert angles(run.read("b.orientation"))[0] == pytest.approx(0, abs=1)
    run.set("b.joints.0.motor.strength", 0)
    run.step(6)
    assert run.read("b.spin")[0, 2] == pytest.approx(-G / INERTIA / 10, rel=0.03)


def test_a_hinges_spring_sags_until_it_bears_the_weight(hung):
    run = hung([ARM], [hinge(spring={"stiffness": 100, "damping": 12})])
    run.step(60)
    sag = -math.radians(angles(run.read("b.orientation"))[0])
    assert 100 * sag == pytest.approx(G * math.cos(sag), rel=0.02)


def test_a_slider_runs_down_its_axis_without_turning_as_far_as_its_limit(hung):
    run = hung([ARM], [slider(at=[0, 0, 0], limits=[-1, 0])])
    centers, turns = track(run, 60, "center", "orientation", every=20)
    way = np.array([0.6, 0.8, 0])
    assert centers[1, 0] - centers[0, 0] == pytest.approx(-way * 0.8 * G / 18, abs=0.01)
    assert centers[3, 0] - centers[0, 0] == pytest.approx(-way, abs=0.005)
    assert np.abs(angles(turns)).max() < 0.5


def test_a_sliders_motor_lifts_at_its_speed(hung):
    run = hung([ARM], [slider(motor={"speed": 0.5, "strength": 100})])
    run.step(20)
    assert run.read("b.center_velocity")[0] == pytest.approx([0.3, 0.4, 0], abs=0.005)


def test_a_sliders_spring_obeys_hooke(hung):
    run = hung([ARM], [slider(spring={"stiffness": 200, "damping": 30})])
    run.step(60)
    assert norm(run.read("b.center")[0] - (0.5, 0, 0)) == pytest.approx(2 * G * 0.8 / 200, rel=0.02)


def test_welded_bodies_swing_as_one(hung):
    other = ARM | {"position": [1.5, 0, 0]}
    run = hung([ARM, other], [hinge(), {"type": "weld", "body": 0, "to": 1}])
    run.step(6)
    assert run.read("b.spin")[:, 2] == pytest.approx(-4 * G / (4 * (4.01 / 12 + 1)) / 10, rel=0.02)


def test_a_rod_with_limits_is_a_rope(hung):
    rope = {"type": "rod", "body": 0, "anchor": [0, 0.5, 0], "limits": [0, 1.5]}
    heights = track(hung([ball(0.1)], [rope]), 60, "center", every=20)[:, 0, 1]
    assert heights[[1, 3]] == pytest.approx([-G / 18, -1], abs=0.01)


def test_a_ball_stays_within_its_cone(hung):
    run = hung([ARM], [{"type": "pin", "body": 0, "at": [0, 0, 0], "axis": [1, 0, 0], "cone": 25}])
    run.step(60)
    assert math.degrees(math.acos(matrices(run.read("b.orientation"))[0, 0, 0])) == pytest.approx(25, abs=0.3)


@pytest.mark.parametrize(("key", "load"), [("break_force", 2 * G), ("break_torque", G)])
def test_a_joint_breaks_above_its_strength_and_not_below(hung, key, load):
    arms = [ARM, ARM | {"position": [0.5, 5, 0]}]
    welds = [
        {"type": "weld", "body": k, "at": [0, 5 * k, 0], key: load * share}
        for k, share in enumerate((0.9, 1.15))
    ]
    run = hung(arms, welds)
    run.step(30)
    broken, whole = run.read("b.center")[:, 1]
    assert broken < -0.8
    assert whole == pytest.approx(5, abs=0.005)


def test_bodies_whose_joint_has_broken_collide(hung):
    stack = [box([3, 1, 3], fixed=True), box(1, [0, 1.2, 0], mass=1)]
    run = hung(stack, [{"type": "weld", "body": 1, "to": 0, "break_force": 1}])
    run.step(45)
    assert run.read("b.center")[1, 1] == pytest.approx(1, abs=0.01)


def test_a_motor_between_free_bodies_keeps_their_angular_momentum(play, backend):
    bodies = [box([1, 1, 0.2], mass=3), box([1, 1, 0.2], [0, 0, 0.5], mass=1)]
    run = play(
        backend,
        **adrift(bodies, [{"type": "hinge", "body": 1, "to": 0, "motor": {"speed": math.degrees(4)}}]),
    )
    run.step(10)
    assert run.read("b.spin")[:, 2] == pytest.approx([-1, 3], rel=0.005)


def test_a_2d_mechanism_moves_as_it_does_in_pymunk(play, gl_backend):
    """A crank and a piston, which has a sprung and limited flap, and a weight on a rope."""
    bodies = [
        box([0.6, 0.1], [0.3, 0], name="crank", mass=1),
        box([1.4, 0.1], [1.3, 0], name="rod", mass=1),
        box(0.2, [2, 0], name="piston", mass=2),
        box([0.06, 0.6], [2, 0.45], name="flap", mass=0.2),
        ball(0.1, [2, -1], name="weight", mass=0.5),
    ]
    joints = [
        {
            "type": "hinge",
            "body": "crank",
            "at": [0, 0],
            "motor": {"speed": "120 * min(t, 1)", "strength": 200},
        },
        {"type": "hinge", "body": "rod", "to": "crank", "at": [0.6, 0]},
        {"type": "hinge", "body": "piston", "to": "rod", "at": [2, 0]},
        {"type": "slider", "body": "piston", "axis": [1, 0]},
        {
            "type": "hinge",
            "body": "flap",
            "to": "piston",
            "at": [2, 0.15],
            "limits": [-8, 8],
            "spring": {"stiffness": 1.5, "damping": 0.1},
        },
        {"type": "rod", "body": "weight", "to": "piston", "limits": [0, 1]},
    ]
    mechanism = scene(bodies, joints, space="2d", colliders=[], effect={"substep_rate": 1920})
    ours, pymunks = (
        track(play(backend, **mechanism), 120, "center", every=10) for backend in (gl_backend, "cpu")
    )
    print("furthest from pymunk", norm(ours - pymunks).max())
    assert np.ptp(ours[:, 2, 0]) > 1.1
    assert ours == pytest.approx(pymunks, abs=0.01)


@pytest.mark.parametrize(
    ("joint", "message"),
    [
        ({"type": "weld", "limits": [0, 1]}, "a weld takes no `limits`"),
        ({"type": "pin", "motor": {}}, "a hinge or a slider does"),
        ({"type": "hinge", "cone": 20}, "a ball or a pin does"),
        ({"type": "hinge", "limits": [10, -10]}, "the lowest comes first"),
        ({"type": "hinge", "twist": [-5, 5]}, "a ball or a pin does"),
        ({"type": "pin", "twist": [-5, 5]}, "write a hinge with `limits`"),
        ({"type": "hinge", "limits": [10, 170]}, "must include 0"),
        ({"type": "rod", "anchor": [1, 1], "limits": [-1, 1]}, "cannot be negative"),
        ({"type": "rope"}, "a rod with `limits"),
        ({"type": "slider"}, "needs an `axis` in the plane"),
    ],
)
def test_impossible_joints_are_refused(refusal, joint, message):
    assert message in refusal(**scene([box(1)], [{"body": 0, **joint}], space="2d"))
