"""glTF's extensions: those that are read, and what is said of the rest."""

import subprocess

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import kinescene
from gltf_files import SQUARE, Gltf
from kinescene import MeshFile
from kinescene.assets.meshes.meshopt import decompressed
from kinescene.assets.meshes.specular_glossiness import converted
from kinescene.data.color import to_linear
from support import ROOT, require, rgb, sample


def model(path, **keys):
    return [{"type": "model", "file": str(path), **keys}]


@pytest.mark.parametrize("key", ["extensionsUsed", "extensionsRequired"])
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("EXT_lights_image_based", "its lights are left out"),
        ("KHR_materials_iridescence", "drawn without KHR_materials_iridescence"),
        ("KHR_materials_transmission", None),
        ("KHR_xmp_json_ld", None),
    ],
)
def test_what_is_not_drawn_is_named_and_the_rest_loads(cli, write, tmp_path, key, name, said):
    (file := Gltf(**{key: [name]})).show(file.square())
    code, _, errors = cli("check", scene := write(effects=model(file.save(tmp_path / "m.glb"))))
    assert code == 0 and (said in errors if said else not errors)
    assert not said or said in cli("simulate", scene, "--steps", 0, "--out", "a.npz", "--backend", "cpu")[2]


def test_blenders_export_with_lights_loads(cli, write):
    code, _, errors = cli("check", write(effects=model(sample("gltf/blender_lights.glb"))))
    assert code == 0 and not errors


def test_instances_are_placed_within_their_node_and_move_with_it(play, backend, tmp_path):
    file, chance = Gltf(), np.random.default_rng(1)
    moves, turns, scales = chance.normal(size=(5, 3)), Rotation.random(5, 2), chance.uniform(0.5, 2, (5, 3))
    given = {"TRANSLATION": moves, "ROTATION": turns.as_quat(), "SCALE": scales}
    instances = {"attributes": {name: file.accessor(rows) for name, rows in given.items()}}
    node = file.show(file.square(), scale=[2, 1, 1], extensions={"EXT_mesh_gpu_instancing": instances})
    file.clip("up", (node, "translation", [0, 1], [[0, 0, 0], [0, 6, 0]]))
    scene = play(backend, effects=model(path := file.save(tmp_path / "m.glb"), animation="up"))
    scene.step(10)
    expected = np.vstack(
        [turn.apply(SQUARE * scale) + move for move, turn, scale in zip(moves, turns, scales)]
    )
    assert scene.read("model.position") == pytest.approx(expected * (2, 1, 1) + (0, 1, 0), abs=1e-4)
    assert np.array_equal(np.sort(MeshFile(tmp_path / path).model.mesh.faces[-1]), [16, 18, 19])


def test_the_instancing_sample_has_its_125_cubes():
    assert len(MeshFile(sample("gltf/SimpleInstancing.glb")).load().faces) == 125 * 12


def test_a_hidden_node_hides_its_children(tmp_path):
    (file := Gltf()).show(file.square())
    hidden = {"KHR_node_visibility": {"visible": False}}
    file.add("nodes", {"children": [file.show(file.square())], "extensions": hidden})
    assert len(MeshFile(tmp_path / file.save(tmp_path / "m.glb")).load().faces) == 2


def test_clips_play_together_each_at_its_own_length(play, backend, tmp_path):
    file = Gltf()
    first, second = file.show(file.square()), file.show(file.square())
    file.clip("a", (first, "translation", [0, 0.25], [[0, 0, 0], [1, 0, 0]]))
    file.clip("b", (second, "translation", [0, 1], [[0, 0, 0], [0, 3, 0]]))
    cues = [{"time": 0.5, "animation": None}]
    scene = play(
        backend, effects=model(file.save(tmp_path / "m.glb"), animation=["a", "b"], cues=cues, fade=0.2)
    )
    scene.step(20)
    assert scene.read("model.joint") == pytest.approx(np.array([[1 / 3, 0, 0], [0, 1, 0]]), abs=1e-4)
    scene.step(16)  # Halfway through the fade to rest.
    assert scene.read("model.joint") == pytest.approx(np.array([[0.2, 0, 0], [0, 0.9, 0]]), abs=1e-4)


def test_each_of_several_clips_reports_its_own_end(play, tmp_path):
    node, ended = (file := Gltf()).show(file.square()), []
    for name, seconds in (("long", 0.2), ("short", 0.1)):
        file.clip(name, (node, "translation", [0, seconds], [[0, 0, 0], [1, 0, 0]]))
    scene = play("cpu", effects=model(file.save(tmp_path / "m.glb")))
    scene.effect("model").on("ended", ended.append)
    scene.effect("model").play(["long", "short"], loop=False)
    scene.step(30)
    assert ended == ["short", "long"]


