"""The two copies of each slot of a set, and which of them is in front.

Shaders read the front copy of a slot and write its back copy; then the two swap. A back copy is made only
when a kernel cannot write in place.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from kinescene.data.layout import Layout
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import BufferTexture, Framebuffer, Handle, Image, ImageStack
from kinescene.gpu.sets.slots import BufferSlot, LayerSlot, Slot, TextureSlot, texture_size

PACKED = -1  # In place of a slot: all of them, through one sampler.


class Copies:
    """The slots of a stacked set share one buffer or one texture, so they are always written and swapped together."""

    def __init__(
        self, memory: Memory, count: int, layout: Layout, *, in_textures: bool, is_stacked: bool
    ) -> None:
        self.memory, self.count, self.slots = memory, count, range(layout.slot_count)
        self._texel = "rgba32i" if layout.has_integers else "rgba32f"
        self.in_textures, self.is_stacked = in_textures, is_stacked
        self.mask = 0 if in_textures else memory.new_mask()  # Only buffers need barriers.
        self.swapped = 0  # A bit for each slot whose second copy is in front.
        self.unpacked = bits_of(self.slots)  # A bit for each slot that has been written since it was packed.
        self._pairs = [[slot] for slot in self.new_slots()]
        self._targets: dict[tuple[tuple[int, ...], int], Framebuffer] = {}
        self._pack: BufferTexture | ImageStack | None = None
        zeros = np.zeros((count, 4), np.float32)
        for slot in self.front:
            slot.upload(zeros)

    def new_slots(self) -> list[Slot]:
        if not self.is_stacked:
            return [self._new_slot() for _ in self.slots]
        stack = self._new_stack()
        if isinstance(stack, ImageStack):
            return [LayerSlot(stack, layer, self.count) for layer in self.slots]
        return [BufferSlot(stack, self.count, layer) for layer in self.slots]

    def _new_stack(self) -> BufferTexture | ImageStack:
        if self.in_textures:
            return ImageStack(self.memory, texture_size(self.count), len(self.slots), self._texel)
        return BufferTexture(self.memory, self.count * len(self.slots), self._texel.upper())

    def _new_slot(self) -> Slot:
        if self.in_textures:
            return TextureSlot(self.memory, self.count, self._texel)
        return BufferSlot(BufferTexture(self.memory, self.count, self._texel.upper()), self.count)

    @property
    def nbytes(self) -> int:
        return (sum(map(len, self._pairs)) + len(self.slots) * bool(self._pack)) * self.count * 16

    @property
    def front(self) -> list[Slot]:
        self.memory.flush()
        return [pair[self.swapped >> slot & 1] for slot, pair in enumerate(self._pairs)]

    def back(self, slot: int) -> Slot:
        if len(self._pairs[slot]) == 1:
            self.memory.flush()
            made = enumerate(self.new_slots()) if self.is_stacked else [(slot, self._new_slot())]
            for index, copy in made:
                copy.copy_from(self._pairs[index][0], 0, self.count)  # For a kernel that stops short.
                self._pairs[index].append(copy)
        return self._pairs[slot][~self.swapped >> slot & 1]

    def target(self, slots: tuple[int, ...]) -> Framebuffer:
        """A framebuffer that writes the back copies of these slots."""
        key = (slots, self.swapped & bits_of(slots))
        if key not in self._targets:
            self._targets[key] = Framebuffer(self.memory, cast(list[Image], list(map(self.back, slots))))
        return self._targets[key]

    def buffers(self, slots: Sequence[int], *, in_place: bool) -> list[BufferSlot]:
        """Those that a kernel writes, of a set in buffers. The first stands for all of a stacked set's."""
        slots = slots[:1] if self.is_stacked else slots
        return cast(list[BufferSlot], [self.front[slot] if in_place else self.back(slot) for slot in slots])

    def restore(self, saved: Sequence[Slot]) -> None:
        """The back copies too, as a kernel that stops short leaves them as they are."""
        self.memory.flush()
        for pair, contents in zip(self._pairs, saved):
            for copy in pair:
                copy.copy_from(contents, 0, self.count)
        self.unpacked = bits_of(self.slots)

    def packing(self) -> list[Callable[[], None]]:
        """The copies that bring the texture of all the slots up to date. The caller must make them."""
        self._pack = self._pack or self._new_stack()
        stale, self.unpacked = self.unpacked, 0
        return [
            partial(slot.copy_to_pack, self._pack, k) for k, slot in enumerate(self.front) if stale >> k & 1
        ]

    def handle(self, slot: int) -> Handle:
        """The texture that a sampler reads now."""
        if slot == PACKED:
            assert self._pack
            return self._pack.handle
        return self._pairs[slot][self.swapped >> slot & 1].handle


class SlotOf(NamedTuple):
    """A sampler's value that stands for whichever copy is in front when a pass runs."""

    copies: Copies
    slot: int


def bits_of(slots: Sequence[int]) -> int:
    return sum(1 << slot for slot in slots)
