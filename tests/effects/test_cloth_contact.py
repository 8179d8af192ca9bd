"""Cloth against sharp colliders, and against itself. The long cases are in tests/physics."""

import numpy as np
import pytest

from cloth_shapes import after, crossings, flat, over_faces
from support import FLOOR, GPU, GRAVITY

# All are much finer than the weave, and lie between its points.
RAIL = {"type": "box", "size": [0.02, 0.02, 3], "position": [0.01, 0, 0]}
SPIKE = {"type": "box", "size": [0.005, 2, 0.005], "position": [0.02, -0.99, 0.03]}


@pytest.mark.parametrize("collider", [RAIL, SPIKE], ids=["rail", "spike"])
def test_edges_and_faces_hold_it_up(play, collider):
    grids = [
        after(play(backend, forces=[GRAVITY], colliders=[collider], effects=[flat(8, 1, 0.1)]), 0.3, 8)
        for backend in (GPU, "cpu")
    ]
    assert over_faces(grids[0])[:, 1].max() > 0.01
    assert grids[0] == pytest.approx(grids[1], abs=0.01)


def test_it_lands_on_a_thin_table_from_a_height(play):
    table = {"type": "box", "size": [3, 0.01, 3]}
    run = play(forces=[GRAVITY], colliders=[table], effects=[flat(12, 1, 10)])
    assert after(run, 1.8)[:, 1] == pytest.approx(0.015, abs=1e-3)


def test_a_peg_smaller_than_its_weave_holds_a_2d_net(play):
    peg = {"type": "sphere", "radius": 0.02, "position": [0, 0, 0]}
    net = {"type": "cloth", "resolution": 4, "size": 0.6, "position": [0, 0.4, 0], "shear": 0}
    grid = after(play(space="2d", forces=[GRAVITY], colliders=[peg], effects=[net]), 0.5, 4)
    assert grid[-1, 1:3, 1].min() > -0.1


def folding(**keys):
    """A strip that is thrown at the floor, end first."""
    strip = {"type": "cloth", "resolution": [5, 30], "size": [0.2, 1.45], "position": [0, 0.75, 0], **keys}
    return {
        "forces": [GRAVITY, {"type": "curl_noise", "strength": 2}],
        "colliders": [FLOOR],
        "effects": [strip],
    }


def test_self_collision_keeps_layers_apart_and_seeks_exactly(play):
    assert crossings(after(play("cpu", **folding()), 0.7, 5)) > 0
    run = play(**folding(self_collision=True))
    heap = after(run, 1.2, 5)
    assert crossings(heap) == 0
    run.seek(0.1)
    run.seek(1.2)
    assert np.array_equal(after(run, 0, 5), heap)


@pytest.mark.parametrize("space", ["3d", pytest.param("2d", marks=pytest.mark.slow)])
def test_a_cloth_folded_by_its_pins_does_not_pass_through_itself(play, space):
    def gap(backend):
        pins = ["top-left", {"at": "top-right", "offset": "vec3(-1.9 * min(t, 0.5), 0, 0)"}]
        strip = {"type": "cloth", "resolution": [21, 2], "size": [1, 0.05], "self_collision": True}
        squeeze = {"type": "field", "formula": "vec3(-40 * (p.x + 0.5), 0, 0)"}
        run = play(backend, space=space, forces=[GRAVITY, squeeze], effects=[strip | {"pins": pins}])
        points = after(run, 0.6, 21)
        left, right = points[:, :9].reshape(-1, 1, 3), points[:, 12:].reshape(-1, 3)
        return np.linalg.norm(left - right, axis=2).min()

    assert (gap(GPU), gap("cpu")) == pytest.approx((0.05, 0.05), abs=0.005)


def test_every_pass_of_a_fine_stiff_sheet_agrees_with_its_twin(play):
    def positions(backend):
        pins = [{"region": {"position": [0, 0, 0], "radius": 0.05}}]
        run = play(backend, forces=[GRAVITY], effects=[flat([60, 40], [1, 0.66], bend=0, pins=pins)])
        return after(run, 0.1)

    assert positions(GPU) == pytest.approx(positions("cpu"), abs=1e-4)
