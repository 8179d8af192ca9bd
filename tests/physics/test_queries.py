"""Rays and overlaps. What is expected is from closed forms, or from SciPy's linear programming."""

import math
import re

import numpy as np
import pytest
from PIL import Image
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import kinescene
from support import FLOOR, GRAVITY
from touch_support import write_ball

DOWN = (0, -1, 0)
CRATES = {
    "type": "bodies",
    "name": "b",
    "bodies": [{"size": 1, "position": [0, 0.5, 0], "repeat": [3, 1, 1], "spacing": 2}],
}
IDLE = {"type": "particles", "name": "p", "count": 1}


def near(*values, within=1e-5):
    return pytest.approx(values, abs=within)


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_ray_meets_the_nearest_of_bodies_and_the_floor(play, backend, space):
    run = play(backend, space=space, colliders=[FLOOR | {"name": "floor"}], effects=[CRATES])
    x = float(run.read("b.center")[2, 0])
    assert run.cast_ray((x, 5), DOWN) == ("b", 2, near(x, 1, 0), near(0, 1, 0), pytest.approx(4))
    assert run.cast_ray((x + 1, 5), DOWN) == (
        "floor",
        None,
        near(x + 1, 0, 0),
        near(0, 1, 0),
        pytest.approx(5),
    )
    assert run.cast_ray((x, 5), DOWN, among="floor").distance == pytest.approx(5)
    assert run.cast_ray((x, 0.5), DOWN).target == "floor"  # It starts inside the crate.
    assert run.cast_ray((x, 5), DOWN, 3.9) is None and run.cast_ray((x + 1, 0), (0, 1)) is None
    assert run.cast_ray((9, 1), (1, -1e-3)).position == near(1009, 0, 0, within=1e-3)
    assert run.overlaps((x, 0.5)) == [("b", 2)]
    assert run.overlaps((x - 1, 0.6), 0.49) == []
    assert run.overlaps((x - 1, 0.6), 0.51) == [("b", 1), ("b", 2)]
    assert run.overlaps((x + 1, 0.6), size=(0.2, 1.21, 1)) == [("floor", None)]


def test_a_later_answer_is_for_the_moment_of_asking(play, backend):
    run, heard = play(backend, forces=[GRAVITY], effects=[CRATES]), []
    run.step(30)
    x, y, _ = run.read("b.center")[0]
    assert run.cast_ray((x, 5, 0), DOWN, then=heard.append) is None
    assert run.overlaps((x, y, 0), then=heard.append) == [] == heard
    run.step(40)
    assert heard[0].position == near(x, y + 0.5, 0) and heard[1] == [("b", 0)]


def test_what_is_absent_is_not_met(play, backend):
    run = play(backend, effects=[CRATES, CRATES | {"name": "late", "start": 1}])
    place = run.read("b.center")[0]
    run.effect("b").remove(0)
    run.step()
    assert run.overlaps(place) == []
    run.effect("b").stop()
    run.step(60)
    assert run.overlaps(place, 9) == [("late", 0), ("late", 1), ("late", 2)]


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_hulls_are_met_where_their_planes_say(play, dimensions, seed):
    dice = np.random.default_rng(seed)
    corners = dice.normal(size=(12, dimensions)) * (1, 0.3, 0.6)[:dimensions]
    body = {"shape": "hull", "points": corners.tolist()}
    run = play("cpu", space=f"{dimensions}d", effects=[{"type": "bodies", "name": "b", "bodies": [body]}])
    planes = ConvexHull(run.read("b.position")[:, :dimensions]).equations
    normals, heights, kinds = planes[:, :-1], -planes[:, -1], set()
    for _ in range(40):
        origin, aim = dice.normal(size=(2, dimensions))
        origin *= 6 / np.linalg.norm(origin)
        way = (aim - origin) / np.linalg.norm(aim - origin)
        least = linprog([1], (normals @ way)[:, None], heights - normals @ origin).fun
        hit = run.cast_ray(origin, way)
        assert (hit and hit.distance) == (least and pytest.approx(least, abs=1e-4))

        size, angles = (
            dice.uniform(0.05, 2, dimensions),
            dice.uniform(0, 360, 3) * (dimensions > 2, dimensions > 2, 1),
        )
        axes = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()[:dimensions, :dimensions]
        bounds = np.column_stack([-size, size]) / 2
        meet = linprog(0 * size, normals @ axes, heights - normals @ aim, bounds=bounds).success
        assert bool(run.overlaps(aim, size=size, rotation=angles)) == meet
        kinds |= {("ray", bool(hit)), ("box", meet)}
    assert len(kinds) == 4


