"""Even motion, motion blur, loops, playlists, transparency and the formats for editors."""

import av
import numpy as np
import pytest
from PIL import Image

from kinescene.data.color import to_linear, to_srgb
from kinescene.runtime.clock import Clock
from support import GRAVITY, ROOT

FLAT = {"space": "2d", "background": "black", "camera": {"height": 2}}
DOT = {"type": "particles", "count": 1, "size": 0.3, "color": "white"}
LAUNCH = {"position": [-3, 0, 0], "velocity": [15, 0, 0]}
BALL = {"shape": "sphere", "radius": 0.15, "color": "white", "material": {"lit": False}}
MOVERS = {
    "particle": {"effects": [DOT | {"emitter": LAUNCH}]},
    "slowed": {"effects": [DOT | {"emitter": LAUNCH | {"velocity": [30, 0, 0]}, "time_scale": 0.5}]},
    "body": {"effects": [{"type": "bodies", "bodies": [BALL | LAUNCH]}]},
    "liquid": {
        "effects": [{"type": "liquid", "spacing": 0.1, "color": "white", "fill": LAUNCH | {"size": 0.3}}]
    },
    "follower": {
        "effects": [DOT | {"name": "dot", "opacity": 0, "emitter": LAUNCH}],
        "colliders": [
            {"type": "sphere", "radius": 0.15, "follow": "dot.0", "affects": [], "material": {"lit": False}}
        ],
    },
    "camera": {"effects": [DOT], "camera": {"height": 2, "target": "vec3(3 - 15 * t, 0, 0)"}},
}


def frames_of(cli, tmp_path, scene, *options, size="400x100"):
    code, _, errors = cli("render", scene, "--out", "frames", "--size", size, *options)
    assert code == 0, errors
    paths = sorted((tmp_path / "frames").iterdir())
    pictures = [np.asarray(Image.open(path), float) for path in paths]
    for path in paths:
        path.unlink()
    return pictures


def decoded(path, layout):
    with av.open(str(path)) as container:
        return [frame.to_ndarray(format=layout) for frame in container.decode(video=0)]


@pytest.mark.parametrize(
    ("mover", "fps"),
    [*(("particle", fps) for fps in (24, 25, 50, 144)), *((name, 50) for name in list(MOVERS)[1:])],
)
def test_steady_motion_moves_as_far_in_each_frame(cli, write, tmp_path, mover, fps):
    pictures = frames_of(cli, tmp_path, write(**FLAT | MOVERS[mover]), "--frames", "1:8", "--fps", fps)
    places = [np.average(range(400), weights=to_linear(each[..., 0] / 255).sum(axis=0)) for each in pictures]
    assert np.diff(places) == pytest.approx(15 * 50 / fps, rel=0.02)


def test_a_spinning_body_turns_as_far_in_each_frame(cli, write, tmp_path):
    bar = BALL | {"shape": "box", "size": [1.6, 0.1], "spin": 240}
    del bar["radius"]
    angles, scene = [], write(**FLAT, effects=[{"type": "bodies", "bodies": [bar]}])
    for picture in frames_of(cli, tmp_path, scene, "--frames", "0:6", "--fps", 25, size="200x200"):
        y, x = np.mgrid[:200, :200] - 99.5
        angles.append(np.angle((picture[..., 0] * (x - 1j * y) ** 2).sum(), deg=True) / 2)
    assert np.diff(angles) == pytest.approx(9.6, rel=0.02)


@pytest.mark.parametrize(("hertz", "is_between"), [(144, True), (50, True), (60, False), (30, False)])
def test_a_screen_shows_even_moments_or_else_the_steps_themselves(play, hertz, is_between):
    simulation, clock, moments = play("cpu")._simulation, Clock(), []
    for _ in range(200):
        clock.advance(simulation, 1 / hertz)
        moments.append((simulation.steps - clock.rewind) / 60)
    assert np.diff(moments[120:]) == pytest.approx(1 / hertz, rel=1e-3) and bool(clock.rewind) == is_between


@pytest.mark.parametrize(("shutter", "seconds"), [("1", 0.1), ("180deg", 0.05), ("1/40s", 0.025)])
def test_a_streak_is_as_long_as_speed_times_shutter_and_keeps_its_light(
    cli, write, tmp_path, shutter, seconds
):
    scene, spreads, totals = write(**FLAT | MOVERS["body"]), [], []
    for each in ("0", shutter):
        (picture,) = frames_of(cli, tmp_path, scene, "--frames", "1:2", "--fps", 10, "--shutter", each)
        light = to_linear(picture[..., 0] / 255).sum(axis=0)
        spreads.append(np.cov(range(400), aweights=light, ddof=0))
        totals.append(light.sum())
    assert np.sqrt(12 * (spreads[1] - spreads[0])) == pytest.approx(15 * 50 * seconds, rel=0.02)
    assert totals[1] == pytest.approx(totals[0], rel=0.03)


