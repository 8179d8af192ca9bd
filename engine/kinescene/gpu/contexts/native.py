"""Ask the window system which GL context is current, whichever library made it. This loads no pyglet."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_void_p
from functools import cache, partial
from typing import Any, NamedTuple

_EGL_DRAW, _EGL_READ = 0x3059, 0x305A


class _Interface(NamedTuple):
    """GLX, EGL, WGL or CGL. `make_current` takes the display, the surfaces and the context, in that order."""

    context: Callable[[], int | None]
    display: list[Callable[[], int | None]]  # Empty for those that have none.
    surfaces: list[Callable[[], int | None]]
    make_current: Callable[..., object]


def _getter(function: Any, *arguments: int) -> Callable[[], int | None]:
    function.restype = c_void_p
    return partial(function, *arguments)


@cache
def _interfaces() -> list[_Interface]:
    if sys.platform == "win32":
        wgl = ctypes.WinDLL("opengl32")
        return [
            _Interface(
                _getter(wgl.wglGetCurrentContext), [], [_getter(wgl.wglGetCurrentDC)], wgl.wglMakeCurrent
            )
        ]
    if sys.platform == "darwin":
        cgl = ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
        return [_Interface(_getter(cgl.CGLGetCurrentContext), [], [], cgl.CGLSetCurrentContext)]
    found = []
    with suppress(OSError):
        glx = ctypes.CDLL("libGL.so.1")
        surfaces = [_getter(glx.glXGetCurrentDrawable), _getter(glx.glXGetCurrentReadDrawable)]
        display = [_getter(glx.glXGetCurrentDisplay)]
        found.append(
            _Interface(_getter(glx.glXGetCurrentContext), display, surfaces, glx.glXMakeContextCurrent)
        )
    with suppress(OSError):
        egl = ctypes.CDLL("libEGL.so.1")
        surfaces = [_getter(egl.eglGetCurrentSurface, which) for which in (_EGL_DRAW, _EGL_READ)]
        display = [_getter(egl.eglGetCurrentDisplay)]
        found.append(_Interface(_getter(egl.eglGetCurrentContext), display, surfaces, egl.eglMakeCurrent))
    return found


def current_handle() -> int | None:
    """That of this thread's context. Once a context is destroyed, a new one may get the same handle."""
    for interface in _interfaces():
        if handle := interface.context():
            return handle
    return None


def release() -> Callable[[], None]:
    """Leave this thread with no context, and return a function that makes the old one current again.

    GLX refuses to take over from EGL, and EGL from GLX, so every change of context starts here.
    """
    for interface in _interfaces():
        if context := interface.context():
            display = [c_void_p(get()) for get in interface.display]
            surfaces = [c_void_p(get()) for get in interface.surfaces]
            interface.make_current(*display, *[None] * len(surfaces), None)
            return partial(_restore, interface, *display, *surfaces, c_void_p(context))
    return lambda: None


def _restore(interface: _Interface, *arguments: c_void_p) -> None:
    release()
    interface.make_current(*arguments)
