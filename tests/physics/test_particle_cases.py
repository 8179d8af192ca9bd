"""Standard scenes for particles, against closed-form mechanics."""

import math

import numpy as np
import pytest

from support import FLOOR, GRAVITY, particle

G = 9.8
slow = pytest.mark.slow


def cases(*rows):
    """The first is quick, and the rest are slow."""
    return [rows[0], *(pytest.param(*row, marks=slow) for row in rows[1:])]


def speeds(run):
    return np.linalg.norm(run.read("p.velocity"), axis=1)


def track(run, steps, every=1):
    """Positions and velocities over time."""
    rows = []
    for _ in range(round(steps / every)):
        run.step(every)
        rows.append((run.read("p.position"), run.read("p.velocity")))
    return np.array(rows, float).swapaxes(0, 1)


def cloud(position, radius, count=60, **keys):
    emitter = {"shape": "sphere", "radius": radius, "position": list(position), **keys}
    return {"type": "particles", "name": "p", "count": count, "emitter": emitter}


def pit_normals(sides, opening):
    """Of walls that meet at the origin, each leaning half of `opening` degrees from the vertical."""
    lean, round_y = math.radians(opening / 2), np.arange(sides) * math.tau / sides
    normals = np.column_stack([np.cos(round_y), np.full(sides, math.tan(lean)), -np.sin(round_y)])
    return (normals * math.cos(lean)).round(12)


def planes(normals, **keys):
    return [{"type": "plane", "normal": normal, **keys} for normal in normals.tolist()]


def boards(sides, opening, thickness, shift="0", **keys):
    """The same walls as thin boxes that cross. `shift` is a formula that moves them along x."""
    return [
        {
            "type": "box",
            "size": [8, thickness, 8],
            "position": [f"{x:.9f} + {shift}", y, z],
            "rotation": [90 - opening / 2, 90 + 360 * k / sides, 0],
            **keys,
        }
        for k, (x, y, z) in enumerate((pit_normals(sides, opening) * -thickness / 2).tolist())
    ]


def falling_into(opening, height=1.5, **keys):
    return cloud((0, height, 0), 0.8 * height * math.sin(math.radians(opening / 2)) / 2, **keys)


def tilted(degrees, toward=(1, 0, 0)):
    angle = math.radians(degrees)
    value = G * (math.sin(angle) * np.array(toward) - (0, math.cos(angle), 0))
    return {"type": "gravity", "value": value.tolist()}


@slow
@pytest.mark.parametrize(("radius", "rate"), [(1, 60), (3, 90)])
def test_an_orbit_keeps_its_energy(play, backend, radius, rate):
    strength = math.tau**2 * radius**3  # Once round in a second.
    sun = {"type": "attractor", "strength": strength, "radius": 0.001}
    run = play(
        backend, rate=rate, forces=[sun], effects=[particle((radius, 0, 0), (0, 0, math.tau * radius))]
    )
    position, velocity = track(run, 30 * rate, every=50)
    energy = (velocity**2).sum(axis=2) / 2 - strength / np.linalg.norm(position, axis=2)
    assert energy == pytest.approx(-strength / radius / 2, rel=1e-3)


@slow
@pytest.mark.parametrize(
    ("drag", "speed", "rate"),
    [
        ({"type": "drag", "rate": 2}, G / 2, 30),
        ({"type": "field", "formula": "-0.1 * speed * v"}, math.sqrt(G / 0.1), 60),
    ],
)
def test_a_fall_reaches_terminal_speed(play, backend, drag, speed, rate):
    run = play(backend, rate=rate, forces=[GRAVITY, drag], effects=[particle()])
    run.step(6 * rate)
    assert speeds(run) == pytest.approx(speed, rel=0.01)


@slow
@pytest.mark.parametrize(("bounce", "height", "rate"), [(0.8, 1, 60), (0.5, 3, 30), (1, 0.4, 120)])
def test_a_bounce_keeps_e_squared_of_the_energy(play, backend, bounce, height, rate):
    run = play(
        backend,
        rate=rate,
        forces=[GRAVITY],
        colliders=[FLOOR | {"bounce": bounce}],
        effects=[particle((0, height, 0))],
    )
    run.step(round(rate * (10 if bounce == 1 else math.sqrt(2 * height / G) * (1 + bounce))))
    reach = run.read("p.position")[0, 1] + speeds(run)[0] ** 2 / (2 * G)
    assert reach == pytest.approx(bounce**2 * height, rel=0.01)


