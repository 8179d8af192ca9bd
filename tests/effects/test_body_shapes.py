import math

import numpy as np
import pytest

import kinescene
from bodies_support import SPACES, G, adrift, angles, ball, box, matrices, norm, scene, tilted, track
from support import FLOOR, GRAVITY, lit

U_OUTLINE = [[-1, 0], [1, 0], [1, 1], [0.7, 1], [0.7, 0.3], [-0.7, 0.3], [-0.7, 1], [-1, 1]]
CALM = [GRAVITY, {"type": "drag", "rate": 8}]


def rod(shape, position, **keys):
    return {"shape": shape, "radius": 0.2, "height": 1, "position": position, **keys}


def capsule_ease(radius, straight):
    """Its inertia about its own axis, over m r²."""
    return (straight / 2 + 4 / 3 * radius * 2 / 5) / (straight + 4 / 3 * radius)


@pytest.fixture
def trough(tmp_path):
    """The U as a closed mesh, 1 m deep."""
    import trimesh

    boards = [
        ([2, 0.3, 1], [0, 0.15, 0]),
        ([0.3, 0.7, 1], [0.85, 0.65, 0]),
        ([0.3, 0.7, 1], [-0.85, 0.65, 0]),
    ]
    trimesh.util.concatenate(
        [trimesh.creation.box(size).apply_translation(at) for size, at in boards]
    ).export(tmp_path / "u.obj")
    return str(tmp_path / "u.obj")


@pytest.mark.parametrize("ramp", ["plane", "body"])
@pytest.mark.slow
def test_round_shapes_roll_as_their_inertia_says(play, backend, ramp):
    rollers = [
        rod(shape, [0, 0.2, z], rotation=[90, 0, 0]) for shape, z in (("cylinder", -1), ("capsule", 1))
    ]
    board = {"bodies": [*rollers, box([20, 1, 6], [0, -0.5, 0], fixed=True)], "colliders": []}
    run = play(backend, **scene(**board if ramp == "body" else {"bodies": rollers}, forces=tilted(15)))
    speeds, centers = track(run, 45, "center_velocity", "center", every=5)
    right = G * math.sin(math.radians(15)) * 0.75 / (1 + np.array([0.5, capsule_ease(0.2, 0.6)]))
    assert speeds[-1, :2, 0] == pytest.approx(right, rel=0.01)
    assert centers[:, :2, 1] == pytest.approx(0.2, abs=5e-4)


def test_a_dumbbell_rolls_smoothly_at_speed(play, backend):
    ends = [ball(0.2, [0, 0, z]) for z in (-0.4, 0.4)]
    dumbbell = {
        "shape": "compound",
        "pieces": ends,
        "position": [0, 0.2, 0],
        "velocity": [6, 0, 0],
        "spin": -math.degrees(30),
    }
    centers = track(play(backend, **scene([dumbbell])), 30, "center")[:, 0]
    assert centers[:, 1] == pytest.approx(0.2, abs=5e-4)
    assert centers[-1, 0] == pytest.approx(3, rel=0.005)


def test_capsules_and_cylinders_rest_on_one_another(play, backend):
    lying, crossing = {"rotation": [90, 0, 0]}, {"rotation": [0, 0, 90]}
    bodies, heights = [], []
    for column, (lower, upper) in enumerate(
        [(a, b) for a in ("capsule", "cylinder") for b in ("capsule", "cylinder")]
    ):
        x = 2 * column
        bodies += [rod(lower, [x + side, 0.2, 0], fixed=True, **lying) for side in (-0.25, 0.25)]
        bodies += [rod(upper, [x, 0.62, 0], **crossing)]
        heights += [0.2, 0.2, 0.6]
    bodies += [rod("cylinder", [-2, 0.5, 0]), rod("cylinder", [-2, 1.52, 0]), ball(0.1, [-2, 2.14, 0])]
    bodies += [box([0.4, 0.4, 2], [-4, 0.2, 0]), rod("capsule", [-4, 0.62, 0], **crossing)]
    run = play(backend, **scene(bodies))
    run.step(40)
    assert run.read("b.center")[:, 1] == pytest.approx([*heights, 0.5, 1.5, 2.1, 0.2, 0.6], abs=0.003)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.slow
