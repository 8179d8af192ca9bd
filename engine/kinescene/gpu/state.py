"""Set the GL state that the engine relies on, and put the caller's back afterwards."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyglet import gl

_SWITCHES = {
    gl.GL_BLEND: False,
    gl.GL_DEPTH_TEST: False,
    gl.GL_CULL_FACE: False,
    gl.GL_SCISSOR_TEST: False,
    gl.GL_STENCIL_TEST: False,
    gl.GL_PROGRAM_POINT_SIZE: True,
    gl.GL_MULTISAMPLE: True,
}
_BLEND = (gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB, gl.GL_BLEND_SRC_ALPHA, gl.GL_BLEND_DST_ALPHA)

# The texture that each unit holds, to skip binding it again; and what the caller had there.
bound_textures: dict[int, int] = {}
_callers_textures: dict[int, int] = {}


def integer(name: int) -> int:
    value = gl.GLint()
    gl.glGetIntegerv(name, value)
    return value.value


def bind_texture(unit: int, target: int, name: int) -> None:
    gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
    if target == gl.GL_TEXTURE_2D and unit not in _callers_textures:
        _callers_textures[unit] = integer(gl.GL_TEXTURE_BINDING_2D)
    gl.glBindTexture(target, name)
    bound_textures[unit] = name


def _switch(switches: dict[int, bool]) -> None:
    for name, on in switches.items():
        (gl.glEnable if on else gl.glDisable)(name)


@contextmanager
def preserved_state() -> Iterator[None]:
    switches = {name: bool(gl.glIsEnabled(name)) for name in _SWITCHES}
    blend = [integer(name) for name in _BLEND]
    equations = integer(gl.GL_BLEND_EQUATION_RGB), integer(gl.GL_BLEND_EQUATION_ALPHA)
    depth_function, depth_mask = integer(gl.GL_DEPTH_FUNC), integer(gl.GL_DEPTH_WRITEMASK)
    program, vertex_array = integer(gl.GL_CURRENT_PROGRAM), integer(gl.GL_VERTEX_ARRAY_BINDING)
    drawn, read = integer(gl.GL_DRAW_FRAMEBUFFER_BINDING), integer(gl.GL_READ_FRAMEBUFFER_BINDING)
    viewport = (gl.GLint * 4)()
    gl.glGetIntegerv(gl.GL_VIEWPORT, viewport)
    active_unit = integer(gl.GL_ACTIVE_TEXTURE)
    bound_textures.clear()
    _callers_textures.clear()
    _switch(_SWITCHES)
    gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)
    gl.glBlendEquation(gl.GL_FUNC_ADD)
    gl.glDepthFunc(gl.GL_LEQUAL)
    try:
        yield
    finally:
        _switch(switches)
        gl.glBlendFuncSeparate(*blend)
        gl.glBlendEquationSeparate(*equations)
        gl.glDepthFunc(depth_function)
        gl.glDepthMask(depth_mask)
        gl.glUseProgram(program if gl.glIsProgram(program) else 0)
        gl.glBindVertexArray(vertex_array)
        gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, drawn)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, read)
        gl.glViewport(*viewport)
        for unit, texture in _callers_textures.items():
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(gl.GL_TEXTURE_2D, texture)
        gl.glActiveTexture(active_unit)
