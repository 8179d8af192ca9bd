"""Effects that push one another, against closed-form physics."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinescene import Mesh, length
from support import FLOOR, GPU, GRAVITY
from touch_support import HAMMOCK_PINS, bodies, cloth, hammock, write_ball

G = 9.8


def deepest_poke(scene, half, side):
    """How far a point of the net is inside the crate, or a corner of the crate is below the net."""
    net, center = scene.read("net.position"), scene.read("crate.center")[0]
    inside = half - np.abs(
        Rotation.from_quat(scene.read("crate.orientation")[0]).inv().apply(net - center)
    ).max(1)
    faces, pokes = net[Mesh.grid(side, side).faces], [inside.max()]
    for corner in scene.read("crate.position"):
        flat = np.concatenate([faces[..., ::2], np.ones((len(faces), 3, 1))], axis=2).swapaxes(1, 2)
        weights = np.linalg.pinv(flat) @ [corner[0], corner[2], 1]
        pokes.append((weights * faces[..., 1]).sum(axis=1)[(weights >= -1e-6).all(axis=1)].min() - corner[1])
    return max(pokes)


@pytest.mark.slow
def test_a_crate_comes_to_rest_in_a_hammock_and_no_corner_pokes_through(play, gl_backend):
    scene = play(gl_backend, **hammock(10, 20))
    scene.step(200)
    assert length(scene.read("crate.center_velocity")[0]) < 0.03
    assert deepest_poke(scene, 0.2, 20) < 0
    assert scene.read("crate.center")[0, 1] > -0.45  # The slack lets its underside down by 0.55 m.


@pytest.mark.slow
@pytest.mark.parametrize(("mass", "side", "rate", "rotation"), [(100, 20, 60, [20, 10, 30]), (10, 40, 30, 0)])
def test_a_hammock_holds_at_other_masses_sizes_and_rates(play, mass, side, rate, rotation):
    scene = play(rate=rate, **hammock(mass, side, rotation))
    scene.step(3 * rate)
    assert length(scene.read("crate.center_velocity")[0]) < 0.3
    assert deepest_poke(scene, 0.2, side) < 0
    assert scene.read("crate.center")[0, 1] > -0.45


@pytest.mark.slow
def test_a_ball_thrown_into_free_cloth_keeps_the_momentum(play, backend):
    ball = {"shape": "sphere", "size": 0.3, "mass": 2, "position": [0.2, 0.4, 0.1], "velocity": [1, -5, 0]}
    scene = play(backend, effects=[bodies("ball", ball), cloth("net", touches="ball")])
    scene.step(25)
    own, taken = 2 * scene.read("ball.center_velocity")[0], scene.read("net.velocity").mean(axis=0)
    assert own + taken == pytest.approx([2, -10, 0], abs=0.01)
    assert taken[1] < -1


def test_cloth_lies_on_cloth_and_both_keep_their_momentum(play, backend):
    kick = {"type": "gravity", "value": "vec3(0, -60 * step(t, 0.05), 0)"}
    upper = cloth("upper", size=1, resolution=8, position=[0.02, 0.25, 0.03], touches="net", forces=[kick])
    scene = play(backend, effects=[cloth("net"), upper])
    scene.step(30)
    speeds = [scene.read(f"{name}.velocity")[:, 1].mean() for name in ("net", "upper")]
    assert speeds[0] + 0.25 * speeds[1] == pytest.approx(-0.25 * 3, rel=0.01)
    net, top = scene.read("net.position"), scene.read("upper.position")
    assert speeds[0] < -0.3
    assert top[:, 1].min() > net[:, 1].min()


@pytest.mark.parametrize("bounce", [0, 0.8])
def test_bodies_of_two_effects_collide_by_newtons_law(play, backend, bounce):
    first = {"size": 0.4, "mass": 1, "position": [-0.6, 0, 0], "velocity": [4, 0, 0], "bounce": bounce}
    scene = play(backend, effects=[bodies("a", first), bodies("b", {"size": 0.4, "mass": 3}, touches="a")])
    scene.step(10)
    speeds = [scene.read(f"{name}.center_velocity")[0, 0] for name in "ab"]
    assert speeds == pytest.approx([1 - 3 * bounce, 1 + bounce], abs=0.1)


@pytest.mark.parametrize("space", ["3d", pytest.param("2d", marks=pytest.mark.slow)])
def test_a_block_slides_to_a_stop_on_another_effects_slab(play, backend, space):
    slab = {"shape": "box", "size": [6, 0.4, 2], "position": [0, -0.2, 0], "fixed": True, "friction": 0.4}
    block = {"size": 0.4, "position": [0, 0.2, 0], "velocity": [2, 0, 0], "friction": 0.4}
    effects = [bodies("slab", slab), bodies("block", block, touches="slab")]
    scene = play(backend, space=space, forces=[GRAVITY], effects=effects)
    scene.step(40)
    assert scene.read("block.center")[0] == pytest.approx([2**2 / (2 * 0.4 * G), 0.2, 0], abs=0.015)


@pytest.mark.slow
def test_every_shape_rests_on_another_effects_body(play):
    shapes = [
        {"size": 0.3, "position": [0.1, 0.6, 0], "rotation": [0, 30, 0]},
        {"shape": "sphere", "size": 0.2, "position": [-0.3, 0.6, 0.3]},
        {"shape": "cylinder", "radius": 0.1, "height": 0.3, "position": [-0.3, 0.6, -0.3]},
        {"shape": "capsule", "radius": 0.05, "height": 0.3, "rotation": 90, "position": [0.2, 0.6, 0.38]},
        {"shape": "tetrahedron", "size": 0.2, "position": [0.3, 0.6, -0.33]},
    ]
    table = bodies("table", {"shape": "box", "size": [1, 0.4, 1], "position": [0, 0.2, 0]})
    scene = play(
        forces=[GRAVITY], colliders=[FLOOR], effects=[table, bodies("things", *shapes, touches="table")]
    )
    scene.step(60)
    heights = np.array([0.15, 0.1, 0.15, 0.05, 0.2 / 24**0.5]) + 0.4
    assert scene.read("things.center")[:, 1] == pytest.approx(heights, abs=2e-3)


def test_a_pin_pulls_on_its_body_until_it_lets_go(play, backend):
    weight = bodies("load", {"name": "box", "size": 0.3, "mass": 0.5, "position": [0, -1.15, 0]})
    pins = ["top", {"at": "bottom", "follow": "load.box", "offset": [0, 0.15, 0], "until": 0.5}]
    strap = cloth("strap", plane="xy", size=[0.3, 2], resolution=[3, 10], touches="load", pins=pins)
    scene = play(backend, forces=[GRAVITY], effects=[strap, weight])
    scene.step(29)
    assert scene.read("load.center")[0] == pytest.approx([0, -1.15, 0], abs=0.01)
    scene.step(19)
    assert scene.read("load.center_velocity")[0, 1] == pytest.approx(-G * 0.3, rel=0.08)


@pytest.mark.slow
def test_a_parachute_brings_its_load_down_at_the_speed_that_its_drag_gives(play):
    corners = {"top-left": (-1, -1), "top-right": (1, -1), "bottom-left": (-1, 1), "bottom-right": (1, 1)}
    pins = [
        {"at": at, "follow": "load", "offset": [0.8 * x, 0.05, 0.8 * z]} for at, (x, z) in corners.items()
    ]
    load = bodies("load", {"shape": "box", "size": [1.6, 0.05, 1.6], "mass": 2})
    scene = play(forces=[GRAVITY], effects=[load, cloth("canopy", touches="load", pins=pins, wind=[0, 0, 0])])
    scene.step(90)
    # m g = ½ ρ C A v², with between a third and all of the cloth's area facing the air.
    slowest = (3 * G / (0.5 * 1.2 * 1.2 * 4)) ** 0.5
    assert slowest < -scene.read("load.center_velocity")[0, 1] < 3**0.5 * slowest


def test_a_moving_model_carries_cloth(play, backend, tmp_path):
    model = {
        "type": "model",
        "name": "ball",
        "file": write_ball(tmp_path),
        "size": 1,
        "position": "vec3(0, t, 0)",
    }
    scene = play(
        backend, forces=[GRAVITY], effects=[cloth("cover", position=[0, 0.6, 0], touches="ball"), model]
    )
    scene.step(36)
    distances = length(scene.read("cover.position") - [0, 0.6, 0])
    assert 0.49 < distances.min() < 0.53
    assert scene.read("cover.position")[:, 1].max() > 1.05


@pytest.mark.parametrize("solid", [None, pytest.param(False, marks=pytest.mark.slow)])
def test_a_solid_model_pushes_out_what_starts_inside_and_a_skin_keeps_it(play, backend, tmp_path, solid):
    model = {"type": "model", "name": "ball", "file": write_ball(tmp_path), "size": 1, "solid": solid}
    scene = play(
        backend,
        effects=[cloth("patch", size=0.2, resolution=4, position=[0, 0.42, 0], touches="ball"), model],
    )
    scene.step(40)
    assert (length(scene.read("patch.position")) > 0.495).mean() == (solid is None)
    assert length(scene.read("patch.velocity")).max() < 0.5


def test_bodies_that_start_inside_each_other_part_gently(play, backend):
    effects = [bodies("a", {"size": 0.4}), bodies("b", {"size": 0.4, "position": [0.25, 0, 0]}, touches="a")]
    scene = play(backend, effects=effects)
    scene.step(40)
    assert scene.read("b.center")[0, 0] - scene.read("a.center")[0, 0] > 0.39
    assert length(scene.read("b.center_velocity")[0]) < 0.25


@pytest.mark.slow
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_the_cpu_agrees(play, space):
    net = (
        cloth("net", pins=HAMMOCK_PINS)
        if space == "3d"
        else cloth("net", plane="xy", size=[2, 0.2], resolution=[12, 2], pins=["left", "right"])
    )
    crate = bodies("crate", {"size": 0.4, "mass": 2, "position": [0.03, 0.4, 0.05]}, touches="net")
    places = []
    for backend in (GPU, "cpu"):
        scene = play(backend, space=space, forces=[GRAVITY], effects=[crate, net])
        scene.step(36)
        places.append(scene.read("crate.position"))
    assert places[0] == pytest.approx(places[1], abs=0.01)
    assert places[0][:, 1].mean() > -0.45


@pytest.mark.slow
def test_a_crate_rests_on_a_rug_on_the_floor(play, backend):
    crate = bodies("crate", {"size": 0.4, "mass": 10, "position": [0.1, 0.4, 0]})
    rug = cloth("rug", position=[0, 0.01, 0], touches="crate", substep_rate=960)
    scene = play(backend, forces=[GRAVITY], colliders=[FLOOR], effects=[crate, rug])
    scene.step(30)
    assert scene.read("crate.center")[0] == pytest.approx([0.1, 0.2 + 2 * 0.01, 0], abs=2e-3)
    assert length(scene.read("rug.velocity")).max() < 0.05


@pytest.mark.slow
def test_a_light_body_bears_another_effects_heavy_one(play):
    light = bodies("light", {"size": 0.6, "mass": 0.1, "position": [0, 0.3, 0]})
    heavy = bodies("heavy", {"size": 0.4, "mass": 20, "position": [0, 1.3, 0]}, touches="light")
    scene, heights = play(forces=[GRAVITY], colliders=[FLOOR], effects=[light, heavy]), []
    for _ in range(50):
        scene.step()
        heights.append(scene.read("heavy.center")[0, 1])
    assert min(heights) > 0.8 - 0.1 * 0.6
    assert heights[-1] == pytest.approx(0.8, abs=0.005)


def test_a_third_effect_that_is_far_off_changes_nothing(play, backend):
    crate = bodies("crate", {"size": 0.4, "mass": 1, "position": [0, 0.3, 0]})
    net, far = (
        cloth("net", pins=HAMMOCK_PINS, touches="crate"),
        cloth("far", position=[50, 0, 0], touches="crate"),
    )
    scenes = [play(backend, forces=[GRAVITY], effects=[crate, net, *more]) for more in ([], [far])]
    for scene in scenes:
        scene.step(24)
    assert scenes[1].read("crate.position") == pytest.approx(scenes[0].read("crate.position"), abs=1e-4)
