"""Pictures as cameras and other programs save them, and what is said of those that cannot be shown whole."""

import io
import re
import struct
import zlib

import av
import numpy as np
import OpenImageIO as oiio
import pytest
from PIL import Image, ImageCms

from gltf_files import Gltf
from kinescene import ImageFile
from kinescene.assets.footage import Footage
from kinescene.data.color import to_linear
from support import ROOT, sample


def radiance(path, light, header=b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n", axes="-Y {} +X {}"):
    exponents = np.frexp(light.max(axis=2, keepdims=True))[1]
    pixels = np.dstack([light / 2.0**exponents * 256, exponents + 128]).astype(np.uint8)
    path.write_bytes(header + f"\n{axes.format(*light.shape)}\n".encode() + pixels.tobytes())
    return path


def exr(path, pixels, names="RGB", **fields):
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], len(names), "float")
    spec.channelnames = tuple(names)
    if primaries := fields.pop("primaries", None):
        spec.attribute("chromaticities", "float[8]", primaries)
    for name, value in fields.items():
        setattr(spec, name, value)
    file = oiio.ImageOutput.create(str(path))
    assert file.open(str(path), spec) and file.write_image(pixels.astype(np.float32)) and file.close()
    return path


def light_of(path):
    return ImageFile(path).texture.pixels[::-1]


LIGHT = np.arange(1, 19).reshape(2, 3, 3) / 4


@pytest.mark.parametrize(
    "header",
    [
        b"#?RADIANCE\n#?RADIANCE\nGAMMA=1\nFORMAT=32-bit_rle_rgbe\n",
        b"#?RGBE\nFORMAT=32-bit_rle_rgbe\nEXPOSURE=1.0\nPRIMARIES=0 0 0 0 0 0 0 0\n",
        b"#?RADIANCE\n# " + b"x" * 300 + b"\n",
    ],
)
def test_radiance_headers_as_programs_write_them(tmp_path, header):
    assert light_of(radiance(tmp_path / "夜.hdr", LIGHT, header))[..., :3] == pytest.approx(LIGHT, abs=0.02)


@pytest.mark.parametrize(
    ("axes", "stored"),
    [("+Y {} +X {}", LIGHT[::-1]), ("-Y {} -X {}", LIGHT[:, ::-1]), ("+X {} -Y {}", LIGHT.swapaxes(0, 1))],
)
def test_radiance_rows_in_another_order(tmp_path, axes, stored):
    assert light_of(radiance(tmp_path / "a.hdr", stored, axes=axes))[..., :3] == pytest.approx(
        LIGHT, abs=0.02
    )


@pytest.mark.parametrize(
    ("primaries", "stored"),
    [  # Rec. 709's (1, 0.5, 0.25), by the published matrices of sRGB, of ITU-R BT.2087 and of ACES.
        ((1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3), (0.63633, 0.58825, 0.31653)),
        ((0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.329), (0.80288, 0.53170, 0.28430)),
        ((0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767), (0.79470, 0.53173, 0.29285)),
    ],
    ids=["XYZ", "Rec. 2020", "ACEScg"],
)
def test_a_files_own_primaries_are_turned_into_ours(tmp_path, primaries, stored):
    pixels = np.tile(stored, (2, 2, 1))
    assert light_of(exr(tmp_path / "a.exr", pixels, primaries=primaries))[0, 0] == pytest.approx(
        (1, 0.5, 0.25, 1), abs=2e-3
    )
    line = (
        f"FORMAT=32-bit_rle_rgbe\nPRIMARIES= {' '.join(map(str, primaries))}"
        if primaries[1]
        else "FORMAT=32-bit_rle_xyze"
    )
    path = radiance(tmp_path / "a.hdr", pixels, f"#?RADIANCE\n{line}\n".encode())
    assert light_of(path)[0, 0, :3] == pytest.approx((1, 0.5, 0.25), abs=0.015)


@pytest.mark.parametrize("name", ["XYZ", "Rec709_YC"])
def test_one_photograph_looks_the_same_however_openexr_holds_it(name):
    first, second = (ImageFile(sample(f"images/{each}.exr")).load() for each in (name, "Rec709"))
    assert np.abs(first - second).mean() < 2 / 255


