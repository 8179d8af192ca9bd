"""Drivers that give only what is asked for, refuse programs, run out of memory or reset."""

import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from desktop import play_the_gallery, wait_for, window
from kinescene import KinesceneError
from kinescene.gpu import context
from kinescene.gpu.context import current_device
from kinescene.gpu.contexts.adapters import adapters, weaker_gpu_warning
from support import GRAVITY, ROOT, STRICT, command, needs_linux, particle, python


@pytest.mark.slow
@pytest.mark.parametrize(
    ("highest", "version", "backend"),
    [
        ("4.6", "4.5", "compute"),
        ("4.3", "4.3", "compute"),
        ("4.1", "4.1", "feedback"),
        ("3.3", "3.3", "feedback"),
    ],
)
@needs_linux
def test_doctor_gets_the_highest_useful_version_and_passes_its_self_test(highest, version, backend):
    result = command("doctor", "--json", STRICT_HIGHEST=highest, **STRICT)
    found = json.loads(result.stdout)
    assert (found["opengl"], found["auto_backend"], result.stderr) == (version, backend, "")
    assert found["limits"]["samplers"] >= 16
    assert "software renderer" in found["warnings"][0]
    verdicts = [verdict for results in found["self_test"].values() for verdict in results.values()]
    assert [verdict[:2] for verdict in verdicts] == ["ok"] * (12 if backend == "compute" else 6)


@pytest.mark.slow
@needs_linux
def test_a_refused_window_does_not_take_the_next_with_it():
    code = """
import gc
from kinescene.gpu.context import current_device
gc.disable()
device = current_device()
gc.collect()
assert current_device() is device
"""
    python(code, STRICT_HIGHEST="3.3", **STRICT)


@pytest.mark.slow
@needs_linux
def test_doctor_says_what_failed():
    result = command("doctor", STRICT_NO_LINK="solve_block", STRICT_HIGHEST="4.1", **STRICT)
    assert (
        "FAILED, cloth/drift.glsl: the driver could not link it" in result.stdout and result.returncode == 1
    )


@pytest.mark.parametrize(
    ("renderer", "makers", "warns"),
    [
        ("Mesa Intel(R) UHD Graphics 630 (CFL GT2)", ["Intel", "NVIDIA"], True),
        ("AMD Radeon 780M Graphics", ["AMD", "AMD"], True),
        ("Intel(R) Iris(R) Xe Graphics", ["Intel"], False),
        ("NVIDIA GeForce RTX 3060 Laptop GPU/PCIe/SSE2", ["Intel", "NVIDIA"], False),
        ("AMD Radeon RX 6800 (navi21, LLVM 15.0.6)", ["AMD", "AMD"], False),
        ("Intel(R) Arc(TM) A770 Graphics", ["AMD", "Intel"], False),
    ],
)
@pytest.mark.skipif(sys.platform == "win32", reason="its files are named as Linux names devices, with colons")
def test_the_weaker_of_two_gpus_is_noticed(tmp_path, renderer, makers, warns):
    ids = {"NVIDIA": "0x10de", "AMD": "0x1002", "Intel": "0x8086"}
    for number, (kind, maker) in enumerate(
        [("0x040300", "Intel"), *(("0x030000", maker) for maker in makers)]
    ):
        (tmp_path / str(number)).mkdir()
        (tmp_path / f"{number}/class").write_text(f"{kind}\n")
        (tmp_path / f"{number}/vendor").write_text(f"{ids[maker]}\n")
    assert adapters(tmp_path) == makers
    assert bool(weaker_gpu_warning(renderer, makers)) == warns


@pytest.mark.slow
@pytest.mark.platforms_on("feedback")
@pytest.mark.parametrize(("highest", "backend"), [("4.6", "compute"), ("4.1", "feedback")])
@needs_linux
@pytest.mark.platforms
def test_make_run_plays_the_whole_gallery(tmp_path, highest, backend):
    call = ["make", "-C", ROOT, "-o", ".venv/.run", "run", "ARGS=--size 800x600 --quality low"]
    with window(tmp_path, call=call, STRICT_HIGHEST=highest, **STRICT) as shown:
        play_the_gallery(shown)
    lines = [
        line
        for line in shown.log.read_text("utf-8").splitlines()
        if line.startswith(("backend", "/", "the ", "shader"))
    ]
    assert [line.split(" on ")[0] for line in lines] == [f"backend: {backend}"]
    assert "falling back" not in shown.log.read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("refused", "backend"),
    [
        ("KERNEL_COMPUTE \n(?s:.*)give_birth", "feedback"),  # While it is set up.
        ("KERNEL_COMPUTE \n(?s:.*)solve_block", "feedback"),  # In a later step.
        ("solve_block", "cpu"),
    ],
)
@needs_linux
def test_auto_falls_back_from_a_program_that_does_not_link(write, tmp_path, refused, backend):
    scene = write(forces=[GRAVITY], effects=[particle(), {"type": "cloth", "resolution": 3, "start": 0.5}])
    call = ("simulate", scene, "--steps", 60, "--out", tmp_path / "a.npz", "--json")
    result = command(*call, STRICT_NO_LINK=refused, **STRICT)
    assert json.loads(result.stdout)["backend"] == backend
    assert result.stderr.count(f" to {backend}\n") == 1
    assert np.load(tmp_path / "a.npz")["p.position"][0, 1] == pytest.approx(-4.9, abs=1e-3)
    named = command(*call, "--backend", "compute", STRICT_NO_LINK=refused, **STRICT)
    assert (named.returncode, "the driver could not link it" in named.stderr) == (2, True)


