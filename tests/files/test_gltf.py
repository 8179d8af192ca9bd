"""glTF 2.0, each part by a file that the test writes."""

import json

import DracoPy
import numpy as np
import pytest
import trimesh
from PIL import Image

from gltf_files import SQUARE, SQUARE_UV, Gltf
from kinescene import MeshFile, SceneError
from support import rgb, sample

NAVY, RED, GREEN, BLUE, WHITE = [0, 0, 128], [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3
QUARTERS = [[RED, GREEN], [BLUE, WHITE]]


@pytest.fixture
def save(tmp_path):
    return lambda file, suffix=".glb": tmp_path / file.save(tmp_path / f"m{suffix}")


def corners_of(path):
    mesh = MeshFile(path).load()
    return mesh.vertices[mesh.faces]


def quarters(picture):
    return [[rgb(picture, x, y) for x in (4, 27)] for y in (4, 27)]


def interleaved(file):
    rows = np.column_stack([np.full((4, 2), 9), SQUARE]).astype("f4")
    view = file.view(rows.tobytes(), byteStride=20)
    return file.add(
        "accessors", {"bufferView": view, "byteOffset": 8, "componentType": 5126, "count": 4, "type": "VEC3"}
    )


def sparse(file, base):
    where = {"bufferView": file.view(np.array([0, 1, 2, 3][base:], "u2").tobytes()), "componentType": 5123}
    change = {
        "count": 4 - base,
        "indices": where,
        "values": {"bufferView": file.view(SQUARE[base:].astype("f4").tobytes())},
    }
    index = file.accessor(SQUARE * (np.arange(4) < base)[:, None], sparse=change)
    if not base:
        del file.json["accessors"][index]["bufferView"]
    return index


@pytest.mark.parametrize("suffix", [".glb", ".gltf"])
@pytest.mark.parametrize(
    "form",
    [
        interleaved,
        lambda file: sparse(file, 2),
        lambda file: sparse(file, 0),
        lambda file: file.accessor(np.where(SQUARE < 0, -128, SQUARE * 127), "int8", normalized=True),
        lambda file: file.accessor(SQUARE * 32767, "int16", normalized=True),
        lambda file: file.accessor(SQUARE, "int16"),
    ],
    ids=[
        "interleaved",
        "sparse",
        "sparse over nothing",
        "normalized bytes",
        "normalized shorts",
        "whole numbers",
    ],
)
def test_each_form_of_accessor(save, form, suffix):
    file = Gltf()
    file.show(file.square(POSITION=form(file)))
    assert np.array_equal(corners_of(save(file, suffix)), SQUARE[[[0, 1, 2], [0, 2, 3]]])


@pytest.mark.parametrize(("mode", "order"), [(4, [0, 1, 2, 0, 2, 3]), (5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_lists_strips_and_fans_cover_the_square_facing_forward(save, mode, order):
    file = Gltf()
    file.show({"attributes": {"POSITION": file.accessor(SQUARE[order])}, "mode": mode})
    a, b, c = corners_of(save(file)).transpose(1, 0, 2)
    assert np.cross(b - a, c - a).tolist() == [[0, 0, 4]] * 2 and not (a + b + c).sum(axis=0).any()


@pytest.mark.parametrize(("mode", "sides"), [(0, 0), (1, 2), (2, 4), (3, 3)])
def test_points_and_lines_are_drawn_beside_triangles(save, look_at, mode, sides):
    file = Gltf()
    file.show(
        {"attributes": {"POSITION": file.accessor(0.72 * SQUARE)}, "mode": mode},
        file.square(corners=SQUARE / 4),
    )
    picture = look_at(save(file))
    assert sum(rgb(picture, *at) != NAVY for at in ((16, 4), (16, 27), (4, 16), (27, 16))) == sides
    assert rgb(picture, 16, 16) == WHITE and rgb(picture, 4, 4) != NAVY


def test_only_the_default_scene_is_shown_with_its_matrices(save):
    file = Gltf(scene=1, scenes=[{"nodes": [0]}, {"nodes": [2]}])
    file.show(file.square())
    file.show(file.square(), rotation=[0, 0, 0.5**0.5, 0.5**0.5], scale=[2, 1, 1])
    file.add("nodes", {"children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 6, 7, 1]})
    corners = corners_of(save(file))
    assert len(corners) == 2 and corners[0] == pytest.approx(np.array([[6, 4, 7], [6, 8, 7], [4, 8, 7]]))


@pytest.mark.parametrize("material", [None, {}], ids=["bare", "with a material"])
@pytest.mark.parametrize(
    ("dtype", "full", "parts"), [("float32", 1, 4), ("uint16", 65535, 3), ("uint8", 255, 4)]
)
def test_vertex_colours_are_linear(save, look_at, material, dtype, full, parts):
    file = Gltf()
    colors = np.tile([0.2159, 0, 0.2159, 0][:parts], (4, 1)) * full
    file.show(file.square(material, COLOR_0=file.accessor(colors, dtype, normalized=full > 1)))
    assert rgb(look_at(save(file)), 16, 16) == [128, 0, 128]


@pytest.mark.parametrize(
    ("keys", "seen"),
    [
        ({}, GREEN),
        ({"alphaMode": "MASK"}, NAVY),
        ({"alphaMode": "MASK", "alphaCutoff": 0.2}, GREEN),
        ({"alphaMode": "BLEND"}, [0, 137, 112]),  # A quarter of green's light, and three of navy's.
    ],
    ids=str,
)
def test_alpha_modes(save, look_at, backend, keys, seen):
    file = Gltf()
    base = {"baseColorTexture": file.texture([[[0, 255, 0, 128]]]), "baseColorFactor": [1, 1, 1, 0.5]}
    file.show(file.square({"pbrMetallicRoughness": base, **keys}))
    assert rgb(look_at(save(file), backend), 16, 16) == pytest.approx(seen, abs=1)


@pytest.mark.parametrize(
    "user",
    [
        {"type": "model"},
        {"type": "bodies", "bodies": [{"shape": "hull", "color": "white", "material": {"lit": False}}]},
        {"type": "particles", "count": 1, "size": 2, "facing": "camera", "lit": False},
    ],
    ids=lambda user: user["type"],
)
def test_each_of_several_materials_keeps_its_texture(save, play, user):
    file = Gltf()
    looks = [
        {"pbrMetallicRoughness": {"baseColorTexture": file.texture([[each] for each in row], magFilter=9728)}}
        for row in zip(*QUARTERS)
    ]
    file.show(
        *(
            file.square(
                look | {"extensions": {"KHR_materials_unlit": {}}}, SQUARE * (0.5, 1, 1) + (x, 0, x / 9)
            )
            for look, x in zip(looks, (-0.5, 0.5))
        )
    )
    path = str(save(file))
    user = (
        user | {"bodies": [user["bodies"][0] | {"file": path}]}
        if "bodies" in user
        else user | {"mesh" if "count" in user else "file": path}
    )
    assert (
        quarters(play(camera={"position": [0, 0, 5], "height": 2}, effects=[user]).picture((32, 32)))
        == QUARTERS
    )


@pytest.mark.parametrize(
    ("wrap", "row"),
    [(10497, [RED, GREEN]), (33071, [GREEN, GREEN]), (33648, [GREEN, RED])],
    ids=["repeat", "clamp", "mirror"],
)
def test_samplers_wrap(save, look_at, wrap, row):
    file = Gltf()
    material = {
        "pbrMetallicRoughness": {"baseColorTexture": file.texture(QUARTERS, wrapS=wrap, magFilter=9728)}
    }
    file.show(file.square(material, TEXCOORD_0=np.add(SQUARE_UV, (1, 0))))
    assert quarters(look_at(save(file)))[0] == row


def test_a_second_uv_set_a_glow_and_a_texture_transform(save, look_at):
    file = Gltf(extensionsRequired=["KHR_texture_transform"])
    turned = {"KHR_texture_transform": {"rotation": np.pi / 2, "offset": [0, 1]}}
    base = {
        "baseColorTexture": file.texture([[[255, 0, 0], [0, 0, 0]]], magFilter=9728) | {"extensions": turned}
    }
    glow = file.texture([[GREEN, [0, 0, 0]]], magFilter=9728) | {"texCoord": 1}
    material = {"pbrMetallicRoughness": base, "emissiveTexture": glow, "emissiveFactor": [1, 1, 1]}
    file.show(file.square(material, TEXCOORD_1=np.subtract(1, SQUARE_UV)))
    assert quarters(look_at(save(file))) == [[RED, [255, 255, 0]], [[0, 0, 0], GREEN]]


def test_its_own_normals_and_maps_light_it(save, look_at):
    def brightness(material, **attributes):
        file = Gltf()
        matte = {"pbrMetallicRoughness": {"metallicFactor": 0}}
        file.show(file.square(matte | material(file), **attributes))
        sun = {"direction": [0, -(0.75**0.5), -0.5], "intensity": 0.5}
        level = rgb(
            look_at(save(file), lights=[sun, {"type": "ambient", "intensity": 0.2}], material={}), 16, 16
        )[0]
        return ((level / 255 + 0.055) / 1.055) ** 2.4

    flat, leaning = 0.5 * 0.5 + 0.2 * 0.65, 0.5 + 0.2 * (0.65 + 0.35 * 0.75**0.5)
    assert brightness(lambda file: {}) == pytest.approx(flat, abs=0.012)
    assert brightness(lambda file: {}, NORMAL=[[0, 0.75**0.5, 0.5]] * 4) == pytest.approx(leaning, abs=0.012)
    assert brightness(lambda file: {"normalTexture": file.texture([[[128, 238, 191]]])}) == pytest.approx(
        leaning, abs=0.012
    )
    assert brightness(lambda file: {"occlusionTexture": file.texture([[[0, 9, 9]]])}) == pytest.approx(
        0.25, abs=0.012
    )
    for blue, metal in ((0, False), (255, True)):
        found = brightness(
            lambda file, b=blue: {
                "pbrMetallicRoughness": {"metallicRoughnessTexture": file.texture([[[0, 255, b]]])}
            }
        )
        assert (abs(found - flat) > 0.05) == metal


@pytest.mark.parametrize(
    ("material", "node", "seen"),
    [
        ({}, {"rotation": [0, 1, 0, 0]}, NAVY),
        ({"doubleSided": True}, {"rotation": [0, 1, 0, 0]}, WHITE),
        ({}, {"scale": [-1, 1, 1]}, WHITE),
    ],
    ids=["from behind", "double-sided", "mirrored"],
)
def test_a_one_sided_face_shows_from_its_front(save, look_at, material, node, seen):
    file = Gltf()
    file.show(file.square(material), **node)
    assert rgb(look_at(save(file)), 16, 16) == seen


def test_draco(save, play):
    cube, file = trimesh.creation.box(), Gltf(extensionsRequired=["KHR_draco_mesh_compression"])
    packed = {
        "bufferView": file.view(DracoPy.encode(cube.vertices, cube.faces)),
        "attributes": {"POSITION": 0},
    }
    bare = file.add("accessors", {"componentType": 5126, "count": 8, "type": "VEC3"})
    file.show({"attributes": {"POSITION": bare}, "extensions": {"KHR_draco_mesh_compression": packed}})
    emitter = {"shape": "mesh", "file": str(save(file)), "size": 2}
    places = play("cpu", effects=[{"type": "particles", "emitter": emitter}]).read("particles.position")
    assert np.abs(places).max(axis=1) == pytest.approx(1, abs=1e-3) and np.ptp(places, axis=0).min() > 1.99


def test_the_draco_sample_is_a_cube():
    mesh = MeshFile(sample("meshes/Box_Draco.glb")).load()
    assert trimesh.Trimesh(mesh.vertices, mesh.faces).volume == pytest.approx(1, abs=0.01)
    assert np.abs(mesh.normals).max(axis=1) == pytest.approx(1, abs=0.01)


def test_side_files_are_found_by_encoded_names_and_a_missing_texture_is_said(tmp_path, look_at, cli, write):
    file = Gltf(images=[{"uri": "my%20maps/Gr%C3%BCn.png"}], textures=[{"source": 0}])
    file.show(file.square({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}))
    (tmp_path / "a b.bin").write_bytes(file.data)
    (path := tmp_path / "m.gltf").write_text(
        json.dumps(file.json | {"buffers": [{"uri": "a%20b.bin"}]}), "utf-8-sig"
    )
    with pytest.warns(
        RuntimeWarning, match=r"yaml:\d+: .*'m.gltf': its texture 'my maps/Grün.png' is missing"
    ):
        assert rgb(look_at(path), 16, 16) == WHITE
    code, _, said = cli("check", write(effects=[{"type": "model", "file": "m.gltf"}]))
    assert code == 0 and "Grün.png' is missing" in said
    (tmp_path / "my maps").mkdir()
    Image.new("RGB", (2, 2), "lime").save(tmp_path / "my maps/Grün.png")
    assert rgb(look_at(path), 16, 16) == GREEN


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda j: j.update(extensionsRequired=["KHR_texture_basisu"]),
            "needs the extension KHR_texture_basisu",
        ),
        (lambda j: j.update(asset={"version": "1.0"}), "glTF 1.0"),
        (lambda j: j["accessors"][0].update(count=5), "runs past the end"),
        (lambda j: j["accessors"][0].update(count=2**40), "over the limit"),
        (lambda j: j["accessors"][0].update(count=3), "differ in length"),
        (lambda j: j["accessors"][0].pop("type"), "'type' is missing"),
        (lambda j: j["bufferViews"][0].update(byteLength=999), "cut short"),
        (lambda j: j["nodes"][0].update(mesh=-1), r"meshes\[-1\]"),
        (lambda j: j["nodes"][0].update(children=[0]), "circle"),
        (lambda j: j["nodes"][0].update(scale=[1]), "scale"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(save, spoil, message):
    file = Gltf()
    file.show(file.square())
    spoil(file.json)
    with pytest.raises(SceneError, match=message):
        MeshFile(save(file)).load()
