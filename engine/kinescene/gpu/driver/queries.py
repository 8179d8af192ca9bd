"""Ask for parts of the GL state."""

import ctypes

from pyglet import gl

from kinescene.gpu.driver import hot

_answer = (gl.GLint * 4)()


def integer(name: int) -> int:
    hot.glGetIntegerv(name, _answer)
    return _answer[0]


def driver_text(name: int) -> str:
    return (ctypes.cast(gl.glGetString(name), ctypes.c_char_p).value or b"").decode(errors="replace")


def extensions() -> set[bytes | None]:
    names = (gl.glGetStringi(gl.GL_EXTENSIONS, k) for k in range(integer(gl.GL_NUM_EXTENSIONS)))
    return {ctypes.cast(name, ctypes.c_char_p).value for name in names}


def box(name: int) -> tuple[int, ...]:
    """The viewport or the scissor box."""
    hot.glGetIntegerv(name, _answer)
    return tuple(_answer[:])


def depth_range() -> list[float]:
    answer = (gl.GLfloat * 2)()
    hot.glGetFloatv(gl.GL_DEPTH_RANGE, answer)
    return answer[:]
