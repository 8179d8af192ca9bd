"""One pass of a kernel over a set, in each of the ways that there are to run one."""

import ctypes
import struct
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pyglet import gl

from kinescene.gpu.driver import hot
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.groups import groups_for, work_groups
from kinescene.gpu.passes.indirect import CountedGroups
from kinescene.gpu.passes.inputs import Inputs
from kinescene.gpu.passes.pass_list import Pass
from kinescene.gpu.passes.program import Program
from kinescene.gpu.passes.tape import TapeWriter
from kinescene.gpu.sets.copies import Copies, bits_of
from kinescene.gpu.sets.slots import BufferSlot, Slot, rows_of, texture_size

_BLOCK_ALIGNMENT = 16  # Points. GL asks for at most 256 bytes.


@dataclass
class _Span:
    """The points that a pass runs. Tapes hold this and not the pass, so that a pass can hold its tapes."""

    rows: range = range(0)


class KernelPass(Pass):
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
        super().__init__()
        self.inputs, self._commands, self._copies, self._slots = inputs, commands, copies, slots
        self._in_place, self._span, self._is_whole = in_place, _Span(), True
        self._cells = [ctypes.c_int() for _ in range(3)]  # The arguments that change with the span.
        for slot in () if in_place else slots:  # Now, so that a lack of memory is the caller's error.
            copies.back(slot)

    @property
    def key(self) -> int:
        return self.inputs.key if self._is_whole else -self.inputs.key

    def sets(self) -> Iterable[Copies]:
        return [*self.inputs.sets, self._copies]

    def aim(self, span: range) -> None:
        """Give it the points to run."""
        self._span.rows, self._is_whole = span, len(span) == self._copies.count
        for cell, value in zip(self._cells, self._arguments(span)):
            cell.value = value

    def write(self, tape: TapeWriter, repetition: int) -> None:
        copies, bits = self._copies, bits_of(self._slots)
        self._write_launch(tape, repetition)
        copies.unpacked |= bits
        tape.versions[copies] += 1
        if self._in_place:
            return
        if self._is_whole:
            copies.swapped ^= bits
        else:
            tape.settle()
            pairs = [(copies.front[slot], copies.back(slot)) for slot in self._slots]
            tape.python(_copy_forward, pairs, self._span)

    def _write_inputs(self, tape: TapeWriter, repetition: int, stores: int = 0, also_reads: int = 0) -> None:
        program = self.inputs.program
        self.inputs.write(tape, stores, also_reads)
        uniform = program.by_name.get("repetition")
        if uniform and tape.changes((program, "repetition"), repetition):
            tape.gl("glUniform1i", uniform.location, repetition)

    def _arguments(self, span: range) -> Sequence[int]:
        return ()

    @abstractmethod
    def _write_launch(self, tape: TapeWriter, repetition: int) -> None: ...


def _copy_forward(pairs: Sequence[tuple[Slot, Slot]], span: _Span) -> None:
    """Keep what a kernel wrote to only a span of the back copies."""
    for front, back in pairs:
        front.copy_from(back, span.rows.start, len(span.rows))


class ComputePass(KernelPass):
    counted: CountedGroups | None = None  # If only the GPU knows how many points to run.

    def _arguments(self, span: range) -> Sequence[int]:
        return work_groups(len(span), groups_for(self._copies.count))

    def _write_launch(self, tape: TapeWriter, repetition: int) -> None:
        if counted := self.counted:
            counted.write(tape)
        self._write_inputs(tape, repetition, self._copies.mask, counted.arguments.mask if counted else 0)
        written = self._copies.buffers(self._slots, in_place=self._in_place)
        images = [slot.texture.name for slot in written] if self._in_place else []
        tape.bind(
            tape.binder.storage([slot.buffer.name for slot in written], images, written[0].texture.format)
        )
        self._write_dispatch(tape, written)

    def _write_dispatch(self, tape: TapeWriter, written: Sequence[BufferSlot]) -> None:
        if not self.counted:
            tape.gl(
                "glDispatchCompute",
                *([cell.value for cell in self._cells] if self._is_whole else self._cells),
            )
            return
        if tape.changes(gl.GL_DISPATCH_INDIRECT_BUFFER, name := self.counted.arguments.name):
            tape.gl("glBindBuffer", gl.GL_DISPATCH_INDIRECT_BUFFER, name)
        tape.gl("glDispatchComputeIndirect", None)

    def sets(self) -> Iterable[Copies]:
        return [*super().sets(), *(self.counted.sets() if self.counted else ())]


class BlockedComputePass(ComputePass):
    """For a set that is larger than a storage block may be: a dispatch for each block of it."""

    def _write_dispatch(self, tape: TapeWriter, written: Sequence[BufferSlot]) -> None:
        block = self._commands.limits.storage_bytes // 16 // _BLOCK_ALIGNMENT * _BLOCK_ALIGNMENT
        tape.python(_dispatch_by_blocks, self.inputs.program, written, self._span, block, self._copies.count)
        for point, _ in tape.binder.storage([slot.buffer.name for slot in written]):
            tape.forget(point)
        tape.forget(self.inputs.program)


def _dispatch_by_blocks(
    program: Program, written: Sequence[BufferSlot], span: _Span, block: int, total: int
) -> None:
    rows = span.rows
    for base in range(rows.start // block * block, rows.stop, block):
        first, end = max(rows.start, base), min(rows.stop, base + block)
        for index, slot in enumerate(written):
            gl.glBindBufferRange(
                gl.GL_SHADER_STORAGE_BUFFER, index, slot.buffer.name, base * 16, (end - base) * 16
            )
        program.load_one("kernel_run", struct.pack("3i", first, end, base))
        hot.glDispatchCompute(*work_groups(end - first, groups_for(total)))


class FragmentPass(KernelPass):
    vertices = 3  # Or 6, for the two triangles of engine/cover_counted.vert.

    def _arguments(self, span: range) -> Sequence[int]:
        row, height = rows_of(self._copies.count, span.start, len(span))
        return row, texture_size(self._copies.count)[0], height

    def _write_launch(self, tape: TapeWriter, repetition: int) -> None:
        self._write_inputs(tape, repetition)
        if tape.changes("mode", "plain"):
            tape.python(self._commands.set_mode)
        tape.gl("glBindFramebuffer", gl.GL_FRAMEBUFFER, self._copies.target(self._slots).name)
        area = [cell.value for cell in self._cells] if self._is_whole else self._cells
        if tape.changes("viewport", area):
            tape.gl("glViewport", 0, *area)
        tape.gl("glDrawArrays", gl.GL_TRIANGLES, 0, self.vertices)


class FeedbackPass(KernelPass):
    """By transform feedback."""

    def _write_launch(self, tape: TapeWriter, repetition: int) -> None:
        self._write_inputs(tape, repetition)
        tape.python(_feed_back, self._copies.buffers(self._slots, in_place=False), self._span)


def _feed_back(written: Sequence[BufferSlot], span: _Span) -> None:
    first, count = span.rows.start, len(span.rows)
    for index, slot in enumerate(written):
        gl.glBindBufferRange(gl.GL_TRANSFORM_FEEDBACK_BUFFER, index, slot.buffer.name, first * 16, count * 16)
    hot.glEnable(gl.GL_RASTERIZER_DISCARD)
    hot.glBeginTransformFeedback(gl.GL_POINTS)
    hot.glDrawArrays(gl.GL_POINTS, first, count)
    hot.glEndTransformFeedback()
    hot.glDisable(gl.GL_RASTERIZER_DISCARD)
