"""One pass of a kernel over a set, prepared so that running it again is a few GL calls. There are three ways."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, cast

from pyglet import gl

from kinescene.data.tick import Tick
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import Bind
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.groups import groups_for, work_groups
from kinescene.gpu.passes.indirect import CountedGroups
from kinescene.gpu.passes.inputs import Inputs
from kinescene.gpu.sets.copies import Copies, bits_of
from kinescene.gpu.sets.slots import BufferSlot, rows_of, texture_size

_BLOCK_ALIGNMENT = 16  # Points. GL asks for at most 256 bytes.
_INT, _THREE_INTS = struct.Struct("i").pack, struct.Struct("3i").pack


class KernelPass(ABC):
    """It reads its `inputs`, and writes some `slots` of a set: in place, or to their back copies, which then swap."""

    def __init__(
        self,
        commands: Commands,
        inputs: Inputs,
        copies: Copies,
        slots: tuple[int, ...],
        *,
        in_place: bool = False,
    ) -> None:
        self.inputs, self._commands, self._copies, self._slots = inputs, commands, copies, slots
        self._bits, self._in_place = bits_of(slots), in_place
        self._repetition = inputs.program.by_name.get("repetition")
        self.span = range(0)
        # The values of a call that reads a grid, which may be built again between its repetitions.
        self.to_fill_again: tuple[Mapping[str, Any], Tick] | None = None

    def aim(self, span: range) -> None:
        """Give it the points to run."""
        self.span, self._is_whole = span, len(span) == self._copies.count

    def run(self, repetition: int) -> None:
        inputs, copies = self.inputs, self._copies
        if self.to_fill_again and repetition:
            inputs.fill(*self.to_fill_again)
        if self._repetition:
            inputs.data[self._repetition.index], inputs.program.holder = _INT(repetition), None
        self._launch()
        copies.unpacked |= self._bits
        copies.version += 1
        if self._in_place:
            return
        if self._is_whole:
            copies.swapped ^= self._bits
        else:
            copies.copy_forward(self._slots, self.span)

    @abstractmethod
    def _launch(self) -> None: ...

    def _written(self) -> list[BufferSlot]:
        copies = self._copies
        return cast(
            list[BufferSlot], [copies.front[k] if self._in_place else copies.back(k) for k in self._slots]
        )


class ComputePass(KernelPass):
    counted: CountedGroups | None = None  # If only the GPU knows how many points to run.

    def __init__(
        self, commands: Commands, inputs: Inputs, copies: Copies, slots: tuple[int, ...], *, in_place: bool
    ) -> None:
        super().__init__(commands, inputs, copies, slots, in_place=in_place)
        self._outputs: dict[int, Bind] = {}  # By which copies are in front.

    def aim(self, span: range) -> None:
        super().aim(span)
        self._work_groups = work_groups(len(span), groups_for(self._copies.count))

    def _launch(self) -> None:
        copies, counted = self._copies, self.counted
        if counted and counted.version != counted.counter.version:
            counted.count()
        bind_outputs = self._outputs.get(copies.swapped & self._bits) or self._prepare_outputs()
        self.inputs.bind(copies.mask, counted.mask if counted else 0)
        bind_outputs()
        if counted:
            hot.glBindBuffer(gl.GL_DISPATCH_INDIRECT_BUFFER, counted.buffer_name)
            hot.glDispatchComputeIndirect(None)
        else:
            hot.glDispatchCompute(*self._work_groups)

    def _prepare_outputs(self) -> Bind:
        written = self._written()
        images = [slot.name for slot in written] if self._in_place else []
        bind = self._commands.binder.storage([slot.buffer.name for slot in written], images)
        self._outputs[self._copies.swapped & self._bits] = bind
        return bind


class BlockedComputePass(ComputePass):
    """For a set that is larger than a storage block may be: a dispatch for each block of it."""

    def _launch(self) -> None:
        written, bind_outputs, span, inputs = self._written(), self._prepare_outputs(), self.span, self.inputs
        block = self._commands.limits.storage_bytes // 16 // _BLOCK_ALIGNMENT * _BLOCK_ALIGNMENT
        inputs.bind(self._copies.mask)
        bind_outputs()
        for base in range(span.start // block * block, span.stop, block):
            first, end = max(span.start, base), min(span.stop, base + block)
            for index, slot in enumerate(written):
                gl.glBindBufferRange(
                    gl.GL_SHADER_STORAGE_BUFFER, index, slot.buffer.name, base * 16, (end - base) * 16
                )
            inputs.data[inputs.program.by_name["kernel_run"].index] = _THREE_INTS(first, end, base)
            inputs.program.load(inputs.data)
            hot.glDispatchCompute(*work_groups(end - first, groups_for(self._copies.count)))


class FragmentPass(KernelPass):
    vertices = 3  # Or 6, for the two triangles of engine/cover_counted.vert.

    def __init__(self, commands: Commands, inputs: Inputs, copies: Copies, slots: tuple[int, ...]) -> None:
        super().__init__(commands, inputs, copies, slots)
        self._targets: dict[int, int] = {}  # Framebuffers, by which copies are in front.

    def aim(self, span: range) -> None:
        super().aim(span)
        row, height = rows_of(self._copies.count, span.start, len(span))
        self._viewport = (0, row, texture_size(self._copies.count)[0], height)

    def _launch(self) -> None:
        if (front := self._copies.swapped & self._bits) not in self._targets:
            self._targets[front] = self._copies.target(self._slots).name
        self.inputs.bind()
        if not self._commands.is_plain:
            self._commands.set_mode()
        hot.glBindFramebuffer(gl.GL_FRAMEBUFFER, self._targets[front])
        hot.glViewport(*self._viewport)
        hot.glDrawArrays(gl.GL_TRIANGLES, 0, self.vertices)


class FeedbackPass(KernelPass):
    """By transform feedback."""

    def _launch(self) -> None:
        written, first, count = self._written(), self.span.start, len(self.span)
        self.inputs.bind()
        for index, slot in enumerate(written):
            gl.glBindBufferRange(
                gl.GL_TRANSFORM_FEEDBACK_BUFFER, index, slot.buffer.name, first * 16, count * 16
            )
        hot.glEnable(gl.GL_RASTERIZER_DISCARD)
        hot.glBeginTransformFeedback(gl.GL_POINTS)
        self._commands.draw("points", count, first=first)
        hot.glEndTransformFeedback()
        hot.glDisable(gl.GL_RASTERIZER_DISCARD)
