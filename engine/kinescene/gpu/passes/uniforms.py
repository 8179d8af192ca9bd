"""Send values to a program's uniforms, skipping those that it already holds."""

import ctypes
from collections.abc import Callable, Mapping
from itertools import compress
from operator import is_not
from typing import Any

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.data.table import Table
from kinescene.data.texture import Texture
from kinescene.errors import KinesceneError
from kinescene.gpu.driver.binder import FIRST_UNIT, name_array
from kinescene.gpu.driver.objects import Handle

Setter = Callable[[Any], None]

_NUMBERS = {
    getattr(gl, f"GL_{base}{f'_VEC{size}' * (size > 1)}"): (size, suffix)
    for base, suffix in (("FLOAT", "f"), ("INT", "i"), ("UNSIGNED_INT", "ui"), ("BOOL", "i"))
    for size in (1, 2, 3, 4)
}
_MATRICES = {gl.GL_FLOAT_MAT2: 2, gl.GL_FLOAT_MAT3: 3, gl.GL_FLOAT_MAT4: 4}
_ARRAY_TYPES: dict[str, Any] = {"f": gl.GLfloat, "i": gl.GLint, "ui": gl.GLuint}
_IMMUTABLE = {float, int, bool, Handle, type(None)}
_LOOK_AGAIN = object()


class ActiveUniforms:
    """The active uniforms of the program that is current when this is made."""

    def __init__(self, program: int, upload: Callable[[Texture | Table], Handle]) -> None:
        self._upload = upload
        self.targets: list[int] = []
        self._names: list[str] = []
        self._setters: list[Setter] = []
        count, text, length, kind = gl.GLint(), ctypes.create_string_buffer(256), gl.GLint(), gl.GLenum()
        gl.glGetProgramiv(program, gl.GL_ACTIVE_UNIFORMS, count)
        for index in range(count.value):
            gl.glGetActiveUniform(program, index, len(text), None, length, kind, text)
            if kind.value != gl.GL_IMAGE_BUFFER:  # The kernel runner binds those.
                name, location = text.value.decode(), gl.glGetUniformLocation(program, text)
                self._names.append(name.removesuffix("[0]"))
                self._setters.append(self._setter(program, name, location, kind.value, length.value))
        self.textures = name_array([0] * len(self.targets))  # What each sampler's unit must hold.
        self._indices = {name: index for index, name in enumerate(self._names)}
        self._sent: list[Any] = [None] * len(self._names)

    def send(self, values: Mapping[str, Any], label: str) -> None:
        """Most values are the very objects of the last call, so the search for the rest stays out of Python."""
        wanted, sent = list(map(values.get, self._names)), self._sent
        for index in compress(range(len(sent)), map(is_not, wanted, sent)):
            value = wanted[index]
            try:
                self._setters[index](value)
            except (TypeError, ValueError, OverflowError, ctypes.ArgumentError) as error:
                message = f"{label}: uniform '{self._names[index]}' cannot take {value!r}: {error}"
                raise KinesceneError(message) from None
            sent[index] = value if type(value) in _IMMUTABLE or _is_frozen(value) else _LOOK_AGAIN

    def send_one(self, name: str, value: object) -> None:
        if (index := self._indices.get(name)) is not None:
            self._setters[index](value)
            self._sent[index] = value

    def _setter(self, program: int, name: str, location: int, kind: int, length: int) -> Setter:
        """Programs are shared, so a value of None goes back to the uniform's first, and not to another caller's."""
        if kind in _MATRICES:
            size = _MATRICES[kind]
            columns = _first_values(program, name, length, size**2, "f").reshape(length, size, size)
            return _matrix_setter(location, size, columns.mT.ravel())
        if kind not in _NUMBERS:
            return self._sampler_setter(location)
        size, suffix = _NUMBERS[kind]
        first = _first_values(program, name, length, size, suffix)
        if name.endswith("[0]"):
            return _array_setter(location, size, suffix, first)
        if size == 1:
            return _number_setter(location, suffix, first.item())
        return _vector_setter(location, suffix, tuple(first.tolist()))

    def _sampler_setter(self, location: int) -> Setter:
        unit = len(self.targets)
        self.targets.append(gl.GL_TEXTURE_2D)
        gl.glUniform1i(location, FIRST_UNIT + unit)

        def set_sampler(value: Any) -> None:
            if type(value) is not Handle:
                value = self._handle(value)
            self.targets[unit], self.textures[unit] = value

        return set_sampler

    def _handle(self, value: Any) -> Handle:
        if value is None:
            return Handle(gl.GL_TEXTURE_2D, 0)
        if isinstance(value, Texture | Table):
            return self._upload(value)
        if not hasattr(value, "handle"):
            raise KinesceneError(f"a sampler takes a Texture, not {type(value).__name__}")
        return value.handle


