"""Set the GL state that the engine relies on, and put the caller's back afterwards."""

from pyglet import gl

from kinescene.gpu import hot

_SWITCHES = {
    gl.GL_BLEND: False,
    gl.GL_DEPTH_TEST: False,
    gl.GL_CULL_FACE: False,
    gl.GL_SCISSOR_TEST: False,
    gl.GL_STENCIL_TEST: False,
    gl.GL_PROGRAM_POINT_SIZE: True,
    gl.GL_MULTISAMPLE: True,
}
_SET_FOR_EACH_DRAW = (gl.GL_BLEND, gl.GL_DEPTH_TEST)
_BLEND = (gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB, gl.GL_BLEND_SRC_ALPHA, gl.GL_BLEND_DST_ALPHA)
_answer = (gl.GLint * 4)()


def integer(name: int) -> int:
    hot.glGetIntegerv(name, _answer)
    return _answer[0]


def viewport(name: int = gl.GL_VIEWPORT) -> list[int]:
    hot.glGetIntegerv(name, _answer)
    return _answer[:]


def _switch(name: int, on: bool) -> None:
    (gl.glEnable if on else gl.glDisable)(name)


class CallersState:
    """Making one notes the caller's state and sets the engine's."""

    def __init__(self) -> None:
        self.switches = {}
        for name, wanted in _SWITCHES.items():
            was_on = bool(gl.glIsEnabled(name))
            if was_on != wanted:
                _switch(name, wanted)
            if was_on != wanted or name in _SET_FOR_EACH_DRAW:
                self.switches[name] = was_on
        self.blend = list(map(integer, _BLEND))
        self.equations = integer(gl.GL_BLEND_EQUATION_RGB), integer(gl.GL_BLEND_EQUATION_ALPHA)
        self.depth_function, self.depth_mask = integer(gl.GL_DEPTH_FUNC), integer(gl.GL_DEPTH_WRITEMASK)
        self.program, self.vertex_array = integer(gl.GL_CURRENT_PROGRAM), integer(gl.GL_VERTEX_ARRAY_BINDING)
        self.drawn = integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)
        self.read = integer(gl.GL_READ_FRAMEBUFFER_BINDING)
        self.viewport, self.active_unit = viewport(), integer(gl.GL_ACTIVE_TEXTURE)
        self.winding: tuple[int, int] | None = None
        self.scissor_box: list[int] | None = None
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)
        gl.glBlendEquation(gl.GL_FUNC_ADD)
        gl.glDepthFunc(gl.GL_LEQUAL)

    def choose_culled_side(self, *, is_mirrored: bool) -> None:
        """The caller's choice is noted only now, as steps and many draws cull nothing."""
        self.winding = self.winding or (integer(gl.GL_CULL_FACE_MODE), integer(gl.GL_FRONT_FACE))
        gl.glCullFace(gl.GL_BACK if (self.winding[1] == gl.GL_CCW) != is_mirrored else gl.GL_FRONT)

    def choose_scissor_box(self, box: tuple[int, ...]) -> None:
        self.scissor_box = self.scissor_box or viewport(gl.GL_SCISSOR_BOX)
        gl.glScissor(*box)

    def restore(self) -> None:
        if self.scissor_box:
            gl.glScissor(*self.scissor_box)
        if self.winding:
            gl.glCullFace(self.winding[0])
        for name, on in self.switches.items():
            _switch(name, on)
        gl.glBlendFuncSeparate(*self.blend)
        gl.glBlendEquationSeparate(*self.equations)
        gl.glDepthFunc(self.depth_function)
        gl.glDepthMask(self.depth_mask)
        hot.glUseProgram(self.program if self.program and gl.glIsProgram(self.program) else 0)
        gl.glBindVertexArray(self.vertex_array)
        gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, self.drawn)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self.read)
        gl.glViewport(*self.viewport)
        hot.glActiveTexture(self.active_unit)