@pytest.mark.parametrize("metallic", [0, 0.3, 1])
def test_specular_and_glossiness_give_the_metal_that_would_look_the_same(metallic):
    """By the equations in the extension's own appendix, run the other way."""
    color = np.array([0.6, 0.6, 0.6] if 0 < metallic < 1 else [0.8, 0.5, 0.1])
    specular = 0.04 + (color - 0.04) * metallic
    diffuse = color * 0.96 * (1 - metallic) / (1 - specular.max())
    found = converted(np.append(diffuse, 0.5), np.append(specular, 0.7))
    assert (*found.color, found.roughness, found.metallic) == pytest.approx(
        (*color, 0.5, 0.3, metallic), abs=1e-5
    )


def test_specular_and_glossiness_maps_are_shown(tmp_path, look_at):
    file, dull = Gltf(), [56, 56, 56, 51]
    older = {
        "diffuseTexture": file.texture([[[255, 0, 0], [0, 0, 0]]], magFilter=9728),
        "specularGlossinessTexture": file.texture([[dull, [255, 200, 0, 255]]]),
    }
    file.show(file.square({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}}))
    picture = look_at(path := file.save(tmp_path / "m.glb"))
    assert to_linear(56 / 255) == pytest.approx(0.04, abs=1e-3)
    assert np.array([rgb(picture, x, 16) for x in (4, 27)]) == pytest.approx(
        np.array([[255, 0, 0], [255, 200, 0]]), abs=3
    )
    maps = MeshFile(tmp_path / path).load()._pieces[0].finish.maps
    assert maps["metal_rough"].pixels[0, :, 1:3] == pytest.approx(np.array([[0.8, 0], [0, 1]]), abs=0.01)


@pytest.mark.parametrize("option", ["-c", "-cc"])
def test_what_gltfpack_compresses_poses_as_the_original_does(tmp_path, option):
    require("gltfpack")
    subprocess.run(
        ["gltfpack", "-i", ROOT / "content/fox.glb", "-o", tmp_path / "m.glb", option, "-noq"][
            : 7 - (option == "-cc")
        ],
        check=True,
    )
    assert b"EXT_meshopt_compression" in (tmp_path / "m.glb").read_bytes()
    found = []
    for path in (ROOT / "content/fox.glb", tmp_path / "m.glb"):
        scene = kinescene.load({"effects": model(path, animation="Run", size=1)}, backend="cpu")
        scene.step(10)
        faces = MeshFile(path).model.mesh.faces
        found.append([scene.read(f"model.{name}")[faces].mean(axis=1) for name in ("position", "normal")])
    gaps, nearest = KDTree(found[0][0]).query(found[1][0])
    assert gaps.max() < 0.005 and len(gaps) > 0.95 * len(found[0][0])
    assert np.quantile(np.abs(found[0][1][nearest] - found[1][1]), 0.95) < 0.05


def test_version_1_of_meshopts_attributes():
    """As meshoptimizer's own encoder wrote these rows."""
    data = bytes.fromhex(
        "a177ffa80058585858585858585858585858585858585858052aaaaaaaaa000000000e2a46627e9ab6d2ee0a26425e7a96b2ceea0605"
        "000005555600000000dcf73c5ce86b0553aa6c476cb757ab403ed4f2002ccd51c53d92aa3cab045c6c4a064993c1c17d0039fc8c6a56"
        "2e2a26221c16100a0401070d15190085fdfffffdffffffffffffffffffffffffffff0200200802000000000000000000000000000000"
        "008000000000010000"
    )
    rows, k = (
        np.frombuffer(decompressed(data, 20, 12, "ATTRIBUTES", "NONE"), "<u2,<u2,<f4,<u2,<u2"),
        np.arange(20),
    )
    assert [rows[name].tolist() for name in ("f0", "f1", "f3")] == [
        list(300 * k),
        list(7 * k * k),
        list(k // 5),
    ]
    assert rows["f2"] == pytest.approx(np.sin(k / 9) * (k % 2 * 2 - 1))


def test_meshopts_rotated_exclusive_or_and_colour_filter():
    """One row of whole bytes. It differs from a first row of zeros by Y 100, Co 20, Cg −10 and alpha 255."""
    data = bytes([0xA1, 0xFF, 255, 100, 20, 246]) + bytes(19 + 4) + bytes([8 << 4 | 2])
    assert list(decompressed(data, 1, 4, "ATTRIBUTES", "COLOR")) == [130, 90, 90, 255]
