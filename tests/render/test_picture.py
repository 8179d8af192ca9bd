"""Text, images, backdrops, panoramas, and the post steps that read depth."""

import gzip

import av
import numpy as np
import pytest
from PIL import Image

import kinescene
from kinescene.assets.fonts import bundled_fonts
from support import GPU, HALF_LIGHT, lit, particle, rgb

pytestmark = pytest.mark.every_backend

FRONT = {"position": [0, 0, 5], "height": 4}
RED, GREEN, BLUE, WHITE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3, [0] * 3
SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 10"><!-- Grün --><rect width="10" height="10" fill="lime"/></svg>'


@pytest.fixture
def shot(play):
    def shot(backend=GPU, size=(64, 64), steps=0, **keys):
        run = play(backend, **{"camera": FRONT} | keys)
        run.step(steps)
        return run.picture(size)

    return shot


@pytest.fixture
def save(tmp_path):
    def save(name, pixels, scale=16):
        Image.fromarray(np.array(pixels, "u1").repeat(scale, axis=0).repeat(scale, axis=1)).save(
            tmp_path / name
        )
        return name

    return save


def box_of(picture):
    columns, rows = lit(picture, 128)
    return [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]


def linear(levels):
    shares = np.asarray(levels) / 255
    return np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)


def wall(z, x=0, width=99, **material):
    return {
        "type": "box",
        "size": [width, 99, 0.02],
        "position": [x, 0, z - 0.01],
        "material": {"lit": False, **material},
    }


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_an_image_moves_and_fades(shot, save, backend, space):
    image = {
        "type": "image",
        "image": save("a.png", [[RED, GREEN]]),
        "size": 2,
        "position": "vec3(t, 1, 0)",
        "opacity": "1.5 - t",
    }
    picture = shot(backend, steps=60, space=space, effects=[image])
    assert box_of(picture) == [32, 8, 64, 24]
    assert picture[16, 40::16, :3].tolist() == [[HALF_LIGHT, 0, 0], [0, HALF_LIGHT, 0]]


def test_on_the_screen_it_ignores_the_camera_solids_and_post_steps(shot, save):
    image = {
        "type": "image",
        "image": save("a.png", [[[200, 100, 50]]]),
        "screen": True,
        "position": [0.25, 0.75],
        "size": 0.25,
    }
    keys = {
        "camera": {"position": [1, 2, 3], "roll": 30},
        "colliders": [wall(1, color="black")],
        "post": [{"type": "tonemap"}],
    }
    picture = shot(size=(128, 64), effects=[image], **keys)
    assert box_of(picture) == [24, 8, 40, 24] and rgb(picture, 30, 16) == [200, 100, 50]


def test_an_image_follows_faces_the_camera_and_hides_behind_solids(shot, save, backend):
    image = {
        "type": "image",
        "image": save("a.png", [[WHITE]]),
        "size": 1,
        "follow": "p.0",
        "facing": "camera",
    }
    keys = {
        "camera": {"position": [5, 0, 0], "height": 4},
        "effects": [image, particle(velocity=(0, 1, 0), opacity=0)],
    }
    assert box_of(shot(backend, steps=60, **keys)) == [24, 8, 40, 24]
    cover = {
        "type": "box",
        "position": [2, 1, 0.5],
        "material": {"color": "black", "lit": False},
        "affects": [],
    }
    assert box_of(shot(backend, steps=60, colliders=[cover], **keys)) == [32, 8, 40, 24]


@pytest.mark.parametrize(("align", "side"), [("left", 0), ("right", 2)])
def test_text_has_its_size_and_stays_put_as_it_changes(play, backend, align, side):
    """Liberation Sans has capitals 0.688 of an em tall."""
    run = play(
        backend, effects=[{"type": "text", "text": "HH", "screen": True, "size": 0.25, "align": align}]
    )
    first = box_of(run.picture((400, 200)))
    run.set("text.text", "HHHH")
    second = box_of(run.picture((400, 200)))
    assert first[3] - first[1] == pytest.approx(34.4, abs=1) and first[side] == pytest.approx(200, abs=5)
    assert second[side] == pytest.approx(first[side], abs=1) and second[2] - second[0] > 2 * (
        first[2] - first[0]
    )


