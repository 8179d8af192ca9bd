"""Particles and grains with a mass, which push the effects that they touch."""

import numpy as np
import pytest

import triangle_shapes
from bodies_support import box
from grains_support import block, placed, sand, top_speed
from support import FLOOR, GRAVITY

SLOW_COMPUTE_AND_CPU = [pytest.param("compute", marks=pytest.mark.slow), "cpu"]
TANK = {"type": "box", "inside": True, "size": [0.5, 2, 0.5], "position": [0, 1, 0], "affects": "sand"}


def bodies(*each):
    return {"type": "bodies", "name": "b", "bodies": list(each)}


def heavy(effect, *, are_grains=True, mass=0.1, **keys):
    return effect | {"touches": ["b", *["sand"] * are_grains], "mass": mass, **keys}


@pytest.mark.parametrize(
    ("backend", "space", "speed", "rate", "are_grains"),
    [
        ("compute", "3d", 5, 60, False),
        pytest.param("feedback", "3d", 20, 30, False, marks=pytest.mark.slow),
        pytest.param("cpu", "2d", 3, 60, False, marks=pytest.mark.slow),
        pytest.param("compute", "3d", 5, 60, True, marks=pytest.mark.slow),
    ],
)
def test_a_stream_pushes_a_plate_by_mass_flow_times_speed(play, backend, space, speed, rate, are_grains):
    flow, each, plate = 300, 0.01, 500
    emitter = {"shape": "box", "size": [0, 1, 1], "position": [-speed / 10, 0, 0], "velocity": [speed, 0, 0]}
    stream = sand(flow, 0.01, lifetime=0.5, friction=0, emitter=emitter | {"rate": flow})
    effects = [heavy(stream, are_grains=are_grains, mass=each), bodies(box([0.1, 2, 2], mass=plate))]
    run = play(backend, space=space, rate=rate, effects=effects)
    before, after = (run.step(rate // 3) or run.read("b.center_velocity")[0, 0] for _ in range(2))
    assert plate * (after - before) * 3 == pytest.approx(flow * each * speed, rel=0.05)
    assert run.read("sand.position")[:, 0].max() < run.read("b.center")[0, 0] - 0.05


@pytest.mark.parametrize("backend", SLOW_COMPUTE_AND_CPU)
@pytest.mark.parametrize("are_grains", [False, True])
@pytest.mark.parametrize(("trigger", "is_fragile"), [("collision", False), ("death", True)])
def test_a_blow_on_a_body_fires_sub_emitters(play, backend, are_grains, trigger, is_fragile):
    shot = {
        "name": "shot",
        "position": [-1, 0, 0],
        "velocity": [4, 0, 0],
        "lifetime": 5,
        "fragile": is_fragile,
    }
    sparks = {"parent": "shot", "trigger": trigger, "each": 1, "position": [0, 2, 0], "lifetime": 9}
    shots = heavy(sand(2, emitters=[shot, sparks]), are_grains=are_grains, mass=1)
    run = play(backend, effects=[shots, bodies(box(1, mass=3))])
    run.step(6)
    assert run.read("sand.lifetime").tolist() == [5]
    run.step(4)
    assert run.read("sand.lifetime").tolist() == [5] * (not is_fragile) + [9]
    assert run.read("sand.position")[-1] == pytest.approx([-0.52, 2, 0], abs=0.03)
    assert run.read("b.center_velocity")[0, 0] == pytest.approx(4 / (1 + 3), rel=0.05)


@pytest.mark.parametrize("backend", SLOW_COMPUTE_AND_CPU)
@pytest.mark.parametrize("are_grains", [False, True])
def test_a_body_cannot_push_one_through_a_thin_floor(play, backend, are_grains, tmp_path):
    floor = triangle_shapes.saved(tmp_path / "floor.obj", triangle_shapes.floor(2)) | {"affects": "sand"}
    grain = heavy(placed(((0, 0.03, 0), (0, 0, 0))), are_grains=are_grains)
    hammer = bodies(box(0.4, (0, 0.3, 0), mass=50, velocity=[0, -3, 0]))
    run = play(backend, colliders=[floor], effects=[grain, hammer])
    heights = [run.step() or run.read("sand.position")[0, 1] for _ in range(8)]
    assert 0 < min(heights) < 0.025


@pytest.mark.slow
def test_sand_carries_a_light_box(play):
    bed = heavy(block(500, [0.46, 0.2, 0.46], (0, 0.12, 0)), mass=0.05)
    crate = bodies(box([0.2, 0.1, 0.2], (0, 0.4, 0), mass=0.3))
    run = play(forces=[GRAVITY], colliders=[TANK, FLOOR | {"affects": "b"}], effects=[bed, crate])
    run.step(120)  # At some seeds a few grains still roll after a second and a half.
    top = np.quantile(run.read("sand.position")[:, 1], 0.9) + 0.02
    assert run.read("b.center")[0, 1] - 0.05 == pytest.approx(top, abs=0.03)
    assert max(top_speed(run), np.abs(run.read("b.center_velocity")).max()) < 0.002


@pytest.mark.slow
@pytest.mark.parametrize("mass", [0.05, None])
def test_sand_buries_a_box(play, mass):
    rain = heavy(block(700, [0.46, 0.6, 0.46], (0, 0.45, 0)), mass=mass)
    crate = bodies(box([0.2, 0.1, 0.2], (0, 0.05, 0), mass=2))
    run = play(forces=[GRAVITY], colliders=[TANK, FLOOR | {"affects": "b"}], effects=[rain, crate])
    run.step(90)
    center = run.read("b.center")[0]
    beyond = np.abs(run.read("sand.position") - center) - (0.1, 0.05, 0.1)
    assert center == pytest.approx([0, 0.05, 0], abs=0.01) and top_speed(run) < 0.01
    assert beyond.max(axis=1).min() > 0.01 and (beyond[:, ::2].max(axis=1) < 0).sum() > 30


def test_a_grain_with_no_mass_rides_a_body_and_does_not_slow_it(play):
    grain = heavy(placed(((0, 0.12, 0), (0, 0, 0)), forces=[GRAVITY]), mass=None)
    run = play("cpu", effects=[grain, bodies(box([1, 0.2, 1], velocity=[0.5, 0.3, 0]))])
    run.step(15)
    assert run.read("sand.velocity")[0] == pytest.approx([0.5, 0.3, 0], abs=1e-3)
    assert run.read("sand.position")[0, 1] == pytest.approx(0.12 + 0.3 / 4, abs=1e-3)


@pytest.mark.slow
def test_a_seek_gives_the_same_bits(play):
    stream = sand(70, 0.05, lifetime=0.9, emitter={"position": [0.02, 1, 0], "rate": 60})
    effects = [heavy(stream), bodies(box(0.4, (0, 0.2, 0), mass=2))]
    run = play(rate=30, forces=[GRAVITY], colliders=[FLOOR], effects=effects)
    run.step(36)
    played = {name: run.read(name).tobytes() for name in run.channels}
    for seconds in (0.1, 1.3, 1.2):
        run.seek(seconds)
    assert {name: run.read(name).tobytes() for name in run.channels} == played


def test_a_mass_needs_a_radius(refusal):
    message = refusal(effects=[heavy(sand(1), are_grains=False, size="seed"), bodies(box(1))])
    assert ".yaml:" in message and "effects[0].mass" in message and "need a `radius`" in message
