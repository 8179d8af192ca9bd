"""Keys reach Dear ImGui as they were typed, wherever the frames fall among them."""

import itertools
from types import SimpleNamespace

import pytest
from slimgui import imgui

from kinescene.gpu.context import current_device, import_arcade
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.manager import SceneManager

CTRL_Z = imgui.Key.MOD_CTRL.value | imgui.Key.KEY_Z.value


@pytest.fixture(scope="module")
def ui():
    current_device()
    from kinescene.window.inspector.ui import Ui

    context = import_arcade().get_window().ctx
    return Ui(SimpleNamespace(ctx=context, size=(800, 600), height=600, get_pixel_ratio=lambda: 1))


def chords_seen(ui, typed, frames_after, chord):
    """`typed` is as "+LCTRL +Z -Z". Each event comes with the modifiers held before it, as on X11."""
    from pyglet.window import key

    def frame():
        with ui.frame(1 / 60):
            return imgui.is_key_chord_pressed(chord)

    held = seen = 0
    for event, frames in zip(typed.split(), frames_after, strict=True):
        (ui.on_key_press if event[0] == "+" else ui.on_key_release)(getattr(key, event[1:]), held)
        held ^= {"LCTRL": key.MOD_CTRL, "LSHIFT": key.MOD_SHIFT}.get(event[1:], 0)
        seen += sum(frame() for _ in range(frames))
    return seen + sum(frame() for _ in range(8))


@pytest.mark.parametrize(
    ("typed", "chord", "times"),
    [
        ("+LCTRL +Z -LCTRL -Z", CTRL_Z, 1),
        ("+LCTRL +Z -Z -LCTRL", CTRL_Z, 1),
        ("+LCTRL +Z -Z +Z -LCTRL -Z", CTRL_Z, 2),
        ("+LCTRL +LSHIFT +Z -LSHIFT -LCTRL -Z", CTRL_Z, 0),
        ("+LCTRL +LSHIFT +Z -LSHIFT -LCTRL -Z", CTRL_Z | imgui.Key.MOD_SHIFT.value, 1),
        ("+TAB +LSHIFT -TAB -LSHIFT", imgui.Key.KEY_TAB.value, 1),
    ],
)
def test_a_chord_counts_once_wherever_the_frames_fall(ui, typed, chord, times):
    for frames_after in itertools.product((0, 1), repeat=len(typed.split())):
        assert chords_seen(ui, typed, frames_after, chord) == times, frames_after


def test_what_is_typed_is_kept_when_tab_goes_on_to_the_next_box(ui, write):
    from pyglet.window import key, mouse

    from kinescene.window.inspector.panel import Inspector

    loader = SceneLoader("cpu")
    scenes = loader.read_all([write("effects: [{type: particles, count: 5, name: sparks}]")])
    manager = SceneManager(loader, scenes, print)
    manager.show(0)
    inspector = Inspector(ui, manager)

    def settle():
        for _ in range(6):
            with ui.frame(1 / 60):
                inspector.update()

    def click(x, y):
        ui.on_mouse_press(x, 600 - y, mouse.LEFT, 0)
        ui.on_mouse_release(x, 600 - y, mouse.LEFT, 0)
        settle()

    settle()
    click(510, 81)  # Open the effect,
    click(740, 104)  # and put the caret after its name.
    for text, then in (("2", key.TAB), ("70", key.ENTER)):
        ui.on_text(text)
        ui.on_key_press(then, 0)
        ui.on_key_release(then, 0)
        settle()
    effect = manager.showing.scene.effects[0]
    assert (effect.name, effect.count) == ("sparks2", 70)