@pytest.mark.slow
@needs_linux
def test_a_window_falls_back_from_a_program_that_draws(write, tmp_path):
    dust = {
        "type": "particles",
        "count": 99_999,
        "size": 0.02,
        "color": "lime",
        "emitter": {"shape": "sphere"},
    }
    with window(tmp_path, write(effects=[dust]), STRICT_NO_LINK="atomicAdd", **STRICT) as shown:
        shown.wait_for_log("falling back from compute to feedback")
        wait_for(lambda: shown.screen()[300, 400, 1] > 100, "the dust")
        shown.quit()


@pytest.mark.slow
@needs_linux
def test_a_lost_context_restarts_the_scene(write, tmp_path):
    flag = tmp_path / "reset"
    scenes = (
        write(name="A"),
        write(name="B", background={"keys": [[0, "red", "step"], [3, "blue"]]}, effects=[particle()]),
    )
    with window(tmp_path, *scenes, STRICT_RESET=str(flag), **STRICT) as shown:
        shown.press("Right")
        for _ in range(2):
            shown.wait_for_color((0, 0, 255))
            flag.touch()
            shown.wait_for_color((255, 0, 0))
        assert shown.log.read_text("utf-8").count("the GL context was lost") == 2
        shown.xdotool("mousemove", 400, 310)
        shown.quit()


@pytest.mark.slow
@needs_linux
def test_a_lost_context_fails_a_render(write, tmp_path):
    (flag := tmp_path / "reset").touch()
    result = command("render", write(name="A"), "--out", tmp_path / "a.png", STRICT_RESET=str(flag), **STRICT)
    assert (result.returncode, "the GL context was lost" in result.stderr) == (1, True)
    assert not (tmp_path / "a.png").exists()


STARVED = """
import resource, kinescene
scene = kinescene.load("fountain", backend="feedback", overrides={"sparks.count": 10})
scene.picture((8, 8))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, resource.RLIM_INFINITY))
for attempt in (lambda: scene.picture((9000, 9000)), lambda: kinescene.load("fountain", overrides={"sparks.count": 16e6})):
    try:
        attempt()
    except kinescene.KinesceneError as error:
        print(error)
scene.step(30)
print(scene.picture((80, 80))[..., :3].max() > 0)
"""


@pytest.mark.slow
@pytest.mark.parametrize("first", ["", "import arcade"], ids=["alone", "with pyglet's checks"])
def test_running_out_of_video_memory_is_said_and_survived(first):
    picture, points, still_works = python(first + STARVED).stdout.splitlines()
    assert picture.startswith("out of video memory for a 9000x9000 picture (309 MB)")
    assert points.startswith("out of video memory for a buffer (244 MB)")
    assert still_works == "True"


def test_an_incomplete_framebuffer_is_explained():
    device = current_device()
    with pytest.raises(
        KinesceneError, match=r"8x8 framebuffer of rgba16f, depth is incomplete: .* differ in samples"
    ):
        device.framebuffer(device.image((8, 8), "rgba16f", samples=4), device.image((8, 8), "depth"))


@pytest.mark.slow
@needs_linux
def test_one_process_renders_again_and_again_with_no_gl_error(tmp_path):
    code = """
import arcade, gc, sys
from kinescene.cli.main import main
for name in ("fountain", "flag", "fountain"):
    try:
        main(["render", name, "--out", sys.argv[1], "--size", "64x36", "--time", "0.6", "--quality", "low"])
    except SystemExit as stop:
        assert stop.code == 0
    gc.collect()
"""
    assert "User error" not in python(code, tmp_path / "a.png", MESA_DEBUG="1").stderr


def test_another_thread_is_refused_and_never_given_a_black_picture(play, backend):
    run = play(backend, background="red", effects=[particle()])
    run.picture((4, 4))
    with ThreadPoolExecutor() as pool, pytest.raises(KinesceneError, match=threading.current_thread().name):
        pool.submit(run.picture, (4, 4)).result()
    assert run.picture((4, 4))[0, 0].tolist() == [255, 0, 0, 255]


@pytest.mark.slow
def test_a_scene_keeps_its_own_context_when_another_window_opens():
    code = """
import kinescene
scene = kinescene.load("fountain", backend="feedback", overrides={"sparks.count": 999})
scene.step(20)
before = scene.picture((64, 36))
import arcade, pyglet
window = arcade.Window(32, 32, antialiasing=False)
assert (scene.picture((64, 36)) == before).all() and pyglet.gl.current_context is window.context
try:
    scene.draw()
except kinescene.KinesceneError as error:
    print(error)
"""
    assert "load the scene again once" in python(code).stdout


@pytest.mark.slow
@needs_linux
def test_the_sound_device_is_opened_by_the_first_thing_to_play():
    code = """
import kinescene
kinescene.load("wind").picture((8, 8))
print("libopenal" in open("/proc/self/maps").read())
import arcade, ctypes.util
player = arcade.Sound(":resources:sounds/coin1.wav").play()
print("Silent" not in type(player._audio_player).__name__ or not ctypes.util.find_library("openal"))
"""
    result = python(code, ALSOFT_DRIVERS="null")
    assert (result.stdout.split(), result.stderr) == (["False", "True"], "")


def test_macos_is_never_asked_for_a_window_off_the_main_thread(monkeypatch):
    monkeypatch.setattr(context.sys, "platform", "darwin")
    with ThreadPoolExecutor() as pool, pytest.raises(KinesceneError, match="the main thread"):
        pool.submit(context.best_window, object).result()