def test_supersampling_gives_an_edge_its_true_coverage(cli, write, tmp_path):
    box = {"type": "box", "size": [4, 4], "position": [2.125, 0], "material": {"lit": False}}
    scene = write(**FLAT, antialias=False, colliders=[box])
    plain, fine = (
        frames_of(cli, tmp_path, scene, "--frames", "0:1", "--supersample", n, size="4x4")[0] for n in (1, 4)
    )
    assert plain[1, 2, 0] == 255 and to_linear(fine[1, 2, 0] / 255) == pytest.approx(0.75, abs=0.01)


def test_start_simulates_first_and_a_loop_has_no_seam(cli, write, tmp_path):
    rain = DOT | {
        "count": 40,
        "lifetime": 2,
        "emitter": {"position": [-4, 0], "velocity": [4, 0], "spread": 1, "rate": 20},
    }
    scene, options = write(**FLAT, effects=[rain]), ("--fps", 10, "--start", 1.5)
    (late,) = frames_of(cli, tmp_path, scene, "--fps", 10, "--frames", "15:16")
    looped = np.array(frames_of(cli, tmp_path, scene, *options, "--duration", 2, "--loop"))
    changes = np.abs(np.roll(looped, -1, axis=0) - looped).mean(axis=(1, 2, 3))
    assert len(looped) == 20 and np.abs(looped[0] - late).max() <= 1 and changes[-1] <= changes[:-1].max()
    (after,) = frames_of(cli, tmp_path, scene, *options, "--duration", 2, "--loop", "--frames", "20:21")
    assert np.abs(after - looped[0]).max() <= 1


@pytest.mark.parametrize("fps", [24, 30, 60])
def test_a_gif_has_its_true_length_and_no_delay_that_a_browser_would_stretch(cli, write, fps):
    assert (
        cli(
            "render",
            write(**FLAT | MOVERS["particle"]),
            "--out",
            "a.gif",
            "--duration",
            1,
            "--fps",
            fps,
            "--size",
            "40x10",
        )[0]
        == 0
    )
    with av.open("a.gif") as container:
        delays = [float(packet.duration * packet.time_base) for packet in container.demux() if packet.size]
    assert min(delays) >= 0.02 and sum(delays) == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("options", [(), ("--supersample", 2)])
@pytest.mark.parametrize("background", ["black", "white"])
def test_transparent_output_composites_in_srgb_to_the_opaque_picture(
    cli, write, tmp_path, background, options
):
    disc = DOT | {"size": 1.5, "softness": 0, "opacity": 0.25}
    discs = [
        {"blend": "alpha"},
        {"blend": "additive"},
        {"blend": "alpha", "color": "black"},
        {"blend": "alpha", "opacity": 0.8},
    ]
    effects = [
        disc | each | {"name": f"d{k}", "emitter": {"position": [2 * k - 3, 0]}}
        for k, each in enumerate(discs)
    ]
    scene = write(**FLAT | {"background": background}, effects=effects)
    (opaque,), (clear,) = (
        frames_of(cli, tmp_path, scene, "--frames", "0:1", *options, *more)
        for more in ((), ["--transparent"])
    )
    alpha = clear[..., 3:] / 255
    assert (
        np.abs(clear[..., :3] * alpha + (255 if background == "white" else 0) * (1 - alpha) - opaque).max()
        <= 2
    )


