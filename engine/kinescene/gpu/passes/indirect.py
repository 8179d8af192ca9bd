"""Run a compute kernel over as many points as another set says, without reading that back."""

from weakref import WeakValueDictionary

from kinescene.data.binding import Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.groups import groups_for
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.sets.storage import GpuPoints


class CountedGroups:
    """The arguments of an indirect dispatch. They are worked out again only once the counter has been written."""

    def __init__(self, commands: Commands, counter: GpuPoints, channel: str, most: int) -> None:
        code = f"#define COUNT counter_{channel}(0)\n" + commands.bundled("engine/count_groups.comp")
        values: Uniforms = {"counter": counter, "most": most, "group_size": groups_for(most).value}
        self._inputs = Shader(commands, "upto", {"compute": code}).inputs_for(values, Tick())
        self._arguments = Buffer(commands.memory, 16)
        self._bind_output = commands.binder.storage([self._arguments.name])
        self.counter, self.version = counter.copies, -1
        self.buffer_name, self.mask = self._arguments.name, self._arguments.mask

    def count(self) -> None:
        self._inputs.bind(self.mask)
        self._bind_output()
        hot.glDispatchCompute(1, 1, 1)
        self.version = self.counter.version


_shared: WeakValueDictionary[tuple[object, str, int], CountedGroups] = WeakValueDictionary()


def counted_groups(commands: Commands, counter: GpuPoints, channel: str, most: int) -> CountedGroups:
    """Passes that go by the same count share one."""
    key = (counter.set_number, channel, most)
    found = _shared[key] = _shared.get(key) or CountedGroups(commands, counter, channel, most)
    return found
