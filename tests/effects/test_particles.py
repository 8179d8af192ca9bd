import math

import numpy as np
import pytest

from support import GPU, GRAVITY, particle

pytestmark = pytest.mark.every_backend


def cloud(count=4000, **emitter):
    return {"type": "particles", "name": "p", "count": count, "emitter": emitter}


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_a_thrown_particle_follows_the_parabola(play, backend, space):
    run = play(backend, space=space, forces=[GRAVITY], effects=[particle((1, 2, 0), (3, 8, 0))])
    run.step(90)
    assert run.read("p.position")[0] == pytest.approx([5.5, 2 + 12 - 4.9 * 2.25, 0], abs=1e-4)
    assert run.read("p.velocity")[0] == pytest.approx([3, 8 - 9.8 * 1.5, 0], abs=1e-4)


def test_a_formula_spring_follows_its_cosine(play, backend):
    run = play(backend, forces=[{"type": "field", "formula": "-9 * p"}], effects=[particle((1, 0, 0))])
    for _ in range(10):
        run.step(30)
        assert run.read("p.position")[0, 0] == pytest.approx(math.cos(3 * run.time), abs=2e-3)


@pytest.mark.parametrize("rate", [30, 240])
def test_the_birth_rate_does_not_depend_on_the_step(play, backend, rate):
    run = play(backend, rate=rate, effects=[cloud(rate=37)])
    run.step(3 * rate)
    assert len(run.read("p.position")) == 111


def test_a_particle_at_an_attractors_centre_stays_finite(play, backend):
    run = play(backend, forces=[{"type": "attractor", "strength": 1000}], effects=[particle()])
    run.step(60)
    assert run.read("p.position").tolist() == [[0, 0, 0]]


def test_two_runs_are_identical_and_seeds_differ(play, backend):
    def positions(seed):
        effect = cloud(shape="sphere", rate=3000, spread=2) | {"lifetime": [0.2, 0.6]}
        run = play(backend, seed=seed, forces=[{"type": "curl_noise"}], effects=[effect])
        run.step(50)
        return run.read("p.position").tobytes()

    assert positions(1) == positions(1) != positions(2)


def test_bursts_fire_at_the_start_and_overlap(play, backend):
    bursts = [
        {"time": 0, "count": 10},
        {"time": 0, "count": 5},
        {"time": 0.5, "count": 100, "every": 0.25, "times": 3},
    ]
    run = play(backend, effects=[cloud(bursts=bursts)])
    counts = []
    for steps in (0, 29, 1, 15, 15, 60):
        run.step(steps)
        counts.append(len(run.read("p.position")))
    assert counts == [15, 15, 115, 215, 315, 315]


def test_the_dead_are_recycled(play, backend):
    run = play(backend, effects=[cloud(count=70, rate=120) | {"lifetime": 0.5}])
    run.step(300)
    assert len(run.read("p.age")) == pytest.approx(60, abs=1)
    assert run.read("p.age").max() < 0.5


def test_a_full_pool_replaces_its_oldest(play, backend):
    run = play(backend, effects=[cloud(count=10, rate=6000)])
    run.step(7)
    assert np.sort(run.read("p.age")) == pytest.approx(np.arange(10) / 6000, abs=1e-6)


def test_a_fast_emitter_leaves_no_clumps(play, backend):
    run = play(backend, effects=[cloud(rate=1000, position="vec3(cos(20 * t), sin(20 * t), 0)")])
    run.step(18)
    positions = run.read("p.position")
    assert np.linalg.norm(positions, axis=1) == pytest.approx(1, abs=1e-3)
    assert np.linalg.norm(np.diff(positions, axis=0), axis=1) == pytest.approx(0.02, rel=0.02)


SHAPES = [
    {"shape": "point", "speed": [1, 2], "spread": 0.5},
    {"shape": "sphere", "radius": 2, "thickness": 0.5, "speed": 1},
    {"shape": "box", "size": [1, 2, 3], "velocity": "p * t"},
    {"shape": "ring", "direction": [1, 1, 0], "speed": 1},
    {"shape": "cone", "radius": 0.2, "angle": 30, "speed": 2, "direction": "vec3(t, 1, 0)"},
    {"shape": "line", "position": "vec3(t, 0, 0)", "to": [0, 3, 0], "inherit": 0.5},
]


