"""Bodies against the mesh collider."""

import math

import numpy as np
import pytest

from support import GRAVITY
from triangle_shapes import bowl, box, floor, saved, sheet

slow = pytest.mark.slow
CUBE, BALL = {"size": 0.5}, {"shape": "sphere", "radius": 0.25}
LYING = {"radius": 0.25, "height": 1, "rotation": [90, 0, 0]}
CAPSULE, CYLINDER = LYING | {"shape": "capsule"}, LYING | {"shape": "cylinder"}
PLATE = {"shape": "box", "size": [2, 0.1, 2]}


@pytest.fixture
def drop(play, backend, tmp_path):
    def drop(parts, *bodies, space="3d", **collider):
        colliders = [saved(tmp_path / "mesh.obj", *parts) | collider]
        effects = [{"type": "bodies", "name": "b", "bodies": list(bodies)}]
        return play(backend, space=space, forces=[GRAVITY], colliders=colliders, effects=effects)

    return drop


def fence(x, height=0.3):
    """Upright, along z, and of no thickness."""
    return sheet(3, 1, lambda u, v: (x + 0 * u, height * (v + 1) / 2, 3 * u))


def spike(x, z):
    return sheet(
        4,
        1,
        lambda u, v: (
            x + (1 - v) * np.cos(np.pi * u) / 20,
            0.15 * (v + 1),
            z + (1 - v) * np.sin(np.pi * u) / 20,
        ),
    ).round(9)


FLOORS = {
    "coarse": [floor(8)],
    "fine": [floor(100)],
    "in strips that do not share corners": [
        floor(3 + k % 3, 0.5) * (1, 1, 4) + (k - 3.5, 0, 0) for k in range(8)
    ],
    "flush boxes": [box(1, (k - 3.5, -0.5, z)) for k in range(8) for z in (-0.4, 0.6)],
}


@pytest.mark.parametrize("name", ["coarse", *(pytest.param(name, marks=slow) for name in list(FLOORS)[1:])])
def test_a_cube_slides_over_a_flat_floor_without_tripping(drop, name):
    run = drop(
        FLOORS[name], CUBE | {"position": [-3, 0.25, 0], "velocity": [5, 0, 0], "friction": 0.2}, friction=0.2
    )
    for step in range(1, 61):
        run.step()
        assert run.read("b.center_velocity")[0] == pytest.approx([5 - 0.2 * 9.8 * step / 60, 0, 0], abs=0.03)
        assert np.abs(run.read("b.spin")).max() < 0.05


@slow
@pytest.mark.parametrize(("body", "inertia"), [(BALL, 2 / 5), (CYLINDER, 1 / 2)], ids=["ball", "cylinder"])
@pytest.mark.parametrize("name", ["coarse", "flush boxes"])
def test_a_round_body_rolls_down_a_slope(drop, body, inertia, name):
    angle = math.radians(15)
    middle = [0.25 * math.sin(angle), 0.25 * math.cos(angle), 0]
    run = drop(FLOORS[name], body | {"position": middle}, rotation=[0, 0, -15])
    run.step(80)
    speed = 9.8 * math.sin(angle) / (1 + inertia) * 80 / 60
    assert np.linalg.norm(run.read("b.center_velocity")[0]) == pytest.approx(speed, rel=0.01)


@pytest.mark.parametrize(
    ("parts", "body", "height"),
    [
        pytest.param([fence(-0.6), fence(0.7), floor()], PLATE, 0.35, id="a plate on two fences"),
        pytest.param(
            [spike(-0.6, 0.5), spike(0.6, 0.5), spike(0, -0.6)], PLATE, 0.35, id="on spikes", marks=slow
        ),
        pytest.param([bowl(8, 0.7)], PLATE, 0.05, id="as a bowl's lid", marks=slow),
        pytest.param([box(0.4, (0, -0.2, 0))], PLATE, 0.05, id="on a smaller box", marks=slow),
        pytest.param([fence(-0.15), fence(0.15)], BALL, 0.5, id="a ball between fences", marks=slow),
        pytest.param(
            [floor(2, 1, lambda x, z: 0.3 * abs(x))], BALL, 0.25 * 1.09**0.5, id="in a groove", marks=slow
        ),
        pytest.param(
            [fence(-0.2), fence(0.2)], CAPSULE | {"rotation": 90}, 0.55, id="a capsule across", marks=slow
        ),
        pytest.param(
            [fence(-0.2), fence(0.2)], CYLINDER | {"rotation": 90}, 0.55, id="a cylinder across", marks=slow
        ),
        pytest.param([floor()], CYLINDER | {"rotation": 0}, 0.5, id="a cylinder on end", marks=slow),
        pytest.param([bowl(40)], CUBE, 0.25 - (1 - 0.125) ** 0.5, id="a cube in a bowl", marks=slow),
    ],
)
def test_a_body_lands_and_falls_asleep(drop, parts, body, height):
    run = drop(parts, body | {"position": [0, height + 0.3, 0]})
    run.step(100)
    assert run.read("b.center")[0] == pytest.approx([0, height, 0], abs=0.006)
    assert run.read("b.asleep")[0]


@slow
@pytest.mark.parametrize("body", [CUBE, BALL, CAPSULE, {"shape": "tetrahedron", "size": 0.4}])
def test_a_fast_body_does_not_pass_through_a_sheet(drop, body):
    run = drop([floor(30, 20)], body | {"position": [0, 3, 0], "velocity": [10, -80, 0], "tumble": 180})
    for _ in range(10):
        run.step()
        assert run.read("b.position")[:, 1].min() > -0.06


@slow
@pytest.mark.parametrize("space", ["3d", "2d"])
def test_bodies_stay_in_a_tumbling_box(drop, space):
    row = {"repeat": [3, 1, 1], "spacing": 0.55}
    bodies = [body | row | {"position": [-0.55, y, 0]} for body, y in ((CUBE, -0.6), (BALL, 0))]
    turning = [0, 0, "90 * t"] if space == "2d" else ["45 * t", 0, "90 * t"]
    run = drop([box(2)], *bodies, space=space, rotation=turning)
    run.step(120)
    assert np.abs(run.read("b.center")).max() == pytest.approx(0.75, abs=0.01)


@slow
def test_in_2d_a_plank_rests_on_two_peaks(drop):
    run = drop(
        [floor(4, 1, lambda x, z: 0.5 - abs(abs(x) - 0.5))], PLATE | {"position": [0.1, 1, 0]}, space="2d"
    )
    run.step(90)
    assert run.read("b.center")[0] == pytest.approx([0.1, 0.55, 0], abs=0.004)


@slow
def test_a_rising_floor_wakes_a_body_and_a_seek_is_exact(drop):
    run = drop([floor()], CUBE | {"position": [0, 0.25, 0]}, position=[0, "pow(max(t - 1, 0), 2)", 0])
    run.step(100)
    reached = run.read("b.center")
    assert reached[0, 1] == pytest.approx(0.25 + (2 / 3) ** 2, abs=0.005)
    run.seek(0.5)
    run.step(70)
    assert run.read("b.center").tolist() == reached.tolist()
