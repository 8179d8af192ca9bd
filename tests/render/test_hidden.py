"""What is left out as hidden must not change the picture."""

from dataclasses import replace

import numpy as np
import pytest

import kinescene
from kinescene import Mesh
from kinescene.render.drawings import ground
from kinescene.render.hidden import Sides, hides_its_backs
from kinescene_effects.boids.shapes import FISH


def test_only_a_closed_mesh_that_is_wound_outward_hides_its_backs():
    cube = Mesh.cube()
    assert all(map(hides_its_backs, (cube, Mesh.sphere(12), Mesh.capsule(), Mesh.cylinder())))
    one_flipped = np.vstack([cube.faces[:1, ::-1], cube.faces[1:]])
    others = [replace(cube, faces=faces) for faces in (cube.faces[1:], cube.faces[:, ::-1], one_flipped)]
    assert not any(map(hides_its_backs, [*others, Mesh.grid(3, 3), FISH]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_picture_is_that_of_drawing_everything(monkeypatch, seed):
    random = np.random.default_rng(seed)
    shapes = ("cube", "sphere", "capsule", "cylinder", "tetrahedron")
    stretch = [1, 1, 1] if seed % 2 else "vec3(-1, 1, 1)"
    room = {"type": "box", "size": 60, "inside": True, "material": {"color": "teal"}}
    scene = {
        "background": "blue",
        "horizon": "red",
        "ground": {"height": -1},
        "camera": {
            "position": random.uniform([-5, -2, 4], 6).tolist(),
            "roll": random.uniform(-40, 40),
            "fov": random.uniform(30, 110),
        },
        "colliders": [{"type": "sphere", "position": [0, 2, 0], "material": {}}] + [room] * (seed > 5),
        "effects": [
            {
                "type": "bodies",
                "bodies": [
                    {"shape": each, "position": [k - 2, 0, 0], "tumble": 180} for k, each in enumerate(shapes)
                ],
            },
            {
                "type": "particles",
                "count": 9,
                "mesh": "cube",
                "size": 0.5,
                "scale": stretch,
                "emitter": {"shape": "box", "size": 5},
            },
        ],
    }

    def picture():
        (run := kinescene.load(scene)).step()
        return run.picture((96, 54)).astype(int)

    quick = picture()
    # A property, so that it also overrules what is already known of a mesh.
    monkeypatch.setattr(Sides, "is_convex", property(lambda _: False, lambda *_: None), raising=False)
    monkeypatch.setattr(ground, "rows_of_ground", lambda *arguments: 0)
    assert (np.abs(quick - picture()).max(axis=2) > 2).sum() <= 3  # A sample on an edge may go either way.


def test_a_mirrored_camera_sees_the_near_side(play):
    scene = play(space="2d", effects=[{"type": "bodies", "bodies": [{"shape": "sphere", "radius": 3}]}])
    usual, renderer = scene.picture((32, 32)).astype(int), scene._renderer
    camera = scene._viewer.camera((32, 32))
    scene._viewer.draw(renderer, replace(camera, axes=camera.axes * [[1], [-1], [1]]))
    assert np.abs(renderer.pixels()[::-1] - usual)[10:22, 10:22].max() < 8