@slow
@pytest.mark.parametrize(("degrees", "rate"), [(20, 30), (26, 60), (35, 144)])
def test_a_slope_holds_up_to_the_angle_of_friction(play, backend, degrees, rate):
    run = play(backend, rate=rate, forces=[tilted(degrees)], colliders=[FLOOR], effects=[particle()])
    run.step(2 * rate)
    pull = G * max(math.sin(math.radians(degrees)) - 0.5 * math.cos(math.radians(degrees)), 0)
    assert run.read("p.position")[0, 0] == pytest.approx(2 * pull, rel=0.01, abs=1e-4)


@pytest.mark.parametrize(
    ("sides", "opening", "rate", "space", "bounce"),
    cases(
        (2, 30, 60, "3d", 0),
        (2, 2, 30, "2d", 0),
        (2, 10, 120, "2d", 0.5),
        (2, 90, 60, "3d", 0),
        (2, 130, 30, "2d", 0),
        (3, 8, 60, "3d", 0.3),
        (3, 110, 30, "3d", 0),
        (4, 40, 60, "3d", 0),
        (7, 25, 30, "3d", 0),
    ),
)
def test_points_come_to_rest_where_planes_meet(play, backend, sides, opening, rate, space, bounce):
    normals = pit_normals(sides, opening)
    walls = planes(normals, friction=0.1 if opening < 100 else 0.25, bounce=bounce)
    effects = [falling_into(opening, 0.5)]
    run = play(
        backend, seed=opening, space=space, rate=rate, forces=[GRAVITY], colliders=walls, effects=effects
    )
    position, velocity = track(run, 3 * rate, every=2)
    assert (position @ normals.T).min() > -1e-4
    # Three faces are solved at once. Among more, a point may stop short by a step's fall.
    assert np.abs(position[-1] @ normals.T).max() < (1e-4 if sides <= 3 else G / rate**2 / 2)
    assert np.abs(velocity[-1]).max() < 1e-3


@pytest.mark.parametrize(
    ("sides", "opening", "thickness", "rate", "shift", "bounce"),
    cases(
        (3, 30, 0.01, 30, "0", 0),
        (2, 30, 0.05, 60, "0", 0),
        (2, 90, 0.05, 60, "0", 0.9),
        (2, 6, 0.002, 120, "0", 0.5),
        (2, 20, 0.01, 60, "0.2 * sin(5 * t)", 0),
        (3, 40, 0.02, 60, "0.2 * sin(5 * t)", 0.3),
        (6, 20, 0.01, 30, "0", 0.3),
    ),
)
def test_nothing_leaks_between_crossed_boards(play, backend, sides, opening, thickness, rate, shift, bounce):
    walls = boards(sides, opening, thickness, shift, friction=0.1, bounce=bounce)
    effects = [falling_into(opening, velocity=[0, -2, 0])]
    run = play(backend, seed=sides, rate=rate, forces=[GRAVITY], colliders=walls, effects=effects)
    position, _ = track(run, 1.5 * rate)
    if shift != "0":
        position[..., 0] -= 0.2 * np.sin(5 * np.arange(1, len(position) + 1) / rate)[:, None]
    assert (position @ pit_normals(sides, opening).T).min() > -1e-4


@slow
@pytest.mark.parametrize(
    ("opening", "slope", "rate"), [(30, 40, 60), (30, 30, 30), (90, 25, 120), (140, 20, 60)]
)
def test_a_groove_grips_by_one_over_the_sine_of_half_its_opening(play, backend, opening, slope, rate):
    walls = planes(pit_normals(2, opening), friction=0.2)
    run = play(backend, rate=rate, forces=[tilted(slope, (0, 0, 1))], colliders=walls, effects=[particle()])
    run.step(rate)
    grip = 0.2 / math.sin(math.radians(opening / 2))
    pull = G * max(math.sin(math.radians(slope)) - grip * math.cos(math.radians(slope)), 0)
    assert run.read("p.position")[0] == pytest.approx([0, 0, pull / 2], rel=0.01, abs=1e-4)


