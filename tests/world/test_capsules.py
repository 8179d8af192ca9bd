"""The capsule collider, and the round meshes."""

import math

import numpy as np
import pytest

from kinescene import Mesh
from kinescene.data.tick import Tick
from kinescene.errors import UsageError
from support import GRAVITY, lit, particle

ROD = {"type": "capsule", "position": [-1, 0, 0], "to": [1, 0, 0], "radius": 0.1}
FAR_OFF = [{"type": "capsule", "position": [k, 50, 0], "to": [k, 51, 0]} for k in range(5)]
slow = pytest.mark.slow


def from_line(points, one, other):
    line = np.subtract(other, one)
    shares = np.clip((points - one) @ line / (line @ line), 0, 1)
    return np.linalg.norm(points - one - shares[:, None] * line, axis=1)


def test_a_fast_particle_bounces_off_the_side_and_the_end(play, backend):
    for way in np.array([[0, 30, 0], [30, 0, 0]]):
        shot = particle((way / 20).tolist(), (-way).tolist())
        run = play(backend, colliders=[ROD | {"bounce": 1}], effects=[shot])
        run.step(6)
        assert run.read("p.velocity")[0] == pytest.approx(way, abs=1e-3)


@slow
@pytest.mark.parametrize("space", ["3d", "2d"])
def test_a_capsule_contains(play, backend, space):
    ends = {"position": [-1, -0.5, 0], "to": [1, 0.5, 0]}
    cloud = {"type": "particles", "count": 300, "emitter": {"speed": 9}}
    run = play(
        backend, space=space, colliders=[ROD | ends | {"radius": 0.4, "inside": True}], effects=[cloud]
    )
    run.step(40)
    assert from_line(run.read("particles.position"), *ends.values()).max() == pytest.approx(0.4, abs=1e-3)


@slow
@pytest.mark.parametrize("to", [[-1, 0, 0], [-1, 2, 0], [1, 0, 0]], ids=["a ball", "upright", "level"])
def test_a_point_on_the_very_axis_comes_out(play, backend, to):
    run = play(backend, space="2d", colliders=[ROD | {"to": to}], effects=[particle((-1, 0, 0))])
    run.step(1)
    assert np.linalg.norm(run.read("p.position")[0] - (-1, 0, 0)) == pytest.approx(0.1, abs=1e-5)


@slow
@pytest.mark.parametrize("others", [[], FAR_OFF], ids=["alone", "in a table"])
@pytest.mark.parametrize("arm", [0.5, 1.5])
def test_a_swinging_capsule_bats_at_twice_the_speed_of_the_place_that_hits(play, backend, arm, others):
    bat = ROD | {"position": [0, 0, 0], "to": ["2 * cos(t - 0.3)", "2 * sin(t - 0.3)", 0], "bounce": 1}
    run = play(backend, colliders=[*others, bat | {"friction": 0}], effects=[particle((arm, 0.1, 0))])
    run.step(24)
    assert run.read("p.velocity")[0] == pytest.approx([0, 2 * arm, 0], abs=0.035 * arm)  # A step's turn.


@pytest.mark.parametrize("others", [[], pytest.param(FAR_OFF, marks=slow)], ids=["alone", "in a table"])
def test_a_stretching_capsule_carries_each_place_by_its_share(play, backend, others):
    rod = ROD | {"to": ["1 + t", 0, 0], "friction": 3}
    run = play(
        backend, space="2d", forces=[GRAVITY], colliders=[*others, rod], effects=[particle((0.5, 0.1, 0))]
    )
    run.step(60)
    assert run.read("p.velocity")[0] == pytest.approx([0.75, 0, 0], abs=0.01)


@slow
def test_an_end_that_shoots_out_bats_at_twice_its_speed(play, backend):
    rod = ROD | {"to": ["-1 + 5 * t", 0, 0], "bounce": 1}  # It starts as a ball.
    run = play(backend, colliders=[rod], effects=[particle((0.33, 0, 0))])
    run.step(30)
    assert run.read("p.velocity")[0] == pytest.approx([10, 0, 0], abs=1e-3)


def test_its_solid_lies_along_its_own_y(play):
    run = play("cpu", colliders=[ROD | {"position": [1, 1, 1], "to": [1, 4, 5]}], effects=[particle()])
    (solid,) = run._simulation.running.effects[0].stage.world.colliders[0].solids(Tick())
    assert solid.kind == "capsule"
    assert (*solid.center, *solid.size) == pytest.approx((1, 2.5, 3, 0.2, 5.2, 0.2))
    assert (*solid.turn[:, 1], np.linalg.det(solid.turn)) == pytest.approx((0, 0.6, 0.8, 1))


def test_it_is_drawn_where_it_is(play):
    rod = ROD | {"to": [0.5, 1, 0], "radius": 0.4, "material": {"color": "white", "lit": False}}
    run = play(space="2d", background="black", camera={"height": 4}, colliders=[rod])
    columns, rows = lit(run.picture((200, 200)), above=187)  # Half covered, in sRGB.
    points = np.column_stack([columns - 99.5, 99.5 - rows, 0 * rows]) / 50
    assert from_line(points, rod["position"], rod["to"]).max() < 0.42
    assert len(points) / 50**2 == pytest.approx(math.pi * 0.4**2 + 0.8 * math.hypot(1.5, 1), rel=0.03)


@pytest.mark.parametrize(
    ("mesh", "height", "volume"),
    [
        (Mesh.cylinder(), 1, math.pi / 4),
        (Mesh.capsule(2), 3, math.pi / 2 + math.pi / 6),
        (Mesh.capsule(0), 1, math.pi / 6),
    ],
)
def test_round_meshes_are_closed_and_face_outward(mesh, height, volume):
    a, b, c = mesh.vertices[mesh.faces].swapaxes(0, 1)
    assert np.ptp(mesh.vertices, axis=0) == pytest.approx([1, height, 1])
    assert (a * np.cross(b, c)).sum() / 6 == pytest.approx(volume, rel=0.01)
    facets = np.cross(b - a, c - a)
    agreement = (mesh.normals[mesh.faces] * facets[:, None]).sum(axis=2)
    assert (agreement >= 0.99 * np.linalg.norm(facets, axis=1)[:, None] - 1e-12).all()
    assert (mesh.uv.min(), mesh.uv.max()) == pytest.approx((0, 1))


def test_a_round_mesh_refuses_what_it_cannot_be():
    with pytest.raises(UsageError, match="length"):
        Mesh.capsule(-1)
    with pytest.raises(UsageError, match="segments"):
        Mesh.cylinder(2)
