import math

import numpy as np
import pytest

from support import FLOOR, GRAVITY, lit


def cloth(side=128, **keys):
    return {"type": "cloth", "resolution": [side, side], "size": [2, 2], "position": [0, 2, 0], **keys}


def points(run):
    position = run.read("cloth.position")
    return position.reshape(math.isqrt(len(position)), -1, 3)


def strain(run):
    grid = points(run)
    lengths = [np.linalg.norm(np.diff(grid, axis=axis), axis=2).ravel() for axis in (0, 1)]
    return np.abs(np.concatenate(lengths) * (len(grid) - 1) / 2 - 1)


@pytest.mark.slow
@pytest.mark.parametrize(("pins", "most"), [(["top"], 0.01), (["top-left", "top-right"], 0.02)])
def test_hanging_cloth_hardly_stretches(play, gl_backend, pins, most):
    run = play(gl_backend, forces=[GRAVITY], effects=[cloth(pins=pins)])
    run.step(180)
    print("mean stretch", strain(run).mean())
    assert strain(run).mean() < most


@pytest.mark.slow
def test_the_hem_hangs_alike_at_any_step_rate(play):
    hems = []
    for rate in (30, 120):
        run = play(rate=rate, forces=[GRAVITY], effects=[cloth(pins=["top-left", "top-right"])])
        run.step(3 * rate)
        hems.append(points(run)[-1, :, 1].mean())
    print("hems", hems)
    assert hems[0] == pytest.approx(hems[1], abs=0.002)


def test_points_go_row_by_row_from_the_top_left(play, backend):
    run = play(backend, effects=[{"type": "cloth", "resolution": [3, 2], "size": [2, 1]}])
    assert run.read("cloth.position")[:, :2].tolist() == [[x, y] for y in (0.5, -0.5) for x in (-1, 0, 1)]


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_unpinned_it_falls_as_a_stone_does(play, backend, space):
    run = play(backend, space=space, forces=[GRAVITY], effects=[cloth(16)])
    start = points(run)
    run.step(60)
    assert points(run) - start == pytest.approx(np.broadcast_to([0, -4.9, 0], start.shape), abs=0.015)


@pytest.mark.slow
def test_let_go_flat_it_swings_through(play, gl_backend):
    run = play(gl_backend, forces=[GRAVITY], effects=[cloth(plane="xz", pins=["top"])])
    path = []
    for _ in range(85):
        run.step()
        path.append(points(run).mean(axis=(0, 1)) - (0, 2, -1))
    below = np.argmax(np.array(path)[:, 2] < 0) / 60
    print("below the pins after", below, "far side", np.array(path)[:, 2].min())
    # A rigid plate takes K(1/√2) √(2 L / 3 g) = 0.684 s from level to upright.
    assert below == pytest.approx(0.684, rel=0.1)
    assert np.array(path)[:, 2].min() < -0.6


def test_elastic_cloth_stretches_as_hookes_law_says(play, backend):
    sheet = cloth(24, pins=["top"], stretch=0.005, shear=1e3, bend=1e3)
    run = play(backend, forces=[GRAVITY, {"type": "drag", "rate": 20}], effects=[sheet])
    run.step(90)
    assert 1 - points(run)[-1, :, 1].mean() == pytest.approx(9.8 * 2**2 * 0.005 / 2, rel=0.1)


def test_shaders_and_numpy_agree(play, gl_backend):
    def positions(backend):
        pins = ["top-left", {"at": "right", "every": 5, "offset": "vec3(-t, t, 0)", "until": 0.1}]
        sheet = cloth(17, plane="xz", pins=pins, wind=[2, 1, 0.5], position=[0, 0.6, 0])
        run = play(backend, forces=[GRAVITY], colliders=[FLOOR, {"type": "sphere"}], effects=[sheet])
        run.step(14)
        return points(run)

    assert positions(gl_backend) == pytest.approx(positions("cpu"), abs=2e-3)


