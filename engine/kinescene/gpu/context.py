"""Get a GL context. Importing this module loads no GL."""

import ctypes
import importlib
import os
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from kinescene.errors import BrokenInstall, KinesceneError, UsageError, WrongThread
from kinescene.gpu.contexts import native
from kinescene.gpu.contexts.quiet_import import import_arcade_quietly
from kinescene.gpu.contexts.resets import ask_for_reset_reports

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Window = TypeVar("Window")
# Many drivers give exactly the version asked for. 4.5 reports resets, 4.4 binds many objects in one call,
# 4.3 has compute, and macOS ends at 4.1.
VERSIONS = ((4, 5), (4, 4), (4, 3), (4, 1), (3, 3))
_process_is_ours = False
_devices: "dict[int | None, Device]" = {}  # By their contexts' handles.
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


def _import_gl() -> None:
    """pyglet must be told of these before it loads GL."""
    if "pyglet.gl" in sys.modules:
        return
    if not has_display():
        os.environ["ARCADE_HEADLESS"] = "1"
    with _loading_libraries():
        import pyglet

        pyglet.options.debug_gl = False  # Otherwise every GL call is followed by a glGetError.
        pyglet.options.shadow_window = False  # It would take the current context away.
        pyglet.options.headless |= bool(os.environ.get("ARCADE_HEADLESS"))
        importlib.import_module("pyglet.gl")


@contextmanager
def _loading_libraries() -> Iterator[None]:
    """Tell a system library that is missing from a Python package that is broken."""
    try:
        yield
    except KinesceneError:
        raise
    except Exception as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        is_from_pyglet = frame.f_globals["__name__"].partition(".")[0] in ("pyglet", "ctypes")
        if is_from_pyglet and not isinstance(error, ModuleNotFoundError):
            raise NoOpenGL(error) from error
        raise BrokenInstall(error) from error


def import_arcade() -> Any:
    """Import arcade, without a display if there is none."""
    _import_gl()
    with _loading_libraries():
        return import_arcade_quietly()


def claim_process() -> None:
    """Say that every GL context in this process is Kinescene's, as it is for the commands."""
    global _process_is_ours
    _process_is_ours = True


def best_window(kind: type[Window], *arguments: Any, **options: Any) -> Window:
    """An arcade window with a core context of the highest GL version that the driver will give."""
    if sys.platform == "darwin" and threading.current_thread() is not threading.main_thread():
        raise WrongThread("the main thread, as macOS opens windows on no other")
    arcade = import_arcade()
    from kinescene.gpu.contexts.shadow_window import open_shadow_window

    for version in [version for version in VERSIONS if sys.platform != "darwin" or version <= (4, 1)]:
        window: Any = kind.__new__(kind)
        try:
            if _process_is_ours:
                ask_for_reset_reports(arcade.headless)
            with warnings.catch_warnings(action="ignore"):  # pyglet warns just before it fails.
                if sys.platform == "win32":
                    open_shadow_window()
                before = native.current_handle()
                window.__init__(*arguments, gl_version=version, **options)
            if native.current_handle() == before:  # On Windows, pyglet goes on without a context.
                raise RuntimeError("the driver refused OpenGL {}.{}".format(*version))
        except KinesceneError:
            raise
        except Exception as error:  # pyglet has no one exception for a context that cannot be made.
            refusal = error
            discard_window(window)  # On Windows the window comes before its context.
        else:
            return window
    raise NoOpenGL(refusal) from refusal


def discard_window(window: Any) -> None:
    """Close one that is half made, or has lost its context."""
    with suppress(Exception):
        window.close()
    window.close = lambda: None  # Closing it again as it is collected would make arcade forget its successor.


def current_device() -> "Device":
    """The device of the context that is current, whoever made it, or of a hidden window if none will do."""
    device = _devices.get(native.current_handle())
    if device is None or not device.owner.is_reachable:
        device = _device_of_current_context() or _device_of_hidden_window()
    device.require_own_thread()
    return device


def device_to_draw_on(wanted: "Device | None") -> "Device":
    """The device of the current context. It must be the one that a scene simulates on, if there is one."""
    device = current_device()
    if not device.window and _pygame_draws_without_gl():
        # SDL may have a context of its own current, and would paint over whatever is drawn there.
        raise UsageError(
            "cannot draw here: give pygame.display.set_mode the flag pygame.OPENGL, or blit a `picture`"
        )
    if device.owner.handle != (handle := native.current_handle()):
        from kinescene.gpu.contexts.owners import unfitness

        reason = unfitness() if handle else None
        raise UsageError(f"cannot draw here: {reason or 'no window has its GL context current'}")
    if wanted not in (None, device):
        raise UsageError(
            "this scene belongs to another GL context; make that one current before you draw, "
            "or load the scene again once this window is open"
        )
    return device


def _pygame_draws_without_gl() -> bool:
    """Its window's flags may say OPENGL either way, but only such a window can be updated in part."""
    if pygame := sys.modules.get("pygame"):
        with suppress(pygame.error):
            pygame.display.update([])
            return True
    return False


def _device_of_current_context() -> "Device | None":
    _import_gl()
    from kinescene.gpu.contexts.owners import PygletWindow, owner_of_current
    from kinescene.gpu.device import Device

    if (owner := owner_of_current()) is None:
        return None
    for handle, old in list(_devices.items()):
        if isinstance(old.owner, PygletWindow) and not old.owner.is_reachable:
            del _devices[handle]
    with owner:
        device = _devices[owner.handle] = Device(owner)
    return device


def _device_of_hidden_window() -> "Device":
    """An arcade window that is open, though its context is not current, is used instead."""
    arcade = import_arcade()
    from kinescene.gpu.contexts.owners import let_go, unfitness

    with suppress(RuntimeError):  # There is none.
        window = arcade.get_window()
        if device := next((each for each in _devices.values() if each.window is window), None):
            return device
        if native.current_handle() is None:
            raise WrongThread("the thread that opened the window")
    restore = let_go() if native.current_handle() and unfitness() else None
    try:
        best_window(arcade.Window, 64, 64, "Kinescene", visible=False, antialiasing=False)
        device = _device_of_current_context()
    finally:
        if restore:
            restore()
    assert device
    return device
