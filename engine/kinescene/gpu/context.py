"""Get a GL context. Importing this module loads no GL."""

import ctypes
import os
import sys
import warnings
from typing import TYPE_CHECKING, Any

from kinescene.errors import KinesceneError

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_LINUX_ADVICE = (
    "On Debian or Ubuntu: sudo apt install libgl1 libegl1 libglu1-mesa libgl1-mesa-dri fontconfig. "
    "On Fedora: sudo dnf install mesa-dri-drivers mesa-libEGL mesa-libGL mesa-libGLU fontconfig."
)


class NoOpenGL(KinesceneError):
    def __init__(self, cause: BaseException) -> None:
        advice = _LINUX_ADVICE if sys.platform == "linux" else "Install the current driver for your GPU."
        super().__init__(
            f"no OpenGL 3.3 context could be made ({str(cause) or type(cause).__name__}).\n{advice}\n"
            "`check` and `simulate --backend cpu` work without OpenGL."
        )


def has_display() -> bool:
    """Whether a window can be shown."""
    if os.environ.get("ARCADE_HEADLESS"):
        return False
    if sys.platform != "linux":
        return True
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XOpenDisplay.restype = ctypes.c_void_p
    # Left open: an X server with no other client would reset, and refuse the window that follows.
    return bool(x11.XOpenDisplay(None))


def import_arcade() -> Any:
    """Import arcade, which must be told first when there is no display."""
    if "arcade" not in sys.modules and not has_display():
        os.environ["ARCADE_HEADLESS"] = "1"
    try:
        import pyglet

        pyglet.options.debug_gl = False  # Otherwise every GL call is followed by a glGetError.
        import arcade
    except Exception as error:  # A missing library shows as several kinds of exception.
        raise NoOpenGL(error) from error
    return arcade


def current_device() -> "Device":
    """The device of arcade's current window, or of a hidden one when there is none."""
    arcade = import_arcade()
    try:
        window = arcade.get_window()
    except RuntimeError:
        try:
            with warnings.catch_warnings(action="ignore"):  # pyglet warns just before it fails.
                window = arcade.Window(64, 64, "Kinescene", visible=False, antialiasing=False)
        except Exception as error:
            raise NoOpenGL(error) from error
    if not hasattr(window, "kinescene_device"):
        from kinescene.gpu.device import Device

        window.kinescene_device = Device(window.ctx)
    return window.kinescene_device
