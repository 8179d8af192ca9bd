"""Particles that touch themselves."""

import json

import numpy as np
import pytest

import triangle_shapes
from grains_support import G, block, placed, sand, spacings, top_speed
from support import FLOOR, GRAVITY

R, STILL = 0.02, (0, 0, 0)
TANK = {"type": "box", "inside": True, "size": [0.2, 2, 0.2], "position": [0, 1, 0]}
# Feedback runs the same shaders, and the piles and heaps try it.
on_compute_and_cpu = pytest.mark.parametrize("backend", ["compute", "cpu"])


@on_compute_and_cpu
def test_two_that_collide_keep_their_momentum_and_lose_energy(play, backend):
    run = play(backend, effects=[placed(((-0.1, 0.005, 0), (2, 0, 0)), ((0, 0, 0), STILL))])
    run.step(8)
    first, second = run.read("sand.velocity")
    assert first + second == pytest.approx([2, 0, 0], abs=1e-5)
    assert 0.1 < (second[0] - first[0]) / 2 < 0.4 and first[1] > 0 > second[1]


@on_compute_and_cpu
def test_a_grain_falls_freely_and_bounces_a_radius_off_the_floor(play, backend):
    floor = FLOOR | {"bounce": 0.6}
    run = play(backend, forces=[GRAVITY], colliders=[floor], effects=[placed(((0, 0.2 + R, 0), STILL))])
    heights = [run.step() or run.read("sand.position")[0, 1] - R for _ in range(60)]
    assert heights[5] == pytest.approx(0.2 - G * 0.1**2 / 2, abs=1e-3)
    assert max(heights[14:]) == pytest.approx(0.6**2 * 0.2, rel=0.04)
    assert min(heights) > -1e-4 and heights[-1] == pytest.approx(0, abs=1e-4)


@on_compute_and_cpu
@pytest.mark.parametrize("friction", [0.3, 0.6])
def test_a_slope_holds_a_grain_or_lets_it_slide_by_coulombs_law(play, backend, friction):
    pull = {"type": "gravity", "value": [0.5 * G, -G, 0]}
    floor = FLOOR | {"friction": friction}
    run = play(backend, forces=[pull], colliders=[floor], effects=[placed(((0, R, 0), STILL))])
    run.step(20)
    assert run.read("sand.velocity")[0, 0] == pytest.approx(max(0.5 - friction, 0) * G / 3, 0.01, 1e-6)


@pytest.mark.parametrize("space", ["3d", pytest.param("2d", marks=pytest.mark.slow)])
def test_a_small_pile_agrees_with_the_cpu(play, gl_backend, space):
    grains = block(80, [0.2, 0.5 if space == "3d" else 1.2, 0.2], (0, 0.6, 0))
    runs = [
        play(backend, space=space, forces=[GRAVITY], colliders=[TANK], effects=[grains])
        for backend in (gl_backend, "cpu")
    ]
    found, expected = (run.step(12) or run.read("sand.position") for run in runs)
    assert np.quantile(np.linalg.norm(found - expected, axis=1), 0.9) < 0.02 * R
    found, expected = (run.step(40) or run.read("sand.position") for run in runs)
    assert found[:, 1].mean() == pytest.approx(expected[:, 1].mean(), rel=0.12)
    assert np.abs(found[:, ::2]).max() < 0.1 - 0.99 * R and found[:, 1].min() > 0.99 * R


@pytest.mark.parametrize("emitter", [{}, {"shape": "box", "size": 0.1}])
def test_those_born_inside_each_other_part_gently(play, backend, emitter):
    """Each has far more neighbours than room. A spring squeezed so far would throw them at 15 m/s."""
    run = play(backend, effects=[sand(150, emitter=emitter)])
    assert max(run.step(5) or top_speed(run) for _ in range(18)) < 0.8
    assert spacings(run).min() > 1.95 * R
    assert np.abs(run.read("sand.velocity").mean(axis=0)).max() < 1e-6


@on_compute_and_cpu
def test_the_dead_do_not_collide(play, backend):
    emitters = [{"lifetime": 0.02}, {"position": [-0.2, 0, 0], "velocity": [2, 0, 0]}]
    run = play(backend, effects=[sand(2, emitters=emitters)])
    run.step(12)
    assert run.read("sand.velocity").tolist() == [[2, 0, 0]]


@on_compute_and_cpu
def test_a_grain_reborn_inside_its_neighbour_is_not_thrown_out(play, backend):
    run = play(backend, effects=[sand(2, emitter={"bursts": [{"count": 1, "every": 0.1}]})])
    assert max(run.step(2) or top_speed(run) for _ in range(20)) < 0.1


