"""The two copies of each slot of a set, and which of them is in front.

Shaders read the front copy of a slot and write its back copy; then the two swap. A back copy is made only
when a kernel cannot write in place.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import BufferTexture, Framebuffer, Handle, Image, ImageStack
from kinescene.gpu.sets.slots import BufferSlot, LayerSlot, Slot, TextureSlot, texture_size

PACKED = -1  # In place of a slot: all of them, through one sampler.


class Copies:
    """The slots of a stacked set are the layers of one texture, so they are always written and swapped together."""

    def __init__(
        self, memory: Memory, count: int, slots: int, *, in_textures: bool, is_stacked: bool
    ) -> None:
        self.memory, self.count, self.slots = memory, count, range(slots)
        self.in_textures, self.is_stacked = in_textures, is_stacked
        self.mask = 0 if in_textures else memory.new_mask()  # Only buffers need barriers.
        self.swapped = 0  # A bit for each slot whose second copy is in front.
        self.unpacked = bits_of(self.slots)  # A bit for each slot that has been written since it was packed.
        self.version = 0  # It rises with each write.
        self._pairs = [[slot] for slot in self.new_slots()]
        self._targets: dict[tuple[tuple[int, ...], int], Framebuffer] = {}
        self._pack: BufferTexture | ImageStack | None = None
        zeros = np.zeros((count, 4), np.float32)
        for slot in self.front:
            slot.upload(zeros)

    def new_slots(self) -> list[Slot]:
        if not self.is_stacked:
            return [self._new_slot() for _ in self.slots]
        stack = ImageStack(self.memory, texture_size(self.count), len(self.slots))
        return [LayerSlot(stack, layer, self.count) for layer in self.slots]

    def _new_slot(self) -> Slot:
        return (TextureSlot if self.in_textures else BufferSlot)(self.memory, self.count)

    @property
    def nbytes(self) -> int:
        return (sum(map(len, self._pairs)) + len(self.slots) * bool(self._pack)) * self.count * 16

    @property
    def front(self) -> list[Slot]:
        return [pair[self.swapped >> slot & 1] for slot, pair in enumerate(self._pairs)]

    def back(self, slot: int) -> Slot:
        if len(self._pairs[slot]) == 1:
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

    def wrote(self, bits: int) -> None:
        self.unpacked |= bits
        self.version += 1

    def copy_forward(self, slots: Sequence[int], span: range) -> None:
        """Keep what a kernel wrote to only a span of the back copies."""
        front = self.front
        for slot in slots:
            front[slot].copy_from(self.back(slot), span.start, len(span))

    def restore(self, saved: Sequence[Slot]) -> None:
        """The back copies too, as a kernel that stops short leaves them as they are."""
        for pair, contents in zip(self._pairs, saved):
            for copy in pair:
                copy.copy_from(contents, 0, self.count)
        self.wrote(bits_of(self.slots))

    def pack(self) -> None:
        """Bring the texture that holds all the slots up to date."""
        if self._pack is None:
            self._pack = (
                ImageStack(self.memory, texture_size(self.count), len(self.slots))
                if self.in_textures
                else BufferTexture(self.memory, self.count * len(self.slots))
            )
        for index, slot in enumerate(self.front):
            if self.unpacked >> index & 1:
                slot.copy_to_pack(self._pack, index)
        self.unpacked = 0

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
