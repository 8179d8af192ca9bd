"""Point sets and cell grids in GPU memory, as plugins and shaders see them."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms
from kinescene.data.cells import StoredCells
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.storage import StoredPoints
from kinescene.data.tick import Tick
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.glsl.declarations import optional
from kinescene.gpu.glsl.set_code import Addressing, accessors, alias_accessors
from kinescene.gpu.sets.copies import PACKED, Copies, SlotOf
from kinescene.gpu.sets.slots import row_shift

_SERIALS = itertools.count()


class GpuPoints(StoredPoints, Binding):
    is_rewound = False
    steady = True

    def __init__(
        self,
        memory: Memory,
        count: int,
        layout: Layout,
        seed: int,
        *,
        in_textures: bool,
        stacked: bool = False,
    ) -> None:
        super().__init__(count, layout, seed)
        is_stacked = stacked and (layout.slot_count > 1 or not in_textures)
        self.copies = Copies(memory, count, layout, in_textures=in_textures, is_stacked=is_stacked)
        self.in_textures, self.set_number = in_textures, next(_SERIALS)
        self.signature = repr(
            (in_textures, is_stacked, layout.signature, self.geometry and self.geometry.wraps)
        )
        # A batch's slice begins further on in the copies.
        self.addressing, self.first, self.is_slice = Addressing(), 0, False
        self._uniforms: dict[str, Uniforms] = {}
        self.as_self, self.as_counter = SameSet(self, "self"), SameSet(self, "kernel_counter")

    @property
    def nbytes(self) -> int:
        return self.copies.nbytes

    def read(self, channel: str) -> Array:
        place = self.layout[channel]
        return np.ascontiguousarray(
            place.within(self.copies.front[place.slot].download(self.first, self.count))
        )

    def write(self, **channels: ArrayLike) -> None:
        places, front = [self.layout[name] for name in channels], self.copies.front
        for slot in {place.slot for place in places}:
            kept = any(c.slot == slot and c not in places for c in self.layout.channels.values())
            rows = front[slot].download(self.first, self.count) if kept else np.zeros((self.count, 4), "f4")
            for place in places:
                if place.slot == slot:
                    place.put(rows, channels[place.name])
            front[slot].upload(rows, self.first)
            self.copies.unpacked |= 1 << slot

    def snapshot(self) -> Callable[[], None]:
        saved = self.copies.new_slots()
        for copy, slot in zip(saved, self.copies.front):
            copy.copy_from(slot, 0, self.count)
        return partial(self.copies.restore, saved)

    def declare(self, name: str) -> str:
        if self.copies.is_stacked:
            return self.declare_packed(name)
        sampler = "i" * self.layout.has_integers + ("sampler2D" if self.in_textures else "samplerBuffer")
        row = self.addressing.row.format(name)
        address = f"point_texel({row}, {name}RowShift), 0" if self.in_textures else row
        slots = [f"{name}Slot{slot}" for slot in range(self.layout.slot_count)]
        samplers = "".join(optional(slot, f"uniform {sampler} {slot};") for slot in slots)
        return accessors(
            self.layout,
            self.geometry,
            name,
            samplers,
            lambda slot: f"texelFetch({slots[slot]}, {address})",
            self.addressing,
            is_rewound=self.is_rewound,
        )

    def declare_packed(self, name: str) -> str:
        """The same through one sampler, for a shader that would have too many."""
        row, total = self.addressing.row.format(name), self.addressing.total.format(name)
        sampler, address = (
            ("sampler2DArray", f"ivec3(point_texel({row}, {name}RowShift), {{}}), 0")
            if self.in_textures
            else ("samplerBuffer", f"{row} + {{}} * {total}")
        )
        sampler = "i" * self.layout.has_integers + sampler
        samplers = optional(f"{name}Packed", f"uniform {sampler} {name}Packed;")
        return accessors(
            self.layout,
            self.geometry,
            name,
            samplers,
            lambda slot: f"texelFetch({name}Packed, {address.format(slot)})",
            self.addressing,
            is_rewound=self.is_rewound,
        )

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if name not in self._uniforms:
            copies = self.copies
            self._uniforms[name] = {
                f"{name}_count": self.count,
                f"{name}RowShift": row_shift(copies.count),
                f"{name}First": self.first,
                f"{name}Total": copies.count,
                f"{name}RandomSeed": self.seed,
                f"{name}Packed": SlotOf(copies, 0 if copies.is_stacked else PACKED),
                **{f"{name}Slot{slot}": SlotOf(copies, slot) for slot in copies.slots},
            }
        return self._uniforms[name]


class GpuCells(StoredCells, GpuPoints):
    steady = False  # It can be moved.

    def __init__(
        self, memory: Memory, lattice: Lattice, layout: Layout, seed: int, *, in_textures: bool
    ) -> None:
        self.lattice = lattice
        GpuPoints.__init__(self, memory, lattice.count, layout, seed, in_textures=in_textures)
        self._placed: dict[str, tuple[Lattice, Uniforms]] = {}

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if name not in self._placed or self._placed[name][0] is not self.lattice:
            self._placed[name] = (
                self.lattice,
                super().uniforms(name, tick) | _lattice_uniforms(self.lattice, name),
            )
        return self._placed[name][1]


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
        self._points, self.seconds, self.signature = points, seconds, f"rewound {points.signature}"
        self.set_number = points.set_number

    def __getattr__(self, name: str) -> Any:
        return getattr(self._points, name)

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return self._points.uniforms(name, tick) | {f"{name}Ago": self.seconds}


class SameSet(Binding):
    """A set that a kernel already reads as `original`, passed under another name too. It needs no samplers."""

    steady = True

    def __init__(self, points: GpuPoints, original: str) -> None:
        self.signature = (original, points.signature)
        self._layout, self._geometry, self._original = points.layout, points.geometry, original

    def declare(self, name: str) -> str:
        return alias_accessors(self._layout, self._geometry, name, self._original)

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}
