"""Get a GL context. Importing this module loads no GL."""

import ctypes
import os
import sys
import threading
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from kinescene.errors import KinesceneError
from kinescene.gpu.quiet_import import import_arcade_quietly
from kinescene.gpu.resets import ask_for_reset_reports

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Window = TypeVar("Window")
# Many drivers give exactly the version asked for. 4.5 reports resets, 4.4 binds many objects in one call,
# 4.3 has compute, and macOS ends at 4.1.
VERSIONS = ((4, 5), (4, 4), (4, 3), (4, 1), (3, 3))
_process_is_ours = False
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
        return import_arcade_quietly()
    except Exception as error:  # A missing library shows as several kinds of exception.
        raise NoOpenGL(error) from error


def claim_process() -> None:
    """Say that every GL context in this process is Kinescene's, as it is for the commands."""
    global _process_is_ours
    _process_is_ours = True


def best_window(kind: type[Window], *arguments: Any, **options: Any) -> Window:
    """An arcade window of the highest GL version that the driver will give."""
    arcade = import_arcade()
    for version in [version for version in VERSIONS if sys.platform != "darwin" or version <= (4, 1)]:
        window: Any = kind.__new__(kind)
        try:
            if _process_is_ours:
                ask_for_reset_reports(arcade.headless)
            with warnings.catch_warnings(action="ignore"):  # pyglet warns just before it fails.
                window.__init__(*arguments, gl_version=version, **options)
        except KinesceneError:
            raise
        except Exception as error:  # pyglet has no one exception for a context that cannot be made.
            refusal = error
            discard_window(window)  # On Windows the window comes before its context.
        else:
            window.kinescene_thread = threading.current_thread()
            return window
    raise NoOpenGL(refusal) from refusal


def discard_window(window: Any) -> None:
    """Close one that is half made, or has lost its context."""
    with suppress(Exception):
        window.close()
    window.close = lambda: None  # Closing it again as it is collected would make arcade forget its successor.


def current_device() -> "Device":
    """The device of arcade's current window, or of a hidden one when there is none."""
    arcade = import_arcade()
    try:
        window = arcade.get_window()
    except RuntimeError:
        window = best_window(arcade.Window, 64, 64, "Kinescene", visible=False, antialiasing=False)
    if not hasattr(window, "kinescene_device"):
        from kinescene.gpu.device import Device

        window.kinescene_device = Device(window, getattr(window, "kinescene_thread", None))
    window.kinescene_device.require_own_thread()
    return window.kinescene_device
