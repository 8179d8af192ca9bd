"""A program's active uniforms, and their values as the bytes that GL takes."""

import ctypes
import struct
import sys
from typing import Any

import numpy as np
from pyglet import gl

from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import FIRST_UNIT

_NUMBERS = {
    getattr(gl, f"GL_{base}{f'_VEC{size}' * (size > 1)}"): (size, suffix)
    for base, suffix in (("FLOAT", "f"), ("INT", "i"), ("UNSIGNED_INT", "ui"), ("BOOL", "i"))
    for size in (1, 2, 3, 4)
}
_MATRICES = {gl.GL_FLOAT_MAT2: 2, gl.GL_FLOAT_MAT3: 3, gl.GL_FLOAT_MAT4: 4}
_C_TYPES: dict[str, Any] = {"f": gl.GLfloat, "i": gl.GLint, "ui": gl.GLuint}
_LETTERS = {"f": "f", "i": "i", "ui": "I"}  # As in the struct module.
_HOT = vars(hot)


class Numbers:
    """A uniform that is not a sampler. `first` is its value in a new program: zeros, unless the shader gives others."""

    def __init__(self, program: int, name: str, kind: int, length: int, index: int) -> None:
        self.name, self.index, self._is_array = _key(name), index, name.endswith("[0]")
        side = _MATRICES.get(kind, 0)
        self._parts, suffix = (side**2, "f") if side else _NUMBERS[kind]
        self._c_type, self._is_matrix = _C_TYPES[suffix], bool(side)
        self._dtype = np.dtype(self._c_type)
        self._is_scalar = self._parts == 1 and not self._is_array
        self._pack = struct.Struct(f"{self._parts * length}{_LETTERS[suffix]}").pack
        self._function = f"glUniformMatrix{side}fv" if side else f"glUniform{self._parts}{suffix}v"
        # Matrices are given row by row, so GL is told to transpose them.
        self.location = gl.glGetUniformLocation(program, name.encode())
        self._arguments = (self.location, length, *[1] * self._is_matrix)
        first = np.zeros((length, self._parts), self._c_type)
        for element, row in enumerate(first):
            element_name = f"{self.name}[{element}]" if element else name
            if (location := gl.glGetUniformLocation(program, element_name.encode())) >= 0:
                getattr(gl, f"glGetUniform{suffix}v")(program, location, np.ctypeslib.as_ctypes(row))
        self.first = (first.reshape(length, side, side).mT if side else first).tobytes()

    def encode(self, value: Any) -> bytes:
        """None, and the missing end of an array, take the first value. It raises for a value that does not fit."""
        try:
            if self._is_scalar:
                return self.first if value is None else self._pack(value)
            if isinstance(value, tuple):
                return self._pack(*value)
        except (struct.error, OverflowError):
            pass
        return self.first if value is None else self._converted(value)

    def _converted(self, value: Any) -> bytes:
        if self._is_scalar:
            return bytes(self._c_type(float(value) if self._c_type is gl.GLfloat else int(value)))
        if not (self._is_array or self._is_matrix):
            parts = value.tolist() if type(value) is np.ndarray else tuple(value)
            if len(parts) != self._parts:
                raise TypeError(f"it has {self._parts} parts, not {len(parts)}")
            return bytes((self._c_type * self._parts)(*parts))
        data = np.asarray(value, self._dtype).tobytes()
        if len(data) // 4 % self._parts:
            raise TypeError(f"{len(data) // 4} numbers do not make whole elements of {self._parts}")
        # A driver drops the end of an array if nothing reads that.
        return (data + self.first[len(data) :])[: len(self.first)]

    def send(self, data: bytes) -> None:
        """To the program that is current."""
        _HOT[self._function](*self._arguments, data)


def _key(name: str) -> str:
    """Interned, as keywords are, so that a lookup need not compare the letters."""
    return sys.intern(name.removesuffix("[0]"))


def active_uniforms(program: int) -> tuple[list[Numbers], list[str]]:
    """The numbers and the samplers of the current program. Each sampler is given the next texture unit."""
    numbers, samplers = list[Numbers](), list[str]()
    count, text, length, kind = gl.GLint(), ctypes.create_string_buffer(256), gl.GLint(), gl.GLenum()
    gl.glGetProgramiv(program, gl.GL_ACTIVE_UNIFORMS, count)
    for index in range(count.value):
        gl.glGetActiveUniform(program, index, len(text), None, length, kind, text)
        if kind.value in _NUMBERS or kind.value in _MATRICES:
            numbers.append(Numbers(program, text.value.decode(), kind.value, length.value, len(numbers)))
        elif kind.value not in (gl.GL_IMAGE_BUFFER, gl.GL_INT_IMAGE_BUFFER):  # A kernel's pass binds those.
            gl.glUniform1i(gl.glGetUniformLocation(program, text), FIRST_UNIT + len(samplers))
            samplers.append(_key(text.value.decode()))
    return numbers, samplers
