"""One vec4 of every point of a set: a buffer, or a texture for fragment passes."""

import math
from typing import Protocol

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.gpu.driver.objects import (
    Buffer,
    BufferTexture,
    Dropped,
    Framebuffer,
    Handle,
    Image,
    ImageStack,
    bind_to_edit,
)


class Slot(Protocol):
    handle: Handle

    def upload(self, rows: Array) -> None: ...

    def download(self) -> Array: ...

    def copy_from(self, other: "Slot", first: int, count: int) -> None: ...

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None: ...

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None: ...


class BufferSlot(BufferTexture):
    def upload(self, rows: Array) -> None:
        self.buffer.upload(rows)

    def download(self) -> Array:
        return self.buffer.download().reshape(-1, 4)

    def copy_from(self, other: Slot, first: int, count: int) -> None:
        assert isinstance(other, BufferSlot)
        self.buffer.copy_from(other.buffer, first * 16, count * 16)

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None:
        assert isinstance(pack, BufferTexture)
        pack.buffer.copy_from(self.buffer, 0, self.buffer.nbytes, index * self.buffer.nbytes)

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None:
        buffer.copy_from(self.buffer, 0, self.buffer.nbytes, offset)


class TextureSlot(Image):
    def __init__(self, dropped: Dropped, count: int) -> None:
        self.count, self.shift = count, row_shift(count)
        super().__init__(dropped, texture_size(count), "rgba32f", smooth=False)
        self._reader: Framebuffer | None = None

    def upload(self, rows: Array) -> None:
        pixels = np.zeros((*self.size[::-1], 4), np.float32)
        pixels.reshape(-1, 4)[: self.count] = rows
        super().upload(pixels)

    def download(self) -> Array:
        return super().download().reshape(-1, 4)[: self.count]

    def rows(self, first: int, count: int) -> tuple[int, int]:
        """The first pixel row, and the number of rows, that hold these points."""
        return first >> self.shift, ((first + count - 1) >> self.shift) - (first >> self.shift) + 1

    def copy_from(self, other: Slot, first: int, count: int) -> None:
        assert isinstance(other, TextureSlot)
        row, height = self.rows(first, count)
        other._bind_to_read()
        bind_to_edit(self)
        gl.glCopyTexSubImage2D(self.target, 0, 0, row, 0, row, self.size[0], height)

    def copy_to_pack(self, pack: BufferTexture | ImageStack, index: int) -> None:
        self._bind_to_read()
        bind_to_edit(pack)
        gl.glCopyTexSubImage3D(pack.target, 0, 0, 0, index, 0, 0, *self.size)

    def copy_to_buffer(self, buffer: Buffer, offset: int) -> None:
        self._bind_to_read()
        gl.glBindBuffer(gl.GL_PIXEL_PACK_BUFFER, buffer.name)
        gl.glReadPixels(0, 0, *self.size, gl.GL_RGBA, gl.GL_FLOAT, offset)
        gl.glBindBuffer(gl.GL_PIXEL_PACK_BUFFER, 0)

    def _bind_to_read(self) -> None:
        if self._reader is None:
            self._reader = Framebuffer(self.dropped, [self])
            self._reader.colors = ()  # No reference cycle, so both go as soon as the slot is dropped.
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._reader.name)


def row_shift(count: int) -> int:
    """log2 of a texture's width. Near-square textures keep a rasteriser's tiles full."""
    return math.ceil(math.log2(count) / 2)


def texture_size(count: int) -> tuple[int, int]:
    return 1 << row_shift(count), ((count - 1) >> row_shift(count)) + 1
