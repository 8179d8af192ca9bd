import signal

import numpy as np
import pytest
from PIL import Image

from desktop import wait_for, window

RED, GREEN, BLUE, WHITE = (200, 0, 0), (0, 200, 0), (0, 0, 200), (255, 255, 255)
DOT = """
name: Dot
space: 2d
camera: {height: 6}
effects:
  - {type: particles, count: 1, color: yellow, size: 0.4, softness: 0, emitter: {velocity: [%s, 0]}}
"""


def dot_center(screen):
    rows, columns = np.nonzero(np.abs(screen - (255, 255, 0)).max(axis=2) < 10)
    return (columns.mean(), rows.mean(), len(rows)) if len(rows) else (0, 0, 0)


@pytest.mark.slow
def test_keys_switch_scenes(write, tmp_path):
    scenes = [
        write(name="Red", background=list(RED)),
        write(name="Green", hotkey="n", background=list(GREEN)),
        write(name="Blue", hotkey="b", background=list(BLUE)),
    ]
    with window(tmp_path, *scenes) as shown:
        shown.wait_for_color(RED)
        # N would mean "next", but a scene's own hotkey comes first.
        for key, name, color in [
            ("b", "Blue", BLUE),
            ("n", "Green", GREEN),
            ("1", "Red", RED),
            ("Left", "Blue", BLUE),
            ("Right", "Red", RED),
        ]:
            shown.press(key)
            shown.wait_for_title(f"{name} - Kinescene")
            shown.wait_for_color(color)
        shown.press("F1")
        wait_for(lambda: shown.screen()[300, 400, 0] != 200, "the help panel")
        shown.press("F12")
        shown.wait_for_log("saved screenshots/red-001.png")
        picture = Image.open(tmp_path / "screenshots/red-001.png")
        assert (picture.size, picture.getpixel((400, 300))) == ((800, 600), RED)
        shown.press("Escape")
        assert shown.process.wait(30) == 0
        assert "backend: compute" in shown.log.read_text("utf-8")


@pytest.mark.slow
def test_pause_step_restart_and_vectors(write, tmp_path):
    with window(tmp_path, write(DOT % 0.3 + "rate: 2\n")) as shown:
        shown.press("space")
        shown.wait_for_title("Dot - Kinescene (paused)")
        shown.press("BackSpace")
        wait_for(lambda: abs(dot_center(shown.screen())[0] - 399.5) < 1, "the restart")
        shown.press("period")  # Half a second at 0.3 m/s and 100 pixels a metre.
        wait_for(lambda: abs(dot_center(shown.screen())[0] - 414.5) < 1, "one step")
        assert shown.count((255, 0, 0)) == 0
        shown.press("v")
        wait_for(lambda: shown.count((255, 0, 0)) >= 2, "a red line along x")


@pytest.mark.slow
def test_pan_zoom_resize_and_fullscreen(write, tmp_path):
    with window(tmp_path, write(DOT % 0)) as shown:
        area = wait_for(lambda: dot_center(shown.screen())[2], "the dot")
        shown.xdotool(
            "mousedown", 1, "mousemove", 450, 300, "sleep", 0.2, "mousemove", 500, 350, "mouseup", 1
        )
        wait_for(lambda: np.allclose(dot_center(shown.screen())[:2], (499.5, 349.5), atol=2), "the pan")
        shown.press("Home")
        shown.xdotool("click", "--repeat", 4, 4)
        wait_for(lambda: dot_center(shown.screen())[2] > 2 * area, "the zoom")
        shown.press("Home")
        shown.xdotool("search", "--name", "Kinescene", "windowsize", 600, 500)
        wait_for(lambda: np.allclose(dot_center(shown.screen())[:2], (299.5, 249.5), atol=2), "the resize")
        shown.press("F11")
        wait_for(lambda: np.allclose(dot_center(shown.screen())[:2], (399.5, 299.5), atol=2), "fullscreen")


@pytest.mark.slow
def test_the_mouse_force_pulls(write, tmp_path):
    forces = "forces: [{type: mouse, strength: 30, stir: 0, radius: 2}, {type: drag, rate: 8}]"
    with window(tmp_path, write(DOT % 0 + forces)) as shown:
        shown.xdotool("mousemove", 550, 400, "mousedown", 1)
        wait_for(lambda: np.allclose(dot_center(shown.screen())[:2], (550, 400), atol=4), "the dot to follow")


@pytest.mark.slow
def test_orbit_turns_the_camera(write, tmp_path):
    scene = write(DOT.replace("space: 2d", "").replace("{velocity: [%s, 0]}", "{position: [2, 0, 0]}"))
    with window(tmp_path, scene) as shown:
        wait_for(lambda: abs(dot_center(shown.screen())[0] - 599.5) < 2, "the dot")
        shown.xdotool("mousemove", 200, 300, "mousedown", 3, "mousemove", 600, 300, "mouseup", 3)
        wait_for(lambda: abs(dot_center(shown.screen())[0] - 199.5) < 3, "half a turn")


@pytest.mark.slow
def test_a_take_with_no_frame_leaves_no_file(write, tmp_path):
    with window(tmp_path, write(background="red")) as shown:
        shown.wait_for_color((255, 0, 0))
        shown.process.send_signal(signal.SIGSTOP)  # So that both keys arrive within one frame.
        shown.press("F9", "F9")
        shown.process.send_signal(signal.SIGCONT)
        shown.wait_for_log("nothing was recorded")
    assert not list(tmp_path.glob("recordings/*"))
