from pathlib import Path

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

import kinescene
from support import FLOOR, GRAVITY, lit, particle, rgb, sample

MESHES = [
    "spot_control_mesh.obj",
    "negative_indices.obj",
    "angle_block.STL",
    "points_emptyface.ply",
    "nested.glb",
    "character.glb",
]


def furthest_from(path, points):
    """As a share of the mesh's size, by trimesh's own geometry."""
    mesh = kinescene.MeshFile(Path(path)).load()
    shape = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    if not len(getattr(shape, "faces", ())):
        return KDTree(shape.vertices).query(points)[0].max() / shape.scale
    nearest = (
        trimesh.triangles.closest_point(shape.triangles, np.tile(point, (len(shape.faces), 1))) - point
        for point in points[::10]
    )
    return max(np.nanmin(np.linalg.norm(offsets, axis=1)) for offsets in nearest) / shape.scale


@pytest.mark.parametrize("name", MESHES)
@pytest.mark.filterwarnings("ignore:.*colormap.png. is missing")
def test_a_sample_mesh_is_an_emitter_and_a_morph_target(play, name):
    path = str(sample(f"meshes/{name}"))
    emitted = {"type": "particles", "name": "a", "count": 400, "emitter": {"shape": "mesh", "file": path}}
    morphed = {
        "type": "particles",
        "name": "b",
        "count": 400,
        "morph": {"targets": [{"text": "A"}, path], "amount": "t * 2"},
    }
    run = play(effects=[emitted, morphed])
    run.step(30)
    assert furthest_from(path, run.read("a.position")) < 1e-4
    assert furthest_from(path, run.read("b.position")) < 1e-4


def test_a_mesh_is_covered_by_area_and_fitted_to_its_size(play, tmp_path):
    (tmp_path / "two.obj").write_text(
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 8\nv 3 0 8\nv 0 1 8\nf 1 2 3\nf 4 5 6\n"
    )
    position = play(
        effects=[{"type": "particles", "emitter": {"shape": "mesh", "file": "two.obj", "size": 2}}]
    ).read("particles.position")
    assert np.abs(position[:, 2]) == pytest.approx(1)
    assert np.mean(position[:, 2] > 0) == pytest.approx(0.75, abs=0.015)


def test_morphing_is_halfway_at_a_half_and_wind_blows_on_the_way(play, backend):
    def path(forces):
        targets = [{"size": 1}, {"text": "B", "position": [3, 0, 0]}, {"formula": "2 * p", "rotation": 40}]
        run = play(
            backend,
            forces=forces,
            effects=[{"type": "particles", "count": 200, "morph": {"targets": targets, "amount": "t"}}],
        )
        return [run.step(steps) or run.read("particles.position") for steps in (0, 30, 30, 30, 30, 120)]

    calm, blown = path([]), path([{"type": "gravity", "value": [0, 0, 5]}])
    assert calm[1] == pytest.approx((calm[0] + calm[2]) / 2, abs=1e-5)
    assert calm[3] == pytest.approx((calm[2] + calm[4]) / 2, abs=1e-5)
    assert calm[5] == pytest.approx(calm[4], abs=1e-5)
    assert (blown[3] - calm[3])[:, 2].min() > 0.1 > 0.02 > np.abs(blown[5] - calm[5]).max()


def test_emitters_share_a_pool_each_with_its_own_look(play, backend):
    emitters = [
        {"position": [-2, 0], "share": 3, "look": {"color": "red"}},
        {"position": [2, 0], "lifetime": 0.1},
    ]
    run = play(
        backend,
        space="2d",
        effects=[
            {
                "type": "particles",
                "count": 8,
                "emitters": emitters,
                "color": "blue",
                "size": 1,
                "blend": "alpha",
                "softness": 0,
            }
        ],
    )
    assert run.read("particles.position")[:, 0].tolist() == [-2] * 6 + [2] * 2
    assert [rgb(run.picture((100, 100)), x, 50) for x in (30, 70)] == [[255, 0, 0], [0, 0, 255]]
    run.step(10)
    assert len(run.read("particles.position")) == 6


@pytest.mark.parametrize(("trigger", "height"), [("death", 1 - 4.9 * 0.25**2), ("collision", 0)])
def test_sub_emitters_fire_once_where_it_happens(play, backend, trigger, height):
    drops = {
        "name": "drops",
        "shape": "line",
        "position": [0, 1, 0],
        "to": [9, 1, 0],
        "fragile": True,
        "lifetime": 0.249 if trigger == "death" else 9,
    }
    splash = {"parent": "drops", "trigger": trigger, "each": 4, "share": 4}
    only_drops = {
        "type": "field",
        "formula": "life > 1e-20 ? vec3(0, -9.8, 0) : vec3(0, age < 0.01 ? -1e-3 : 0, 0)",
    }
    run = play(
        backend,
        forces=[only_drops],
        colliders=[FLOOR],
        effects=[{"type": "particles", "count": 25, "emitters": [drops, splash]}],
    )
    places = run.read("particles.position")[:, 0]
    run.step(40)
    assert run.read("particles.position")[:, 0] == pytest.approx(places.repeat(4))
    assert run.read("particles.position")[:, 1] == pytest.approx(height, abs=0.05)
    assert run.read("particles.age").min() > 0.15


def test_a_trail_follows_the_path_behind(play, backend):
    spark = particle((-4, 0, 0), (6, 6, 0), size=0.4, color="white", trail={"length": 0.5})
    run = play(backend, space="2d", forces=[GRAVITY], effects=[spark])
    run.step(60)
    x, y = lit(run.picture((200, 200)))
    t = ((x + 0.5) / 20 - 1) / 6
    assert np.abs(5 - (y + 0.5) / 20 - (6 * t - 4.9 * t * t)).max() < 0.3
    assert (t.min(), t.max()) == pytest.approx((0.5, 1.02), abs=0.05)


def test_alpha_particles_are_drawn_back_to_front(play, backend):
    color = "p.z > 0.9 ? vec3(1, 0, 0) : vec3(0, 0, 1)"
    row = {
        "type": "particles",
        "count": 300,
        "emitter": {"shape": "box", "size": [0, 0, 2]},
        "color": color,
        "size": 1,
        "blend": "alpha",
        "softness": 0,
    }
    for side, expected in ((5, [255, 0, 0]), (-5, [0, 0, 255])):
        assert (
            rgb(play(backend, camera={"position": [0, 0, side]}, effects=[row]).picture((40, 40)), 20, 20)
            == expected
        )


def test_lit_particles_cast_and_catch_shadows(play, backend):
    pair = [
        particle((-1, 1, 0), name="a", lit=True, size=0.8),
        particle((0, 0.5, 0), name="b", lit=True, size=0.1, blend="alpha"),
    ]
    scene = {
        "camera": {"position": [0, 5, 0.001], "height": 4},
        "lights": [{"direction": [2, -1, 0]}],
        "ground": {"material": {"color": "white"}},
    }
    picture = play(backend, effects=pair, **scene).picture((200, 200))
    assert picture[100, 150, 0] < 10 < 150 < picture[60, 150, 0]
    assert picture[100, 100, 0] < 100