@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize("emitter", SHAPES, ids=lambda emitter: emitter["shape"])
def test_every_backend_gives_the_same_births(play, emitter, space):
    results = []
    for backend in ("cpu", GPU, "feedback"):
        run = play(
            backend,
            space=space,
            forces=[GRAVITY],
            effects=[cloud(300, rate=1900, **emitter) | {"lifetime": [1, 2]}],
        )
        run.step(12)
        results.append(
            np.column_stack([run.read(f"p.{name}") for name in ("position", "velocity", "age", "lifetime")])
        )
    assert results[1] == pytest.approx(results[0], abs=2e-4)
    assert results[2] == pytest.approx(results[0], abs=2e-4)
    assert space == "3d" or not np.any([result[:, [2, 5]] for result in results])


def test_shapes_are_filled_evenly(play):
    def born(channel="position", **emitter):
        return play(effects=[cloud(20_000, **emitter)]).read(f"p.{channel}")

    radii = np.linalg.norm(born(shape="sphere", radius=2), axis=1)
    assert (radii.max(), np.mean(radii < 1)) == pytest.approx((2, 1 / 8), abs=0.01)
    assert born(shape="box", size=[1, 2, 0]).std(axis=0) == pytest.approx(
        np.array([1, 2, 0]) / 12**0.5, abs=0.01
    )
    ring = born(shape="ring", radius=3)
    assert np.hypot(ring[:, 0], ring[:, 2]) == pytest.approx(3, abs=1e-4)
    assert born(shape="line", to=[0, 4, 0]).mean(axis=0) == pytest.approx([0, 2, 0], abs=0.03)
    rise = born("velocity", shape="cone", angle=60, speed=1)[:, 1]
    assert (rise.min(), rise.mean()) == pytest.approx((0.5, 0.75), abs=0.005)


def test_state_takes_at_most_128_bytes_a_particle(play, backend):
    run = play(backend, effects=[cloud(10_000)])
    run.step(2)
    assert 32 <= run._simulation.readout.nbytes / 10_000 <= 128


def test_one_brood_finds_its_parent_among_a_hundred_thousand(play, backend):
    """Only the parent born last is above the floor, so only it hits."""
    parents = {"name": "a", "share": 100_000, "position": [0, "t > 0 ? 0.1 : 50", 0], "velocity": [0, -9, 0]}
    parents["bursts"] = [{"count": 99_999, "time": 0}, {"count": 1, "time": 0.05}]
    brood = {"parent": "a", "trigger": "collision", "each": 7, "share": 7, "position": [3, 1, 0]}
    effect = {"type": "particles", "count": 100_007, "emitters": [parents, brood]}
    run = play(backend, colliders=[{"type": "plane"}], effects=[effect])
    run.step(5)
    assert run.read("particles.position")[100_000:] == pytest.approx(np.tile([3, 1, 0], (7, 1)), abs=1e-4)


def test_an_emitter_with_a_tiny_share_still_has_a_slot(play):
    rocket = {"name": "rocket", "lifetime": 0.1}
    stars = {"parent": "rocket", "trigger": "death", "each": 50, "share": 2500}
    run = play("cpu", effects=[{"type": "particles", "count": 100, "emitters": [rocket, stars]}])
    run.step(12)
    assert len(run.read("particles.position")) == 50


@pytest.mark.parametrize("key", ["times", "inherit"])
def test_a_single_timed_burst_warns_of_keys_that_it_does_not_use(cli, write, key):
    code, out, err = cli("check", write(effects=[cloud(bursts=[{"count": 5, key: 3}])]))
    assert code == 0 and f"bursts[0].{key}: this has no effect" in out + err


def test_an_empty_text_as_a_morph_target_warns_and_plays(play):
    with pytest.warns(RuntimeWarning, match="it is empty, so the target is a cube"):
        run = play("cpu", effects=[particle(count=500, morph={"targets": [{"text": ""}]})])
    run.step(120)
    assert np.ptp(run.read("p.position"), axis=0) == pytest.approx([1, 1, 1], abs=0.05)
