"""A context's GPU memory: what waits to be deleted, and what waits for a barrier."""

import itertools
from collections import deque

from pyglet import gl

from kinescene.gpu.driver import hot

_BARRIERS = (
    gl.GL_TEXTURE_FETCH_BARRIER_BIT
    | gl.GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl.GL_SHADER_STORAGE_BARRIER_BIT
    | gl.GL_BUFFER_UPDATE_BARRIER_BIT
    | gl.GL_COMMAND_BARRIER_BIT
)
# Resources take these bits in turn. Two that share a bit only cost a needless barrier.
_BITS = 240


class Memory:
    """GL orders every access by itself, except a compute shader's stores.

    So each pass declares what it reads and what it stores to, as masks with a bit for each resource. A barrier comes
    before a pass that uses what an earlier one stored, or that stores to what an earlier one read.
    """

    def __init__(self) -> None:
        # A finalizer may run on any thread, so it only queues the kind and name for `delete_dropped`.
        self.dropped: deque[tuple[str, int]] = deque()
        self._bits = itertools.cycle(range(_BITS))
        self._read = self._stored = 0  # Since the last barrier.

    def new_mask(self) -> int:
        return 1 << next(self._bits)

    def access(self, reads: int, stores: int) -> None:
        """Call it before each pass."""
        if self._stored & (reads | stores) or self._read & stores:
            hot.glMemoryBarrier(_BARRIERS)
            self._read, self._stored = reads, stores
        else:
            self._read |= reads
            self._stored |= stores

    def settle(self) -> None:
        """Call it before a copy, a clear, an upload or a download of a buffer."""
        if self._stored:
            hot.glMemoryBarrier(_BARRIERS)
            self._read = self._stored = 0

    def delete_dropped(self) -> None:
        while self.dropped:
            kind, name = self.dropped.popleft()
            if kind == "Program":
                gl.glDeleteProgram(name)
            else:
                getattr(gl, f"glDelete{kind}s")(1, gl.GLuint(name))