@pytest.mark.parametrize(
    "entry",
    [
        {"effects": [{"type": "text", "text": "a 你好"}]},
        {"effects": [particle(emitter={"shape": "distance_map", "text": "a 你好 🎉"})]},
        {"effects": [particle(morph={"targets": [{"text": "你"}]})]},
        {"forces": [{"type": "distance_map", "text": "你"}]},
        {
            "colliders": [
                {
                    "type": "distance_map",
                    "text": "你",
                    "font": str(bundled_fonts() / "Liberation_Mono_Bold.ttf"),
                }
            ]
        },
    ],
    ids=["text", "emitter", "morph", "force", "collider"],
)
def test_a_missing_glyph_asks_for_a_font(refusal, entry):
    said = refusal(**entry)
    assert "has no 你 (U+4F60)" in said and "give a `font`" in said


def test_accents_other_alphabets_and_invisible_characters_are_set(shot):
    pictures = [
        shot(effects=[{"type": "text", "text": text}]) for text in ("é Ж\nΩ", "e\u0301\u200d Ж\ufe0f\r\nΩ\n")
    ]
    assert np.array_equal(*pictures) and len(lit(pictures[0])[0]) > 100


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.svg", SVG.encode()),
        ("a.SVGZ", gzip.compress(SVG.encode("utf-16"))),
        ("a.svg", f'<?xml version="1.0" encoding="ISO-8859-1"?>{SVG}'.encode("latin-1")),
    ],
    ids=["plain", "packed", "latin-1"],
)
@pytest.mark.parametrize("use", ["image", "emitter", "morph"])
def test_svg_works_as_an_image_does(shot, tmp_path, name, content, use):
    (tmp_path / name).write_bytes(content)
    dots = {"count": 9999, "size": 0.1, "color": "lime"}
    effect = {
        "image": {"type": "image", "image": name, "size": 4},
        "emitter": particle(emitter={"shape": "distance_map", "image": name, "size": 4}, **dots),
        "morph": particle(emitter=None, morph={"targets": [name], "size": 4}, **dots),
    }
    assert box_of(shot(effects=[effect[use]])) == pytest.approx([0, 16, 32, 48], abs=1)


def test_a_backdrop_covers_the_frame_and_solids_fade_into_it(shot, save, backend):
    keys = {
        "backdrop": {"image": save("a.png", [[WHITE, RED, GREEN, WHITE]])},
        "camera": {"position": [0, 0, 5]},
    }
    assert shot(backend, **keys)[32, 8::40, :3].tolist() == [RED, GREEN]
    assert shot(backend, fog=9, colliders=[wall(0)], **keys)[32, 8::40, :3].tolist() == [RED, GREEN]


@pytest.mark.parametrize(
    "code",
    [
        "vec4 shade(vec2 uv) { return vec4(step(0.5, uv.x), time, values[0], 1.0); }",
        "void mainImage(out vec4 c, in vec2 p) { c = vec4(step(0.5, p.x / iResolution.x), iTime, values[0], 0); }",
    ],
    ids=["ours", "shadertoy's"],
)
def test_a_backdrop_shader_reads_time_and_values_and_reloads(play, tmp_path, code):
    (tmp_path / "sky.glsl").write_text(code)
    run = play(backdrop={"shader": "sky.glsl", "values": ["t"]})
    run.step(60)
    assert run.picture((8, 8))[4, 1::5, :3].tolist() == [[0, 255, 255], WHITE]
    (tmp_path / "sky.glsl").write_text(f"\n\n{code}oops")
    run.set("backdrop.shader", "sky.glsl")
    with pytest.raises(kinescene.KinesceneError, match=r"sky.glsl:3: "):
        run.picture((8, 8))


