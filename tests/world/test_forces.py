import math

import numpy as np
import pytest

from support import GRAVITY, particle

pytestmark = pytest.mark.every_backend

FORCES = [
    {"type": "attractor", "position": "vec3(t, 1, 0)", "falloff": 1.5},
    {"type": "vortex", "axis": [1, 2, 3], "pull": 2, "radius": 0.7},
    {"type": "curl_noise", "octaves": 3, "scale": 0.7},
    {"type": "drag", "rate": 3, "wind": "vec3(p.y, t, 0)"},
    {"type": "field", "formula": "cross(v, vec3(0, 1, 0)) + seed * age + noise(p + t)"},
]
CLOUD = {"type": "particles", "count": 500, "emitter": {"shape": "sphere", "spread": 1}}


@pytest.mark.parametrize("force", FORCES, ids=lambda force: force["type"])
def test_shader_and_numpy_twin_agree(play, gl_backend, force):
    runs = [
        play(backend, forces=forces, effects=[CLOUD])
        for backend, forces in ((gl_backend, [force]), ("cpu", [force]), ("cpu", []))
    ]
    for run in runs:
        run.step(20)
    gpu, cpu, free = (run.read("particles.position") for run in runs)
    assert gpu == pytest.approx(cpu, abs=1e-4)
    assert np.abs(cpu - free).max() > 0.01


@pytest.mark.parametrize("rate", [0.5, 500])
def test_drag_is_exact_at_any_rate(play, backend, rate):
    run = play(
        backend, forces=[GRAVITY, {"type": "drag", "rate": rate}], effects=[particle(velocity=(4, 0, 0))]
    )
    run.step(60)
    decay = math.exp(-rate)
    assert run.read("p.velocity")[0] == pytest.approx([4 * decay, -9.8 / rate * (1 - decay), 0], abs=1e-4)


def test_an_attractor_holds_a_kepler_orbit(play, backend):
    force = {"type": "attractor", "strength": 4 * math.pi**2, "radius": 1e-3}
    run = play(backend, rate=240, forces=[force], effects=[particle((1, 0, 0), (0, math.tau, 0))])
    run.step(240)
    assert run.read("p.position")[0] == pytest.approx([1, 0, 0], abs=3e-3)


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_curl_noise_has_no_divergence(play, space):
    def sampled(size, resolution):
        grid = {"type": "vectors", "source": "curl_noise", "size": size, "resolution": resolution}
        return play(space=space, forces=[{"type": "curl_noise", "strength": 2}], effects=[grid]).read(
            "vectors.vector"
        )

    axes = int(space[0])
    field = sampled(0.16, 16).reshape(*[16] * axes, 3)
    slopes = [np.gradient(field[..., axis], 0.01, axis=axis)[(slice(1, -1),) * axes] for axis in range(axes)]
    assert np.abs(sum(slopes)).max() < 0.005 * np.abs(slopes).max()
    assert np.sqrt((sampled(41.3, 37) ** 2).sum(axis=1).mean()) == pytest.approx(2, rel=0.1)


def test_forces_act_only_where_they_are_aimed(play, backend):
    own = {"type": "gravity", "value": [0, 0, 2]}
    run = play(
        backend,
        forces=[GRAVITY | {"affects": "a"}],
        effects=[particle(name="a"), particle(name="b", forces=[own]), particle()],
    )
    run.step(60)
    velocities = np.vstack([run.read(f"{name}.velocity") for name in "abp"])
    assert velocities == pytest.approx(np.array([[0, -9.8, 0], [0, 0, 2], [0, 0, 0]]), abs=1e-4)


def test_a_keyframed_force_integrates_to_its_area(play, backend):
    force = {"type": "gravity", "value": {"keys": [[0, [0, 0, 0]], [1, [6, 0, 0]]]}}
    run = play(backend, forces=[force], effects=[particle()])
    run.step(120)
    assert run.read("p.velocity")[0, 0] == pytest.approx(3 + 6, abs=1e-4)


def test_a_field_that_divides_by_zero_does_nothing_there(play, backend):
    run = play(backend, forces=[{"type": "field", "formula": "p / length(p)"}], effects=[particle()])
    run.step(3)
    assert run.read("p.position").tolist() == [[0, 0, 0]]
