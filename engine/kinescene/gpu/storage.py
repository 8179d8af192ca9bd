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
from kinescene.data.binding import Binding, glsl_type
from kinescene.data.points import SEED_STREAM, Points
from kinescene.data.tick import Tick
from kinescene.gpu.binder import name_array
from kinescene.gpu.objects import BufferTexture, Dropped, Framebuffer, Image, bind_to_edit


class BufferSlot(BufferTexture):
    def upload(self, rows: Array) -> None:
        self.buffer.upload(rows)

    def download(self) -> Array:
        return self.buffer.download().reshape(-1, 4)

    def copy_from(self, other: "BufferSlot", first: int, count: int) -> None:
        self.buffer.copy_from(other.buffer, first * 16, count * 16)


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
        if other._reader is None:
            other._reader = Framebuffer(self.dropped, [other])
            other._reader.colors = ()  # No reference cycle, so both go as soon as the slot is dropped.
        row, height = self.rows(first, count)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, other._reader.name)
        bind_to_edit(self)
        gl.glCopyTexSubImage2D(self.target, 0, 0, row, 0, row, self.size[0], height)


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
        zeros = np.zeros((count, 4), np.float32)
        for slot in self.front:
            slot.upload(zeros)

    def _new_slot(self) -> Any:
        return (TextureSlot if self.in_textures else BufferSlot)(self.dropped, self.count)

    @property
    def nbytes(self) -> int:
        return (len(self.front) + len(self._back)) * self.count * 16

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

    def declare(self, name: str) -> str:
        """The engine's own names have no underscore, so no channel's accessor can clash with them."""
        sampler = "sampler2D" if self.in_textures else "samplerBuffer"
        address = f"point_texel(i, {name}RowShift), 0" if self.in_textures else "i"
        code = [f"uniform int {name}_count, {name}RowShift; uniform uint {name}RandomSeed;"]
        code += [f"uniform {sampler} {name}Slot{slot};" for slot in range(self._slot_count)]
        code += [
            f"{glsl_type(c.size)} {name}_{c.name}(int i) "
            f"{{ return texelFetch({name}Slot{c.slot}, {address}).{c.swizzle}; }}"
            for c in self._layout.values()
        ]
        alive = f"{name}_age(i) < {name}_lifetime(i)" if self._mortal else "true"
        code.append(f"bool {name}_alive(int i) {{ return {alive}; }}")
        probe = self.probe_code(f"{name}_{{}}(i)", f"{name}RandomSeed", "i")
        code.append(f"Probe {name}_probe(int i) {{ return {probe}; }}")
        return " ".join(code)

    def probe_code(self, channel: str, seed: str, index: str) -> str:
        """A GLSL Probe, where `channel` is the pattern that reads a channel."""
        sizes = self.channels
        vectors = [channel.format(n) if sizes.get(n) == 3 else "vec3(0.0)" for n in ("position", "velocity")]
        age = channel.format("age") if "age" in sizes else "0.0"
        life = f"{age} / max({channel.format('lifetime')}, 1e-9)" if self._mortal else "0.0"
        return f"Probe({', '.join(vectors)}, {age}, random({seed}, {index}, {SEED_STREAM}), {life})"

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
