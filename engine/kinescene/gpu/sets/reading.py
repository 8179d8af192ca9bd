"""Copy a set now, and read the copy once the GPU has got that far."""

from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.sets.slots import texture_size
from kinescene.gpu.sets.storage import GpuPoints


class Reading:
    """One that `is_polled` must be finished, which lets go of its fence. `spare` is a finished one of the same set."""

    def __init__(self, points: GpuPoints, spare: "Reading | None" = None, *, is_polled: bool = True) -> None:
        self._layout, self._rows = points.layout, slice(points.first, points.first + points.count)
        width, height = texture_size(points.copies.count)
        self._stride = 16 * (width * height if points.in_textures else points.copies.count)
        nbytes = self._stride * points.layout.slot_count
        self.copy: Buffer = spare.copy if spare else Buffer(points.copies.memory, nbytes, to_be_read=True)
        for index, slot in enumerate(points.copies.front):
            slot.copy_to_buffer(self.copy, index * self._stride)
        self._fence = gl.glFenceSync(gl.GL_SYNC_GPU_COMMANDS_COMPLETE, 0) if is_polled else None

    def is_ready(self) -> bool:
        return gl.glClientWaitSync(self._fence, gl.GL_SYNC_FLUSH_COMMANDS_BIT, 0) != gl.GL_TIMEOUT_EXPIRED

    def finish(self) -> dict[str, Array]:
        if self._fence:
            gl.glDeleteSync(self._fence)
        slots = self.copy.download().reshape(-1, self._stride // 16, 4)[:, self._rows]
        return {name: place.within(slots[place.slot]) for name, place in self._layout.channels.items()}