def _is_frozen(value: Any) -> bool:
    """A tuple that holds a list or an array may change under the same name."""
    if not isinstance(value, tuple):
        return False
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _first_values(program: int, name: str, length: int, parts: int, suffix: str) -> Array:
    """Zeros, unless the shader gives it others."""
    values = np.zeros((length, parts), _ARRAY_TYPES[suffix])
    for index, row in enumerate(values):
        element = f"{name.removesuffix('[0]')}[{index}]" if index else name
        if (location := gl.glGetUniformLocation(program, element.encode())) >= 0:
            getattr(gl, f"glGetUniform{suffix}v")(program, location, np.ctypeslib.as_ctypes(row))
    return values.ravel()


def _number_setter(location: int, suffix: str, first: float) -> Setter:
    function, convert = f"glUniform1{suffix}", float if suffix == "f" else int
    last = first

    def set_number(value: Any) -> None:
        nonlocal last
        if (number := first if value is None else convert(value)) != last:
            getattr(gl, function)(location, number)
            last = number

    return set_number


def _vector_setter(location: int, suffix: str, first: tuple[float, ...]) -> Setter:
    function, size = f"glUniform{len(first)}{suffix}", len(first)
    last = first

    def set_vector(value: Any) -> None:
        nonlocal last
        parts = first if value is None else tuple(value.tolist() if type(value) is np.ndarray else value)
        if parts != last:
            if len(parts) != size:
                raise TypeError(f"it has {size} parts, not {len(parts)}")
            getattr(gl, function)(location, *parts)
            last = parts

    return set_vector


def _changed_bytes(ctype: Any, parts: int, first: Array, send: Callable[[int, Any], None]) -> Setter:
    """For elements of so many `parts`. A driver drops the end of an array if nothing reads that."""
    dtype, at_first, last_frozen = np.dtype(ctype), first.tobytes(), None
    last = b""  # Beyond this, it holds what it did at first.

    def set_if_changed(value: Any) -> None:
        nonlocal last, last_frozen
        is_frozen = _is_frozen(value)
        if is_frozen and value == last_frozen:
            return
        if (data := b"" if value is None else np.asarray(value, dtype).tobytes()) != last:
            if len(data) // 4 % parts:
                raise TypeError(f"{len(data) // 4} numbers do not make whole elements of {parts}")
            whole = (data + at_first[len(data) : len(last)])[: len(at_first)]
            send(len(whole) // 4 // parts, (ctype * (len(whole) // 4)).from_buffer_copy(whole))
            last = data
        last_frozen = value if is_frozen else None

    return set_if_changed


def _array_setter(location: int, size: int, suffix: str, first: Array) -> Setter:
    function = f"glUniform{size}{suffix}v"
    return _changed_bytes(
        _ARRAY_TYPES[suffix], size, first, lambda count, data: getattr(gl, function)(location, count, data)
    )


def _matrix_setter(location: int, size: int, first: Array) -> Setter:
    function = f"glUniformMatrix{size}fv"
    return _changed_bytes(
        gl.GLfloat, size**2, first, lambda count, data: getattr(gl, function)(location, count, True, data)
    )
