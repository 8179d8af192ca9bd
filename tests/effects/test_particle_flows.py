"""Births by distance, particles that are carried, killed or steered, and the moment of a sub-emitter."""

import math

import numpy as np
import pytest

from support import FLOOR, GRAVITY, particle


@pytest.mark.parametrize("rate", [30, 144])
@pytest.mark.parametrize("follows", [False, True])
def test_births_by_distance_are_evenly_spaced_at_any_speed(play, backend, rate, follows):
    """Both cover 3 m in a second, from rest."""
    mover = particle(name="q", forces=[{"type": "gravity", "value": [6, 0, 0]}])
    emitter = {"follow": "q.0"} if follows else {"position": "vec3(3 * t * t, 0, 0)"}
    run = play(backend, rate=rate, effects=[particle(count=999, emitter=emitter | {"per_meter": 20}), mover])
    run.step(rate)
    xs = np.sort(run.read("p.position")[:, 0])
    assert len(xs) in (59, 60) and xs == pytest.approx(np.arange(1, len(xs) + 1) / 20, abs=2e-3)


def test_a_still_emitter_gives_only_its_rate(play, backend):
    run = play(backend, effects=[particle(count=999, emitter={"per_meter": 20, "rate": 60})])
    run.step(30)
    assert len(run.read("p.age")) == 30


def test_a_full_wake_replaces_its_oldest(play, backend):
    run = play(
        backend, effects=[particle(count=7, emitter={"per_meter": 100, "position": "vec3(9.01 * t, 0, 0)"})]
    )
    run.step(20)
    assert np.sort(run.read("p.position")[:, 0]) == pytest.approx(np.arange(294, 301) / 100, abs=1e-3)


@pytest.mark.parametrize("target", ["ship", "crates.0"])
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_local_particles_move_as_if_their_frame_stood_still(play, backend, space, target):
    ship = {"name": "ship", "position": "vec3(4 * t, 0, 0)", "rotation": "90 * t"}
    body = {"shape": "sphere", "velocity": [4, 0, 0], "spin": [0, 0, 90]}
    emitter = {"follow": target, "local": True, "rate": 100, "position": [1, 0, 0], "velocity": [2, 0, 0]}
    effects = [particle(count=100, emitter=emitter), {"type": "bodies", "name": "crates", "bodies": [body]}]
    run = play(backend, space=space, anchors=[ship], effects=effects)
    run.step(60)
    age = run.read("p.age")[:, None]
    assert run.read("p.position") == pytest.approx(np.hstack([4 + 0 * age, 1 + 2 * age, 0 * age]), abs=0.01)


@pytest.mark.parametrize("others", [0, 9], ids=["alone", "among many"])
@pytest.mark.parametrize("inside", [False, True])
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_shape_kills_the_particles_inside_or_outside_it(play, backend, space, inside, others):
    zone = {"type": "sphere", "radius": 1, "kills": True, "inside": inside}
    far = [{"type": "sphere", "position": [3 * k, 50, 0]} for k in range(others)]
    cloud = particle(count=2000, emitter={"shape": "sphere", "radius": 2})
    ball = {"type": "bodies", "bodies": [{"shape": "sphere", "position": [0.9, 0, 0]}]}
    run = play(backend, space=space, colliders=[zone, *far], effects=[cloud, ball])
    radii = np.linalg.norm(run.read("p.position"), axis=1)
    run.step(2)
    left = np.linalg.norm(run.read("p.position"), axis=1)
    assert len(left) > 100 and left == pytest.approx(radii[(radii < 1) == inside], abs=1e-5)
    assert run.read("bodies.center")[0] == pytest.approx([0.9, 0, 0])


def test_a_thin_shape_kills_a_fast_particle(play, backend):
    blade = {"type": "box", "size": [0.01, 1, 1], "position": [1.2, 0, 0], "kills": True}
    run = play(backend, colliders=[blade], effects=[particle(velocity=(100, 0, 0))])
    run.step(2)
    assert not len(run.read("p.age"))


def lorenz(p):
    x, y, z = p
    return np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])


def test_a_velocity_force_follows_the_lorenz_flow(play, backend):
    formula = "vec3(10 * (p.y - p.x), p.x * (28 - p.z) - p.y, p.x * p.y - 8 / 3 * p.z)"
    flow = {"type": "velocity", "formula": formula, "strength": 0.2}
    run = play(
        backend, forces=[flow, GRAVITY], effects=[particle((1, 1, 20), (lorenz((1, 1, 20)) * 0.2).tolist())]
    )
    run.step(300)
    p, h = np.array([1.0, 1, 20]), 1e-3
    for _ in range(1000):  # Runge-Kutta.
        a = lorenz(p)
        b = lorenz(p + h / 2 * a)
        c = lorenz(p + h / 2 * b)
        p += h / 6 * (a + 2 * b + 2 * c + lorenz(p + h * c))
    assert run.read("p.position")[0] == pytest.approx(p, abs=0.05)


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_circular_flow_keeps_its_radius(play, backend, space):
    flow = {"type": "velocity", "formula": "vec3(-p.y, p.x, 0) * pi"}
    run = play(backend, space=space, forces=[flow], effects=[particle((1, 0, 0), (0, math.pi, 0))])
    run.step(240)
    assert run.read("p.position")[0] == pytest.approx([1, 0, 0], abs=0.01)


@pytest.mark.parametrize("rate", [20, 60])
@pytest.mark.parametrize("trigger", ["death", "collision", "kill"])
def test_a_sub_emitter_fires_at_the_very_place_and_moment(play, backend, rate, trigger):
    when = 0.4321
    rocket = {"name": "a", "position": [0, 4.9 * when**2, 0], "velocity": [7, 0, 0]}
    rocket["lifetime"] = when if trigger == "death" else 9
    child = {"parent": "a", "each": 1, "trigger": "collision" if trigger == "collision" else "death"}
    child |= {"position": [0, 50, 0], "lifetime": 5}
    colliders = [FLOOR | {"kills": trigger == "kill", "friction": 0}] * (trigger != "death")
    effect = {"type": "particles", "name": "p", "count": 2, "emitters": [rocket, child]}
    run = play(backend, rate=rate, forces=[GRAVITY], colliders=colliders, effects=[effect])
    run.step(rate // 2)
    age = 0.5 - when
    assert run.read("p.age")[-1] == pytest.approx(age, abs=1e-3)
    assert run.read("p.position")[-1] == pytest.approx([7 * when, 50 - 4.9 * age**2, 0], abs=6e-3)
    assert math.isclose(run.read("p.lifetime")[-1], 5)


@pytest.mark.parametrize("wall", [{"type": "box", "size": [0.02, 9, 9]}, {"type": "sphere", "radius": 2}])
@pytest.mark.parametrize(("speed", "spread"), [(7, 0), (31, 0), (13, 2)])
def test_offspring_outlive_the_wall_that_killed_their_parent(play, backend, wall, speed, spread):
    shot = {"name": "a", "position": [-3.1, 0.7, 0], "velocity": [speed, 0, 0]}
    emitters = [shot, {"parent": "a", "each": 40, "share": 40, "spread": spread}]
    run = play(
        backend,
        colliders=[wall | {"kills": True}],
        effects=[particle(count=41, emitter=None, emitters=emitters)],
    )
    run.step(40)
    assert len(run.read("p.age")) >= (40 if not spread else 30)
