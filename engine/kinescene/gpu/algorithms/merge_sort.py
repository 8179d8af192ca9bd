"""Sort by kernels alone, with no scatter, so that it runs on GL 3.3."""

from kinescene.gpu.device import Device
from kinescene.gpu.sets.storage import GpuPoints


class MergeSort:
    """Sorts a set of `key` and `id` by its key. It is stable, and takes log2(count) passes."""

    def __init__(self, device: Device, compute: bool) -> None:
        self._merge = device.bundled_kernel("grid/merge.glsl", compute)

    def __call__(self, order: GpuPoints) -> None:
        if levels := (order.count - 1).bit_length():
            self._merge(order, levels, first_level=0)
