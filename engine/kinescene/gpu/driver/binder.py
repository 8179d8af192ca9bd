"""Bind runs of textures, storage buffers and images: in one call each, where GL 4.4 allows it."""

import ctypes
from collections.abc import Sequence
from typing import TypeAlias

from pyglet import gl

from kinescene.gpu.driver import hot

# The engine keeps to the high units, so a host program's own textures need no saving and restoring.
# GL 3.3 promises 48.
EDITING_UNIT = 15
FIRST_UNIT = 16


Names: TypeAlias = "ctypes.Array[ctypes.c_uint]"


def name_array(names: Sequence[int]) -> Names:
    return (gl.GLuint * len(names))(*names)


def bind_texture(unit: int, target: int, name: int) -> None:
    hot.glActiveTexture(gl.GL_TEXTURE0 + unit)
    hot.glBindTexture(target, name)


class Binder:
    """One call an object. Each method takes a `name_array`."""

    def __init__(self) -> None:
        self._bound: dict[int, int] = {}

    def forget(self) -> None:
        """Someone else may have used the context."""
        self._bound.clear()

    def textures(self, names: Names, targets: Sequence[int]) -> None:
        for unit, name in enumerate(names):
            if self._bound.get(unit) != name:
                self._bound[unit] = name
                bind_texture(FIRST_UNIT + unit, targets[unit], name)

    def storage(self, names: Names) -> None:
        for index, name in enumerate(names):
            gl.glBindBufferBase(gl.GL_SHADER_STORAGE_BUFFER, index, name)

    def images(self, names: Names) -> None:
        for index, name in enumerate(names):
            gl.glBindImageTexture(index, name, 0, False, 0, gl.GL_READ_ONLY, gl.GL_RGBA32F)


class MultiBinder(Binder):
    def textures(self, names: Names, targets: Sequence[int]) -> None:
        if targets:
            hot.glBindTextures(FIRST_UNIT, len(targets), names)

    def storage(self, names: Names) -> None:
        hot.glBindBuffersBase(gl.GL_SHADER_STORAGE_BUFFER, 0, len(names), names)

    def images(self, names: Names) -> None:
        hot.glBindImageTextures(0, len(names), names)
