"""Meshes as particles, flipbooks, soft edges, haze, source colours and sorting."""

import av
import numpy as np
import pytest
from PIL import Image

import kinescene
from support import lit, particle, rgb

FRONT = {"position": [0, 0, 5], "height": 4}  # At 64 pixels, 16 to the metre.
RED, GREEN, BLUE, WHITE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3, [0] * 3
QUARTERS = [[RED, GREEN], [BLUE, WHITE]]
DISC = {"softness": 0, "blend": "alpha", "size": 2}


@pytest.fixture
def sheet(tmp_path):
    Image.fromarray(np.array(QUARTERS, "u1").repeat(16, axis=0).repeat(16, axis=1)).save(
        tmp_path / "sheet.png"
    )
    return "sheet.png"


@pytest.fixture
def shot(play, backend):
    def shot(*effects, steps=0, **keys):
        run = play(backend, **{"camera": FRONT, "effects": list(effects)} | keys)
        run.step(steps)
        return run.picture((64, 64))

    return shot


def quarters(picture, reach=8):
    return np.array([[rgb(picture, 32 + x, 32 + y) for x in (-reach, reach)] for y in (-reach, reach)])


def extent(picture):
    return [np.ptp(each) + 1 for each in lit(picture, 128)]


@pytest.mark.parametrize("space", ["2d", "3d"])
@pytest.mark.parametrize(
    ("keys", "turns"),
    [
        ({"facing": "camera"}, 0),
        ({"facing": "camera", "angle": 45, "spin": 90}, 1),
        ({"facing": "axis", "axis": [0, 0, 1], "angle": 180}, 2),
        ({"facing": "upright", "axis": [1, 0, 0]}, 3),
        ({"facing": "velocity", "velocity": (-0.01, 0, 0)}, 1),
    ],
    ids=str,
)
def test_a_mesh_faces_as_it_is_told(shot, sheet, space, keys, turns):
    picture = shot(particle(mesh="quad", texture=sheet, size=2, lit=False, **keys), steps=30, space=space)
    assert quarters(picture).tolist() == np.rot90(QUARTERS, turns).tolist()


def test_a_mesh_is_scaled_along_each_axis(shot):
    box = particle(mesh="cube", size=2, scale=[1.5, 0.25, 0.5], lit=False, facing="axis")
    assert extent(shot(box | {"axis": [0, 0, 1]})) == [48, 8]
    assert extent(shot(box | {"axis": [1, 0, 0]})) == [16, 8]


def test_free_meshes_face_every_way_and_tumble(shot):
    """Seen from a random side, a flat shape shows half of its area."""
    leaves = particle(
        mesh="quad", size=0.1, lit=False, count=300, spin=200, emitter={"shape": "box", "size": [3.8, 3.8, 0]}
    )
    first, later = (((shot(leaves, steps=steps)[..., 0] / 255 + 0.055) / 1.055) ** 2.4 for steps in (0, 20))
    assert first.sum() == pytest.approx(300 * 1.6**2 / 2, rel=0.12) and np.abs(first - later).sum() > 60


def test_meshes_are_lit_cast_shadows_and_go_when_dead(shot):
    keys = {
        "camera": {"position": [0, 5, 0.01], "height": 4},
        "ground": {},
        "lights": [{"direction": [1, -1, 0]}],
    }
    ball = particle((-1, 2, 0), mesh="sphere", size=1, lifetime=0.1)
    picture, bare = shot(ball, **keys), shot(ball, steps=9, **keys)
    assert picture[32, 12, 0] > picture[32, 21, 0] + 60 and picture[32, 48, 0] < bare[32, 48, 0] / 3
    assert np.array_equal(bare, shot(**keys))


def test_a_solid_mesh_fades_by_its_opacity(shot):
    picture = shot(particle(mesh="quad", size=4, facing="camera", lit=False, opacity=0.25))
    assert set(picture[..., 0].ravel()) == {137}  # 0.25 in sRGB.


