"""A glTF file's own lights and cameras, and what `render --samples` adds."""

import numpy as np
import pytest
from PIL import Image

from gltf_files import Gltf
from kinescene.data.color import to_linear
from kinescene.window.governor import Cost, Governor
from light.measuring import CHALK, FRONT, box, floor, floor_places, light_of
from support import sample

MATTE = {
    "pbrMetallicRoughness": {"metallicFactor": 0},
    "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
}


def with_light(light, **asset):
    file = Gltf(extensions={"KHR_lights_punctual": {"lights": [light]}})
    file.json["asset"] |= asset
    file.show(file.square(MATTE))
    return file, file.add(
        "nodes", {"translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )


def middle(play, file, tmp_path, steps=0, **keys):
    run = play(camera=FRONT, effects=[{"type": "model", "file": file.save(tmp_path / "a.glb"), **keys}])
    run.step(steps)
    return light_of(run, (63, 63))[31, 31, 0]


@pytest.mark.parametrize(("kind", "lux"), [("directional", 2), ("point", 0.5), ("spot", 0.5)])
def test_a_files_light_is_in_candelas_or_lux(play, tmp_path, kind, lux):
    file, _ = with_light({"type": kind, "intensity": 2, "spot": {"innerConeAngle": 0.2}})
    assert middle(play, file, tmp_path) == pytest.approx(lux / np.pi, rel=0.01)
    assert middle(play, file, tmp_path, size=0.5, lights=3) == pytest.approx(3 * lux / np.pi, rel=0.01)


def test_blenders_lights_are_as_bright_as_there(play, tmp_path):
    file, _ = with_light(
        {"type": "directional", "intensity": 683}, generator="Khronos glTF Blender I/O v4.2.60"
    )
    assert middle(play, file, tmp_path) == pytest.approx(1 / np.pi, rel=0.01)  # A sun of 1 W/m².


def test_a_light_moves_with_its_clip(play, tmp_path):
    file, node = with_light({"type": "point", "intensity": np.pi})
    file.clip("near", (node, "translation", [0, 1], [[0, 0, 2], [0, 0, 1]]))
    assert middle(play, file, tmp_path, 30, animation="near") == pytest.approx(1 / 1.5**2, rel=0.01)


def test_blenders_file_is_seen_through_its_own_camera(play, gl_backend, refusal):
    effects = [{"type": "model", "name": "set", "file": str(sample("gltf/blender_lights.glb"))}]
    camera = play(gl_backend, camera={"model": "set.Camera"}, effects=effects)._viewer.camera((16, 9))
    assert camera.position == pytest.approx([0, 1, 9]) and camera.axes == pytest.approx(np.eye(3), abs=1e-6)
    assert 2 * np.arctan(camera.height / camera.distance / 2) == pytest.approx(0.49584, abs=1e-4)
    assert "did you mean 'Camera'" in refusal(camera={"model": "set.Camra"}, effects=effects)


def test_a_camera_is_carried_by_its_model(play, tmp_path):
    file = Gltf(
        cameras=[{"type": "orthographic", "orthographic": {"xmag": 2, "ymag": 1, "znear": 0, "zfar": 9}}]
    )
    file.show(file.square())
    file.add("nodes", {"camera": 0, "translation": [0, 0, 3]})
    model = {
        "type": "model",
        "file": file.save(tmp_path / "a.glb"),
        "size": 4,
        "rotation": [0, 90, 0],
        "follow": "hook",
    }
    camera = play(
        camera={"model": "model"}, anchors=[{"name": "hook", "position": [0, 5, 0]}], effects=[model]
    )._viewer.camera((8, 8))
    assert camera.position == pytest.approx([6, 5, 0], abs=1e-5) and (camera.height, camera.perspective) == (
        4,
        False,
    )


@pytest.fixture
def sampled(cli, write, tmp_path):
    def sampled(**keys):
        assert (
            cli("render", write(**keys), "--out", tmp_path / "a.png", "--size", "64x64", "--samples", 64)[0]
            == 0
        )
        return to_linear(np.asarray(Image.open(tmp_path / "a.png"))[..., 0] / 255)

    return sampled


def test_samples_give_the_true_penumbra_of_an_area_light(sampled):
    lamp = {
        "type": "area",
        "position": [0, 20, 0],
        "direction": [0, -1, 0],
        "size": 2,
        "intensity": 400,
        "shadows": True,
    }
    roof = box([-4, 10, 0], [8, 0.01, 8], **CHALK)
    light = sampled(
        camera={"position": [0, 0.05, 1e-5], "height": 4}, lights=[lamp], colliders=[floor(), roof]
    )
    # Half-way up, a straight edge uncovers a square light evenly.
    assert light[32] == pytest.approx(np.clip(floor_places()[0][0] / 2 + 0.5, 0, 1), abs=0.05)


@pytest.mark.parametrize(("z", "radius"), [(0, 0), (-45, 2.3)])
def test_samples_look_through_a_lens(sampled, z, radius):
    # Glass is left out of the post step's own blur, so all of this one's comes from the lens.
    half = box([-50, 0, z], [100, 100, 0.01], lit=False, opacity=0.99)
    row = sampled(
        camera={"position": [0, 0, 5]}, colliders=[half], post=[{"type": "depth_of_field", "blur": 1}]
    )[32]
    # A disc's blur of an edge leaves 2r / 3π of light on the dark side.
    assert row[32:].sum() == pytest.approx(2 * radius / (3 * np.pi), abs=0.06)


def test_a_slow_window_sheds_passes_before_its_resolution():
    governor, steps = Governor(), []
    for _ in range(12):
        governor.hear(Cost(0.1, 2), 1.0, has_dear_passes=True)
        steps.append((governor.effort_level, governor.sharpness < 1))
    assert list(dict.fromkeys(steps)) == [(0, False), (1, False), (2, False), (2, True)]
