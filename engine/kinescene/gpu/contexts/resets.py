"""Ask for contexts that report a GPU reset. pyglet has no option for it, so its requests are added to."""

import ctypes
import importlib
import sys
from functools import cache
from itertools import takewhile
from typing import Any

# RESET_NOTIFICATION_STRATEGY and LOSE_CONTEXT_ON_RESET, in GLX and WGL, and in EGL.
_ARB, _EGL = (0x8256, 0x8252), (0x31BD, 0x31BF)
_EGL_NONE = 0x3038


@cache
def ask_for_reset_reports(headless: bool) -> None:
    """It holds for the whole process, as contexts that share objects must agree on it."""
    if headless:
        _add_attribute("pyglet.libs.egl.egl", "eglCreateContext", _EGL, _EGL_NONE)
    elif sys.platform == "linux":
        _add_attribute("pyglet.gl.glxext_arb", "glXCreateContextAttribsARB", _ARB, 0)
    elif sys.platform == "win32":
        _add_attribute("pyglet.gl.wglext_arb", "wglCreateContextAttribsARB", _ARB, 0)
        # The shadow window's legacy context cannot agree, so nothing is shared with it.
        config = importlib.import_module("pyglet.gl.win32").Win32DisplayConfigARB
        create_context = config.create_context
        config.create_context = lambda self, share: create_context(self, None)


def _add_attribute(module_name: str, function_name: str, pair: tuple[int, int], end: int) -> None:
    module = importlib.import_module(module_name)
    create = getattr(module, function_name)

    def create_reporting(*arguments: Any) -> Any:
        *others, given = arguments
        pairs = takewhile(lambda each: each[0] != end, zip(given[::2], given[1::2]))
        extended = [*(part for each in pairs for part in each), *pair, end]
        return create(*others, (ctypes.c_int * len(extended))(*extended)) or create(*arguments)

    setattr(module, function_name, create_reporting)
