"""Cloth from a mesh, balloons, and pins by region."""

import numpy as np
import pytest
from scipy.optimize import brentq

from cloth_shapes import after, ball_file, grid_file, saved
from kinescene import Mesh, length
from support import FLOOR, GPU, GRAVITY, lit

BOX = {"position": [0.5, 1, 0], "size": [1.1, 0.1, 1]}


@pytest.mark.parametrize("as_mesh", [False, True])
def test_a_region_pins_the_points_that_start_in_it(play, tmp_path, as_mesh):
    shape = {"file": grid_file(tmp_path, 5)} if as_mesh else {"resolution": 5}
    pins = [{"region": BOX}, {"region": {"position": [-1, -1, 0], "radius": 0.1}}]
    sideways = GRAVITY | {"value": [0, 0, 9]}
    run = play("cpu", forces=[sideways], effects=[{"type": "cloth", "pins": pins, **shape}])
    start = after(run, 0)
    held = start[length(after(run, 0.1) - start) == 0]
    assert sorted(held[:, :2].tolist()) == [[-1, -1], [0, 1], [0.5, 1], [1, 1]]


def test_a_meshs_places_and_points_are_a_sheets(play, tmp_path):
    def held(**shape):
        sheet = {"type": "cloth", "plane": "xz", "pins": ["top", "bottom-left", "center"], **shape}
        run = play("cpu", forces=[GRAVITY], effects=[sheet])
        return sorted(after(run, 0.1)[run.read("cloth.position")[:, 1] == 0].tolist())

    assert held(file=grid_file(tmp_path, 5)) == held(resolution=5)


@pytest.mark.parametrize(("inside_out", "pressure", "stretch"), [(False, 30, 0.01), (True, 1000, 0.001)])
def test_a_balloon_swells_as_laplace_and_boyle_say(play, tmp_path, inside_out, pressure, stretch):
    density = 0.3
    ball = {"type": "cloth", "file": ball_file(tmp_path, inside_out=inside_out), "size": 1}
    keys = {"pressure": pressure, "stretch": stretch, "density": density}
    run = play(forces=[{"type": "drag", "rate": 30}], effects=[ball | keys])
    # Triangles of springs, swollen by s, have a tension of 1.5 × modulus × (s - 1) / s. It is also p r / 2.
    swelling = brentq(lambda s: 1.5 * density / stretch * (s - 1) / s - pressure / s**3 * 0.5 * s / 2, 1, 3)
    assert length(after(run, 0.7)).mean() / 0.5 - 1 == pytest.approx(swelling - 1, rel=0.05)


def test_no_pressure_bursts_it(play, tmp_path):
    ball = {"type": "cloth", "file": ball_file(tmp_path), "size": 1, "pressure": 1e9, "substep_rate": 480}
    assert length(after(play("cpu", effects=[ball]), 0.5)).max() < 0.7


def test_shaders_and_numpy_agree_on_a_mesh_and_it_is_drawn(play, tmp_path):
    ball = {"type": "cloth", "file": ball_file(tmp_path, 1), "size": 1, "position": [0, 0.55, 0], "bend": 0}
    effects = [ball | {"pressure": 5, "wind": [1, 0, 0]}]
    runs = [play(each, forces=[GRAVITY], colliders=[FLOOR], effects=effects) for each in (GPU, "cpu")]
    assert after(runs[0], 0.25) == pytest.approx(after(runs[1], 0.25), abs=2e-3)
    assert len(lit(runs[0].picture((60, 60)))[0]) > 20


def test_seams_are_welded_and_stray_vertices_left_out(play, tmp_path):
    cube = Mesh.cube()
    file = saved(tmp_path, [*cube.vertices, (0, 0, 0)], [*cube.faces, (0, 0, 1)])
    assert len(after(play("cpu", effects=[{"type": "cloth", "file": file, "pressure": 1}]), 0.05)) == 8


def test_a_piece_with_no_pin_falls_and_one_triangle_is_enough(play, tmp_path):
    corners = np.array([(0, 1, 0), (-0.5, 0, 0), (0.5, 0, 0)])
    file = saved(tmp_path, [*corners, *corners + (1.5, -1, 0)], [(0, 1, 2), (3, 4, 5)])
    run = play(
        "cpu", space="2d", forces=[GRAVITY], effects=[{"type": "cloth", "file": file, "pins": ["top"]}]
    )
    start = after(run, 0)
    assert np.sort((start - after(run, 0.5))[:, 1]) == pytest.approx([0] * 3 + [1.225] * 3, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pressure": 1}, "only a closed mesh"),
        ({"file": "grid", "pressure": 1}, "not closed: 8 edges"),
        ({"file": "grid", "tear": 1}, "only a sheet tears"),
        ({"file": "grid", "style": "net"}, "only a sheet can be drawn as a net"),
        ({"file": "grid", "pins": [[0, 0]]}, "pin it by `region` or `at`"),
        ({"file": "line"}, "cloth needs triangles"),
        ({"file": "fan"}, "70 triangles meet at one vertex"),
        ({"file": "junk"}, "junk.glb"),
        ({"pins": [{"region": {"position": [9, 9, 0], "radius": 1}}]}, "the nearest is at [1.0, 1.0, 0.0]"),
        ({"pins": [{"region": {}}]}, "`size` or `radius`"),
        ({"pins": [{"region": BOX, "at": "top"}]}, "one of the three"),
    ],
)
def test_mistakes_are_named(refusal, tmp_path, keys, message):
    rim = [(np.cos(k / 12), np.sin(k / 12), 0) for k in range(71)]
    (tmp_path / "junk.glb").write_text("junk")
    files = {
        "grid": grid_file(tmp_path, 3),
        "line": saved(tmp_path, [(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 2)]),
        "fan": saved(tmp_path, [(0, 0, 0), *rim], [(0, k, k + 1) for k in range(1, 71)]),
        "junk": str(tmp_path / "junk.glb"),
    }
    file = {"file": files[keys["file"]]} if "file" in keys else {}
    assert message in refusal(effects=[{"type": "cloth", **keys, **file}])


def test_a_2d_scene_needs_a_flat_mesh(refusal, tmp_path):
    assert "must be flat" in refusal(space="2d", effects=[{"type": "cloth", "file": ball_file(tmp_path, 0)}])
