"""Point sets and cell grids in GPU memory.

Shaders read the front copy of a slot and write its back copy; then the two swap. A back copy is made only
when a kernel cannot write in place.
"""

import itertools
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms
from kinescene.data.cells import StoredCells
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.storage import StoredPoints
from kinescene.data.tick import Tick
from kinescene.gpu.driver.binder import Names, name_array
from kinescene.gpu.driver.objects import BufferTexture, Dropped, Framebuffer, Handle, ImageStack
from kinescene.gpu.glsl.declarations import optional
from kinescene.gpu.glsl.set_code import accessors, alias_accessors
from kinescene.gpu.sets.slots import BufferSlot, Slot, TextureSlot, row_shift, texture_size

_SERIALS = itertools.count()


class GpuPoints(StoredPoints, Binding):
    is_rewound = False

    def __init__(self, dropped: Dropped, count: int, layout: Layout, seed: int, *, in_textures: bool) -> None:
        super().__init__(count, layout, seed)
        self.dropped, self.in_textures = dropped, in_textures
        self.signature = repr((in_textures, layout.sizes, self.geometry and self.geometry.wraps))
        self.shift, self._serial = row_shift(count), f"set {next(_SERIALS)}"
        self.front = [self._new_slot() for _ in range(self.layout.slot_count)]
        self._back: dict[int, Slot] = {}
        self.swapped = 0  # A bit a slot. What follows is kept for each arrangement that occurs.
        self._targets: dict[Hashable, Framebuffer] = {}
        self._storage: dict[Hashable, tuple[Names, Names]] = {}
        self._uniforms: dict[Hashable, Uniforms] = {}
        self._packed: BufferTexture | ImageStack | None = None
        self.changed_slots = set(range(self.layout.slot_count))  # Since they were last packed.
        self.as_self, self.as_counter = SameSet(self, "self"), SameSet(self, "kernel_counter")
        zeros = np.zeros((count, 4), np.float32)
        for slot in self.front:
            slot.upload(zeros)

    @property
    def steady(self) -> object:
        return self._serial

    def _new_slot(self) -> Slot:
        return (TextureSlot if self.in_textures else BufferSlot)(self.dropped, self.count)

    @property
    def nbytes(self) -> int:
        return (len(self.front) * (2 if self._packed else 1) + len(self._back)) * self.count * 16

    def read(self, channel: str) -> Array:
        place = self.layout[channel]
        values = self.front[place.slot].download()[:, place.columns]
        return np.ascontiguousarray(values if place.size > 1 else values[:, 0])

    def write(self, **channels: ArrayLike) -> None:
        places = [self.layout[name] for name in channels]
        for slot in {place.slot for place in places}:
            kept = any(c.slot == slot and c not in places for c in self.layout.channels.values())
            rows = self.front[slot].download() if kept else np.zeros((self.count, 4), np.float32)
            for place in places:
                if place.slot == slot:
                    rows[:, place.columns if place.size > 1 else place.offset] = channels[place.name]
            self.front[slot].upload(rows)
            self.changed_slots.add(slot)

    def back(self, slot: int) -> Slot:
        if slot not in self._back:
            self._back[slot] = self._new_slot()
            self._back[slot].copy_from(self.front[slot], 0, self.count)  # For a kernel that stops short.
        return self._back[slot]

    def target(self, slots: tuple[int, ...]) -> Framebuffer:
        """A framebuffer that writes the back copies of these slots."""
        key = (slots, self.swapped)
        if key not in self._targets:
            self._targets[key] = Framebuffer(
                self.dropped, [cast(TextureSlot, self.back(slot)) for slot in slots]
            )
        return self._targets[key]

    def storage(self, slots: tuple[int, ...], in_place: bool) -> tuple[Names, Names]:
        """The names of the buffers that a kernel writes, and of their textures."""
        key = (slots, self.swapped, in_place)
        if key not in self._storage:
            copies = [self.front[slot] if in_place else self.back(slot) for slot in slots]
            buffers, textures = zip(
                *((copy.buffer.name, copy.name) for copy in cast(list[BufferSlot], copies))
            )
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

    def snapshot(self) -> Callable[[], None]:
        copies = [self._new_slot() for _ in self.front]
        for copy, slot in zip(copies, self.front):
            copy.copy_from(slot, 0, self.count)

        def restore() -> None:
            for slot, copy in zip(self.front, copies):
                slot.copy_from(copy, 0, self.count)
            for index, slot in self._back.items():  # A kernel that stops short leaves them as they are.
                slot.copy_from(copies[index], 0, self.count)
            self.changed_slots.update(range(len(copies)))

        return restore

    def declare(self, name: str) -> str:
        sampler = "sampler2D" if self.in_textures else "samplerBuffer"
        address = f"point_texel(i, {name}RowShift), 0" if self.in_textures else "i"
        slots = [f"{name}Slot{slot}" for slot in range(self.layout.slot_count)]
        samplers = "".join(optional(slot, f"uniform {sampler} {slot};") for slot in slots)
        return accessors(
            self.layout,
            self.geometry,
            name,
            samplers,
            lambda slot: f"texelFetch({slots[slot]}, {address})",
            is_rewound=self.is_rewound,
        )

    def declare_packed(self, name: str) -> str:
        """The same through one sampler, for a shader that would have too many."""
        sampler, address = (
            ("sampler2DArray", f"ivec3(point_texel(i, {name}RowShift), {{}}), 0")
            if self.in_textures
            else ("samplerBuffer", f"i + {{}} * {name}_count")
        )
        samplers = f"uniform {sampler} {name}Packed;\n"
        return accessors(
            self.layout,
            self.geometry,
            name,
            samplers,
            lambda slot: f"texelFetch({name}Packed, {address.format(slot)})",
            is_rewound=self.is_rewound,
        )

    def packed(self) -> Handle:
        """All the slots in one texture, copied afresh if any has changed."""
        if self._packed is None:
            self._packed = (
                ImageStack(self.dropped, texture_size(self.count), self.layout.slot_count)
                if self.in_textures
                else BufferTexture(self.dropped, self.count * self.layout.slot_count)
            )
        for index in self.changed_slots:
            self.front[index].copy_to_pack(self._packed, index)
        self.changed_slots.clear()
        return self._packed.handle

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        key = (name, self.swapped)
        if key not in self._uniforms:
            self._uniforms[key] = {
                f"{name}_count": self.count,
                f"{name}RowShift": self.shift,
                f"{name}RandomSeed": self.seed,
                **{f"{name}Slot{index}": slot.handle for index, slot in enumerate(self.front)},
            }
        return self._uniforms[key]


