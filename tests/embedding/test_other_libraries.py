"""Scenes in the real windows of pyglet, pygame and others, each in a process of its own."""

import sys
from pathlib import Path

import numpy as np
import pytest

from desktop import in_a_window, wait_for, window
from support import ROOT, needs_linux

HOSTS = f"sys.path.append({str(Path(__file__).parent)!r})\nimport kinescene\nfrom hosts import *\n"


@pytest.mark.parametrize(
    "host",
    [
        "pyglet",
        "pygame",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("pyglet, multisampled", "pygame, core")),
    ],
)
def test_a_scene_draws_in_a_games_own_context(host):
    pytest.importorskip(host.partition(",")[0])
    assert in_a_window(HOSTS + "check(sys.argv[1])", host).stdout.split()[-1] in ("compute", "feedback")


@pytest.mark.slow
def test_a_scene_from_before_the_window_leaves_that_current_and_a_closed_window_is_noticed():
    pytest.importorskip("pygame")
    code = """
import pygame, pytest
early = kinescene.load({"background": "blue", "effects": DOTS})
in_pygame()
handle = native.current_handle()
early.step()
assert early.picture((4, 4))[0, 0].tolist() == [0, 0, 255, 255] and native.current_handle() == handle
with pytest.raises(kinescene.KinesceneError, match="load the scene again once"):
    early.draw()
for _ in range(3):  # A new context often gets the handle of the last.
    scene = kinescene.load({"background": "red", "effects": DOTS})
    scene.draw()
    assert pixels(games_gl())[0, 0].tolist() == [255, 0, 0]
    pygame.display.quit()
    in_pygame()
    with pytest.raises(kinescene.KinesceneError, match="load the scene again"):
        scene.step()
    scene.close()
"""
    in_a_window(HOSTS + code)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it asks Mesa for an old context")
def test_a_context_that_is_too_old_is_left_alone_and_named():
    pytest.importorskip("pygame")
    code = """
import pytest
in_pygame(CONTEXT_PROFILE_MASK=4, CONTEXT_MAJOR_VERSION=2)
handle = native.current_handle()
scene = kinescene.load({"background": "red"})
assert scene.picture((4, 4))[0, 0, 0] == 255 and native.current_handle() == handle
with pytest.raises(kinescene.KinesceneError, match="your GL context is 'OpenGL ES.*3.3 or later"):
    scene.draw()
"""
    in_a_window(HOSTS + code, SDL_VIDEO_X11_FORCE_EGL="1")


def reddish(screen):
    return (screen[..., 0] > 200) & (screen[..., 0] > screen[..., 2] + 30)


@pytest.mark.slow
def test_the_pyglet_example_bursts_where_the_floor_is_clicked(tmp_path):
    with window(
        tmp_path, call=[sys.executable, ROOT / "examples/inside_pyglet.py"], size=(960, 540), is_stock=False
    ) as shown:
        wait_for(lambda: reddish(shown.screen()).sum() > 500, "the fountain")
        corner = np.s_[400:, :130]
        wait_for(
            lambda: (
                shown.xdotool("mousemove", 60, 480, "click", 1)
                or shown.screen()[corner].min(axis=2).max() > 250
            ),
            "a burst",
        )
        shown.quit()


@pytest.mark.slow
def test_the_pygame_example_follows_the_mouse(tmp_path):
    pytest.importorskip("pygame")
    with window(
        tmp_path, call=[sys.executable, ROOT / "examples/inside_pygame.py"], size=(960, 540), is_stock=False
    ) as shown:
        shown.wait_for_color((10, 12, 30), at=(900, 520))
        shown.xdotool("mousemove", 100, 450)
        wait_for(lambda: shown.screen()[450, 100].min() > 200, "embers under the mouse")
        shown.xdotool("click", 1)
        wait_for(lambda: (np.diff(shown.screen()[..., ::2], axis=2) > 100).sum() > 300, "a blue burst")
        shown.quit()


@pytest.mark.slow
@needs_linux
def test_a_pygame_window_with_no_opengl_or_no_depth_buffer_is_told_of():
    pytest.importorskip("pygame")
    code = """
import numpy, pygame, pytest, kinescene
pygame.display.init()
pygame.display.set_mode((64, 64))
pygame.display.flip()
with pytest.raises(kinescene.KinesceneError, match="cannot draw here"):
    kinescene.load({}).draw()
pygame.display.quit()
pygame.display.init()
pygame.display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 0)
pygame.display.set_mode((64, 64), pygame.OPENGL)
scene = kinescene.load({"events": [{"name": "hit"}]})
scene.fire("hit", color=pygame.Color("red"))
with pytest.warns(RuntimeWarning, match="no depth buffer"):
    scene.draw(view=numpy.eye(4), projection=numpy.eye(4))
"""
    in_a_window(code)