def test_a_layered_exr_shows_its_picture_in_its_frame_and_says_so(tmp_path, cli, write):
    names = [f"View.{layer}.{part}" for layer in ("Albedo", "Combined") for part in "RGB"]
    path = exr(
        tmp_path / "a.exr", np.dstack([0 * LIGHT, LIGHT]), names, x=1, y=-1, full_width=5, full_height=2
    )
    expected = np.zeros((2, 5, 3))
    expected[0, 1:4] = LIGHT[1]
    assert light_of(path)[..., :3] == pytest.approx(expected)
    assert "only its layer 'View.Combined' is shown" in cli("check", write(backdrop={"image": str(path)}))[2]


@pytest.mark.parametrize("sun", [6e4, 5e5, 3e7])
def test_a_sun_beyond_half_floats_lights_a_floor_by_lamberts_law(play, gl_backend, tmp_path, sun):
    sky, tilt = np.full((64, 128, 3), 0.05), np.pi * 16.5 / 64
    sky[16, 0] = sun
    on_the_floor = sun * np.sin(tilt) * np.cos(tilt) * 2 * np.pi / 64 / 128 + 0.05
    backdrop = {"panorama": str(radiance(tmp_path / "sun.hdr", sky)), "light": float(0.4 / on_the_floor)}
    floor = {"type": "box", "size": [4, 0.1, 4], "material": {"roughness": 1}}
    scene = play(gl_backend, backdrop=backdrop, camera={"position": [0, 5, 0.001]}, colliders=[floor])
    assert to_linear(scene.picture((16, 16))[8, 8, 0] / 255) == pytest.approx(0.4, rel=0.05)


def test_such_a_sun_is_white_in_a_mirror_and_through_bloom(play, tmp_path):
    backdrop = {"panorama": str(radiance(tmp_path / "sun.hdr", np.full((8, 16, 3), 1e7)))}
    ball = {"type": "sphere", "radius": 1, "material": {"roughness": 0, "metallic": 1}}
    assert play(backdrop=backdrop, colliders=[ball], post=[{"type": "bloom"}]).picture((32, 32)).min() == 255


@pytest.mark.parametrize(("bits", "parts"), [(1, 1), (2, 1), (4, 1), (8, 1), (16, 1), (8, 3), (16, 3)])
def test_a_pngs_transparent_colour_at_any_depth(tmp_path, bits, parts):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 8, 2, bits, parts - 1, 0, 0, 0))
    rows = zlib.compress(b"\0" + b"\xff" * bits * parts + bytes(bits * parts + 1))
    key = chunk(b"tRNS", struct.pack(">H", 2**bits - 1) * parts)
    (tmp_path / "a.png").write_bytes(
        b"\x89PNG\r\n\x1a\n" + header + key + chunk(b"IDAT", rows) + chunk(b"IEND", b"")
    )
    assert ImageFile(tmp_path / "a.png").load()[:, 0, 3].tolist() == [0, 1]


