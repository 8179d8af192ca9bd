"""pyglet's shadow window: a hidden one whose context exists only so that others can be made."""

from typing import Any

import pyglet
from pyglet import gl


def shadow_window() -> Any:
    return gl._shadow_window


def open_shadow_window() -> None:
    """Windows takes a version, a profile and reset reports only through a context that is already current.

    arcade turns the shadow window off, so its first window gets a legacy context instead.
    """
    if shadow_window() is None:
        was, pyglet.options.shadow_window = pyglet.options.shadow_window, True
        try:
            gl._create_shadow_window()
        finally:
            pyglet.options.shadow_window = was
    gl.current_context = None  # Otherwise pyglet may skip the switch.
    shadow_window().switch_to()
