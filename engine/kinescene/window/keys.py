"""The window's keys. A scene's own hotkey wins over a letter here, so each action has a second key."""

from collections.abc import Container
from dataclasses import dataclass


@dataclass(frozen=True)
class Shortcut:
    action: str  # A method of the window.
    keys: tuple[str, ...]  # pyglet's names.
    label: str
    help: str

    def label_without(self, taken: Container[object]) -> str:
        return ", ".join(key for key in self.label.split(", ") if key.lower() not in taken)


SHORTCUTS = (
    Shortcut("next_scene", ("RIGHT", "PAGEDOWN", "N"), "Right, N", "next scene"),
    Shortcut("previous_scene", ("LEFT", "PAGEUP", "P"), "Left, P", "previous scene"),
    Shortcut("toggle_pause", ("SPACE",), "Space", "pause"),
    Shortcut("single_step", ("PERIOD",), ".", "one step"),
    Shortcut("restart", ("BACKSPACE", "R"), "Backspace, R", "restart"),
    Shortcut("seek_back", ("BRACKETLEFT", "DOWN"), "[, Down", "back 5 s"),
    Shortcut("seek_forward", ("BRACKETRIGHT", "UP"), "], Up", "forward 5 s"),
    Shortcut("reset_camera", ("HOME",), "Home", "reset the camera"),
    Shortcut("toggle_help", ("F1", "H", "QUESTION"), "F1, H", "help"),
    Shortcut("toggle_vectors", ("F2", "V"), "F2, V", "vector view"),
    Shortcut("toggle_inspector", ("F3",), "F3", "inspector"),
    Shortcut("toggle_picker", ("F4",), "F4", "pick a scene"),
    Shortcut("toggle_comparison", ("F5",), "F5", "compare with the CPU"),
    Shortcut("next_backend", ("F6",), "F6", "next backend"),
    Shortcut("toggle_overlay", ("TAB",), "Tab", "overlay"),
    Shortcut("toggle_fullscreen", ("F11", "F"), "F11, F", "fullscreen"),
    Shortcut("screenshot", ("F12", "S"), "F12, S", "screenshot"),
    Shortcut("toggle_recording", ("F9",), "F9", "record a video"),
    Shortcut("quit", ("ESCAPE", "Q"), "Esc, Q", "quit"),
)
MOUSE_HELP = (
    ("Left drag", "touch the scene, or orbit"),
    ("Right drag", "orbit"),
    ("Shift drag", "pan"),
    ("Wheel", "zoom"),
)
ACTIONS = {key: shortcut.action for shortcut in SHORTCUTS for key in shortcut.keys}
