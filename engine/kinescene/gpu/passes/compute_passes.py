"""The engine's own passes over plain buffers: a compute shader's dispatch, and a clear."""

import ctypes
from collections.abc import Iterable, Sequence

from pyglet import gl

from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.passes.inputs import Inputs
from kinescene.gpu.passes.pass_list import Pass, new_key
from kinescene.gpu.passes.tape import TapeWriter
from kinescene.gpu.sets.copies import Copies

Output = Buffer | Copies  # A set stands for the front copy of its one buffer.


class DispatchPass(Pass):
    """Its `outputs` are the shader's storage blocks, in order."""

    def __init__(self, inputs: Inputs, outputs: Sequence[Output], work_groups: tuple[int, int, int]) -> None:
        super().__init__()
        self.inputs, self.outputs, self._cells = inputs, outputs, [ctypes.c_int() for _ in range(3)]
        self.resize(work_groups)

    def resize(self, work_groups: tuple[int, int, int]) -> None:
        for cell, count in zip(self._cells, work_groups):
            cell.value = count

    @property
    def key(self) -> int:
        return self.inputs.key

    def sets(self) -> Iterable[Copies]:
        return [*self.inputs.sets, *(each for each in self.outputs if isinstance(each, Copies))]

    def write(self, tape: TapeWriter, repetition: int) -> None:
        self.write_bindings(tape)
        tape.gl("glDispatchCompute", *self._cells)

    def write_bindings(self, tape: TapeWriter) -> None:
        """All that comes before a dispatch."""
        stores, buffers = 0, []
        for output in self.outputs:
            stores |= output.mask
            buffers.append(
                output.buffers([0], in_place=True)[0].buffer if isinstance(output, Copies) else output
            )
        self.inputs.write(tape, stores)
        tape.bind(tape.binder.storage([buffer.name for buffer in buffers]))
        for output in self.outputs:
            if isinstance(output, Copies):
                output.unpacked |= 1
                tape.versions[output] += 1


class ClearPass(Pass):
    """Fills a buffer with zeros. It needs GL 4.3."""

    def __init__(self, buffer: Buffer) -> None:
        super().__init__()
        self._buffer, self._key = buffer, new_key()

    @property
    def key(self) -> int:
        return self._key

    def sets(self) -> Iterable[Copies]:
        return ()

    def write(self, tape: TapeWriter, repetition: int) -> None:
        tape.settle()
        target = gl.GL_COPY_WRITE_BUFFER
        tape.gl("glBindBuffer", target, self._buffer.name)
        tape.gl("glClearBufferData", target, gl.GL_R32UI, gl.GL_RED_INTEGER, gl.GL_UNSIGNED_INT, None)