class GpuCells(StoredCells, GpuPoints):
    def __init__(
        self, dropped: Dropped, lattice: Lattice, layout: Layout, seed: int, *, in_textures: bool
    ) -> None:
        self.lattice = lattice
        GpuPoints.__init__(self, dropped, lattice.count, layout, seed, in_textures=in_textures)

    @property
    def steady(self) -> object:
        return self._serial, self.lattice

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return super().uniforms(name, tick) | _lattice_uniforms(self.lattice, name)


@lru_cache(maxsize=256)
def _lattice_uniforms(lattice: Lattice, name: str) -> Uniforms:
    """A flat grid is one cell deep."""
    parts = {
        "shape": lattice.shape,
        "center": lattice.center,
        "size": lattice.size,
        "spacing": lattice.spacing,
    }
    return {f"{name}_{suffix}": (*values, 1)[:3] for suffix, values in parts.items()}


class Rewound(GpuPoints):
    """A set with `position` and `velocity`, as shaders would have read it a moment ago. It copies nothing."""

    is_rewound = True

    def __init__(self, points: GpuPoints, seconds: float) -> None:
        self._points, self._seconds, self.signature = points, seconds, f"rewound {points.signature}"

    @property
    def steady(self) -> object:
        return self._points.steady, self._seconds

    def __getattr__(self, name: str) -> Any:
        return getattr(self._points, name)

    def packed(self) -> Handle:
        return self._points.packed()

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return self._points.uniforms(name, tick) | {f"{name}Ago": self._seconds}


class SameSet(Binding):
    """A set that a kernel already reads as `original`, passed under another name too. It needs no samplers."""

    def __init__(self, points: GpuPoints, original: str) -> None:
        self.signature = (original, points.signature)
        self._layout, self._geometry, self._original = points.layout, points.geometry, original

    def declare(self, name: str) -> str:
        return alias_accessors(self._layout, self._geometry, name, self._original)

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}
