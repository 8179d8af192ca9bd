"""A collider's `surface_velocity`."""

import math

import numpy as np
import pytest

from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.editing import change_values
from kinescene.window.manager import SceneManager
from support import FLOOR, GRAVITY, particle

BELT = {"type": "box", "size": [20, 0.02, 20], "position": [0, -0.01, 0], "surface_velocity": [2, 0, 0]}
FAR_OFF = [{"type": "box", "position": [k, 50, 0]} for k in range(5)]
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("space", "others"), [("3d", []), pytest.param("2d", FAR_OFF, marks=slow)], ids=["alone", "in a table"]
)
def test_a_belt_brings_a_particle_up_to_its_speed_at_mu_g(play, backend, space, others):
    colliders = [*others, BELT | {"surface_velocity": [2, 5, 0]}]  # The part across it counts for nothing.
    run = play(backend, space=space, forces=[GRAVITY], colliders=colliders, effects=[particle()])
    run.step(12)
    assert run.read("p.velocity")[0] == pytest.approx([0.5 * 9.8 * 0.2, 0, 0], abs=1e-3)
    run.step(48)
    assert run.read("p.position")[0] == pytest.approx([2 - 2**2 / 9.8, 0, 0], abs=1e-3)


@slow
def test_a_fast_belt_stays_where_it_is_and_stops_a_fast_particle(play, backend):
    belt = BELT | {"size": [0.2, 0.02, 0.2], "surface_velocity": [300, 300, 0], "friction": 0, "bounce": 1}
    run = play(backend, colliders=[belt], effects=[particle((0.09, 1.3, 0), (0, -30, 0))])
    run.step(6)
    assert run.read("p.position")[0] == pytest.approx([0.09, 1.7, 0], abs=1e-3)


@slow
@pytest.mark.parametrize("others", [[], FAR_OFF], ids=["alone", "in a table"])
def test_a_belt_turns_with_what_it_follows(play, backend, others):
    anchors, belt = [{"name": "base", "rotation": [0, 90, 0]}], BELT | {"follow": "base"}
    run = play(backend, anchors=anchors, forces=[GRAVITY], colliders=[belt, *others], effects=[particle()])
    run.step(40)
    assert run.read("p.velocity")[0] == pytest.approx([0, 0, -2], abs=1e-3)


@slow
@pytest.mark.parametrize("order", [1, -1])
def test_a_belt_slides_a_particle_along_a_guide(play, backend, order):
    guide = {"type": "plane", "point": [0.3, 0, 0], "normal": [-1, 0, 1], "friction": 0}
    run = play(backend, forces=[GRAVITY], colliders=[BELT, guide][::order], effects=[particle()])
    run.step(180)
    x, y, z = run.read("p.position")[0]
    assert (y, x - z) == pytest.approx((0, 0.3), abs=1e-4)
    assert run.read("p.velocity")[0] == pytest.approx([1, 0, 1], abs=0.02)


@slow
def test_a_belt_carries_cloth(play, backend):
    cloth = {"type": "cloth", "resolution": 5, "size": 0.5, "position": [0, 0.05, 0], "plane": "xz"}
    run = play(
        backend, forces=[GRAVITY], colliders=[FLOOR | {"surface_velocity": [1, 0, 0]}], effects=[cloth]
    )
    run.step(120)
    assert run.read("cloth.velocity")[:, 0].mean() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("others", [[], pytest.param(FAR_OFF, marks=slow)], ids=["alone", "in a table"])
def test_a_belt_can_be_started_changed_and_stopped_while_playing(play, backend, others):
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR | {"name": "belt"}, *others], effects=[particle()])
    run.step(2)
    for speed in (1, -0.5, 0, 0.3):
        run.set("belt.surface_velocity", (speed, 0, 0))
        run.step(25)
        assert run.read("p.velocity")[0] == pytest.approx([speed, 0, 0], abs=1e-4)


@slow
def test_a_belt_comes_and_goes_with_a_reload(write, backend):
    loader = SceneLoader(backend)
    path = write(forces=[GRAVITY], colliders=[FLOOR], effects=[particle()])
    manager = SceneManager(loader, [loader.read(path)], pytest.fail)
    manager.show(0)
    for speed in (1, -0.5, 0):
        change_values(manager, manager.showing, {"colliders.0.surface_velocity": [speed, 0, 0]}, "test")
        simulation = manager.showing.viewer.simulation
        for _ in range(25):
            simulation.step()
        assert simulation.readout.read("p.velocity")[0] == pytest.approx([speed, 0, 0], abs=1e-4)


@slow
def test_an_animated_belt_seeks_exactly(play, backend):
    belt = FLOOR | {"surface_velocity": ["sin(2 * t)", 0, 0]}
    run = play(backend, forces=[GRAVITY], colliders=[belt], effects=[particle()])
    run.step(60)
    played = run.read("p.position")
    assert played[0, 0] == pytest.approx((1 - math.cos(2)) / 2, abs=2e-3)
    for seconds in (0.2, 1.5, 1):
        run.seek(seconds)
    assert np.array_equal(run.read("p.position"), played)


def test_a_surface_velocity_must_be_a_vector(refusal):
    assert "surface_velocity" in refusal(colliders=[FLOOR | {"surface_velocity": [1, 2, 3, 4]}])