@pytest.mark.parametrize(
    ("shape", "top"),
    [
        ({"type": "sphere", "radius": 1}, 0.8),
        ({"type": "box", "size": 2, "rotation": 45}, 2**0.5 - 0.6),
        ({"type": "capsule", "position": [0, -1, 0], "to": [0, 1, 0], "radius": 1}, 1.8),
        ({"type": "sphere", "radius": 10, "inside": True}, -((100 - 0.36) ** 0.5)),
        ({"type": "box", "size": 12, "inside": True}, -6),
    ],
)
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_each_collider_is_met_on_its_surface(play, space, shape, top):
    run = play("cpu", space=space, colliders=[shape], effects=[IDLE])
    hit = run.cast_ray((0.6, 5, 0), DOWN)
    assert hit.position == near(0.6, top, 0)
    above = np.add(hit.position, np.multiply(hit.normal, 0.1))
    assert not run.overlaps(above, 0.099) and run.overlaps(above, 0.101)
    assert not run.overlaps((0.6, top + 0.501, 0), size=(0, 1, 0))
    assert run.overlaps((0.6, top + 0.499, 0), size=(0, 1, 0))


@pytest.mark.parametrize("kind", ["mesh", "model"])
def test_a_ball_of_triangles_is_met_from_outside(play, backend, tmp_path, kind):
    ball = {"type": kind, "name": "ball", "file": write_ball(tmp_path), "size": 2, "position": [1, 0, 0]}
    run = play(
        backend, **({"effects": [ball]} if kind == "model" else {"colliders": [ball], "effects": [IDLE]})
    )
    # Its faces lie up to 1 - cos(π/24), under 0.01, within the sphere in each of two directions.
    hit = run.cast_ray((1.6, 5, 0), DOWN)
    assert hit[:4] == ("ball", None, near(1.6, 0.8, 0, within=0.02), near(0.6, 0.8, 0, within=0.15))
    assert run.overlaps((1, 0, 2), 1.02) and not run.overlaps((1, 0, 2), 0.99)
    assert run.overlaps((2.2, 1.2, 0), size=1.04) and not run.overlaps((2.2, 1.2, 0), size=0.96)
    # A closed model has an inside, and a mesh collider is a skin.
    assert bool(run.overlaps((1, 0, 0), 0.3)) == (run.cast_ray((1, 0, 0), DOWN) is None) == (kind == "model")


def test_cloth_is_met_from_both_sides_where_it_now_is(play, backend):
    cloth = {"type": "cloth", "name": "c", "resolution": 8, "plane": "xz", "size": [2, 2], "pins": []}
    run = play(backend, forces=[GRAVITY], effects=[cloth])
    run.step(20)
    height = run.read("c.position")[:, 1].mean()
    assert height < -0.2
    for side in (1, -1):
        hit = run.effect("c").cast_ray((0.3, 5 * side, 0.1), (0, -side, 0))
        assert hit[:3] == (None, near(0.3, height, 0.1, within=1e-3), near(0, side, 0, within=1e-3))
    assert run.overlaps((0, height + 0.1, 0), 0.11) and not run.overlaps((0, 0, 0), size=(9, 0.1, 9))


def test_cloth_in_2d_is_met_by_its_threads(play, backend):
    run = play(backend, space="2d", effects=[{"type": "cloth", "name": "c", "resolution": 8, "size": [2, 2]}])
    x, y, _ = run.read("c.position").max(axis=0)
    assert run.cast_ray((9, y - 0.4), (-1, 0))[2:4] == (near(x, y - 0.4, 0), near(1, 0, 0))
    assert run.overlaps((x + 0.2, y - 0.4), 0.21) and not run.overlaps((x + 0.2, y - 0.4), size=0.39)


@pytest.mark.parametrize("height", [0, -0.5])
def test_a_ray_passes_over_all_of_a_compound_that_it_starts_in(play, height):
    pieces = [{"size": 1, "position": [0, -k, 0]} for k in range(3)]
    bodies = [{"shape": "compound", "pieces": pieces}, {"size": 1, "position": [0, -5, 0]}]
    assert play("cpu", effects=[CRATES | {"bodies": bodies}]).cast_ray((0, height, 0), DOWN).body == 1


