import math

import numpy as np
import pytest

from support import GRAVITY, particle


def test_a_bounce_returns_to_e_squared_of_the_height(play, backend):
    run = play(
        backend,
        rate=240,
        forces=[GRAVITY],
        colliders=[{"type": "plane", "bounce": 0.8}],
        effects=[particle((0, 1, 0))],
    )
    run.step(round(240 * math.sqrt(2 / 9.8) * 1.8))
    assert run.read("p.position")[0, 1] == pytest.approx(0.64, abs=0.01)


@pytest.mark.parametrize("friction", [0.2, 0.5])
def test_friction_on_a_slope_is_coulombs(play, backend, friction):
    sin, cos = math.sin(math.radians(20)), math.cos(math.radians(20))
    slope = {"type": "plane", "normal": [sin, cos, 0], "friction": friction}
    run = play(backend, forces=[GRAVITY], colliders=[slope], effects=[particle()])
    run.step(120)
    assert np.linalg.norm(run.read("p.position")) == pytest.approx(
        max(9.8 * (sin - friction * cos), 0) * 2, abs=0.01
    )


@pytest.mark.parametrize(
    "collider", [{"type": "box", "size": [4, 0.02, 4]}, {"type": "sphere", "radius": 0.05}]
)
def test_a_fast_particle_does_not_tunnel(play, backend, collider):
    run = play(backend, colliders=[collider | {"bounce": 1}], effects=[particle((0, 1.3, 0), (0, -30, 0))])
    run.step(6)
    assert run.read("p.velocity")[0] == pytest.approx([0, 30, 0], abs=1e-3)


def test_a_moving_collider_bats_a_particle_at_twice_its_speed(play, backend):
    bat = {"type": "sphere", "position": "vec3(3 * t - 1.01, 0, 0)", "bounce": 1}
    run = play(backend, colliders=[bat], effects=[particle()])
    run.step(30)
    assert run.read("p.velocity")[0] == pytest.approx([6, 0, 0], abs=1e-3)


def test_a_turning_box_carries_what_lies_on_it(play, backend):
    table = {
        "type": "box",
        "size": [4, 1, 4],
        "position": [0, -0.5, 0],
        "rotation": [0, "30 * t", 0],
        "friction": 2,
    }
    run = play(backend, forces=[GRAVITY], colliders=[table], effects=[particle((1, 0, 0))])
    run.step(180)
    assert run.read("p.position")[0] == pytest.approx([0, 0, -1], abs=0.03)


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_containers_contain(play, backend, space):
    cloud = {"type": "particles", "count": 300, "emitter": {"speed": 9}}
    ball, box = {"type": "sphere", "radius": 1, "inside": True}, {"type": "box", "size": 2, "inside": True}
    for collider, order in ((ball, 2), (box, np.inf)):
        run = play(backend, space=space, colliders=[collider], effects=[cloud])
        run.step(40)
        assert np.linalg.norm(run.read("particles.position"), order, axis=1).max() == pytest.approx(
            1, abs=1e-3
        )


@pytest.mark.parametrize("others", [0, 5], ids=["alone", "in a table"])
def test_a_circle_is_met_whatever_its_z(play, backend, others):
    circles = [{"type": "sphere", "position": [3 * k, 0, 2]} for k in range(1 + others)]
    run = play(backend, space="2d", colliders=circles, effects=[particle((0, 1, 0), (0, -4, 0))])
    run.step(20)
    assert run.read("p.position")[0] == pytest.approx([0, 0.5, 0], abs=1e-3)


@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize("bounce", [0, 0.3])
@pytest.mark.parametrize("shape", ["box", "sphere", "capsule"])
def test_nothing_leaves_a_hollow_that_is_the_only_collider(play, backend, space, shape, bounce):
    hollow = {"box": {"size": 1}, "sphere": {"radius": 0.5}, "capsule": {"radius": 0.4}}[shape]
    hollow |= {"type": shape, "inside": True, "bounce": bounce}
    burst = {"type": "particles", "name": "p", "count": 2000, "emitter": {"spread": 20}}
    flock = {"type": "boids", "name": "b", "count": 50, "time_scale": 10}
    flock["bounds"] = {"min": [-0.2] * 3, "max": [0.2] * 3}
    run = play(backend, space=space, colliders=[hollow], effects=[burst, flock])
    collider = run._simulation.running.colliders[0].plugin
    for _ in range(15):
        run.step()
        places = np.vstack([run.read("p.position"), run.read("b.position")])
        assert collider.signed_distance(places, run._simulation.tick)[0].min() > -1e-3
