"""Whoever made a GL context: how to work in that context, and how to hand the thread back afterwards."""

import ctypes
import re
import sys
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from pyglet import gl

from kinescene.errors import UsageError
from kinescene.gpu.contexts import native
from kinescene.gpu.contexts.shadow_window import shadow_window
from kinescene.gpu.driver.queries import driver_text

_STAND_IN = gl.Context(None)


@contextmanager
def _as_pyglets() -> Iterator[None]:
    """pyglet refuses some GL calls unless it believes that it has a context."""
    was, gl.current_context = gl.current_context, _STAND_IN
    try:
        yield
    finally:
        gl.current_context = was


def unfitness() -> str | None:
    """Why the current context cannot run Kinescene, or None if it can."""
    with _as_pyglets():
        text = driver_text(gl.GL_VERSION)
    version = re.match(r"(\d+)\.(\d+)", text)  # That of OpenGL ES starts with its name.
    if version and (int(version[1]), int(version[2])) >= (3, 3):
        return None
    return f"your GL context is '{text}'; ask for OpenGL 3.3 or later, with a core profile"


class Owner(ABC):
    """One is made while its context is current. Inside `with owner`, GL calls go to that context."""

    window: Any = None  # A pyglet or arcade window, if the context has one.

    def __init__(self) -> None:
        self.handle = native.current_handle()
        self._to_undo: list[Callable[[], None] | None] = []

    @property
    @abstractmethod
    def is_reachable(self) -> bool:
        """Whether entering it would succeed."""

    @abstractmethod
    def _take(self) -> Callable[[], None] | None:
        """Make the context current, and return a function that undoes this, if one is needed."""

    def __enter__(self) -> None:
        self._to_undo.append(self._take())

    def __exit__(self, *exception: object) -> None:
        if undo := self._to_undo.pop():
            undo()


class PygletWindow(Owner):
    """pyglet says whether a window is still open, so it is safe to switch to its context at any time."""

    def __init__(self, window: Any) -> None:
        super().__init__()
        self.window = window

    @property
    def is_reachable(self) -> bool:
        return self.window.context is not None

    def _take(self) -> Callable[[], None] | None:
        if not self.is_reachable:
            raise UsageError("the window that this scene was loaded in has been closed; load it again")
        current = native.current_handle()
        is_current = current == self.handle and gl.current_context is self.window.context
        restore = None if is_current else switch_to(self.window)
        return restore if current else None


class OtherLibrary(Owner):
    """pygame, GLFW, Qt and the like. Switching to a destroyed context can crash, so that is left to them."""

    def __init__(self) -> None:
        super().__init__()
        # A shader that is never compiled marks this context apart from a later one with the same handle.
        self._mark = uuid.uuid4().hex.encode()
        text = ctypes.cast(
            ctypes.pointer(ctypes.c_char_p(self._mark)), ctypes.POINTER(ctypes.POINTER(gl.GLchar))
        )
        with _as_pyglets():
            self._marked = gl.glCreateShader(gl.GL_VERTEX_SHADER)
            gl.glShaderSource(self._marked, 1, text, None)

    @property
    def is_reachable(self) -> bool:
        if native.current_handle() != self.handle:
            return False
        found = ctypes.create_string_buffer(len(self._mark) + 1)
        with _as_pyglets():
            if gl.glIsShader(self._marked):
                gl.glGetShaderSource(self._marked, len(found), None, found)
        return found.value == self._mark

    def _take(self) -> Callable[[], None] | None:
        if not self.is_reachable:
            raise UsageError(
                "the GL context that this scene was loaded in is not current; "
                "make it current first or, if its window has been closed, load the scene again"
            )
        was, gl.current_context = gl.current_context, _STAND_IN
        return partial(setattr, gl, "current_context", was)


def let_go() -> Callable[[], None]:
    """As `native.release`, and the function also restores pyglet's idea of what is current."""
    restore_native, was = native.release(), gl.current_context

    def restore() -> None:
        restore_native()
        gl.current_context = was

    return restore


def switch_to(window: Any) -> Callable[[], None]:
    """Make a pyglet window's context current, and return a function that undoes this."""
    restore = let_go()
    gl.current_context = None  # On Windows, pyglet skips a switch that it believes to be needless.
    window.switch_to()
    return restore


def owner_of_current() -> Owner | None:
    """None if there is no context to use. pyglet's shadow window is never shown, so it counts as none."""
    handle = native.current_handle()
    if handle is None or unfitness():
        return None
    windows = sys.modules["pyglet.app"].windows if "pyglet.app" in sys.modules else ()
    for window in filter(None, (*windows, shadow_window())):
        if (
            window.context is not None
            and window.context is gl.current_context
            and _has_handle(window, handle)
        ):
            return None if window is shadow_window() else PygletWindow(window)
    return OtherLibrary()


def _has_handle(window: Any, handle: int) -> bool:
    """pyglet does not notice when another library makes its own context current."""
    restore = switch_to(window)
    found = native.current_handle()
    restore()
    return found == handle