def test_a_capsule_topples_and_lies_flat_and_a_capsule_collider_holds_a_plank(play, backend, space):
    rail = {"type": "capsule", "position": [3, 1, 0], "to": [5, 1, 0], "radius": 0.3}
    bodies = [rod("capsule", [0, 0.5, 0], rotation=30), box([1, 0.1, 0.4], [4, 1.4, 0])]
    run = play(backend, **scene(bodies, space=space, colliders=[FLOOR, rail]))
    run.step(70)
    assert run.read("b.center")[:, 1] == pytest.approx([0.2, 1.35], abs=0.005)


@pytest.mark.parametrize("space", SPACES)
def test_a_compound_has_the_mass_and_inertia_of_its_pieces(play, backend, space):
    pieces = [box(0.5, [-1, 0, 0]), box(0.5, [1, 0, 0], rotation=30), box(0.5, [1, 1, 0])]
    run = play(
        backend,
        **adrift([{"shape": "compound", "pieces": pieces, "mass": 3, "position": [5, 0, 0]}], space=space),
    )
    assert run.read("b.center")[0] == pytest.approx([5 + 1 / 3, 1 / 3, 0], abs=1e-5)
    run.effect("b").push(0, (0, 0.3, 0), at=(6 + 1 / 3, 0, 0))
    run.step()
    inertia = 3 * 0.25 / 6 + (17 + 5 + 8) / 9
    assert [run.read("b.center_velocity")[0, 1], run.read("b.spin")[0, 2]] == pytest.approx(
        [0.1, 0.3 / inertia], rel=0.002
    )


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.slow
def test_a_table_stands_on_its_legs_over_a_ball_and_carries_a_box(play, backend, space):
    table = {
        "shape": "compound",
        "pieces": [box([2, 0.2, 1], [0, 1.1, 0]), *(box([0.2, 1, 1], [x, 0.5, 0]) for x in (-0.9, 0.9))],
    }
    run = play(
        backend,
        **scene(
            [table | {"position": [0, 0.1, 0]}, ball(0.3, [0, 0.3, 0]), box(0.4, [0.3, 1.6, 0])], space=space
        ),
    )
    run.step(40)
    assert run.read("b.center")[:, 1] == pytest.approx([0.8, 0.3, 1.4], abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("space", SPACES)
def test_a_concave_shape_keeps_its_hollow(play, backend, space, trough):
    shape = {"shape": "hull", "file": trough} if space == "3d" else {"shape": "polygon", "points": U_OUTLINE}
    run = play(backend, **scene([shape | {"concave": True}, ball(0.2, [0, 0.8, 0])], space=space))
    run.step(40)
    centroid = (0.6 * 0.15 + 0.42 * 0.65) / 1.02
    assert run.read("b.center")[:, 1] == pytest.approx([centroid, 0.5], abs=0.005 if space == "2d" else 0.06)


def test_a_ray_meets_round_and_compound_bodies_where_they_are(play, backend):
    pair = {
        "shape": "compound",
        "position": [4, 0, 0],
        "pieces": [ball(0.2, [-0.5, 0, 0]), box(0.4, [0.5, 0, 0])],
    }
    bodies = play(backend, **adrift([rod("capsule", [0, 0, 0]), rod("cylinder", [2, 0, 0]), pair])).effect(
        "b"
    )
    down, inward = (0, -1, 0), (0, 0, -1)
    assert bodies.cast_ray((0.12, 5, 0), down).position == pytest.approx((0.12, 0.46, 0), abs=1e-5)
    assert bodies.cast_ray((2.12, 5, 0), down).position == pytest.approx((2.12, 0.5, 0), abs=1e-5)
    assert bodies.cast_ray((2.12, 0.4, 5), inward).normal == pytest.approx((0.6, 0, 0.8), abs=1e-5)
    assert bodies.cast_ray((4, 5, 0), down) is None
    assert bodies.cast_ray((4.5, 5, 0), down)[:2] == (2, pytest.approx((4.5, 0.2, 0), abs=1e-5))


@pytest.mark.parametrize("space", SPACES)
def test_a_fixed_body_stays_and_an_animated_one_carries_its_load(play, backend, space):
    lift = box([4, 0.2, 2], [0, -0.1, 0], fixed=True, offset="vec3(t * t / 2, t * t, 0)")
    bodies = [lift, box(0.5, [0, 0.25, 0]), box(1, [9, 3, 0], fixed=True), box(0.5, [9, 3.8, 0])]
    run = play(backend, **scene(bodies, space=space, colliders=[]))
    run.step(60)
    assert run.read("b.center") == pytest.approx(
        np.array([[0.5, 0.9, 0], [0.5, 1.25, 0], [9, 3, 0], [9, 3.75, 0]]), abs=0.01
    )


@pytest.mark.parametrize("space", SPACES)
def test_a_turning_bat_strikes_at_the_speed_of_its_surface(play, backend, space):
    bat = box([4, 0.2, 1], fixed=True, turn="60 * t", bounce=1, friction=0)
    run = play(backend, **adrift([bat, ball(0.1, [1.5, 0.23, 0])], space=space))
    run.step(6)
    assert angles(run.read("b.orientation"))[0] == pytest.approx(6, abs=0.01)
    assert norm(run.read("b.center_velocity")[1]) == pytest.approx(2 * 1.5 * math.pi / 3, rel=0.03)


@pytest.mark.parametrize("space", SPACES)
def test_rolling_friction_slows_a_ball_evenly_and_holds_it_on_a_gentle_slope(play, backend, space):
    rolling = ball(0.25, [0, 0.25, 0], velocity=[1, 0, 0], spin=-math.degrees(4), rolling_friction=0.1)
    speeds = track(
        play(backend, **scene([rolling], space=space, forces=tilted(2))), 180, "center_velocity", every=30
    )[:, 0, 0]
    slowing = (
        G * (0.1 * math.cos(math.radians(2)) - math.sin(math.radians(2))) / (1.4 if space == "3d" else 1.5)
    )
    assert speeds[[2, 6]] == pytest.approx([1 - slowing, 0], abs=0.01)


@pytest.mark.parametrize("space", SPACES)
def test_a_conveyor_brings_a_box_up_to_its_speed(play, backend, space):
    belt = {"type": "box", "size": [20, 1, 4], "position": [0, -0.5, 0], "surface_velocity": [2, 0, 0]}
    run = play(backend, **scene([box([1, 0.2, 1], [0, 0.1, 0])], space=space, colliders=[belt]))
    assert track(run, 36, "center_velocity", every=12)[[1, 3], 0, 0] == pytest.approx(
        [0.5 * G * 0.2, 2], rel=0.03
    )


def test_boxes_and_balls_cross_the_seams_between_flush_boxes(play, backend):
    tiles = [
        {"type": "box", "size": [1, 1, 6], "position": [x, -0.5, 0], "friction": 0} for x in range(-1, 7)
    ]
    sliders = [
        shape | {"position": [0, 0.25, z], "velocity": [speed, 0, 0], "friction": 0}
        for z, (shape, speed) in enumerate(
            [(box(0.5), 3), (box(0.5), 0.4), (ball(0.25), 3), (box(0.5), 5)], -2
        )
    ]
    speeds = track(play(backend, **scene(sliders, colliders=tiles)), 70, "center_velocity", every=5)
    assert speeds == pytest.approx(np.broadcast_to(speeds[0], speeds.shape), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("space", SPACES)
def test_a_jelly_beam_on_two_blocks_sags_as_beam_theory_says(play, backend, space):
    beam = box([2, 0.25, 0.25], [0, 0.125, 0], compliance=1e-4, friction=0)
    posts = [{"type": "sphere", "radius": 0.02, "position": [x, -0.02, 0]} for x in (-0.875, 0.875)]
    run = play(backend, **scene([beam], space=space, colliders=posts, forces=CALM))
    run.step(90)
    # The mean of w x (L³ - 2 L x² + x³) / 24 E I, where w / E I = 12 g × compliance / depth².
    mean_sag = 12 * G * 1e-4 / 0.25**2 * 1.75**4 / 120
    assert 0.125 - run.read("b.center")[0, 1] == pytest.approx(mean_sag * 1.75 / 2, rel=0.1)
    assert len(run.read("b.position")) == (8 if space == "3d" else 4)


@pytest.mark.slow
@pytest.mark.parametrize("space", SPACES)
def test_a_concave_jelly_keeps_its_hollow_and_is_drawn_with_it(play, backend, space, trough):
    shape = {"shape": "hull", "file": trough} if space == "3d" else {"shape": "polygon", "points": U_OUTLINE}
    jelly = shape | {"concave": True, "compliance": 1e-3, "color": "white"}
    camera = {
        "target": [0, 0.5, 0],
        "height": 3,
        **({"position": [0, 0.5, 5]} if space == "3d" else {}),
    }
    run = play(backend, **scene([jelly, ball(0.05, [0.1, 0.4, 0], mass=5)], space=space, camera=camera))
    run.step(20)
    assert run.read("b.center")[1, 1] == pytest.approx(0.35, abs=0.03)
    assert len(lit(run.picture((300, 300)))[0]) / 100**2 == pytest.approx(1.02, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "substep_rate"), [({"shape": "cylinder", "height": 0.6}, 960), ({}, 4800)])
def test_jelly_comes_to_rest_where_it_lands(play, gl_backend, shape, substep_rate):
    jelly = shape | {"size": 0.6, "compliance": 0.02, "position": [0, 0.4, 0]}
    run = play(gl_backend, **scene([jelly], effect={"substep_rate": substep_rate}))
    run.step(360)
    assert run.read("b.asleep").all()
    assert run.read("b.center")[0] == pytest.approx([0, 0.29, 0], abs=0.005)


def test_a_compound_is_placed_by_the_point_that_its_pieces_count_from(play):
    mallet = {"shape": "compound", "name": "mallet", "pool": 1, "pieces": [{"position": [1, 0, 0]}]}
    run = play("cpu", **adrift([mallet, box(1, fixed=True, name="wall")]))
    run.effect("b").add("mallet", (10, 0, 0), rotation=90)
    run.step()
    assert run.read("b.center")[0] == pytest.approx([10, 1, 0], abs=1e-5)
    with pytest.raises(kinescene.KinesceneError, match="cannot be pushed"):
        run.effect("b").push("wall", (1, 0, 0))


def test_a_bending_jelly_is_placed_and_pushed_as_one(play, backend):
    run = play(backend, **adrift([box([2, 0.5, 0.5], name="bar", compliance=0.01, mass=4, pool=2)]))
    run.effect("b").push(run.effect("b").add("bar", (1, 2, 3), rotation=90), (0, 0, 8))
    run.step(30)
    assert run.read("b.center") == pytest.approx(np.array([[1, 2, 4]]), abs=1e-3)
    assert np.ptp(run.read("b.position"), axis=0) == pytest.approx([0.5, 2, 0.5], abs=1e-3)
    assert matrices(run.read("b.orientation"))[0, :, 0] == pytest.approx([0, 1, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"shape": "capsule", "radius": 1, "height": 1}, "includes its round ends"),
        ({"shape": "cylinder"}, "a circle or a box"),
        ({"height": 2}, "only a capsule or a cylinder"),
        ({"shape": "compound"}, "needs `pieces`"),
        ({"shape": "compound", "pieces": [{}], "compliance": 0.1}, "a compound is rigid"),
        ({"concave": True}, "a polygon's `points`"),
        ({"shape": "polygon", "concave": True, "points": [[0, 0], [2, 1], [2, 0], [0, 2]]}, "crosses itself"),
        ({"fixed": True, "turn": ["t", 0, 0]}, "turn about z"),
        ({"cells": 3}, "only jelly has cells"),
        ({"offset": "vec3(t, 0, 0)"}, "only a body with `fixed: true`"),
        ({"fixed": True, "velocity": [1, 0]}, "move it by `offset`"),
    ],
)
def test_impossible_shapes_are_refused(refusal, body, message):
    assert message in refusal(**scene([body], space="2d"))
