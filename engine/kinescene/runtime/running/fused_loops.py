"""Which of one plugin's loops run as a single pass."""

from collections.abc import Hashable, Sequence
from weakref import WeakKeyDictionary

from kinescene.data.binding import Uniforms
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.errors import SceneError
from kinescene.gpu.device import Device
from kinescene.gpu.passes.fused_loop import FusedLoop, LoopCall, LoopPass, can_fuse
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.sets.storage import GpuPoints
from kinescene.plugin.kernel import KernelCall, Prepare

_MOST_LOOPS = 8  # That begin with one kernel.


class FusedLoops:
    """A loop holds its sets, so it is kept by its first kernel, and goes when the plugin drops that."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._shaders: dict[str, Shader] = {}  # Kept, so that starting over compiles nothing.
        self._kernels = WeakKeyDictionary[Prepare, tuple[GpuKernel, Uniforms]]()
        self._loops = WeakKeyDictionary[Prepare, dict[Hashable, FusedLoop | None]]()

    def know(self, prepare: Prepare, kernel: GpuKernel, counter: Points | None) -> None:
        self._kernels[prepare] = kernel, {"kernel_counter": counter} if counter else {}

    def fused(self, calls: Sequence[KernelCall], tick: Tick, offered: Uniforms) -> LoopPass | None:
        own = []
        for prepare, points, values in calls:
            if not (isinstance(points, GpuPoints) and points.copies.is_stacked and prepare in self._kernels):
                return None
            kernel, counter = self._kernels[prepare]
            own.append(LoopCall(kernel, points, values | counter))
        loops, key = self._loops.setdefault(calls[0].prepare, {}), tuple(call.key for call in own)
        if key not in loops:
            if len(loops) >= _MOST_LOOPS:
                loops.clear()
            device = self._device
            loops[key] = (
                FusedLoop(device, own, self._shaders, is_software=device.is_software)
                if can_fuse(own)
                else None
            )
        try:
            return loop.prepare(own, tick, offered) if (loop := loops[key]) else None
        except SceneError:
            # Together they may be too much for a driver. A kernel's own mistake is named when it runs alone.
            loops[key] = None
            return None
