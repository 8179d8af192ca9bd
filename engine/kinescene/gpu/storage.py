"""Point sets in GPU memory: a vec4 slot a buffer, or a slot a texture for fragment passes.

Shaders read the front copy of a slot and write its back copy; then the two swap. A back copy is made only
when a kernel cannot write in place.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.gpu.binder import name_array
from kinescene.gpu.declarations import optional
from kinescene.gpu.objects import BufferTexture, Dropped, Framebuffer, Handle, Image, ImageStack, bind_to_edit
from kinescene.gpu.set_code import accessors, alias_accessors


class BufferSlot(BufferTexture):
    def upload(self, rows: Array) -> None:
        self.buffer.upload(rows)

    def download(self) -> Array:
        return self.buffer.download().reshape(-1, 4)

    def copy_from(self, other: "BufferSlot", first: int, count: int) -> None:
        self.buffer.copy_from(other.buffer, first * 16, count * 16)

    def copy_to_pack(self, pack: BufferTexture, index: int) -> None:
        pack.buffer.copy_from(self.buffer, 0, self.buffer.nbytes, index * self.buffer.nbytes)


class TextureSlot(Image):
    def __init__(self, dropped: Dropped, count: int) -> None:
        self.count, self.shift = count, row_shift(count)
        super().__init__(dropped, (1 << self.shift, ((count - 1) >> self.shift) + 1), "rgba32f", smooth=False)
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

    def copy_from(self, other: "TextureSlot", first: int, count: int) -> None:
        row, height = self.rows(first, count)
        other._bind_to_read()
        bind_to_edit(self)
        gl.glCopyTexSubImage2D(self.target, 0, 0, row, 0, row, self.size[0], height)

    def copy_to_pack(self, pack: ImageStack, index: int) -> None:
        self._bind_to_read()
        bind_to_edit(pack)
        gl.glCopyTexSubImage3D(pack.target, 0, 0, 0, index, 0, 0, *self.size)

    def _bind_to_read(self) -> None:
        if self._reader is None:
            self._reader = Framebuffer(self.dropped, [self])
            self._reader.colors = ()  # No reference cycle, so both go as soon as the slot is dropped.
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._reader.name)


def row_shift(count: int) -> int:
    """log2 of a texture's width. Near-square textures keep a rasteriser's tiles full."""
    return math.ceil(math.log2(count) / 2)


class GpuPoints(Points, Binding):
    def __init__(
        self, dropped: Dropped, count: int, channels: Mapping[str, int], seed: int, *, in_textures: bool
    ) -> None:
        super().__init__(count, channels, seed)
        self.dropped, self.in_textures = dropped, in_textures
        self.signature = repr((in_textures, channels))
        self.shift = row_shift(count)
        self.front: list[Any] = [self._new_slot() for _ in range(self._slot_count)]
        self._back: dict[int, Any] = {}
        self.swapped = 0  # A bit a slot. What follows is kept for each arrangement that occurs.
        self._targets: dict[Any, Framebuffer] = {}
        self._storage: dict[Any, tuple[Any, Any]] = {}
        self._uniforms: dict[Any, dict[str, Any]] = {}
        self._packed: BufferTexture | ImageStack | None = None
        self.changed_slots = set(range(self._slot_count))  # Since they were last packed.
        self.as_self = SameSet(self)
        zeros = np.zeros((count, 4), np.float32)
        for slot in self.front:
            slot.upload(zeros)

    def _new_slot(self) -> Any:
        return (TextureSlot if self.in_textures else BufferSlot)(self.dropped, self.count)

    @property
    def nbytes(self) -> int:
        return (len(self.front) * (2 if self._packed else 1) + len(self._back)) * self.count * 16

    def read(self, channel: str) -> Array:
        place = self._channel(channel)
        values = self.front[place.slot].download()[:, place.columns]
        return np.ascontiguousarray(values if place.size > 1 else values[:, 0])

    def write(self, **channels: Any) -> None:
        places = [self._channel(name) for name in channels]
        for slot in {place.slot for place in places}:
            kept = any(c.slot == slot and c not in places for c in self._layout.values())
            rows = self.front[slot].download() if kept else np.zeros((self.count, 4), np.float32)
            for place in places:
                if place.slot == slot:
                    rows[:, place.columns if place.size > 1 else place.offset] = channels[place.name]
            self.front[slot].upload(rows)
            self.changed_slots.add(slot)

    def back(self, slot: int) -> Any:
        if slot not in self._back:
            self._back[slot] = self._new_slot()
        return self._back[slot]

    def target(self, slots: tuple[int, ...]) -> Framebuffer:
        """A framebuffer that writes the back copies of these slots."""
        key = (slots, self.swapped)
        if key not in self._targets:
            self._targets[key] = Framebuffer(self.dropped, [self.back(slot) for slot in slots])
        return self._targets[key]

    def storage(self, slots: tuple[int, ...], in_place: bool) -> tuple[Any, Any]:
        """The names of the buffers that a kernel writes, and of their textures."""
        key = (slots, self.swapped, in_place)
        if key not in self._storage:
            copies = [self.front[slot] if in_place else self.back(slot) for slot in slots]
            buffers, textures = zip(*((copy.buffer.name, copy.name) for copy in copies))
            self._storage[key] = name_array(buffers), name_array(textures)
        return self._storage[key]

    def commit(self, slots: Sequence[int], first: int, count: int) -> None:
        """Make what a kernel wrote to the back copies current."""
        front, back = self.front, self._back
        for slot in slots:
            if count == self.count:
                front[slot], back[slot] = back[slot], front[slot]
                self.swapped ^= 1 << slot
            else:
                front[slot].copy_from(back[slot], first, count)

    def _snapshot(self) -> Any:
        copies = [self._new_slot() for _ in self.front]
        for copy, slot in zip(copies, self.front):
            copy.copy_from(slot, 0, self.count)
        return copies

    def _restore(self, snapshot: Any) -> None:
        for slot, copy in zip(self.front, snapshot):
            slot.copy_from(copy, 0, self.count)
        self.changed_slots.update(range(self._slot_count))

    def declare(self, name: str) -> str:
        sampler = "sampler2D" if self.in_textures else "samplerBuffer"
        address = f"point_texel(i, {name}RowShift), 0" if self.in_textures else "i"
        slots = [f"{name}Slot{slot}" for slot in range(self._slot_count)]
        samplers = "".join(optional(slot, f"uniform {sampler} {slot};") for slot in slots)
        return accessors(self, name, samplers, lambda slot: f"texelFetch({slots[slot]}, {address})")

    def declare_packed(self, name: str) -> str:
        """The same through one sampler, for a shader that would have too many."""
        sampler, address = (
            ("sampler2DArray", f"ivec3(point_texel(i, {name}RowShift), {{}}), 0")
            if self.in_textures
            else ("samplerBuffer", f"i + {{}} * {name}_count")
        )
        samplers = f"uniform {sampler} {name}Packed;\n"
        return accessors(
            self, name, samplers, lambda slot: f"texelFetch({name}Packed, {address.format(slot)})"
        )

    def packed(self) -> Handle:
        """All the slots in one texture, copied afresh if any has changed."""
        if self._packed is None:
            self._packed = (
                ImageStack(self.dropped, self.front[0].size, self._slot_count)
                if self.in_textures
                else BufferTexture(self.dropped, self.count * self._slot_count)
            )
        for index in self.changed_slots:
            self.front[index].copy_to_pack(self._packed, index)
        self.changed_slots.clear()
        return self._packed.handle

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        key = (name, self.swapped)
        if key not in self._uniforms:
            self._uniforms[key] = {
                f"{name}_count": self.count,
                f"{name}RowShift": self.shift,
                f"{name}RandomSeed": self._seed,
                **{f"{name}Slot{index}": slot.handle for index, slot in enumerate(self.front)},
            }
        return self._uniforms[key]


class SameSet(Binding):
    """A kernel's own set, passed to it under another name too. It needs no samplers of its own."""

    def __init__(self, points: GpuPoints) -> None:
        self.signature = ("self", points.signature)
        self._layout = Points(1, points.channels)

    def declare(self, name: str) -> str:
        return alias_accessors(self._layout, name, "self")

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return {}
