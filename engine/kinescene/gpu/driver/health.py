"""Turn what a driver reports of memory, framebuffers and resets into errors that name the cause."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyglet import gl

from kinescene.errors import ContextLost, DeviceError, OutOfVideoMemory

_MOST_ERROR_FLAGS = 8
_INCOMPLETE = {
    gl.GL_FRAMEBUFFER_UNSUPPORTED: "the driver does not support these formats together",
    gl.GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT: "the driver cannot draw to one of its pictures",
    gl.GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE: "its pictures differ in samples; try antialias: false",
}


def raise_driver_errors(what: str) -> None:
    """Other errors are left alone: they may be a host program's own."""
    for _ in range(_MOST_ERROR_FLAGS):
        error = gl.glGetError()
        if error == gl.GL_OUT_OF_MEMORY:
            raise OutOfVideoMemory(what)
        if error == gl.GL_CONTEXT_LOST:
            raise ContextLost
        if not error:
            return


@contextmanager
def allocating(what: str, nbytes: float) -> Iterator[None]:
    what = f"{what} ({nbytes / 2**20:,.0f} MB)"
    try:
        yield
    except gl.GLException as error:  # pyglet's debug_gl takes the error first.
        raise OutOfVideoMemory(what) if "memory" in str(error).lower() else error from None
    raise_driver_errors(what)


def require_complete_framebuffer(what: str) -> None:
    status = gl.glCheckFramebufferStatus(gl.GL_FRAMEBUFFER)
    if status != gl.GL_FRAMEBUFFER_COMPLETE:
        raise_driver_errors(what)
        raise DeviceError(f"{what} is incomplete: {_INCOMPLETE.get(status, f'GL status {status:#x}')}")
