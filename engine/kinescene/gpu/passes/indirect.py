"""Run a compute kernel over as many points as another set says, without reading that back."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from pyglet import gl

from kinescene.data.tick import Tick
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.passes.groups import Groups
from kinescene.gpu.sets.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_ONE = Groups(1)


class IndirectDispatch:
    def __init__(self, device: "Device", channel: str) -> None:
        self._device = device
        # By the counter, as calls with several may take turns.
        self._arguments: WeakKeyDictionary[GpuPoints, Buffer] = WeakKeyDictionary()
        code = f"#define COUNT counter_{channel}(0)\n" + device.bundled("engine/count_groups.comp")
        self._shader = device.shader("upto", compute=code)

    def count(self, counter: GpuPoints, most: int, groups: Groups) -> Buffer:
        """Gives what `dispatch` takes."""
        if counter not in self._arguments:
            self._arguments[counter] = Buffer(self._device.dropped, 16)
        arguments = self._arguments[counter]
        arguments.bind_storage(0)
        self._shader.use({"counter": counter, "most": most, "group_size": groups.value}, Tick())
        self._device.dispatch(1, _ONE)
        return arguments

    def dispatch(self, arguments: Buffer) -> None:
        hot.glBindBuffer(gl.GL_DISPATCH_INDIRECT_BUFFER, arguments.name)
        self._device.dispatch_indirect()