@pytest.mark.parametrize(
    "mesh", [{}, {"mesh": "quad", "facing": "camera", "lit": False}], ids=["sprite", "mesh"]
)
@pytest.mark.parametrize(
    ("book", "steps", "color"),
    [
        ({}, 5, RED),
        ({}, 20, GREEN),
        ({}, 35, BLUE),
        ({}, 59, WHITE),
        ({"count": 3}, 59, BLUE),
        ({"fps": 10}, 32, GREEN),
    ],
    ids=str,
)
def test_a_flipbook_plays(shot, sheet, mesh, book, steps, color):
    flipbook = {"grid": [2, 2], "blend": False, **book}
    picture = shot(
        particle(texture=sheet, flipbook=flipbook, color="white", size=4, lifetime=1, **mesh), steps=steps
    )
    assert np.unique(picture[..., :3].reshape(-1, 3), axis=0).tolist() == [color]


def test_a_flipbook_blends_its_frames_and_shuffles_them(shot, sheet):
    book = particle(
        texture=sheet, color="white", size=2, lifetime=1, blend="alpha", flipbook={"grid": [2, 2]}
    )
    assert rgb(shot(book, steps=10), 32, 32) == pytest.approx([188, 188, 0], abs=1)
    many = book | {"count": 2000, "size": 0.25, "emitter": {"shape": "box", "size": [4, 4, 0]}}
    colors = shot(many | {"flipbook": {"grid": [2, 2], "fps": 0, "shuffle": True}}, steps=10)[
        ..., :3
    ].reshape(-1, 3)
    nearest = np.abs(colors[:, None] - np.reshape(QUARTERS, (4, 3))).sum(axis=2).argmin(axis=1)
    assert np.bincount(nearest) / len(nearest) == pytest.approx([0.25] * 4, abs=0.09)


@pytest.mark.parametrize("camera", [FRONT, {"position": [0, 0, 5]}], ids=["flat", "perspective"])
@pytest.mark.parametrize(("gap", "level"), [(0.1, 47), (0.5, 188), (2, 255)])
def test_a_sprite_fades_out_toward_a_solid(shot, camera, gap, level):
    wall = {
        "type": "box",
        "size": [9, 9, 2],
        "position": [0, 0, -1],
        "material": {"color": "black", "lit": False},
    }
    picture = shot(particle((0, 0, gap), color="white", soft_edge=1, **DISC), colliders=[wall], camera=camera)
    assert rgb(picture, 32, 32) == pytest.approx([level] * 3, abs=1)


def test_haze_bends_what_is_behind_it_and_nothing_else(shot, tmp_path):
    Image.fromarray(np.tile(np.arange(64, dtype="u1") * 4, (64, 1))).save(tmp_path / "ramp.png")
    keys, haze = (
        {"backdrop": {"image": "ramp.png"}},
        particle(blend="haze", size=2, softness=0, distortion=0.25),
    )
    shifts = (shot(haze, **keys).astype(int) - shot(**keys))[..., 0] / 4
    assert 1.5 < np.abs(shifts).max() <= 4.3 and not shifts[:15].any() and not shifts[:, 49:].any()
    wall = {"type": "box", "size": [3, 3, 0.1], "position": [0, 0, 1], "material": {"texture": "ramp.png"}}
    assert np.array_equal(shot(haze, colliders=[wall], **keys), shot(colliders=[wall], **keys))


