import signal
import subprocess
import sys
import wave

import av
import numpy as np
import pytest
import trimesh
from PIL import Image

from desktop import wait_for, window
from support import HALF_LIGHT, particle

SPARKS = {
    "type": "particles",
    "count": 3000,
    "lifetime": 1,
    "size": 0.3,
    "brightness": 5,
    "emitter": {"rate": 300, "speed": 4},
}


@pytest.fixture
def flash(write, tmp_path):
    """One second with a white flash and a beep, both at 0.5 s."""
    samples = np.zeros(44100)
    samples[22050:26000] = 20000 * np.sin(np.arange(3950) / 7)
    with wave.open(str(tmp_path / "beep.wav"), "wb") as file:
        file.setparams((1, 2, 44100, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    return write(
        name="Flash", music="beep.wav", background={"keys": [[0, "#204080"], [0.5, "white"]], "ease": "step"}
    )


def as_rgb(frame):
    """By the equations of BT.709, as versions of FFmpeg differ in how they round."""
    luma, blue, red = (
        np.array(plane)[: plane.height * plane.line_size].reshape(plane.height, -1) for plane in frame.planes
    )
    scale = 1 if frame.planes[1].width == frame.width else 2
    y = (luma[:, : frame.width] - 16.0) / 219
    cb, cr = (
        (np.kron(part, np.ones((scale, scale)))[: frame.height, : frame.width] - 128) / 224
        for part in (blue, red)
    )
    return 255 * np.dstack([y + 1.5748 * cr, y - 0.1873 * cb - 0.4681 * cr, y + 1.8556 * cb])


@pytest.mark.parametrize(("name", "size"), [("a.mp4", "64x36"), ("a.mp4", "33x21"), ("a.webm", "33x21")])
def test_picture_and_sound_are_in_step(cli, flash, name, size):
    assert cli("render", flash, "--out", name, "--size", size)[0] == 0
    with av.open(name) as video:
        assert video.streams.video[0].codec_context.colorspace == 1  # BT.709.
        frames = [(frame.time, as_rgb(frame)) for frame in video.decode(video=0)]
    with av.open(name) as video:
        loud = [
            block.time + np.argmax(level) / block.sample_rate
            for block in video.decode(audio=0)
            if (level := np.abs(block.to_ndarray()[0]) > 0.2).any()
        ]
    assert (len(frames), "{1}x{0}".format(*frames[0][1].shape)) == (30, size)
    assert frames[0][1][5, 5] == pytest.approx([32, 64, 128], abs=4)
    assert next(time for time, pixels in frames if pixels.min() > 200) == pytest.approx(0.5, abs=0.008)
    assert loud[0] == pytest.approx(0.5, abs=0.008)


@pytest.mark.parametrize("options", [[], ["--transparent"]])
def test_an_odd_width_keeps_its_colour_to_the_last_column(cli, write, options):
    scene = write(background="#20a040")
    assert cli("render", scene, "--out", "a.webm", "--size", "33x21", "--duration", 0.2, *options)[0] == 0
    with av.open("a.webm") as video:
        frames = [as_rgb(frame) for frame in video.decode(video=0)]
    assert len(frames) == 6 and all(np.abs(pixels - pixels[5, 5]).max() < 4 for pixels in frames)


def test_a_gif_has_its_frames_and_colours(cli, flash):
    assert cli("render", flash, "--out", "a.gif", "--size", "32x18", "--fps", 10)[0] == 0
    with Image.open("a.gif") as gif:
        assert gif.convert("RGB").getpixel((3, 3)) == (32, 64, 128)
        gif.seek(9)
        assert (gif.n_frames, gif.convert("RGB").getpixel((3, 3))) == (10, (255, 255, 255))


def test_a_split_render_equals_the_whole(cli, write, tmp_path, backend):
    scene = write(
        effects=[SPARKS],
        post=[
            {"type": "afterglow", "duration": 0.2},
            {"type": "bloom"},
            {"type": "tonemap"},
            {"type": "vignette"},
        ],
    )
    for out, frames in (("whole", "0:24"), ("parts", "0:17"), ("parts", "17:24")):
        assert (
            cli("render", scene, "--out", out, "--frames", frames, "--size", "96x54", "--backend", backend)[0]
            == 0
        )
    whole, parts = (
        {path.name: path.read_bytes() for path in (tmp_path / out).iterdir()} for out in ("whole", "parts")
    )
    assert whole == parts
    assert len(set(whole.values())) == 24


def test_transparency_keeps_colour_and_coverage(cli, write):
    scene = write(
        space="2d",
        background="green",
        effects=[particle(color="red", size=5, opacity=0.5, blend="alpha", softness=0)],
    )
    assert (
        cli("render", scene, "--out", "frames", "--frames", "3:4", "--size", "40x40", "--transparent")[0] == 0
    )
    picture = Image.open("frames/frame_000003.png")
    assert picture.getpixel((0, 0))[3] == 0
    assert picture.getpixel((20, 20)) == pytest.approx((255, 0, 0, 188), abs=1)  # Half the light, in sRGB.


@pytest.mark.skipif(sys.platform == "win32", reason="a process there cannot catch SIGTERM")
@pytest.mark.slow
def test_an_interrupted_render_leaves_the_good_file(flash, tmp_path):
    out = tmp_path / "out/show.mp4"
    out.parent.mkdir()
    out.write_bytes(b"good")
    call = [
        sys.executable,
        "-m",
        "kinescene",
        "render",
        flash,
        "--out",
        out,
        "--duration",
        "999",
        "--size",
        "64x64",
    ]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: len(list(out.parent.iterdir())) == 2, "the render to start")
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert [(path.name, path.read_bytes()) for path in out.parent.iterdir()] == [("show.mp4", b"good")]


def test_simulate_writes_a_ply_sequence(cli, write, tmp_path):
    assert (
        cli(
            "simulate",
            write(effects=[particle(velocity=(6, 0, 0), name="../up")]),
            "--steps",
            20,
            "--every",
            10,
            "--out",
            "clouds",
        )[0]
        == 0
    )
    assert [
        trimesh.load(path).vertices[0, 0] for path in sorted((tmp_path / "clouds").glob("up_*.ply"))
    ] == pytest.approx([0, 1, 2])


def test_post_steps_do_what_they_say(play):
    def seen(post, steps=0, **keys):
        run = play(space="2d", post=[post], **keys)
        run.picture((100, 100))
        run.step(steps)
        return run.picture((100, 100))[50, :, 0].astype(int)

    assert seen({"type": "tonemap", "curve": "reinhard"}, background="white")[50] == HALF_LIGHT
    assert seen({"type": "vignette", "radius": 0}, background="white")[[0, 50]] == pytest.approx(
        [204, 255], abs=3
    )
    assert seen({"type": "bloom"}, effects=[particle(size=1, brightness=20)])[60] > 20
    moved = seen(
        {"type": "afterglow"}, 6, effects=[particle(velocity=(30, 0, 0), size=1, color="white", softness=0)]
    )
    assert moved[80] == 255 > moved[50] > 100 > moved[65]


@pytest.mark.slow
def test_a_playlist_runs_in_order_and_ends(write, tmp_path):
    items = [
        {"scene": write(name=name).name, "duration": 1.5, "transition": style}
        for name, style in (("A", "fade"), ("B", "wipe"), ("C", "cut"))
    ]
    with window(tmp_path, write(playlist=items, loop=False)) as shown:
        shown.wait_for_title("B - Kinescene")
        shown.wait_for_title("C - Kinescene")
        assert shown.process.wait(30) == 0


@pytest.mark.slow
def test_the_window_plays_without_sound_seeks_and_records(flash, tmp_path):
    with window(
        tmp_path,
        flash,
        "--set",
        "duration=100",
        "--set",
        "background={keys: [[0, black], [50, red], [90, lime]], ease: step}",
    ) as shown:
        shown.press("space")
        shown.xdotool("mousemove", 480, 590, "click", 1)
        shown.wait_for_color((255, 0, 0))
        shown.press("Down", "Down", "Down")
        shown.wait_for_color((0, 0, 0))
        shown.press("space", "F9")
        shown.wait_for_log("recording")
        shown.xdotool("sleep", 1, "key", "F9")
        shown.wait_for_log("saved recordings/flash-001.mp4")
    with av.open(tmp_path / "recordings/flash-001.mp4") as video:
        assert next(video.decode(video=0)).width == 800