def test_a_colour_profile_is_applied_to_colours_and_not_to_normals(tmp_path):
    """It is sRGB's, but for red and blue changing places."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = re.sub(rb"[rb]XYZ", lambda tag: b"bXYZ" if tag[0] == b"rXYZ" else b"rXYZ", profile)
    Image.new("RGB", (2, 2), (250, 128, 10)).save(path := tmp_path / "a.png", icc_profile=swapped)
    assert ImageFile(path).load()[0, 0] * 255 == pytest.approx((10, 128, 250, 255), abs=1.5)
    assert ImageFile(path).normal_texture.pixels[0, 0, :3] * 255 == pytest.approx((250, 128, 10), abs=0.5)


def film(path, size, yuv, **tags):
    with av.open(path, "w") as file:
        stream = file.add_stream("libx264", 25, {"qp": "0"}, width=size[0], height=size[1], pix_fmt="yuv444p")
        for name, value in tags.items():
            setattr(stream.codec_context, name, value)
        planes = np.array(yuv, np.uint8)[:, None, None] * np.ones(size[::-1], np.uint8)
        file.mux([*stream.encode(av.VideoFrame.from_ndarray(planes, "yuv444p")), *stream.encode()])
    return path


@pytest.mark.parametrize(
    ("size", "tags", "green"),
    [  # The green of 75% colour bars, in BT.709 and in BT.601.
        ((1280, 720), {}, (133, 63, 52)),
        ((720, 576), {}, (112, 72, 58)),
        ((1280, 720), {"colorspace": 6}, (112, 72, 58)),
        ((64, 64), {"colorspace": 1}, (133, 63, 52)),
    ],
)
def test_video_goes_by_its_tag_or_else_by_its_size(tmp_path, size, tags, green):
    found = Footage(film(tmp_path / "a.mp4", size, green, **tags)).frame_at(0)[8, 8, :3].tolist()
    assert found == pytest.approx((0, 191, 0), abs=2)


def test_what_would_show_and_does_not_is_named(tmp_path, cli, write):
    film(tmp_path / "a.mp4", (16, 16), (99, 99, 99), color_trc=18)
    red, blue = (Image.new("RGB", (4, 4), color) for color in ("red", "blue"))
    red.save(tmp_path / "a.webp", save_all=True, append_images=[blue])
    (tmp_path / "a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><image href="gone.png"/></svg>'
    )
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Pr rough.png\nPc 1\nPs 0\n")
    (tmp_path / "a.obj").write_text("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n")
    effects = [{"type": "image", "name": kind, "image": f"a.{kind}"} for kind in ("mp4", "webp", "svg")]
    scene = write(effects=[*effects, {"type": "model", "file": "a.obj"}])
    for said in (
        cli("simulate", scene, "--steps", 0, "--out", "a.npz", "--backend", "cpu")[2],
        cli("check", scene)[2],
    ):
        for words in (
            "high dynamic range",
            "only its first frame",
            "'gone.png' is missing",
            "without map_pr, pc\n",
            "its lines",
        ):
            assert words in said


def sound_files(folder):
    picture = Image.fromarray(np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8))
    for kind in ("png", "jpeg", "webp", "gif", "tiff"):
        picture.save(data := io.BytesIO(), kind)
        yield f"a.{kind}", data.getvalue()
    yield "a.hdr", radiance(folder / "b.hdr", np.ones((64, 4, 3))).read_bytes()
    yield "a.exr", exr(folder / "b.exr", np.asarray(picture)).read_bytes()
    yield "a.mp4", film(folder / "b.mp4", (16, 16), (99, 99, 99)).read_bytes()
    yield (
        "a.svg",
        b'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><rect width="2" height="2"/></svg>',
    )
    (file := Gltf()).show(file.square())
    yield "a.gltf", (folder / file.save(folder / "b.gltf")).read_bytes()
    yield "a.ogg", (ROOT / "content/intro.ogg").read_bytes()[:3000]
    yield "a.rocket", b'<tracks><track name="a"><key row="0" value="1" interpolation="0"/></track></tracks>'
    yield "a.ttf", bytes(64)


@pytest.mark.filterwarnings("error::UserWarning")
def test_no_decoders_own_words_reach_the_user(tmp_path, cli, write):
    ours = r"(it|its|none of its|line \d+) [a-zA-Z ,;<>'-]+"
    for name, data in sound_files(tmp_path):
        keys = {
            "a.gltf": {"effects": [{"type": "model", "file": name}]},
            "a.ogg": {"music": name},
            "a.rocket": {"tracks": {"file": name}},
            "a.ttf": {"effects": [{"type": "text", "text": "a", "font": name}]},
        }.get(name, {"backdrop": {"image": name}})
        for damaged in (data[: len(data) // 2], data[:12], b"<html>Not found</html>"):
            (tmp_path / name).write_bytes(damaged)
            code, _, errors = cli("check", write(**keys))
            assert code == 2 and re.fullmatch(rf".*:\d+: \S+ cannot read '{name}': {ours}\n", errors), errors
