"""Bind runs of textures, storage buffers and images: in one call each, where GL 4.4 allows it."""

from array import array
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, count
from operator import ne
from typing import Any

from pyglet import gl

from kinescene.gpu.driver import hot

# The engine keeps to the high units, so a host program's own textures need no saving and restoring.
# GL 3.3 promises 48.
EDITING_UNIT = 15
FIRST_UNIT = 16
_NOTHING_KNOWN = [-1] * 96  # More units than the stages of one program are given between them.
_STORAGE = gl.GL_SHADER_STORAGE_BUFFER

# For each binding point, the GL calls that set it: each a function's name and its arguments.
Bindings = list[tuple[object, list[tuple[Any, ...]]]]


def bind_texture(unit: int, target: int, name: int) -> None:
    hot.glActiveTexture(gl.GL_TEXTURE0 + unit)
    hot.glBindTexture(target, name)


class Binder:
    """Its methods bind nothing. They give the calls for a tape, or a function that a draw keeps."""

    def __init__(self) -> None:
        self._bound = _NOTHING_KNOWN.copy()

    def forget(self) -> None:
        """A tape, or someone else, has used the context."""
        self._bound[:] = _NOTHING_KNOWN

    def for_draw(self, names: Sequence[int], targets: Sequence[int]) -> Callable[[], None]:
        return partial(self._bind_changed, names, targets)

    def _bind_changed(self, names: Sequence[int], targets: Sequence[int]) -> None:
        bound = self._bound
        for unit in compress(count(), map(ne, names, bound)):
            bound[unit] = names[unit]
            bind_texture(FIRST_UNIT + unit, targets[unit], names[unit])

    def textures(self, names: Sequence[int], targets: Sequence[int]) -> Bindings:
        return [
            (("texture", unit), [("glActiveTexture", gl.GL_TEXTURE0 + unit), ("glBindTexture", target, name)])
            for unit, name, target in zip(count(FIRST_UNIT), names, targets)
        ]

    def storage(self, buffers: Sequence[int], images: Sequence[int] = (), texel: int = 0) -> Bindings:
        """`texel` is the format that the `images` were made with."""
        bindings: Bindings = [
            (("storage", index), [("glBindBufferBase", _STORAGE, index, name)])
            for index, name in enumerate(buffers)
        ]
        for index, name in enumerate(images):
            bindings.append(
                (
                    ("image", index),
                    [("glBindImageTexture", index, name, 0, 0, 0, gl.GL_READ_ONLY, texel)],
                )
            )
        return bindings


class MultiBinder(Binder):
    def forget(self) -> None:
        pass

    def for_draw(self, names: Sequence[int], targets: Sequence[int]) -> Callable[[], None]:
        size, packed = len(names), _packed(names)
        return (lambda: hot.glBindTextures(FIRST_UNIT, size, packed)) if size else (lambda: None)

    def textures(self, names: Sequence[int], targets: Sequence[int]) -> Bindings:
        return [("textures", [("glBindTextures", FIRST_UNIT, len(names), _packed(names))])] if names else []

    def storage(self, buffers: Sequence[int], images: Sequence[int] = (), texel: int = 0) -> Bindings:
        bindings: Bindings = [
            ("storage", [("glBindBuffersBase", _STORAGE, 0, len(buffers), _packed(buffers))])
        ]
        if images:
            bindings.append(("images", [("glBindImageTextures", 0, len(images), _packed(images))]))
        return bindings


def _packed(names: Sequence[int]) -> bytes:
    return array("I", names).tobytes()
