"""OBJ, MTL, PLY, STL and OFF, as their writers save them."""

import struct

import numpy as np
import pytest
from PIL import Image

from gltf_files import Gltf
from kinescene import MeshFile, SceneError
from support import rgb

SQUARE = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
OBJ = f"# Würfel\nmtllib m.mtl\n{SQUARE}usemtl Grün\nf 1/1 2/2 3/3 4/4\n"
U_SHAPE = np.array(
    [[0, 0, 0], [3, 0, 0], [3, 3, 0], [2, 3, 0], [2, 1, 0], [1, 1, 0], [1, 3, 0], [0, 3, 0]], float
)
RED, GREEN, WHITE = [255, 0, 0], [0, 255, 0], [255] * 3


@pytest.fixture
def put(tmp_path):
    def put(name, content, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return tmp_path / name

    return put


def facets(path):
    """Twice each triangle's area, along its normal."""
    mesh = MeshFile(path).load()
    a, b, c = mesh.vertices[mesh.faces].transpose(1, 0, 2)
    return np.cross(b - a, c - a)


def ply(form, vertices, faces=(), newline="\n", head=""):
    """`vertices` is a structured array."""
    kinds = {"f4": "float", "f8": "double", "u1": "uchar", "u2": "ushort"}
    lines = [
        "ply",
        f"format {form} 1.0",
        "comment Größe",
        *head.splitlines(),
        f"element vertex {len(vertices)}",
    ]
    lines += [f"property {kinds[vertices.dtype[name].str[1:]]} {name}" for name in vertices.dtype.names]
    lines += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    if form == "ascii":
        lines += [
            " ".join(map(str, row)) for row in [*vertices.tolist(), *([len(each), *each] for each in faces)]
        ]
    order, text = "<>"["big" in form], (newline.join(lines) + newline).encode("cp1252")
    packed = b"".join(struct.pack(f"{order}B{len(each)}i", len(each), *each) for each in faces)
    return (
        text
        if form == "ascii"
        else text + vertices.astype(vertices.dtype.newbyteorder(order)).tobytes() + packed
    )


def table(places, **columns):
    arrays = [*np.asarray(places, "f4").T, *columns.values()]
    return np.rec.fromarrays(arrays, names=["x", "y", "z", *columns])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "mac-roman"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_an_obj_in_any_encoding_has_its_kd(put, encoding, newline):
    put("m.mtl", "newmtl other\nKd 0 0 1\nnewmtl Grün\n\tKd 1 0 0\n".replace("\n", newline), encoding)
    assert (
        MeshFile(put("m.obj", OBJ.replace("\n", newline), encoding)).load().colors.tolist()
        == [[1, 0, 0, 1]] * 4
    )


@pytest.mark.parametrize(("head", "seen"), [("", 128), ("# Blender 4.2 MTL File\n", 188)])
def test_kd_is_srgb_except_from_blender(put, look_at, head, seen):
    put("m.mtl", f"{head}newmtl Grün\nKd 0.502 0.502 0.502")
    assert rgb(look_at(put("m.obj", OBJ)), 16, 16) == [seen] * 3


@pytest.mark.parametrize(
    ("stored", "written", "encoding"),
    [
        ("tex/g.png", r"tex\g.png", "ascii"),
        ("tex/g.png", r".\\TEX\\G.PNG", "ascii"),
        ("tex/my g.png", r"-s 1 1 1 -clamp on tex\my g.png", "ascii"),
        ("g.png", r"C:\Users\Zoë\Desktop\g.png", "cp1252"),
        ("textures/g.png", '"g.png"', "ascii"),
        ("Стена.png", "Стена.png", "cp1251"),
        ("表.png", "表.png", "cp932"),
    ],
)
def test_a_texture_is_found(put, look_at, tmp_path, stored, written, encoding):
    Image.new("RGB", (2, 2), "lime").save(put(stored, b""))
    put("m.mtl", f"newmtl a\nKd 0 0 0\nmap_Kd {written}\n", encoding)
    assert rgb(look_at(put("m.obj", OBJ.replace("Grün", "a"))), 16, 16) == GREEN


@pytest.mark.parametrize(
    ("library", "message"),
    [
        (None, "'m.mtl' is missing"),
        ("newmtl x", "material 'Grün' is missing"),
        ("newmtl Grün\nmap_Kd a.png", "'a.png' is missing"),
        ("newmtl Grün\nmap_Kd m.obj", "cannot be read"),
    ],
)
def test_what_is_missing_is_said(put, look_at, library, message):
    if library:
        put("m.mtl", library)
    with pytest.warns(RuntimeWarning, match=message):
        assert rgb(look_at(put("m.obj", OBJ)), 16, 16) == WHITE


def test_an_objs_other_forms(put):
    text = "v 0,0 0 0 1 0 0\nv 2,5 0 0 1 0 0 # a\nv 0 \\\n 2 0 1 0 0\nvn 0 3 4\no x\ns off\nf -3//1 -2//1\t-1//1\nl 1 2\n"
    mesh = MeshFile(path := put("m.OBJ", text)).load()
    assert facets(path).tolist() == [[0, 0, 5]] and mesh.colors.tolist() == [[1, 0, 0, 1]] * 3
    assert mesh.normals == pytest.approx(np.array([[0, 0.6, 0.8]] * 3))


@pytest.mark.parametrize("first", range(8))
@pytest.mark.parametrize("kind", ["obj", "ply", "off"])
def test_a_concave_polygon_keeps_its_notch(put, kind, first):
    from scipy.spatial.transform import Rotation

    turn, order = Rotation.random(random_state=first), np.roll(np.arange(8), first).tolist()
    rows = [" ".join(map(str, row)) for row in turn.apply(U_SHAPE)]
    content = {
        "obj": "".join(f"v {row}\n" for row in rows) + "f " + " ".join(str(k + 1) for k in order),
        "ply": ply("binary_little_endian", table(turn.apply(U_SHAPE)), [order]),
        "off": "\n".join(["OFF", "8 1 0", *rows, " ".join(map(str, [8, *order]))]),
    }
    areas = facets(put(f"m.{kind}", content[kind])) @ turn.apply([0, 0, 1]) / 2
    assert areas.min() > -1e-5 and areas.sum() == pytest.approx(7, abs=1e-4)


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_ply_with_faces_of_mixed_sizes(put, form, newline):
    faces = [[0, 1, 4], [0, 1, 2, 7], [0, 1, 2, 7], [0, 1, 5]]
    assert facets(put("m.ply", ply(form, table(U_SHAPE), faces, newline)))[:, 2].tolist() == [
        3,
        9,
        9,
        9,
        9,
        3,
    ]


@pytest.mark.parametrize(
    ("kind", "full", "prefix"), [("u1", 255, ""), ("u2", 65535, ""), ("f4", 1, "diffuse_")]
)
def test_a_cloud_gives_particles_its_colours(put, play, backend, kind, full, prefix):
    colors = {
        f"{prefix}{name}": np.array(levels, kind) * full
        for name, levels in (("red", [0, 1, 1]), ("green", [1, 0, 0]), ("blue", [0, 0, 0]))
    }
    path = put("m.ply", ply("ascii", table([[-1, 0, 0], [1, 0, 0], [np.nan] * 3], **colors)))
    effect = {
        "type": "particles",
        "count": 40,
        "size": 1,
        "softness": 0,
        "blend": "alpha",
        "emitter": {"shape": "mesh", "file": str(path)},
    }
    picture = play(backend, space="2d", camera={"height": 4}, effects=[effect]).picture((32, 32))
    assert [rgb(picture, x, 16) for x in (8, 24)] == [GREEN, RED]


def test_a_plys_texture(put, look_at, tmp_path):
    Image.fromarray(np.array([[RED] * 8, [GREEN] * 8], "u1").repeat(4, axis=0)).save(tmp_path / "skin.png")
    uv = {"s": np.array([0, 1, 1, 0], "f4"), "t": np.array([0, 0, 1, 1], "f4")}
    vertices = table([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], **uv)
    picture = look_at(
        put("m.ply", ply("ascii", vertices, [range(4)], "\r\n", "comment TextureFile skin.png"))
    )
    assert [rgb(picture, 16, y) for y in (8, 24)] == [RED, GREEN]


TEXT_STL = "solid Größe vertex\n facet normal 0 0 1\n  outer loop\n   vertex 0 0 0\n   vertex 2.0E+000 0 0\n   vertex 0 3 0\n  endloop\n endfacet\nendsolid\n"


def binary_stl(header=b"solid facet ", count=1, attribute=0):
    return header.ljust(80) + struct.pack("<I12fH", count, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3, 0, attribute)


@pytest.mark.parametrize(
    "content",
    [
        TEXT_STL.encode("cp1252"),
        TEXT_STL.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT_STL.replace(".", ",").encode("utf-16"),
        binary_stl(),
        binary_stl(b"by a CAD tool") + b"\r\n",
        binary_stl(b"", count=0),
    ],
    ids=["text", "capitals", "utf-16 with commas", "binary", "padded", "no count"],
)
def test_an_stl(put, content):
    assert facets(put("m.stl", content)).tolist() == [[0, 0, 6]]


@pytest.mark.parametrize(
    ("header", "attribute"),
    [(b"", 0x8000 | 31 << 10), (b"COLOR=\0\0\0\0", 31), (b"COLOR=\xff\0\0\xff", 0x8000)],
)
def test_an_stls_colours(put, header, attribute):
    assert MeshFile(put("m.stl", binary_stl(header, attribute=attribute))).load().colors[0].tolist() == [
        1,
        0,
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.obj", SQUARE + "v 1 2\n", "line 9: expected 3 numbers"),
        ("m.obj", SQUARE + "f 1 2 x\n", "line 9: 'x' is not a corner"),
        ("m.obj", SQUARE + "f 0 1 2\n", "line 9: there is no vertex 0"),
        ("m.obj", SQUARE + "f 1 2 5\n", "names vertex 5"),
        ("m.ply", ply("binary_little_endian", table(U_SHAPE))[:-5], "ends before"),
        ("m.ply", ply("ascii", table(U_SHAPE)) + b"1 2 3", "more numbers than"),
        ("m.ply", ply("ascii", table(U_SHAPE), [[0, 1, 8]]), "not among its 8"),
        ("m.stl", binary_stl(b"", count=2), "ends before"),
        ("m.stl", TEXT_STL[:-12], "ends before"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_damaged_file_is_refused_with_its_cause(put, name, content, message):
    with pytest.raises(SceneError, match=message):
        MeshFile(put(name, content)).load()


@pytest.mark.parametrize("strips", [["4 0 1 2 3"], ["8 0 1 2 -1 2 1 3 -1"], ["3 0 1 2", "3 2 1 3"]])
def test_a_plys_strips_all_face_one_way(put, strips):
    head = ["ply", "format ascii 1.0", "element vertex 4", *(f"property float {axis}" for axis in "xyz")]
    head += [f"element tristrips {len(strips)}", "property list int int vertex_indices", "end_header"]
    path = put("a.ply", "\n".join([*head, "0 0 0", "1 0 0", "0 1 0", "1 1 0", *strips]))
    assert facets(path).tolist() == [[0, 0, 1]] * 2


def test_one_nan_spoils_no_other_uv_or_colour(put):
    text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvt 0 0\nvt 1 0\nvt nan 0\nf 1/1 2/1 3/1\nf 2/2 4/3 3/2\n"
    mesh = MeshFile(put("a.obj", text)).load()
    assert mesh.uv[mesh.faces, 0].tolist() == [[0, 0, 0], [1, 0, 1]]
    cloud = MeshFile(put("a.off", "COFF 2 0\n0 0 0 128 0 0\n1 0 0 nan 0 0\n")).load()
    assert cloud.colors[:, 0] == pytest.approx([0.216, 0], abs=1e-3)


@pytest.mark.parametrize("suffix", ["obj", "off", "glb"])
def test_a_cloth_and_a_model_keep_the_files_order(play, tmp_path, suffix):
    vertices = np.array([(x, y, 0) for y in (1, 0, -1) for x in (-1, 0, 1)], float)
    quads = [(k, k + 3, k + 4, k + 1) for k in (4, 1, 0, 3)]
    rows, path = [" ".join(map(str, vertex)) for vertex in vertices], tmp_path / f"grid.{suffix}"
    if suffix == "glb":
        file, corners = Gltf(), np.array(quads)[:, [0, 1, 2, 0, 2, 3]].ravel()
        file.show(
            {"attributes": {"POSITION": file.accessor(vertices)}, "indices": file.accessor(corners, "uint8")}
        )
        file.save(path)
    elif suffix == "obj":
        path.write_text(
            "".join(
                [
                    *(f"v {row}\n" for row in rows),
                    *("f {} {} {} {}\n".format(*np.add(quad, 1)) for quad in quads),
                ]
            )
        )
    else:
        path.write_text("\n".join(["OFF 9 4 0", *rows, *("4 {} {} {} {}".format(*quad) for quad in quads)]))
    scene = play("cpu", effects=[{"type": kind, "file": str(path), "size": 2} for kind in ("cloth", "model")])
    for kind in ("cloth", "model"):
        assert scene.read(f"{kind}.position") == pytest.approx(vertices, abs=1e-5)