def test_deep_formats_hold_what_eight_bits_cannot(cli, write, tmp_path):
    disc = DOT | {"size": 2, "softness": 0, "emitter": {}}
    dim, bright = (
        write(**FLAT, effects=[disc | keys])
        for keys in ({"opacity": 0.2017, "blend": "alpha"}, {"brightness": 5, "color": "red"})
    )
    common = ("--size", "34x34", "--transparent")
    assert cli("render", dim, "--out", "a.png", "--depth", 16, *common)[0] == 0
    assert cli("render", dim, "--out", "a.mov", "--frames", "0:2", *common)[0] == 0
    assert cli("render", bright, "--out", "exr", "--frames", "0:1", "--depth", "half", *common)[0] == 0
    expected = float(to_srgb(np.array(0.2017)))
    assert decoded("a.png", "rgba64le")[0][17, 17] / 65535 == pytest.approx([1, 1, 1, expected], abs=6e-4)
    assert decoded("a.mov", "rgba64le")[1][17, 17] / 65535 == pytest.approx([1, 1, 1, expected], abs=6e-3)
    with av.open("a.mov") as film, av.open("exr/frame_000000.exr") as still:
        assert film.streams.video[0].codec_context.codec_tag == "ap4h"
        frame = next(still.decode(video=0))
        kind = "<f2" if "16" in frame.format.name else "<f4"
        green, _, red, alpha = (
            np.frombuffer(plane, kind).reshape(-1, plane.line_size // int(kind[2]))[17, 17]
            for plane in frame.planes
        )
    assert (red, green, alpha) == pytest.approx((5, 0, 0), abs=0.02)


def test_a_playlist_renders_with_its_transitions_and_sound(cli, write, tmp_path):
    red, blue = write(background="red"), write(background="blue", music=str(ROOT / "content/intro.ogg"))
    items = [
        {"scene": red.name, "duration": 1},
        {"scene": blue.name, "duration": 2},
        {"scene": red.name, "duration": 1, "transition": "wipe"},
    ]
    pictures = frames_of(cli, tmp_path, playlist := write(playlist=items), "--fps", 2, size="40x4")
    colors = np.array([(255, 0, 0), (255, 0, 0), (188, 0, 188), (0, 0, 255)])
    assert np.array(pictures)[1:5, 0, 5] == pytest.approx(colors, abs=1)
    assert (
        len(pictures) == 8
        and tuple(pictures[7][0, 5]) == (255, 0, 0)
        and tuple(pictures[7][0, 35]) == (0, 0, 255)
    )
    assert cli("render", playlist, "--out", "a.mov", "--fps", 5, "--size", "32x32")[0] == 0
    with av.open("a.mov") as film:
        sound = np.concatenate([frame.to_ndarray().reshape(-1, 2) for frame in film.decode(audio=0)])
    with av.open("a.mov") as film:
        rate = film.streams.audio[0].codec_context.rate
    assert (
        len(sound) == 4 * rate and not sound[:rate].any() and np.abs(sound[2 * rate : 3 * rate]).max() > 500
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "a.mp4", "--duration", 1, "--shutter", 180), "an angle such as 180deg"),
        (("--out", "a.mp4", "--duration", 1, "--depth", 16), "--depth 16 is not for .mp4"),
        (("--out", "a.png", "--loop"), "are for a video or a folder"),
        (("--out", "a.mp4", "--loop"), "say how much to render"),
    ],
)
def test_wrong_options_are_named(cli, write, options, message):
    code, _, errors = cli("render", write(**FLAT), *options)
    assert code and message in errors


@pytest.mark.parametrize("name", ["a.usda", "a.usdc"])
def test_usd_holds_the_simulations_own_points_at_each_frame(cli, write, name):
    pytest.importorskip("pxr")
    from pxr import Usd, UsdGeom

    import kinescene

    effects = [
        {"type": "cloth", "name": "a flag", "resolution": 4, "pins": ["top"], "plane": "xz"},
        {"type": "bodies", "bodies": [{"shape": "box", "size": [1, 2, 3], "spin": [90, 0, 200]}]},
        {
            "type": "liquid",
            "spacing": 0.1,
            "count": 99,
            "emitter": {"speed": 3, "radius": 0.1},
            "start": 0.02,
        },
    ]
    path = write(forces=[GRAVITY], effects=effects)
    assert cli("simulate", path, "--steps", 6, "--every", 2, "--backend", "cpu", "--out", name)[0] == 0
    stage, scene = Usd.Stage.Open(name), kinescene.load(path, backend="cpu")
    assert (stage.GetTimeCodesPerSecond(), stage.GetEndTimeCode()) == (30, 3)
    assert UsdGeom.Xform.Get(stage, "/Scene/liquid").ComputeVisibility(0) == "invisible"
    for frame in (1, 2, 3):
        scene.step(2)
        for prim, effect in (
            ("a_flag/surface", "a flag"),
            ("bodies/points", "bodies"),
            ("liquid/points", "liquid"),
        ):
            found = UsdGeom.PointBased.Get(stage, f"/Scene/{prim}").GetPointsAttr().Get(frame)
            assert np.array_equal(found, scene.read(f"{effect}.position"))
        box = UsdGeom.Mesh.Get(stage, "/Scene/bodies/copy_0")
        vertices = np.insert(np.array(box.GetPointsAttr().Get()), 3, 1, axis=1) @ np.array(
            box.GetLocalTransformation(frame)
        )
        gaps = np.linalg.norm(vertices[:, None, :3] - scene.read("bodies.position"), axis=2)
        assert gaps.min(axis=0).max() < 0.25


def test_a_render_says_what_the_user_might_not_expect(cli, write, tmp_path):
    call = ("render", write(duration=3), "--out", "frames", "--size", "8x8", "--fps", "10/2")
    assert "past the end, as the whole is 15 frames" in cli(*call, "--frames", "10:17")[2]
    said = cli(*call, "--loop")[2]
    assert "the loop starts at 1 s" in said and "also holds 7 frames" in said
    assert len(list((tmp_path / "frames").iterdir())) == 17
    assert "past the end" in cli(*call, "--start", 5)[2]


def test_usd_names_stay_readable(cli, write):
    pytest.importorskip("pxr")
    from pxr import Usd

    path = write(
        effects=[{"type": "particles", "name": name, "count": 1} for name in ("\u00e1gua", "2 crates")]
    )
    assert cli("simulate", path, "--steps", 1, "--backend", "cpu", "--out", "a.usda")[0] == 0
    stage = Usd.Stage.Open("a.usda")
    assert [prim.GetName() for prim in stage.GetDefaultPrim().GetChildren()] == ["agua", "_2_crates"]
