"""The mesh collider against particles, boids and cloth."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinescene import Triangles
from support import GRAVITY, lit, particle
from triangle_shapes import bowl, box, floor, saved, sheet

FAR_OFF = [{"type": "sphere", "position": [k, 50, 0]} for k in range(5)]
slow = pytest.mark.slow


def cloud(count, speed, size=0.3, **emitter):
    emitter = {"shape": "box", "size": size, "speed": speed, **emitter}
    return {"type": "particles", "name": "p", "count": count, "emitter": emitter}


@pytest.mark.parametrize("count", [1, 2, 3, 37, 256])
def test_the_tree_finds_what_trying_every_triangle_does(count):
    random = np.random.default_rng(count)
    corners = random.uniform(-1, 1, (count, 1, 3)) + random.uniform(-0.3, 0.3, (count, 3, 3))
    start, end = random.uniform(-1, 1, (2, 400, 3))
    every = [Triangles(one[None]) for one in corners]
    tree, skin = Triangles(corners), np.full(len(start), 1e-6)
    exact = np.min([one.nearest(start)[0] for one in every], axis=0)
    assert tree.nearest(start)[0] == pytest.approx(exact, rel=0.25)
    assert tree.nearest(start)[0][exact < 0.1] == pytest.approx(exact[exact < 0.1])
    # The place along each path, and two weights, by solving for where it meets each plane.
    sides = np.broadcast_to(corners[:, 1:] - corners[:, :1], (len(start), count, 2, 3))
    back = np.broadcast_to((start - end)[:, None, None], (len(start), count, 1, 3))
    matrices = np.concatenate([back, sides], axis=2).swapaxes(2, 3)
    solved = np.linalg.solve(matrices, (start[:, None] - corners[:, 0])[..., None])[..., 0]
    hits = (solved >= 0).all(axis=2) & (solved[..., 0] <= 1) & (solved[..., 1:].sum(axis=2) <= 1)
    gaps, normals = tree.crossing(start, end, skin)
    assert (gaps < 0).tolist() == hits.any(axis=1).tolist()
    first = corners[np.where(hits, solved[..., 0], 2).argmin(axis=1), 0]
    assert gaps == pytest.approx(((end - first) * normals).sum(axis=1), abs=1e-5)


@pytest.mark.parametrize("others", [[], pytest.param(FAR_OFF, marks=slow)], ids=["alone", "in a table"])
def test_a_fast_particle_bounces_off_either_side(play, backend, tmp_path, others):
    wall = saved(tmp_path / "wall.obj", floor()) | {"bounce": 1, "friction": 0, "rotation": [0, 0, 30]}
    normal = np.array([-0.5, 0.75**0.5, 0])
    for side in (1, -1):
        velocity = np.array([3, -300 * side, 5])
        run = play(backend, colliders=[*others, wall], effects=[particle((0, side, 0), velocity.tolist())])
        run.step(2)
        assert run.read("p.velocity")[0] == pytest.approx(
            velocity - 2 * normal * (normal @ velocity), abs=0.01
        )


@pytest.mark.parametrize("friction", [0, 0.2, pytest.param(0.6, marks=slow)])
def test_a_particle_slides_over_the_seams_as_on_a_plane(play, backend, tmp_path, friction):
    slope = saved(tmp_path / "floor.obj", floor(40)) | {"friction": friction, "rotation": [0, 0, -20]}
    run = play(backend, forces=[GRAVITY], colliders=[slope], effects=[particle((0, 1e-3, 0))])
    run.step(60)
    angle = math.radians(20)
    speed = max(9.8 * (math.sin(angle) - friction * math.cos(angle)), 0)
    assert np.linalg.norm(run.read("p.velocity")[0]) == pytest.approx(speed, rel=0.005, abs=1e-3)


@pytest.mark.parametrize(
    ("space", "size", "place", "others"),
    [
        ("3d", 1, 0, []),
        ("2d", 1, 0, []),
        pytest.param("3d", 0.05, 0, [], marks=slow),
        pytest.param("3d", 40, 0, [], marks=slow),
        pytest.param("3d", 1, 300, [], marks=slow),
        pytest.param("3d", 1, 0, FAR_OFF, marks=slow),
    ],
)
def test_nothing_leaks_from_a_shaken_tumbling_box(play, backend, tmp_path, space, size, place, others):
    turning = [0, 0, "400 * t"] if space == "2d" else ["170 * t", "230 * t", "400 * t"]
    shaken = {"position": [f"{place} + {size} * sin(9 * t)", 0, 0], "rotation": turning, "size": size}
    crate = saved(tmp_path / "box.obj", box()) | shaken | {"bounce": 0.6}
    inside = cloud(500, 20 * size, 0.3 * size, position=[place, 0, 0])
    run = play(backend, space=space, forces=[GRAVITY], colliders=[*others, crate], effects=[inside])
    run.step(60)
    turn = Rotation.from_euler("xyz", [0, 0, 400] if space == "2d" else [170, 230, 400], degrees=True)
    local = turn.inv().apply(run.read("p.position") - (place + size * math.sin(9), 0, 0))
    assert np.abs(local).max() < size / 2
    assert np.abs(local).max(axis=1).mean() > 0.3 * size


@slow
def test_nothing_leaks_from_a_box_that_follows_and_shrinks(play, backend, tmp_path):
    hand = {
        "type": "box",
        "name": "hand",
        "size": 0.01,
        "position": ["sin(6 * t)", 0, 5],
        "rotation": "300 * t",
    }
    crate = saved(tmp_path / "box.obj", box()) | {
        "follow": "hand",
        "position": [0, 0, -5],
        "size": "1 - t / 2",
    }
    run = play(backend, forces=[GRAVITY], colliders=[hand, crate], effects=[cloud(500, 10)])
    run.step(60)
    local = Rotation.from_euler("z", -300, degrees=True).apply(run.read("p.position") - (math.sin(6), 0, 0))
    assert np.abs(local).max() == pytest.approx(0.2495, abs=5e-4)


@slow
def test_nothing_leaks_from_a_rocking_bowl_of_50000_triangles(play, backend, tmp_path):
    rocking = saved(tmp_path / "bowl.obj", bowl(80)) | {"rotation": ["15 * sin(2 * t)", 0, "20 * sin(3 * t)"]}
    drops = cloud(300 if backend == "cpu" else 5000, 1, 0.4, position=[0, -0.6, 0])
    run = play(backend, forces=[GRAVITY], colliders=[rocking | {"friction": 0.1}], effects=[drops])
    run.step(180)
    assert np.linalg.norm(run.read("p.position"), axis=1) == pytest.approx(0.9995, abs=5e-4)


def test_two_meshes_pass_a_particle_between_them(play, gl_backend, tmp_path):
    wall = saved(tmp_path / "wall.obj", floor()) | {"bounce": 1}
    walls = [wall | {"position": [0, y, 0]} for y in (-1, 1)]
    run = play(gl_backend, colliders=walls, effects=[particle(velocity=(0, 7, 0))])
    run.step(30)
    assert run.read("p.position")[0] == pytest.approx([0, -0.5, 0], abs=2e-3)


def test_a_moving_mesh_bats_at_twice_its_speed(play, backend, tmp_path):
    bat = saved(tmp_path / "bat.obj", floor()) | {"position": [0, "4 * t - 0.5", 0], "bounce": 1}
    run = play(backend, colliders=[bat], effects=[particle()])
    run.step(20)
    assert run.read("p.velocity")[0] == pytest.approx([0, 8, 0], abs=1e-3)


@slow
def test_particles_come_to_rest_in_a_sharp_funnel(play, backend, tmp_path):
    cone = sheet(5, 1, lambda u, v: ((v + 1) * np.cos(np.pi * u) / 4, v + 1, (v + 1) * np.sin(np.pi * u) / 4))
    funnel = saved(tmp_path / "cone.obj", cone.round(9)) | {"friction": 0.1}
    run = play(backend, forces=[GRAVITY], colliders=[funnel], effects=[cloud(200, 0, position=[0, 1.5, 0])])
    run.step(120)
    assert np.abs(run.read("p.position")).max() < 0.01
    assert np.abs(run.read("p.velocity")).max() < 0.01


@slow
def test_in_2d_a_flat_mesh_is_its_border(play, backend, tmp_path):
    square = saved(tmp_path / "square.obj", sheet(4, 4, lambda u, v: (u, v, 0 * u)))
    effects = [particle((0.3, 2, 0)), particle((0.3, 0.8, 0)) | {"name": "within"}]
    run = play(backend, space="2d", forces=[GRAVITY], colliders=[square], effects=effects)
    run.step(60)
    assert run.read("p.position")[0] == pytest.approx([0.3, 1, 0], abs=1e-3)
    assert run.read("within.position")[0] == pytest.approx([0.3, -1, 0], abs=1e-3)


@slow
def test_boids_stay_in_a_closed_mesh(play, backend, tmp_path):
    cage = saved(tmp_path / "cage.obj", box(3))
    run = play(backend, colliders=[cage], effects=[{"type": "boids", "name": "b", "count": 200}])
    was_inside = np.abs(run.read("b.position")).max(axis=1) < 1.5
    run.step(120)
    assert (np.abs(run.read("b.position")).max(axis=1) < 1.5).tolist() == was_inside.tolist()


@slow
def test_cloth_thrown_into_a_bowl_stays_in_it(play, backend, tmp_path):
    cloth = {"type": "cloth", "name": "c", "size": 0.8, "resolution": 8, "plane": "xz", "pins": []}
    forces = [{"type": "gravity", "value": [30, -100, 0]}]
    run = play(backend, forces=forces, colliders=[saved(tmp_path / "bowl.obj", bowl(3))], effects=[cloth])
    run.step(15)
    assert 0.85 < np.linalg.norm(run.read("c.position"), axis=1).max() < 1


def test_it_is_drawn_where_it_collides(play, tmp_path):
    shown = saved(tmp_path / "box.obj", box(7, (9, 9, 9))) | {"size": 2, "origin": "bottom", "visible": True}
    keys = {"camera": {"height": 10}, "background": "black", "forces": [GRAVITY]}
    run = play(space="2d", colliders=[shown], effects=[particle((0, 3, 0), size=0)], **keys)
    run.step(60)
    columns, rows = lit(run.picture((500, 500)))
    assert run.read("p.position")[0, 1] == pytest.approx(2, abs=1e-3)
    assert [columns.min(), columns.max(), rows.min(), rows.max()] == pytest.approx(
        [200, 299, 150, 249], abs=1.5
    )


def test_what_cannot_collide_is_refused(refusal, tmp_path):
    line = saved(tmp_path / "line.obj", np.array([[[0, 0, 0], [1, 0, 0], [2, 0, 0]]]))
    assert "line.obj has no triangles to collide with" in refusal(colliders=[line])
    tilted = saved(tmp_path / "box.obj", box()) | {"rotation": [90, 0, 0]}
    assert "only about z" in refusal(space="2d", colliders=[tilted])