@pytest.mark.slow_on("compute")
@on_compute_and_cpu
@pytest.mark.parametrize(
    ("floor", "parent", "trigger", "survivors"),
    [({}, {}, "collision", 1), ({}, {"fragile": True}, "death", 0), ({"kills": True}, {}, "death", 0)],
)
def test_sub_emitters_hear_of_a_grains_fall(play, backend, floor, parent, trigger, survivors):
    child = {
        "parent": "drop",
        "trigger": trigger,
        "each": 3,
        "share": 3,
        "velocity": [0, 3, 0],
        "lifetime": 9,
    }
    drop = {"name": "drop", "position": [1, 0.2, 0], "lifetime": 5, **parent}
    grains = sand(4, emitters=[drop, child], trail={})
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR | floor], effects=[grains])
    run.step(10)
    assert run.read("sand.lifetime").tolist() == [5]
    run.step(5)
    assert run.read("sand.lifetime").tolist() == [5] * survivors + [9] * 3
    assert run.read("sand.position")[:, 0] == pytest.approx(1, abs=0.02)


@pytest.mark.slow_on("compute", "cpu")
@on_compute_and_cpu
def test_none_leaks_from_a_thin_box_however_fast(play, backend, tmp_path):
    box = triangle_shapes.saved(tmp_path / "box.obj", triangle_shapes.box(0.3))
    grains = sand(100, emitter={"shape": "box", "size": 0.28, "speed": [0, 60]})
    turning = box | {"position": "vec3(2 * t, 0, 0)", "rotation": "vec3(200 * t, 0, 0)"}
    run = play(backend, forces=[GRAVITY], colliders=[turning], effects=[grains])
    run.step(27)  # A quarter turn.
    assert np.abs(run.read("sand.position") - (0.9, 0, 0)).max() < 0.15 - 0.9 * R


@pytest.mark.slow_on("compute")
@on_compute_and_cpu
def test_a_narrow_groove_holds_a_grain_still(play, backend):
    sides = [FLOOR | {"normal": [side * 0.995, 0.1, 0], "friction": 0} for side in (-1, 1)]
    run = play(backend, forces=[GRAVITY], colliders=sides, effects=[placed(((0, 0.25, 0), STILL))])
    run.step(15)
    assert run.read("sand.position")[0, 1] == pytest.approx(R / 0.1, rel=0.005) and top_speed(run) < 1e-4


def test_a_seek_gives_the_same_bits(play, backend):
    grains = sand(70, 0.05, lifetime=0.9, emitter={"position": [0, 0.3, 0], "rate": 80})
    run = play(backend, rate=30, forces=[GRAVITY], colliders=[FLOOR], effects=[grains])
    run.step(36)
    played = run.read("sand.position").tobytes()
    for seconds in (0.1, 1.3, 1.2):
        run.seek(seconds)
    assert run.read("sand.position").tobytes() == played
    assert list(run._simulation.upkeep.checkpoints.saved) == [0, 30]


def test_a_step_reads_nothing_back(play, gl_backend):
    run = play(gl_backend, forces=[GRAVITY], colliders=[TANK], effects=[block(80, 0.18, (0, 0.1, 0))])
    from kinescene.gpu.driver.counting import counting_calls  # It needs the context.

    run.step(2)
    with counting_calls() as calls:
        run.step(2)
    assert calls.total() > 50
    assert not [name for name in calls if name.startswith(("glGetBuffer", "glGetTex", "glRead", "glMap"))]


def test_grains_swell_gently_when_their_size_is_edited(play):
    run = play(forces=[GRAVITY], colliders=[TANK], effects=[block(70, 0.18, (0, 0.1, 0), 0.018)])
    run.step(30)
    run.set("sand.size", 2 * R)
    assert max(run.step(5) or top_speed(run) for _ in range(10)) < 1
    assert run.read("sand.age").min() > 1
    assert np.median(spacings(run)) == pytest.approx(2 * R, rel=0.03)
    assert run.read("sand.position")[:, 1].min() == pytest.approx(R, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "key", "why"),
    [
        ({"size": [0.1, 0]}, "touches", "need a `radius`"),
        ({"emitters": [{}, {"look": {"size": 0.5}}]}, "touches", "need a `radius`"),
        ({"morph": {"targets": [{}]}}, "touches", "cannot be grains"),
        ({"count": 2_000_000}, "count", "at most 1,000,000"),
        ({"radius": 0}, "radius", "at least"),
        ({"friction": -1}, "friction", "at least"),
    ],
)
def test_bad_grains_are_refused(refusal, keys, key, why):
    message = refusal(effects=[sand(10) | keys])
    assert ".yaml:" in message and f"effects[0].{key}" in message and why in message


@pytest.mark.parametrize("key", ["radius", "friction", "mass", "substep_rate"])
def test_their_keys_earn_a_warning_on_plain_particles(write, cli, key):
    path = write(effects=[{"type": "particles", key: 2}])
    (warning,) = json.loads(cli("check", path, "--json")[1])["warnings"]
    assert f"{path}:3" in warning and f"effects[0].{key}" in warning
