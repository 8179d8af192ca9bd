"""Standard scenes for cloth, at default settings."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_bvp
from scipy.optimize import brentq
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from cloth_shapes import CALM, after, ball_file, crossings, flat, grid_file, over_faces, worst_stretch
from kinescene import length
from support import FLOOR, GRAVITY

pytestmark = pytest.mark.slow

SIDES = [32, 64, 128]


@pytest.mark.parametrize(("side", "span"), [(32, 1.6), (64, 1.6), (128, 1.6), (50, 1.2), (200, 1.4)])
def test_a_strip_hangs_in_a_catenary(play, gl_backend, side, span):
    way = f"{1 - span / 2} * min(t, 1)"
    pins = [{"at": "left", "offset": [way, 0, 0]}, {"at": "right", "offset": [f"-{way}", 0, 0]}]
    run = play(gl_backend, forces=CALM, effects=[flat([side, 4], [2, 6 / side], pins=pins)])
    a = brentq(lambda a: 2 * a * math.sinh(span / 2 / a) - 2, 0.1, 10)
    assert -after(run, 5)[:, 1].min() == pytest.approx(a * (math.cosh(span / 2 / a) - 1), rel=0.02)


def elastica_drop(overhang, bending_length):
    """How far the tip of a heavy clamped strip hangs: θ'' = -(L - s) cos θ / c³."""
    along = np.linspace(0, overhang, 200)
    solved = solve_bvp(
        lambda s, y: [y[1], -(overhang - s) * np.cos(y[0]) / bending_length**3, np.sin(y[0])],
        lambda root, tip: [root[0], tip[1], root[2]],
        along,
        np.zeros((3, len(along))),
    )
    return solved.y[2, -1]


@pytest.mark.parametrize(("bend", "backend"), [(0, "compute"), (1e-4, "feedback")])
def test_a_clamped_strip_bends_as_the_elastica_does(play, bend, backend):
    bending_length = (1 / 0.15**3 + 9.8e6 * bend) ** (-1 / 3)
    clamp = {"region": {"position": [-0.25, 0, 0], "size": [0.501, 1, 1]}}
    for columns in (33, 65, 129):
        strip = flat([columns, 5], [0.5, 2 / (columns - 1)], bend=bend, pins=[clamp])
        run = play(backend, forces=[GRAVITY, {"type": "drag", "rate": 10}], effects=[strip])
        drop = -after(run, 2.5, columns)[:, -1, 1].mean()
        print(columns, drop, elastica_drop(0.25, bending_length))
        # Stiff bending is measured over some 5 cm, and the clamp holds as if it were that much further back.
        assert elastica_drop(0.25, bending_length) < drop < elastica_drop(0.3, bending_length) + 0.005


@pytest.mark.parametrize(("bend", "least", "most"), [(0.02, 0, 0.04), (0, 0.1, 0.25)])
def test_it_overhangs_a_table_alike_at_any_resolution(play, gl_backend, bend, least, most):
    table = {"type": "box", "size": [2, 1, 2], "position": [-1, -0.5, 0]}
    reaches = []
    for side in SIDES:
        cloth = flat([side, side // 4], [1, 0.25], position=[-0.25, 0.01, 0], pins=["left"], bend=bend)
        run = play(gl_backend, forces=CALM, colliders=[table], effects=[cloth])
        reaches.append(after(run, 2.5, side)[:, -1, 0].mean())
    print(reaches)
    assert least < min(reaches) and max(reaches) < most and np.ptp(reaches) < 0.02


@pytest.mark.parametrize(
    ("backend", "size", "sides"),
    [("compute", 2, SIDES), ("feedback", 2, SIDES), ("compute", 1.5, [27, 75, 101])],
)
def test_it_drapes_over_a_ball_alike_at_any_resolution(play, backend, size, sides):
    ball, hems = {"type": "sphere", "radius": size / 4}, []
    for side in sides:
        run = play(backend, forces=CALM, colliders=[ball], effects=[flat(side, size, size / 4 + 0.05)])
        grid = after(run, 2.5, side)
        assert worst_stretch(grid, size) < 0.05
        hems.append(grid[..., 1].min())
    assert np.ptp(hems) < 0.01 * size


@pytest.mark.parametrize(
    ("side", "size", "backend"),
    [
        (32, [0.02, 0.02, 3], "feedback"),
        (64, [0.02, 0.02, 3], "compute"),
        (128, [0.02, 0.02, 3], "compute"),
        (64, [0.05, 0.05, 3], "feedback"),
        (20, [3, 0.004, 0.004], "compute"),
        (64, [0.04, 3, 0.04], "compute"),
        (64, [0.04, 3, 0.04], "feedback"),
        (41, [0.03, 3, 0.03], "compute"),
    ],
    ids=str,
)
def test_it_hangs_on_a_rail_or_a_post(play, side, size, backend):
    pole = {"type": "box", "size": size, "position": [0, -size[1] / 2, 0]}
    run = play(backend, forces=[GRAVITY], colliders=[pole], effects=[flat(side, 2, 0.3)])
    assert over_faces(after(run, 2, side))[:, 1].max() == pytest.approx(0.01, abs=0.03)


@pytest.mark.parametrize(("side", "turn"), [(32, 0), (64, 0), (15, 0), (40, 25)])
def test_no_corner_of_a_box_pokes_through(play, gl_backend, side, turn):
    box = {"type": "box", "size": 1, "rotation": [0, turn, 0]}
    run = play(gl_backend, forces=[GRAVITY], colliders=[box], effects=[flat(side, 2, 0.7)])
    cos, sin = math.cos(math.radians(turn)), math.sin(math.radians(turn))
    local = over_faces(after(run, 2, side)) @ np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
    assert np.abs(local).max(axis=1).min() > 0.5


@pytest.mark.parametrize(("side", "speed"), [(64, 5), (64, 10), (45, 7)])
def test_a_fast_ball_carries_it_off(play, gl_backend, side, speed):
    ball = {"type": "sphere", "radius": 0.3, "position": [0, f"-1 + {speed} * t", 0]}
    grid = after(play(gl_backend, colliders=[ball], effects=[flat(side, 2)]), 0.3, side)
    assert grid[..., 1].max() - (-1 + speed * 0.3) > 0.3
    assert worst_stretch(grid, 2) < 0.3


@pytest.mark.parametrize(("height", "thickness"), [(10, 0.01), (40, 0.001)])
def test_it_lands_on_a_thin_table(play, backend, height, thickness):
    table = {"type": "box", "size": [3, thickness, 3]}
    run = play(backend, forces=[GRAVITY], colliders=[table], effects=[flat(12, 1, height)])
    landed = after(run, math.sqrt(height / 4.9) + 0.3)
    assert landed[:, 1] == pytest.approx(thickness / 2 + 0.01, abs=1e-3)


@pytest.mark.parametrize("degrees", [10, 15, 20, 26, 28, 35])
def test_it_sticks_or_slides_on_a_slope_as_coulomb_says(play, gl_backend, degrees):
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    tilted = GRAVITY | {"value": [9.8 * sin, -9.8 * cos, 0]}
    run = play(gl_backend, forces=[tilted], colliders=[FLOOR], effects=[flat(16, 1, 0.01)])
    expected = max(9.8 * (sin - 0.5 * cos), 0) * 3**2 / 2
    assert after(run, 3)[:, 0].mean() == pytest.approx(expected, abs=0.003 + 0.03 * expected)


@pytest.mark.parametrize(("side", "seed"), [(32, 0), (32, 1), (24, 2), (48, 3)])
def test_a_sheet_dropped_on_its_edge_makes_a_heap(play, gl_backend, side, seed):
    cloth = flat(side, 2, 1.2, plane="xy", self_collision=True)
    forces = [GRAVITY, {"type": "curl_noise", "strength": 1}]
    run = play(gl_backend, seed=seed, forces=forces, colliders=[FLOOR], effects=[cloth])
    heap = after(run, 3, side)
    assert crossings(heap) == 0 and np.ptp(heap[..., 1]) > 0.05
    assert np.median(length(run.read("cloth.velocity"))) < 0.05


@pytest.mark.parametrize(("side", "tear"), [(32, 0.2), (21, 0.1)])
def test_it_tears_at_its_limit_into_a_few_pieces(play, gl_backend, side, tear):
    pins = ["left", {"at": "right", "offset": ["0.1 * t", 0, 0]}]
    run = play(gl_backend, forces=[GRAVITY], effects=[flat(side, 1, plane="xy", tear=tear, pins=pins)])
    assert worst_stretch(after(run, 7 * tear, side), 1) < 2 * tear
    grid, index = after(run, 13 * tear, side), np.arange(side**2).reshape(side, side)
    across, down = (length(np.diff(grid, axis=axis)) * (side - 1) < 1 + tear for axis in (1, 0))
    ends = np.hstack([[index[:, :-1][across], index[:, 1:][across]], [index[:-1][down], index[1:][down]]])
    links = coo_matrix((np.ones(ends.shape[1]), tuple(ends)), (side**2,) * 2)
    assert 2 <= connected_components(links, directed=False)[0] <= 4


@pytest.mark.parametrize("side", [24, 96])
def test_elastic_cloth_obeys_hookes_law_at_any_resolution(play, side):
    cloth = flat([side // 4, side], [0.5, 2], plane="xy", pins=["top"], stretch=0.002, shear=1e3, bend=1e3)
    run = play(forces=[GRAVITY, {"type": "drag", "rate": 20}], effects=[cloth])
    assert -1 - after(run, 1.5, side // 4)[-1, :, 1].mean() == pytest.approx(9.8 * 2**2 * 0.002 / 2, rel=0.1)


def test_a_mesh_hangs_on_a_rail_without_stretching(play, gl_backend, tmp_path):
    rail = {"type": "box", "size": [0.02, 0.02, 3]}
    cloth = flat(2, 2, 0.1, file=grid_file(tmp_path, 20))
    points = after(play(gl_backend, forces=CALM, colliders=[rail], effects=[cloth]), 3)
    assert points[:, 1].max() > 0 and worst_stretch(points.reshape(20, 20, 3), 2) < 0.05


def test_a_balloon_comes_to_rest_on_a_patch_that_bears_its_weight(play, gl_backend, tmp_path):
    ball = {
        "type": "cloth",
        "file": ball_file(tmp_path, 3),
        "size": 1,
        "position": [0, 0.7, 0],
        "pressure": 40,
    }
    run = play(gl_backend, forces=[GRAVITY, {"type": "drag", "rate": 1}], colliders=[FLOOR], effects=[ball])
    points = after(run, 6)
    # Weight = pressure × the patch's area, which is 2 π r × the dent.
    dent = 0.3 * math.pi * 9.8 / 40 / math.pi
    assert 1 - np.ptp(points[:, 1]) == pytest.approx(dent, rel=0.35)
    assert length(run.read("cloth.velocity")).max() < 0.05
    run.seek(5.5)
    assert np.array_equal(after(run, 0.5), points)


def test_a_mesh_with_self_collision_lies_in_layers(play, gl_backend, tmp_path):
    bag = {"type": "cloth", "file": ball_file(tmp_path, 3), "size": 1, "position": [0, 0.6, 0], "bend": 10}
    run = play(gl_backend, forces=CALM, colliders=[FLOOR], effects=[bag | {"self_collision": True}])
    start, end = after(run, 0), after(run, 2)
    apart = length(start[:, None] - start) > 0.2
    assert length(end[:, None] - end)[apart].min() > 0.06
