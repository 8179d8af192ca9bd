"""Nothing short of Esc ends a show."""

import os
import re
import signal

import av
import numpy as np
import pytest
from PIL import Image
from pythonosc.udp_client import SimpleUDPClient

from desktop import wait_for, window
from support import ROOT

RED, BLUE = (255, 0, 0), (0, 0, 255)
pytestmark = pytest.mark.slow
RED_THEN_BLUE = {"keys": [[0, "red", "step"], [0.75, "blue"]]}
NOISE = {"type": "particles", "count": 9000, "size": 0.1, "emitter": {"shape": "box", "size": 9, "spread": 3}}
TOUCHY = """
import threading
from pathlib import Path
from kinescene import Effect, Input

class Touchy(Input):
    def setup(self, stage):
        self.lock = threading.Lock()  # It cannot be copied, so each loop starts the scene again.
        Path(self.params.name).read_text("utf-8")
    def close(self):
        raise OSError("stuck")
"""


def loops(shown, times=2):
    for color in [BLUE, RED] * times:
        shown.wait_for_color(color, at=(780, 100))


def plugin(folder, code):
    (folder / "plugins").mkdir()
    (folder / "plugins/plugin.py").write_text(code)
    return "--plugins", folder / "plugins"


def frames_of(path):
    with av.open(path) as video:
        count = 0
        try:
            for _ in video.decode(video=0):
                count += 1
        except av.InvalidDataError:  # The last fragment of a take may be cut short.
            pass
        return count


def test_it_loops_on_when_a_picture_has_gone(write, tmp_path):
    Image.new("L", (8, 8), 255).save(tmp_path / "shape.png")
    effect = {"type": "particles", "count": 9, "texture": "shape.png"}
    effect["emitter"] = {"shape": "distance_map", "image": "shape.png"}
    scene = write(space="2d", duration=1.5, background=RED_THEN_BLUE, effects=[effect])
    with window(tmp_path, scene, "--backend", "cpu") as shown:  # pymunk has no checkpoints.
        loops(shown, 1)
        (tmp_path / "shape.png").unlink()
        shown.wait_for_log("no file 'shape.png'")
        loops(shown)
        shown.quit()


def test_it_plays_on_when_a_loop_cannot_start_and_when_close_throws(write, tmp_path):
    (tmp_path / "licence").touch()
    scene = write(duration=1.5, background=RED_THEN_BLUE, inputs=[{"type": "touchy", "name": "licence"}])
    with window(tmp_path, scene, *plugin(tmp_path, TOUCHY)) as shown:
        loops(shown)
        shown.wait_for_log("plugin.py:11: OSError: stuck")
        (tmp_path / "licence").unlink()
        shown.wait_for_log("FileNotFoundError")
        shown.wait_for_color(BLUE, at=(780, 100))
        (tmp_path / "licence").touch()
        loops(shown)
        shown.quit()


@pytest.mark.parametrize("in_playlist", [True, False])
def test_half_written_music_does_not_stop_it(write, tmp_path, in_playlist):
    whole = (ROOT / "content/intro.ogg").read_bytes()
    (tmp_path / "song.ogg").write_bytes(whole[:100])
    scenes = [write(name="A", background="red"), write(name="B", music="song.ogg", background="lime")]
    scenes.append(write(name="C", background="blue"))
    items = [{"scene": scene.name, "duration": 1, "transition": "cut"} for scene in scenes]
    with window(tmp_path, *([write(playlist=items)] if in_playlist else scenes)) as shown:
        if not in_playlist:
            shown.press("Right")
        shown.wait_for_log("cannot read 'song.ogg'")
        if in_playlist:
            shown.wait_for_color(BLUE)
        else:
            shown.press("bracketright", "F12", "F5", "F6", "F3", "F3")
        (tmp_path / "song.ogg").write_bytes(whole)
        shown.wait_for_color((0, 255, 0))
        shown.quit()


def test_a_full_disk_stops_the_recording_and_keeps_the_take(write, tmp_path):
    resource = pytest.importorskip("resource")
    with window(tmp_path, write(effects=[NOISE]), "--size", "320x240") as shown:
        shown.xdotool("mousemove", 100, 100)
        shown.press("F9")
        take = tmp_path / "recordings/scene0-001.mp4"
        size = wait_for(
            lambda: take.exists() and take.stat().st_size > 200_000 and take.stat().st_size, "a take"
        )
        resource.prlimit(shown.process.pid, resource.RLIMIT_FSIZE, (size + 100_000,) * 2)
        shown.wait_for_log("the recording has stopped")
        shown.quit()
    assert frames_of(take) >= 30


@pytest.mark.parametrize("ending", ["SIGHUP", "SIGTERM", "SIGKILL"])
def test_a_recording_plays_however_the_process_ends(write, tmp_path, ending):
    with window(tmp_path, write(effects=[NOISE]), "--size", "320x240") as shown:
        shown.xdotool("mousemove", 100, 100)
        shown.press("F9")
        take = tmp_path / "recordings/scene0-001.mp4"
        wait_for(lambda: take.exists() and take.stat().st_size > 200_000, "a take")
        wait_for(lambda: frames_of(take) >= 29, "the whole of the first fragment")
        shown.process.send_signal(getattr(signal, ending))
        shown.process.wait(30)
    assert os.listdir(take.parent) == [take.name]
    assert frames_of(take) >= 29
    assert (b"moof" in take.read_bytes()[:4000]) == (ending == "SIGKILL")