@pytest.mark.slow
def test_no_point_ends_inside_a_collider(play, backend):
    colliders = [
        FLOOR,
        {"type": "sphere", "position": [0.4, 0.4, 0], "radius": 0.4},
        {"type": "box", "position": [-0.5, 0.25, 0], "size": 0.5},
    ]
    run = play(
        backend, forces=[GRAVITY], colliders=colliders, effects=[cloth(32, plane="xz", position=[0, 1, 0])]
    )
    run.step(90)
    position = run.read("cloth.position")
    assert 0 < position[:, 1].min() < 0.02
    assert np.linalg.norm(position - (0.4, 0.4, 0), axis=1).min() > 0.4
    assert np.abs(position - (-0.5, 0.25, 0)).max(axis=1).min() > 0.25


@pytest.mark.parametrize("friction", [0.2, 0.5])
def test_friction_is_coulombs(play, backend, friction):
    sheet = cloth(8, plane="xz", position=[0, 0.01, 0], friction=friction)
    run = play(
        backend,
        forces=[GRAVITY | {"value": [3, -9, 0]}],
        colliders=[FLOOR | {"friction": friction}],
        effects=[sheet],
    )
    run.step(60)
    assert points(run)[..., 0].mean() == pytest.approx(max(3 - 9 * friction, 0) / 2, abs=0.01)


def test_air_gives_flat_cloth_its_terminal_velocity(play, backend):
    run = play(backend, forces=[GRAVITY], effects=[cloth(8, plane="xz", wind=[0, 0, 0], density=0.3)])
    run.step(60)
    assert run.read("cloth.velocity")[:, 1] == pytest.approx(-math.sqrt(9.8 * 0.3 / 0.72), rel=0.05)


@pytest.mark.slow
def test_a_large_cloth_stays_finite_in_a_gale(play):
    gale = "vec3(40, 10 * sin(9 * t + 5 * p.x), 25 * cos(7 * t + 4 * p.y))"
    run = play(forces=[GRAVITY], effects=[cloth(256, pins=["left"], wind=gale)])
    run.step(60)
    assert np.linalg.norm(run.read("cloth.position") - (-1, 2, 0), axis=1).max() < 3.1


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_it_tears_when_pulled_apart_but_not_by_its_own_weight(play, backend, space):
    pins = ["top", {"at": "bottom", "offset": "vec3(0, -4 * max(t - 0.5, 0), 0)"}]
    run = play(backend, space=space, forces=[GRAVITY], effects=[cloth(12, pins=pins, tear=0.3)])
    run.step(30)
    assert strain(run).max() < 0.1
    run.step(60)
    assert strain(run).max() > 10
    assert np.median(strain(run)) < 0.05
    x, _ = lit(
        play(backend, space=space, effects=[cloth(12, tear=0.3, position=[0, 0, 0])]).picture((50, 50))
    )
    assert len(x) > 50


def test_pymunk_holds_a_2d_cloth_up(play):
    run = play("cpu", space="2d", forces=[GRAVITY], effects=[cloth(24, pins=["top"])])
    run.step(90)
    assert points(run)[-1, :, 1] == pytest.approx(1, abs=0.02)


def test_the_mouse_drags_it(play, backend):
    run = play(backend, forces=[{"type": "drag", "rate": 3}], effects=[cloth(17, position=[0, 0, 0])])
    pointer = run._simulation.shared.pointer
    pointer.pressed = True
    run.step()
    pointer.origin = (1.5, 0.5, 10)
    run.step(120)
    assert points(run)[8, 8] == pytest.approx([1.5, 0.5, 0], abs=0.1)


def test_both_sides_are_lit(play, backend):
    def shade(side):
        lights = [{"direction": [0, 0, -side]}]
        run = play(
            backend,
            camera={"position": [0, 0, 3 * side]},
            lights=lights,
            effects=[cloth(4, position=[0, 0, 0], color="red")],
        )
        return run.picture((40, 40))[20, 20, 0]

    assert shade(1) == shade(-1) > 240
