"""Compile and link GLSL, and set its uniforms."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from pyglet import gl

from kinescene.errors import KinesceneError
from kinescene.gpu.objects import Dropped, GLObject
from kinescene.gpu.source import compile_error
from kinescene.gpu.state import bind_texture, bound_textures

Setter = Callable[[Any], None]

_STAGES = {
    "vertex": gl.GL_VERTEX_SHADER,
    "geometry": gl.GL_GEOMETRY_SHADER,
    "fragment": gl.GL_FRAGMENT_SHADER,
    "compute": gl.GL_COMPUTE_SHADER,
}
_NUMBERS = {
    getattr(gl, f"GL_{base}{f'_VEC{size}' * (size > 1)}"): (size, suffix)
    for base, suffix in (("FLOAT", "f"), ("INT", "i"), ("UNSIGNED_INT", "ui"), ("BOOL", "i"))
    for size in (1, 2, 3, 4)
}
_MATRICES = {gl.GL_FLOAT_MAT2: 2, gl.GL_FLOAT_MAT3: 3, gl.GL_FLOAT_MAT4: 4}
_ARRAY_TYPES: dict[str, Any] = {"f": gl.GLfloat, "i": gl.GLint, "ui": gl.GLuint}


class Program(GLObject):
    def __init__(self, dropped: Dropped, stages: Mapping[str, str], captured: Sequence[str] = ()) -> None:
        super().__init__(dropped, "Program")
        for stage, code in stages.items():
            self._attach(stage, code)
        if captured:
            names = (ctypes.c_char_p * len(captured))(*(name.encode() for name in captured))
            pointer = ctypes.cast(names, ctypes.POINTER(ctypes.POINTER(gl.GLchar)))
            gl.glTransformFeedbackVaryings(self.name, len(captured), pointer, gl.GL_SEPARATE_ATTRIBS)
        gl.glLinkProgram(self.name)
        if not _status(gl.glGetProgramiv, self.name, gl.GL_LINK_STATUS):
            raise compile_error("", _log(gl.glGetProgramInfoLog, self.name))
        gl.glUseProgram(self.name)
        self.setters = self._find_uniforms()

    def _attach(self, stage: str, code: str) -> None:
        shader = gl.glCreateShader(_STAGES[stage])
        text = ctypes.c_char_p(code.encode())
        gl.glShaderSource(
            shader, 1, ctypes.cast(ctypes.byref(text), ctypes.POINTER(ctypes.POINTER(gl.GLchar))), None
        )
        gl.glCompileShader(shader)
        gl.glAttachShader(self.name, shader)
        gl.glDeleteShader(shader)  # It lives on until the program goes.
        if not _status(gl.glGetShaderiv, shader, gl.GL_COMPILE_STATUS):
            raise compile_error(code, _log(gl.glGetShaderInfoLog, shader))

    def _find_uniforms(self) -> dict[str, Setter]:
        setters: dict[str, Setter] = {}
        text, length, kind, unit = ctypes.create_string_buffer(256), gl.GLint(), gl.GLenum(), 0
        for index in range(_status(gl.glGetProgramiv, self.name, gl.GL_ACTIVE_UNIFORMS)):
            gl.glGetActiveUniform(self.name, index, len(text), None, length, kind, text)
            location = gl.glGetUniformLocation(self.name, text)
            name = text.value.decode()
            if kind.value in _MATRICES:
                setter = _matrix_setter(location, _MATRICES[kind.value], length.value)
            elif kind.value not in _NUMBERS:
                gl.glUniform1i(location, unit)
                setter = _sampler_setter(unit)
                unit += 1
            elif name.endswith("[0]"):
                setter = _array_setter(location, *_NUMBERS[kind.value], length.value)
            else:
                setter = _value_setter(location, *_NUMBERS[kind.value])
            setters[name.removesuffix("[0]")] = setter
        return setters


def _status(query: Any, name: int, what: int) -> int:
    value = gl.GLint()
    query(name, what, value)
    return value.value


def _log(query: Any, name: int) -> str:
    text = ctypes.create_string_buffer(16384)
    query(name, len(text), None, text)
    return text.value.decode(errors="replace")


def _value_setter(location: int, size: int, suffix: str) -> Setter:
    function = f"glUniform{size}{suffix}"
    last: Any = None

    def set_number(value: Any) -> None:
        nonlocal last
        if value != last:
            getattr(gl, function)(location, value if suffix == "f" else int(value))
            last = value

    def set_vector(value: Any) -> None:
        nonlocal last
        parts = tuple(value.tolist() if type(value) is np.ndarray else value)
        if parts != last:
            if len(parts) != size:
                raise TypeError(f"it has {size} parts, not {len(parts)}")
            getattr(gl, function)(location, *parts)
            last = parts

    return set_number if size == 1 else set_vector


def _changed_bytes(ctype: Any, send: Callable[[Any], None]) -> Setter:
    last = b""

    def set_if_changed(value: Any) -> None:
        nonlocal last
        data = np.asarray(value, ctype).tobytes()
        if data != last:
            send((ctype * (len(data) // 4)).from_buffer_copy(data))
            last = data

    return set_if_changed


def _array_setter(location: int, size: int, suffix: str, length: int) -> Setter:
    function = f"glUniform{size}{suffix}v"
    return _changed_bytes(
        _ARRAY_TYPES[suffix],
        lambda data: getattr(gl, function)(location, min(len(data) // size, length), data),
    )


def _matrix_setter(location: int, size: int, length: int) -> Setter:
    function = f"glUniformMatrix{size}fv"
    return _changed_bytes(
        gl.GLfloat,
        lambda data: getattr(gl, function)(location, min(len(data) // size**2, length), True, data),
    )


def _sampler_setter(unit: int) -> Setter:
    def bind(texture: Any) -> None:
        if not hasattr(texture, "target"):
            raise KinesceneError(f"a sampler takes a Texture, not {type(texture).__name__}")
        if bound_textures.get(unit) != texture.name:
            bind_texture(unit, texture.target, texture.name)

    return bind