def save_hdr(path, light):
    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(light, "f4"), "gbrpf32le")
    codec = av.CodecContext.create(path.suffix[1:], "w")
    codec.width, codec.height, codec.pix_fmt = frame.width, frame.height, "gbrpf32le"
    path.write_bytes(bytes(codec.encode(frame)[0]))
    return str(path)


def ball(**material):
    return {"type": "sphere", "radius": 1.5, "material": material}


@pytest.mark.parametrize(("roughness", "metallic"), [(1, 0), (0.3, 0), (0, 1), (0.7, 1)])
def test_a_white_ball_vanishes_in_an_even_panorama(shot, save, roughness, metallic):
    picture = shot(
        backdrop={"panorama": save("a.png", [[[180] * 3] * 2])},
        colliders=[ball(roughness=roughness, metallic=metallic)],
    )
    assert np.abs(picture[..., :3] - 180.0).max() <= 1


@pytest.mark.parametrize("suffix", [".hdr", ".exr"])
def test_a_small_bright_sun_lights_by_lamberts_law(shot, tmp_path, backend, suffix):
    """A cap of radiance L and half-angle a gives a matte surface L sin²(a) cos(θ)."""
    light = np.zeros((180, 360, 3))
    light[:5] = 64, 32, 0
    keys = {
        "backdrop": {"panorama": save_hdr(tmp_path / f"a{suffix}", light)},
        "colliders": [ball(roughness=1)],
    }
    column, rise = linear(shot(backend, **keys)[12:30, 32, :3]), (32 - np.arange(12.5, 30)) / 24
    assert column == pytest.approx(np.outer(rise, (64, 32, 0)) * np.sin(np.radians(5)) ** 2, abs=0.02)


@pytest.mark.parametrize(("rotation", "ahead", "right"), [(0, RED, GREEN), (90, GREEN, BLUE)])
def test_a_panorama_shows_behind_and_in_a_mirror(shot, save, rotation, ahead, right):
    panorama = {
        "panorama": save("a.png", [[BLUE, WHITE, WHITE, RED, RED, GREEN, GREEN, BLUE]] * 4),
        "rotation": rotation,
    }
    keys = {"camera": {"position": [0, 0, 50], "fov": 4.6}, "colliders": [ball(roughness=0, metallic=1)]}
    picture = shot(backdrop=panorama, **keys)
    assert rgb(picture, 2, 2) == ahead and rgb(picture, 49, 32) == pytest.approx(right, abs=3)
    assert rgb(shot(backdrop=panorama | {"visible": False}, **keys), 2, 2) == BLACK


@pytest.mark.parametrize("value", ["sky.hdr", {"image": "a.png"}])
def test_a_picture_given_as_the_background_points_to_backdrop(refusal, value):
    assert "write backdrop:" in refusal(background=value)


PEEK = """
from kinescene import Post

class Peek(Post):
    def paint_behind(self, canvas):
        return canvas.filter("blue.glsl")

    def apply(self, picture, canvas):
        return canvas.filter("peek.glsl", picture=picture, depth=canvas.depth)
"""


@pytest.mark.parametrize("camera", [FRONT, {"position": [0, 0, 5]}], ids=["flat", "perspective"])
def test_a_post_step_reads_depth_and_paints_behind(shot, tmp_path, backend, camera):
    (tmp_path / "peek.py").write_text(PEEK)
    (tmp_path / "blue.glsl").write_text("vec4 shade(vec2 uv) { return vec4(0.0, 0.0, 1.0, 1.0); }")
    (tmp_path / "peek.glsl").write_text(
        '#include "lib/depth.glsl"\nuniform sampler2D picture, depth;\n'
        "vec4 shade(vec2 uv) { float d = texture(depth, uv).r; return d == NOTHING_THERE ? texture(picture, uv)"
        " : vec4(d / 10.0, scene_position(uv, d).z / 4.0, 0.0, 1.0); }"
    )
    picture = shot(
        backend, camera=camera, plugins=[tmp_path], post=[{"type": "peek"}], colliders=[wall(1, -5, 10)]
    )
    assert (
        linear(rgb(picture, 10, 20)) == pytest.approx([0.4, 0.25, 0], abs=0.005)
        and rgb(picture, 50, 20) == BLUE
    )