def test_a_kiosk_outlives_its_terminal(write, tmp_path):
    with window(tmp_path, write(duration=1.5, background=RED_THEN_BLUE), "--kiosk") as shown:
        shown.process.send_signal(signal.SIGHUP)
        loops(shown, 1)
        shown.quit()


def test_a_shorter_clip_is_saved_over_one_that_is_playing(write, tmp_path):
    np.save(tmp_path / "clip.npy", np.full((300, 240, 320), 2000, np.uint16))
    scene = write(inputs=[{"type": "depth", "file": "clip.npy"}], background="blue")
    with window(tmp_path, scene) as shown:
        shown.wait_for_color(BLUE)
        np.save(tmp_path / "clip.npy", np.full((2, 24, 32), 1000, np.uint16))
        shown.wait_for_log("reloaded")
        wait_for(lambda: shown.count((111, 17, 20), 25) == 0, "no error on screen")
        shown.quit()


def test_one_huge_kick_restarts_a_cloth(write, tmp_path):
    kick = {"type": "field", "formula": "since('kick') < 0.1 ? p * 1e29 : vec3(0)", "strength": 1e9}
    cloth = {"type": "cloth", "resolution": 8, "material": {"color": "red", "lit": False}}
    with window(
        tmp_path, write(events=[{"name": "kick"}], forces=[kick], effects=[cloth]), "--osc", 0
    ) as shown:
        shown.wait_for_color(RED, at=(400, 300))
        port = int(re.search(r"OSC on 127\.0\.0\.1:(\d+)", shown.log.read_text("utf-8"))[1])
        SimpleUDPClient("127.0.0.1", port).send_message("/event/kick", [])
        shown.wait_for_log("the effect 'cloth' was restarted")
        shown.wait_for_color(RED, at=(400, 300))
        shown.quit()


ONE_AT_A_TIME = """
import time
from pathlib import Path
import numpy as np
from kinescene_effects.depth import Depth, DepthParams

class Camera(Depth):
    Params = DepthParams

    def frames(self):
        Path("in use").touch(exist_ok=False)
        try:
            time.sleep(7 if self.params.name == "slow" else 0)
            self.value = 1.0
            while True:
                yield np.full((12, 16), 1.5)
                time.sleep(0.01)
        finally:
            self.value = 0.0
            Path("in use").unlink()
"""


def camera_scene(write, name, color):
    """It shows its colour while it has the camera."""
    background = f"vec3({', '.join(str(part // 255) for part in color)}) * input('{name}')"
    return write(name=name, background=background, inputs=[{"type": "camera", "name": name}])


def test_a_hidden_scene_gives_up_its_camera(write, tmp_path):
    scenes = camera_scene(write, "first", RED), camera_scene(write, "second", BLUE)
    with window(tmp_path, *scenes, *plugin(tmp_path, ONE_AT_A_TIME)) as shown:
        for color in (RED, BLUE, RED, BLUE):
            shown.wait_for_color(color, at=(780, 100))
            shown.press("Right")
        shown.quit()


def test_a_camera_that_takes_seven_seconds_to_open_starts(write, tmp_path):
    with window(tmp_path, camera_scene(write, "slow", BLUE), *plugin(tmp_path, ONE_AT_A_TIME)) as shown:
        shown.wait_for_log("waiting for the camera to open")
        shown.wait_for_color(BLUE, at=(780, 100))
        wait_for(lambda: shown.count((111, 17, 20), 25) == 0, "no error on screen")
        assert "trying again" not in shown.log.read_text("utf-8")


# As the real library does with a camera that will not start, it sleeps in C with the GIL held.
STUBBORN_LIBRARY = """
import ctypes, os, pathlib
from unittest.mock import MagicMock
context, config, stream, format = MagicMock(), MagicMock(), MagicMock(), MagicMock()
context().query_devices.return_value = ["a camera"]

class pipeline:
    def start(self, config):
        pathlib.Path("starting").write_text(str(os.getpid()))
        ctypes.PyDLL(None).sleep(600)
"""


def test_a_camera_library_that_holds_the_gil_holds_up_no_frame(write, tmp_path):
    (tmp_path / "pyrealsense2.py").write_text(STUBBORN_LIBRARY)
    scene = write(
        background="vec3(fract(t / 1.5) < 0.5 ? 1 : 0, 0, step(0.5, fract(t / 1.5)))",
        inputs=[{"type": "depth", "realsense": True}],
    )
    with window(tmp_path, scene, PYTHONPATH=str(tmp_path)) as shown:
        reader = wait_for(
            lambda: (tmp_path / "starting").exists() and (tmp_path / "starting").read_text("utf-8"),
            "it to start",
        )
        loops(shown)
        shown.quit()
    status = f"/proc/{reader}/cmdline"
    wait_for(lambda: not os.path.exists(status) or not open(status).read(), "its process to end")  # noqa: SIM115


def test_the_real_realsense_library_says_at_once_that_there_is_no_camera(play):
    pytest.importorskip("pyrealsense2", exc_type=ImportError)
    run = play(inputs=[{"type": "depth", "realsense": True}])
    problems = wait_for(
        lambda: run.step() or [p for p in run._simulation.readout.input_problems() if "trying" in p],
        "a report",
    )
    run.close()
    assert problems == ["input 'depth': no RealSense camera is plugged in; trying again"]