@pytest.mark.parametrize("place", [(5.01, 0, 0), (-5.01, 0, 0), (0, 5.01, 0), (5.01, -5.01, 0)], ids=str)
def test_a_sprite_slides_over_the_edge_of_the_view(play, backend, place):
    def picture(side):
        dot = particle(place, size=0.3, softness=0)
        return play(backend, space="2d", camera={"height": side / 40}, effects=[dot]).picture((side, side))

    assert (
        picture(400)[..., 0].sum() > 3000
        and np.abs(picture(400) - picture(440)[20:-20, 20:-20].astype(int)).max() <= 1
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"emitter": {"shape": "image", "image": "sheet.png", "size": 2}, "color": "source"},
        {"emitter": {"shape": "image", "image": "sheet.png", "size": 2}},
        {"emitter": {"shape": "mesh", "file": "square.obj"}, "color": "source"},
        {"emitter": None, "morph": {"targets": ["sheet.png"], "size": 2}, "color": "source"},
        {"emitter": None, "morph": {"targets": [{}, "square.obj"], "amount": "60 * t"}, "color": "source"},
    ],
    ids=["image", "by default", "texture", "morph", "morphed"],
)
def test_particles_take_their_sources_colour(shot, sheet, tmp_path, keys):
    (tmp_path / "square.mtl").write_text(f"newmtl a\nmap_Kd {sheet}")
    corners = "".join(
        f"v {2 * u - 1} {2 * v - 1} 0\nvt {u} {v}\n" for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    (tmp_path / "square.obj").write_text(f"mtllib square.mtl\nusemtl a\n{corners}f 1/1 2/2 3/3 4/4")
    picture = shot(particle(count=4000, **DISC | {"size": 0.2}, **keys), steps=1)
    assert quarters(picture) == pytest.approx(np.array(QUARTERS), abs=3) and extent(picture) == pytest.approx(
        [34, 34], abs=1
    )


def save_video(path, colors):
    """Two frames a second."""
    with av.open(path, "w") as file:
        stream = file.add_stream("libx264", 2, width=32, height=32, options={"g": "2"})
        for color in colors:
            file.mux(stream.encode(av.VideoFrame.from_ndarray(np.full((32, 32, 3), color, "u1"), "rgb24")))
        file.mux(stream.encode(None))


def test_a_video_gives_each_birth_the_colour_of_its_moment(play, backend, tmp_path):
    save_video(tmp_path / "a.mp4", [RED, GREEN, BLUE])
    emitter = {
        "shape": "image",
        "image": "a.mp4",
        "size": 0.01,
        "rate": 60,
        "position": "vec3(2 * t - 2, 0, 0)",
    }
    run = play(
        backend,
        duration=9,
        camera=FRONT,
        effects=[particle(count=999, emitter=emitter, **DISC | {"size": 0.3})],
    )
    for _ in range(2):
        run.seek(2)
        assert run.picture((64, 64))[32, 8::16, :3] == pytest.approx(np.array([RED, GREEN, BLUE, RED]), abs=4)
        run.step(40)


HEATED = """
from kinescene import Color, Effect, EffectParams, NonNegative, PerPoint

class Heated(Effect):
    class Params(EffectParams):
        color: PerPoint[Color] = "white"
        size: PerPoint[NonNegative] = 1

    def setup(self, stage):
        self.points = stage.points(2, {"position": 3, "heat": 1, "dye": 3})
        self.points.write(position=[[-1, 0, 0], [1, 0, 0]], heat=[1, 2], dye=[[0, 1, 0], [0, 0, 1]])

    def draw(self, view):
        view.points(self.points, color=self.params.color, size=self.params.size, softness=0)
"""


def test_a_plugins_channels_drive_colour_and_size(shot, tmp_path):
    (tmp_path / "heated.py").write_text(HEATED)

    def picture(**look):
        return shot({"type": "heated", **look}, plugins=[tmp_path])

    heated = picture(
        size="0.75 * channel('heat')",
        color={"by": "channel('heat')", "range": [1, 2], "values": ["red", "white"]},
    )
    assert [extent(half)[0] for half in np.hsplit(heated, 2)] == pytest.approx([12, 24], abs=2)
    assert heated[32, 16::32, :3].tolist() == [RED, WHITE]
    assert picture(color="channel('dye', 3)")[32, 16::32, :3].tolist() == [GREEN, BLUE]
    for size, message in (
        ("channel('haet')", "did you mean 'heat'"),
        ("channel('dye')", r"channel\('dye', 3\)"),
    ):
        with pytest.raises(kinescene.KinesceneError, match=message):
            picture(size=size)
    with pytest.raises(kinescene.KinesceneError, match="only by the looks"):
        shot(particle(), steps=1, forces=[{"type": "field", "formula": "vec3(channel('age'))"}])


def layered(colors, opacity):
    """The sRGB of some linear colours laid over black, the furthest first."""
    light = np.zeros(3)
    for color in colors:
        light += (np.divide(color, 255) - light) * opacity
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light) * 255


