"""A context's GPU memory: what waits to be deleted, and what waits for a barrier."""

import itertools
from collections import deque
from collections.abc import Callable, Sequence

from pyglet import gl

from kinescene.gpu.driver import hot

BARRIERS = (
    gl.GL_TEXTURE_FETCH_BARRIER_BIT
    | gl.GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl.GL_SHADER_STORAGE_BARRIER_BIT
    | gl.GL_BUFFER_UPDATE_BARRIER_BIT
    | gl.GL_COMMAND_BARRIER_BIT
)
# Resources take these bits in turn. Two that share a bit only cost a needless barrier.
_BITS = 240


class Hazards:
    """GL orders every access by itself, except a compute shader's stores.

    So each pass declares what it reads and what it stores to, as masks with a bit for each resource. A barrier comes
    before a pass that uses what an earlier one stored, or that stores to what an earlier one read.
    """

    def __init__(self) -> None:
        self.read = self.stored = 0  # Since the last barrier.

    def needs_barrier(self, reads: int, stores: int) -> bool:
        """Note a pass. If this is true, the caller puts a barrier before it."""
        if self.stored & (reads | stores) or self.read & stores:
            self.read, self.stored = reads, stores
            return True
        self.read |= reads
        self.stored |= stores
        return False

    def needs_settling(self) -> bool:
        """The same for a copy, a clear, an upload or a download of a buffer."""
        if not self.stored:
            return False
        self.read = self.stored = 0
        return True


class Memory:
    def __init__(self, *, has_compute: bool) -> None:
        self._has_compute = has_compute
        # A finalizer may run on any thread, so it only queues the kind and name for `delete_dropped`.
        self.dropped: deque[tuple[str, int]] = deque()
        self._bits = itertools.cycle(range(_BITS))
        self._hazards = Hazards()
        # The pass list sets these. Whatever uses GPU memory by another way must first `flush` what is pending.
        self.pending: Sequence[object] = ()
        self.flush: Callable[[], None] = lambda: None

    def new_mask(self) -> int:
        """0 where nothing can store, so that no barrier is ever called for there."""
        return self._has_compute << next(self._bits)

    def access(self, reads: int, stores: int) -> None:
        if self._hazards.needs_barrier(reads, stores):
            hot.glMemoryBarrier(BARRIERS)

    def settle(self) -> None:
        """Call it before a copy, a clear, an upload or a download of a buffer."""
        self.flush()
        if self._hazards.needs_settling():
            hot.glMemoryBarrier(BARRIERS)

    def fence(self) -> None:
        """Call it before a tape, which assumes that nothing is in flight."""
        if self._hazards.read or self._hazards.stored:
            self._hazards.read = self._hazards.stored = 0
            hot.glMemoryBarrier(BARRIERS)

    def delete_dropped(self) -> None:
        while self.dropped:
            kind, name = self.dropped.popleft()
            if kind == "Program":
                gl.glDeleteProgram(name)
            else:
                getattr(gl, f"glDelete{kind}s")(1, gl.GLuint(name))
