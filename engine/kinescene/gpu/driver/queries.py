"""Ask for parts of the GL state."""

from pyglet import gl

from kinescene.gpu.driver import hot

_answer = (gl.GLint * 4)()


def integer(name: int) -> int:
    hot.glGetIntegerv(name, _answer)
    return _answer[0]


def box(name: int) -> tuple[int, ...]:
    """The viewport or the scissor box."""
    hot.glGetIntegerv(name, _answer)
    return tuple(_answer[:])


def depth_range() -> list[float]:
    answer = (gl.GLfloat * 2)()
    hot.glGetFloatv(gl.GL_DEPTH_RANGE, answer)
    return answer[:]