@pytest.mark.parametrize("seed", range(4))
def test_blended_things_sort_across_emitters_and_effects(shot, tmp_path, seed):
    Image.new("RGB", (4, 4), "white").save(tmp_path / "white.png")
    Image.new("RGB", (4, 4), "cyan").save(tmp_path / "cyan.png")
    colors = np.array([RED, GREEN, BLUE, [0, 255, 255], WHITE, [255, 0, 255], [255, 255, 0]])
    depths = (np.random.default_rng(seed).permutation(7) / 4).tolist()
    half = DISC | {"opacity": 0.5}
    emitters = [{"position": [0, 0, depths[k]], "look": {"color": colors[k].tolist()}} for k in (0, 1)]
    effects = [
        particle(count=2, emitter=None, emitters=emitters, **half),
        particle((0, 0, depths[2]), name="b", color="blue", texture="white.png", **half),
        particle((0, 0, depths[3]), name="c", color="white", texture="cyan.png", soft_edge=1, **half),
        {"type": "image", "image": "white.png", "position": [0, 0, depths[4]], "opacity": 0.5},
        particle((0, 0, depths[5]), name="d", color="magenta", **half | {"size": 0.5}),
        {
            "type": "text",
            "text": "■",
            "size": 4,
            "position": [0, 0, depths[6]],
            "opacity": 0.5,
            "color": "yellow",
        },
    ]
    assert rgb(shot(*effects), 32, 32) == pytest.approx(layered(colors[np.argsort(depths)], 0.5), abs=1.5)
    behind = shot(*effects, camera=FRONT | {"position": [0, 0, -5]})
    assert rgb(behind, 32, 32) == pytest.approx(layered(colors[np.argsort(depths)[::-1]], 0.5), abs=1.5)


def test_additive_particles_join_the_sort_if_asked(shot):
    smoke, glow = particle((0, 0, 1), color="black", **DISC), particle(name="glow", color="white", size=2)
    assert (
        rgb(shot(smoke, glow), 32, 32)[0] > 240 and rgb(shot(smoke, glow | {"sort": True}), 32, 32) == BLACK
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"facing": "camera"}, "facing: this needs a `mesh`"),
        ({"mesh": "cube", "stretch": 1}, "stretch: this is for sprites"),
        ({"mesh": "cone"}, "expected quad, cube, sphere or a mesh file"),
        ({"size": "channel('heat')"}, "size: particles have channel('age')"),
        ({"flipbook": {"grid": [2, 2]}}, "needs a `texture`"),
        ({"color": "source"}, "`source` needs"),
        ({"emitter": {"shape": "image"}}, "`shape: image` with `image`"),
    ],
)
def test_mistakes_are_named(refusal, keys, message):
    assert message in refusal(effects=[particle(**keys)])


def test_a_quad_keeps_its_pictures_proportions_and_faces_a_2d_camera(shot, tmp_path):
    Image.new("RGB", (32, 8), "white").save(tmp_path / "wide.png")
    quad = particle(mesh="quad", texture="wide.png", size=2, facing="axis", lit=False)
    assert extent(shot(quad, space="2d")) == [32, 8]
    assert extent(shot(quad | {"flipbook": {"grid": [2, 1]}}, space="2d")) == [32, 16]