def test_a_model_in_2d_is_all_that_it_covers(play, backend, tmp_path):
    run = play(backend, space="2d", effects=[{"type": "model", "file": write_ball(tmp_path), "size": 2}])
    assert run.overlaps((0.31, 0.43)) and run.overlaps((0, 0)) and not run.overlaps((0.75, 0.75))
    assert run.cast_ray((0.31, 0.43), DOWN) is None
    assert run.cast_ray((0.6, 5), DOWN).position == near(0.6, 0.8, 0, within=0.02)


def test_jelly_is_met_as_it_is_squashed(play, backend):
    jelly = {"size": 1, "position": [0, 0.5, 0], "compliance": 0.02}
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR], effects=[CRATES | {"bodies": [jelly]}])
    run.step(12)
    top = run.read("b.position")[:, 1].max()
    assert top < 0.98 and run.cast_ray((0, 5, 0), DOWN).position[1] == pytest.approx(top, abs=1e-3)
    assert run.overlaps((0, top + 0.5, 0), 0.505) and not run.overlaps((0, top + 0.5, 0), 0.495)


def test_a_collider_is_met_where_what_it_follows_has_gone(play, backend):
    body = {"name": "one", "size": 0.1, "velocity": [2, 0, 0], "spin": [0, 0, 90]}
    arm = {"type": "box", "name": "arm", "size": [4, 0.2, 1], "follow": "b.one", "affects": "p"}
    run = play(backend, colliders=[arm], effects=[CRATES | {"bodies": [body]}, IDLE])
    run.step(60)
    assert run.cast_ray((2, 5, 0), DOWN)[:4] == (
        "arm",
        None,
        near(2, 2, 0, within=0.01),
        near(0, 1, 0, within=0.01),
    )
    assert run.overlaps((2, 1.5, 0), size=0.1) == [("arm", None)] and not run.overlaps((3.5, 0, 0), size=0.1)


def test_a_picture_is_met_through_its_gaps(play, tmp_path):
    pixels = np.zeros((64, 128), np.uint8)
    pixels[:, 16:32] = pixels[48:] = 255
    Image.fromarray(pixels).save(tmp_path / "l.png")
    run = play("cpu", colliders=[{"type": "distance_map", "image": "l.png", "size": [4, 2]}], effects=[IDLE])
    assert run.cast_ray((1, 9, 3), DOWN).position == near(1, -0.5, 3, within=1 / 32)
    assert run.cast_ray((9, -0.4, 0), (-1, 0, 0)).position == near(-1, -0.4, 0, within=1 / 32)
    assert not run.overlaps((0.5, 0.3, 0), size=(2.8, 1.4, 1)) and run.overlaps(
        (0.5, 0.3, 0), size=(3.1, 1.4, 1)
    )


def test_a_visitor_is_met(play, backend, tmp_path):
    x, y = np.meshgrid(np.arange(-1.975, 2, 0.05), np.arange(1.475, -1.5, -0.05))
    np.save(tmp_path / "clip.npy", [np.where(np.hypot(x, y) < 1, 1500, 9000).astype(np.uint16)] * 9)
    camera = {
        "type": "depth",
        "file": "clip.npy",
        "size": [4, 3],
        "resolution": [80, 60],
        "background": False,
    }
    run = play(backend, space="2d", inputs=[camera], colliders=[{"type": "depth"}], effects=[IDLE])
    run.step(10)
    assert run.cast_ray((0.6, 5), DOWN).position == near(0.6, 0.8, 0, within=0.05)
    assert run.overlaps((0, 0)) and not run.overlaps((1.5, 0), 0.4)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda run: run.cast_ray((0, 0), DOWN, among="flor"), "did you mean 'floor'"),
        (lambda run: run.cast_ray((0, 0), DOWN, among=["b", "p"]), "'p' has no shape to meet"),
        (lambda run: run.cast_ray((0, 0), DOWN, then=3), "`then` is a function"),
        (lambda run: run.overlaps("here"), "position takes two or three"),
        (lambda run: run.overlaps((0, 0), math.nan), "radius is a distance"),
        (lambda run: run.overlaps((0, 0), 1, size=1), "not both"),
        (lambda run: run.overlaps((0, 0), size=(1, -1)), "cannot be negative"),
        (lambda run: run.overlaps((0, 0), size=(1, 1)), "size takes one number or three"),
    ],
)
def test_a_wrong_question_is_named(play, ask, message):
    with pytest.raises(kinescene.KinesceneError, match=re.escape(message)):
        ask(play("cpu", colliders=[FLOOR | {"name": "floor"}], effects=[CRATES, IDLE]))