@pytest.mark.parametrize("size", [(96, 96), (420, 420)])
def test_occlusion_darkens_a_crease_and_leaves_open_ground_alone(shot, size):
    keys = {"camera": {"position": [0, 3, 3]}, "lights": [{"type": "ambient"}], "size": size}
    keys["colliders"] = [
        wall(0),
        {"type": "box", "size": [99, 2, 99], "position": [0, -1, 0], "material": {"lit": False}},
    ]
    column = shot(post=[{"type": "ambient_occlusion"}], **keys)[:, size[0] // 2, 0]
    middle = len(column) // 2
    assert (
        column[middle - 2 : middle + 2].max() < 215
        and column[: middle // 2].min() == column[-middle // 2 :].min() == 255
    )


@pytest.mark.parametrize("z", [0, -5, -45, 2])
def test_depth_of_field_spreads_edges_and_sprites_by_their_circle_of_confusion(shot, z):
    """An edge blurred by a disc of radius r rises from a tenth to nine tenths over 1.37 r."""
    radius = 0.04 * 200 * abs(1 - 5 / (5 - z))
    keys = {
        "camera": {"position": [0, 0, 5]},
        "post": [{"type": "depth_of_field", "blur": 1}],
        "size": (200, 200),
    }
    row = linear(shot(colliders=[wall(z, -50, 100), wall(z, 50, 100, color="black")], **keys)[100, :, 0])
    assert ((row > 0.1) & (row < 0.9)).sum() == pytest.approx(1.37 * radius, abs=2.5)
    dot = particle((0, 0, z), size=0.02 * (5 - z), softness=0, color="white")
    light = linear(shot(effects=[dot], **keys)[..., 0])
    assert (light > light.max() / 4).sum() ** 0.5 == pytest.approx(np.pi**0.5 * np.hypot(2.4, radius), abs=2)


def test_what_is_in_focus_stays_sharp_before_a_blurred_background(shot):
    keys = {
        "camera": {"position": [0, 0, 5]},
        "post": [{"type": "depth_of_field", "blur": 1}],
        "size": (200, 200),
    }
    row = shot(colliders=[wall(0, -50, 100), wall(-40, color="black")], **keys)[100, :, 0]
    assert row[:99].min() > 250 and linear(row[103:].max()) < 0.02


def cube_rows(size, change):
    levels = np.linspace(0, 1, size)
    return "".join("{} {} {}\n".format(*change(r, g, b)) for b in levels for g in levels for r in levels)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("LUT_3D_SIZE 2\n" + cube_rows(2, lambda r, g, b: (b, r, g)), [50, 200, 100]),
        (
            '# Größe\r\nTITLE "a, b"\r\nLUT_3D_SIZE 33\r\n\r\n'
            + cube_rows(33, lambda r, g, b: (r * g, 1 - g, b * b)),
            [78, 155, 10],
        ),
        (
            "LUT_3D_SIZE 2\nDOMAIN_MIN 0 0 0\nDOMAIN_MAX 2 1 0.5\n" + cube_rows(2, lambda *rgb: rgb),
            [100, 100, 100],
        ),
        ("LUT_1D_SIZE 3\n0 1 0\n0.25 1 1\n1 1 1\n", [173, 255, 100]),
        (
            "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 2\nLUT_3D_SIZE 2\n0 0 0\n1 1 1\n"
            + cube_rows(2, lambda r, g, b: (b, r, g)),
            [25, 100, 50],
        ),
    ],
    ids=["swap", "curved", "domain", "1d", "both"],
)
def test_a_cube_file_grades(shot, tmp_path, text, expected):
    (tmp_path / "a.cube").write_bytes(text.encode("cp1252"))
    assert rgb(
        shot(background=[200, 100, 50], post=[{"type": "color_grade", "file": "a.cube"}]), 9, 9
    ) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LUT_3D_SIZE 2\n0 0 0\n", "has 1 rows"),
        ("LUT_3D_SIZE 2\n0 0\n", "line 2"),
        ("0 0 0\n", "needs a LUT_3D_SIZE"),
    ],
)
def test_a_wrong_cube_file_is_refused(cli, write, tmp_path, text, message):
    (tmp_path / "a.cube").write_text(text)
    code, _, said = cli("check", write(post=[{"type": "color_grade", "file": "a.cube"}]))
    assert code == 2 and message in said


