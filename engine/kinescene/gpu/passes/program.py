"""Compile and link GLSL."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from operator import ne

from pyglet import gl

from kinescene.errors import LinkError, Place
from kinescene.gpu.driver.health import raise_driver_errors
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import GLObject
from kinescene.gpu.glsl.compiler_log import compile_error
from kinescene.gpu.passes.uniforms import active_uniforms

_COMPLETION_STATUS = 0x91B1  # Of KHR_parallel_shader_compile.
_STAGES = {
    "vertex": gl.GL_VERTEX_SHADER,
    "geometry": gl.GL_GEOMETRY_SHADER,
    "fragment": gl.GL_FRAGMENT_SHADER,
    "compute": gl.GL_COMPUTE_SHADER,
}


class Program(GLObject):
    def __init__(self, memory: Memory) -> None:
        """It is empty until it is compiled or given a binary, and `look_inside` must follow either."""
        super().__init__(memory, "Program")

    def compile(
        self, label: str, stages: Mapping[str, str], captured: Sequence[str], pause: Callable[[], None] | None
    ) -> None:
        """With `pause`, the driver compiles on threads of its own, and that is called until they are done."""
        shaders = {self._attach(stage, code): code for stage, code in stages.items()}
        if captured:
            names = (ctypes.c_char_p * len(captured))(*(name.encode() for name in captured))
            pointer = ctypes.cast(names, ctypes.POINTER(ctypes.POINTER(gl.GLchar)))
            gl.glTransformFeedbackVaryings(self.name, len(captured), pointer, gl.GL_SEPARATE_ATTRIBS)
        gl.glLinkProgram(self.name)
        while pause and not _status(gl.glGetProgramiv, self.name, _COMPLETION_STATUS):
            pause()
        if _status(gl.glGetProgramiv, self.name, gl.GL_LINK_STATUS):
            return
        raise_driver_errors(label)
        for shader, code in shaders.items():
            if not _status(gl.glGetShaderiv, shader, gl.GL_COMPILE_STATUS):
                raise compile_error(code, _log(gl.glGetShaderInfoLog, shader))
        cause = " ".join(_log(gl.glGetProgramInfoLog, self.name).split()).removeprefix("error: ")
        raise LinkError.at(Place(label), f"the driver could not link it: {cause or 'it gives no reason'}")

    def look_inside(self) -> None:
        gl.glUseProgram(self.name)
        self.numbers, self.samplers = active_uniforms(self.name)
        self.by_name = {uniform.name: uniform for uniform in self.numbers}
        self._held = [uniform.first for uniform in self.numbers]
        self.holder: list[bytes] | None = None  # What was last loaded, for as long as that has not changed.

    def load(self, data: list[bytes]) -> None:
        """Give the current program a pass's value for each of its `numbers`. Only those that differ are sent."""
        if self.holder is not data:
            for uniform in compress(self.numbers, map(ne, data, self._held)):
                uniform.send(data[uniform.index])
            self._held, self.holder = data.copy(), data

    def load_one(self, name: str, value: bytes) -> None:
        data = self._held.copy()
        data[self.by_name[name].index] = value
        self.load(data)

    def _attach(self, stage: str, code: str) -> int:
        shader = gl.glCreateShader(_STAGES[stage])
        text = ctypes.c_char_p(code.encode())
        gl.glShaderSource(
            shader, 1, ctypes.cast(ctypes.byref(text), ctypes.POINTER(ctypes.POINTER(gl.GLchar))), None
        )
        gl.glCompileShader(shader)
        gl.glAttachShader(self.name, shader)
        gl.glDeleteShader(shader)  # It lives on until the program goes.
        return shader


def _status(query: Callable[..., None], name: int, what: int) -> int:
    value = gl.GLint()
    query(name, what, value)
    return value.value


def _log(query: Callable[..., None], name: int) -> str:
    text = ctypes.create_string_buffer(16384)
    query(name, len(text), None, text)
    return text.value.decode(errors="replace")
