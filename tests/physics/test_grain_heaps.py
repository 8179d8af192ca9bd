"""Poured sand stands at a slope that rises with its friction, and then stays still."""

import math

import numpy as np
import pytest

import triangle_shapes
from grains_support import sand, slope_of, spacings, top_speed
from support import FLOOR, GRAVITY

pytestmark = pytest.mark.slow


def poured(play, backend, space, friction, radius, rate, seed):
    """Times and speeds go with the root of the radius, so that every size of grain has the same pour."""
    beat, count, height = math.sqrt(radius / 0.01), *((550, 24) if space == "3d" else (220, 40))
    emitter = {"shape": "sphere", "radius": 3 * radius, "position": [0, height * radius, 0]}
    emitter |= {"velocity": [0, -0.5 * beat, 0], "rate": f"t < {2 * beat} ? {0.499 * count / beat} : 0"}
    grains = sand(count, radius, friction=friction, emitter=emitter)
    floor = FLOOR | {"friction": 1}
    run = play(
        backend, space=space, rate=rate, seed=seed, forces=[GRAVITY], colliders=[floor], effects=[grains]
    )
    run.step(round(4 * beat * rate))
    return run


@pytest.mark.parametrize(
    ("backend", "space", "radius", "rate", "seed"),
    [("compute", "3d", 0.01, 60, 0), ("feedback", "2d", 0.1, 30, 1)],
)
def test_the_slope_rises_with_friction_and_then_stays(play, backend, space, radius, rate, seed):
    slopes = []
    for friction in (0.1, 0.5, 1):
        run = poured(play, backend, space, friction, radius, rate, seed)
        places = run.read("sand.position")
        slopes.append(slope_of(places, radius, int(space[0])))
        run.step(rate // 2)
        assert np.abs(run.read("sand.position") - places).max() < 0.002 * radius
        assert top_speed(run) < 0.01 * math.sqrt(radius) and spacings(run).min() > 1.75 * radius
    assert slopes[0] + 4 < slopes[1] < slopes[2] - 4 and 24 < slopes[1] < 40


def test_none_leaks_from_a_rocking_bowl_and_all_keep_their_radius_off_it(play, tmp_path):
    bowl = triangle_shapes.saved(tmp_path / "bowl.obj", triangle_shapes.bowl(12, 0.6))
    grains = sand(400, emitter={"shape": "sphere", "radius": 0.25, "position": [0, -0.2, 0]})
    rocking = bowl | {"rotation": "vec3(0, 0, 25 * sin(4 * t))"}
    run = play("feedback", forces=[GRAVITY], colliders=[rocking], effects=[grains])
    for _ in range(12):
        run.step(10)
        assert np.linalg.norm(run.read("sand.position"), axis=1).max() < 0.6 - 0.95 * 0.02


def test_a_dead_straight_stream_builds_no_tower(play):
    grains = sand(40, emitter={"position": [0, 1, 0], "rate": "t < 3 ? 13 : 0"})
    run = play(forces=[GRAVITY], colliders=[FLOOR], effects=[grains])
    run.step(240)
    assert run.read("sand.position")[:, 1].max() < 0.1