@pytest.mark.parametrize("suffix", [".webm", ".gif"])
def test_our_own_films_play_as_images_with_their_transparency(cli, write, shot, suffix):
    dot = particle((-1, 0, 0), (2, 0, 0), size=1, softness=0, blend="alpha", color="white")
    options = ("--duration", 1.5, "--fps", 4, "--size", "64x64", *["--transparent"] * (suffix == ".webm"))
    assert cli("render", write(camera=FRONT, effects=[dot]), "--out", f"a{suffix}", *options)[0] == 0
    picture = shot(steps=60, background="navy", effects=[{"type": "image", "image": f"a{suffix}", "size": 4}])
    assert box_of(picture * (1, 1, 0, 0)) == pytest.approx([40, 24, 56, 40], abs=1)
    assert rgb(picture, 4, 4) == pytest.approx([0, 0, 128 * (suffix == ".webm")], abs=3)


def test_a_solid_image_hides_by_depth(shot, save):
    floor = {
        "type": "image",
        "image": save("a.png", [[RED]]),
        "size": 9,
        "rotation": [-90, 0, 0],
        "blend": "solid",
    }
    dots = [
        particle((x, y, -2), name=str(y), size=1, softness=0, blend="alpha", color="lime")
        for x, y in ((-1, 1), (1, -1))
    ]
    picture = shot(camera={"position": [0, 9, 0.01], "height": 8}, effects=[*dots, floor])
    assert [rgb(picture, x, 16) for x in (24, 40)] == [GREEN, RED]


def test_a_pasted_shader_may_declare_the_engines_names(shot, tmp_path):
    (tmp_path / "a.glsl").write_text(
        "const float PI = 1.0;\n#define TAU 0.0\nfloat unit(float x) { return x; }\n"
        "void mainImage(out vec4 c, in vec2 p) { float time = iTime; c = vec4(unit(PI), TAU, float(iFrame / 30) + time, 1); }"
    )
    assert rgb(shot(steps=30, backdrop={"shader": "a.glsl"}), 9, 9)[2] == 255


@pytest.mark.parametrize(
    "family", ['font-family="No Such Sans"', "style=\"fill:white;font-family:'No Such', Other\""]
)
@pytest.mark.slow
def test_svg_text_in_a_font_that_is_not_there_is_set_in_a_sans(shot, tmp_path, family):
    def picture(attribute):
        text = f'<text y="9" font-size="12" fill="white" {attribute}>Hi</text>'
        (tmp_path / "a.svg").write_text(SVG.replace("<rect", f"{text}<rect").replace('"lime"', '"none"'))
        return shot(effects=[{"type": "image", "image": "a.svg", "size": 4}])

    assert (
        np.array_equal(picture(family), picture('font-family="sans-serif"'))
        and len(lit(picture(family))[0]) > 99
    )


def test_pixels_on_the_screen_are_refused(refusal):
    assert "not pixels" in refusal(effects=[{"type": "text", "text": "a", "screen": True, "size": 32}])
