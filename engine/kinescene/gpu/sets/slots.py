"""One vec4 of every point of a set: a buffer or a part of one, or for fragment passes a texture or a layer of one.

Rows go up and come down as float32 arrays that are only ever copied, so that they can hold integers' bits too.
"""

import math
from abc import ABC, abstractmethod
from typing import Protocol, cast

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.health import raise_driver_errors
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import (
    Buffer,
    BufferTexture,
    Framebuffer,
    Handle,
    Image,
    ImageStack,
    bind_to_edit,
    transfer_format,
)


class Slot(Protocol):
    handle: Handle

    def upload(self, rows: Array, first: int = 0) -> None: ...

    def download(self, first: int, count: int) -> Array: ...

    def copy_from(self, other: "Slot", first: int, count: int) -> None: ...

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None: ...

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None: ...


class BufferSlot:
    """`count` rows of a buffer. That of a stacked set holds all its slots, one `layer` after another."""

    def __init__(self, texture: BufferTexture, count: int, layer: int = 0) -> None:
        self.texture, self.buffer, self.handle = texture, texture.buffer, texture.handle
        self._start, self._nbytes = layer * count * 16, count * 16

    def upload(self, rows: Array, first: int = 0) -> None:
        self.buffer.upload(rows, self._start + first * 16)

    def download(self, first: int, count: int) -> Array:
        return self.buffer.download(self._start + first * 16, count * 16).reshape(-1, 4)

    def copy_from(self, other: Slot, first: int, count: int) -> None:
        assert isinstance(other, BufferSlot)
        self.buffer.copy_from(other.buffer, other._start + first * 16, count * 16, self._start - other._start)

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None:
        assert isinstance(pack, BufferTexture)
        self.copy_to_buffer(pack.buffer, index * self._nbytes)

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None:
        buffer.copy_from(self.buffer, self._start, self._nbytes, offset - self._start)


class _PixelSlot(ABC):
    """A pixel for each point, row after row."""

    handle: Handle

    def __init__(self, texture: Image | ImageStack, count: int) -> None:
        self._texture, self._count = texture, count
        self.size, self.handle = texture.size, texture.handle
        self.texel, self._format = texture.texel, transfer_format(texture.texel)
        self._reader: Framebuffer | None = None

    @abstractmethod
    def attach(self, point: int) -> None:
        """To the framebuffer that is bound."""

    @abstractmethod
    def _put(self, x: int, y: int, pixels: Array) -> None: ...

    @abstractmethod
    def _copy_rows(self, row: int, height: int) -> None:
        """From the framebuffer that is bound for reading."""

    def upload(self, rows: Array, first: int = 0) -> None:
        """As up to three rectangles: the end of a row of pixels, whole rows, and the start of another."""
        width, rest = self.size[0], np.ascontiguousarray(rows)
        if first + len(rest) == self._count:  # The pixels that pad the last row are never left unwritten.
            rest = np.vstack([rest, np.zeros((-self._count % width, 4), rest.dtype)])
        self._texture.memory.flush()
        bind_to_edit(self._texture)
        while len(rest):
            y, x = divmod(first, width)
            shape = (1, min(width - x, len(rest))) if x or len(rest) < width else (len(rest) // width, width)
            self._put(x, y, rest[: (size := math.prod(shape))].reshape(*shape, 4))
            first, rest = first + size, rest[size:]

    def download(self, first: int, count: int) -> Array:
        (row, height), width = rows_of(self._count, first, count), self.size[0]
        pixels = np.empty((width * height, 4), np.float32)
        self._bind_to_read()
        gl.glReadPixels(0, row, width, height, *self._format, pixels.ctypes.data)
        raise_driver_errors("the scene")
        return pixels[first % width :][:count]

    def copy_from(self, other: Slot, first: int, count: int) -> None:
        assert isinstance(other, _PixelSlot)
        other._bind_to_read()
        bind_to_edit(self._texture)
        self._copy_rows(*rows_of(self._count, first, count))

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None:
        self._bind_to_read()
        bind_to_edit(pack)
        hot.glCopyTexSubImage3D(pack.target, 0, 0, 0, index, 0, 0, *self.size)

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None:
        self._bind_to_read()
        gl.glBindBuffer(gl.GL_PIXEL_PACK_BUFFER, buffer.name)
        gl.glReadPixels(0, 0, *self.size, *self._format, offset)
        gl.glBindBuffer(gl.GL_PIXEL_PACK_BUFFER, 0)

    def _bind_to_read(self) -> None:
        if self._reader is None:
            self._reader = Framebuffer(self._texture.memory, [cast(Image, self)])
            self._reader.colors = ()  # No reference cycle, so both go as soon as the slot is dropped.
        hot.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._reader.name)


class TextureSlot(_PixelSlot):
    _texture: Image

    def __init__(self, memory: Memory, count: int, texel: str) -> None:
        super().__init__(Image(memory, texture_size(count), texel, smooth=False), count)

    def attach(self, point: int) -> None:
        self._texture.attach(point)

    def _put(self, x: int, y: int, pixels: Array) -> None:
        gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, x, y, *pixels.shape[1::-1], *self._format, pixels.ctypes.data)

    def _copy_rows(self, row: int, height: int) -> None:
        hot.glCopyTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, row, 0, row, self.size[0], height)


class LayerSlot(_PixelSlot):
    def __init__(self, stack: ImageStack, layer: int, count: int) -> None:
        super().__init__(stack, count)
        self._layer = layer

    def attach(self, point: int) -> None:
        gl.glFramebufferTextureLayer(gl.GL_FRAMEBUFFER, point, self._texture.name, 0, self._layer)

    def _put(self, x: int, y: int, pixels: Array) -> None:
        place = (x, y, self._layer, *pixels.shape[1::-1], 1)
        gl.glTexSubImage3D(gl.GL_TEXTURE_2D_ARRAY, 0, *place, *self._format, pixels.ctypes.data)

    def _copy_rows(self, row: int, height: int) -> None:
        hot.glCopyTexSubImage3D(gl.GL_TEXTURE_2D_ARRAY, 0, 0, row, self._layer, 0, row, self.size[0], height)


def rows_of(total: int, first: int, count: int) -> tuple[int, int]:
    """The first pixel row, and the number of rows, that hold these points of a set of `total`."""
    shift = row_shift(total)
    return first >> shift, ((first + count - 1) >> shift) - (first >> shift) + 1


def row_shift(count: int) -> int:
    """log2 of a texture's width. Near-square textures keep a rasteriser's tiles full."""
    return math.ceil(math.log2(count) / 2)


def texture_size(count: int) -> tuple[int, int]:
    return 1 << row_shift(count), ((count - 1) >> row_shift(count)) + 1
