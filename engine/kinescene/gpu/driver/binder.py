"""Bind runs of textures, storage buffers and images: in one call each, where GL 4.4 allows it."""

from array import array
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, count
from operator import ne

from pyglet import gl

from kinescene.gpu.driver import hot

# The engine keeps to the high units, so a host program's own textures need no saving and restoring.
# GL 3.3 promises 48.
EDITING_UNIT = 15
FIRST_UNIT = 16
_UNITS = 96  # More than the stages of one program are given between them.
_STORAGE = gl.GL_SHADER_STORAGE_BUFFER

Bind = Callable[[], None]


def bind_texture(unit: int, target: int, name: int) -> None:
    hot.glActiveTexture(gl.GL_TEXTURE0 + unit)
    hot.glBindTexture(target, name)


class Binder:
    """Each method binds nothing yet. It prepares a function that does, for a pass to keep."""

    def __init__(self) -> None:
        self._bound = [-1] * _UNITS

    def forget(self) -> None:
        """Someone else may have used the context."""
        self._bound[:] = [-1] * _UNITS

    def textures(self, names: Sequence[int], targets: Sequence[int]) -> Bind:
        return partial(self._bind_changed, names, targets)

    def _bind_changed(self, names: Sequence[int], targets: Sequence[int]) -> None:
        bound = self._bound
        for unit in compress(count(), map(ne, names, bound)):
            bound[unit] = names[unit]
            bind_texture(FIRST_UNIT + unit, targets[unit], names[unit])

    def storage(self, buffers: Sequence[int], images: Sequence[int] = ()) -> Bind:
        def bind() -> None:
            for index, name in enumerate(buffers):
                hot.glBindBufferBase(_STORAGE, index, name)
            for index, name in enumerate(images):
                hot.glBindImageTexture(index, name, 0, 0, 0, gl.GL_READ_ONLY, gl.GL_RGBA32F)

        return bind


class MultiBinder(Binder):
    def textures(self, names: Sequence[int], targets: Sequence[int]) -> Bind:
        size, packed = len(names), array("I", names).tobytes()
        return (lambda: hot.glBindTextures(FIRST_UNIT, size, packed)) if size else (lambda: None)

    def storage(self, buffers: Sequence[int], images: Sequence[int] = ()) -> Bind:
        size, names, image_names = len(buffers), array("I", buffers).tobytes(), array("I", images).tobytes()

        def bind() -> None:
            hot.glBindBuffersBase(_STORAGE, 0, size, names)
            if images:
                hot.glBindImageTextures(0, size, image_names)

        return bind