@slow
def test_a_fast_jet_stays_in_a_turning_hopper(play, backend):
    hopper = [wall | {"follow": "axle", "size": [40, 0.02, 40]} for wall in boards(5, 30, 0.02, friction=0.1)]
    anchors, jet = [{"name": "axle", "rotation": [0, "60 * t", 0]}], falling_into(30, velocity=[0, -30, 0])
    run = play(backend, rate=30, anchors=anchors, forces=[GRAVITY], colliders=hopper, effects=[jet])
    position, _ = track(run, 20)
    assert position[..., 1].min() > -1e-3


@slow
def test_a_killer_in_a_crease_kills_whatever_its_place_in_the_list(play, backend):
    killer, wall = planes(pit_normals(2, 30), friction=0)
    for colliders in ([killer | {"kills": True}, wall], [wall, killer | {"kills": True}]):
        run = play(backend, forces=[GRAVITY], colliders=colliders, effects=[particle((0.1, 0.5, 0))])
        run.step(40)
        assert len(run.read("p.position")) == 0


@slow
def test_a_wedge_of_mirrors_sends_a_point_back_at_its_speed(play, backend):
    walls = planes(pit_normals(2, 60), friction=0, bounce=1)
    run = play(backend, colliders=walls, effects=[cloud((0, 1, 0), 0.05, velocity=[0, -7, 0])])
    run.step(20)
    assert run.read("p.velocity") == pytest.approx(np.tile([0, 7, 0], (60, 1)), abs=0.01)


@slow
def test_closing_jaws_lift_what_lies_between_them(play, backend):
    jaws = [
        {"type": "plane", "normal": normal, "point": [f"{-side} * 0.1 * t", 0, 0], "friction": 0}
        for side, normal in zip((-1, 1), pit_normals(2, 20).tolist())
    ]
    run = play(backend, forces=[GRAVITY], colliders=jaws, effects=[particle()])
    run.step(60)
    assert run.read("p.position")[0] == pytest.approx([0, 0.1 / math.tan(math.radians(10)), 0], abs=1e-3)


@slow
def test_points_rest_between_two_balls(play, backend):
    balls = [{"type": "sphere", "radius": 1, "position": [x, 0, 0], "friction": 0.1} for x in (-0.99, 0.99)]
    run = play(backend, space="2d", forces=[GRAVITY], colliders=balls, effects=[cloud((0, 1.5, 0), 0.3)])
    run.step(120)
    assert np.abs(run.read("p.position") - [0, math.sqrt(1 - 0.99**2), 0]).max() < 1e-3
    assert speeds(run).max() < 1e-3


@slow
def test_a_ball_that_sinks_into_the_floor_flings_nothing_far(play, backend):
    ball = {"type": "sphere", "position": [0, "0.6 - t", 0]}
    dust = {
        "type": "particles",
        "name": "p",
        "count": 300,
        "emitter": {"shape": "box", "size": [0.6, 0, 0.6]},
    }
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR, ball], effects=[dust])
    position, velocity = track(run, 30)
    assert position[-1, :, 1].min() > -1e-4
    assert np.linalg.norm(position[-1] - (0, 0.1, 0), axis=1).min() > 0.5 - 1e-3
    assert np.linalg.norm(velocity, axis=2).max() < 6


@slow
@pytest.mark.parametrize(
    ("shake", "spin", "size", "rate"), [(0.5, 0, 2, 60), (0, 120, 2, 60), (0.1, 60, 1, 120)]
)
def test_a_moving_box_keeps_its_points_in(play, backend, shake, spin, size, rate):
    box = {"type": "box", "size": size, "inside": True, "bounce": 0.3}
    box |= {"position": [f"{shake} * sin(10 * t)", 0, 0], "rotation": [0, 0, f"{spin} * t"]}
    run = play(
        backend,
        seed=spin,
        rate=rate,
        forces=[GRAVITY],
        colliders=[box],
        effects=[cloud((0, 0, 0), 0.45 * size)],
    )
    position, _ = track(run, 3 * rate, every=3)
    time = np.arange(1, len(position) + 1)[:, None] * 3 / rate
    in_box = (position[..., 0] - shake * np.sin(10 * time) + 1j * position[..., 1]) * np.exp(
        -1j * np.radians(spin * time)
    )
    assert np.abs([in_box.real, in_box.imag, position[..., 2]]).max() < size / 2 + 0.02
