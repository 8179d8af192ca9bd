"""Run a compute kernel over as many points as another set says, without reading that back."""

from weakref import WeakValueDictionary

from kinescene.data.binding import Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.compute_passes import DispatchPass
from kinescene.gpu.passes.groups import groups_for
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.passes.tape import TapeWriter
from kinescene.gpu.sets.storage import GpuPoints


class CountedGroups(DispatchPass):
    """Works out the `arguments` of an indirect dispatch."""

    def __init__(self, commands: Commands, counter: GpuPoints, channel: str, most: int) -> None:
        if (key := ("upto", channel)) not in commands.kept_shaders:
            code = f"#define COUNT counter_{channel}(0)\n" + commands.bundled("engine/count_groups.comp")
            commands.kept_shaders[key] = Shader(commands, "upto", {"compute": code})
        values: Uniforms = {"counter": counter, "most": most, "group_size": groups_for(most).value}
        self.arguments, self._counter = Buffer(commands.memory, 16), counter.copies
        super().__init__(
            commands.kept_shaders[key].inputs_for(values, Tick()),
            [self.arguments],
            (1, 1, 1),
        )

    def write(self, tape: TapeWriter, repetition: int = 0) -> None:
        """A tape counts again only once it has written the counter."""
        if tape.changes(self, tape.versions[self._counter]):
            super().write(tape, repetition)


_shared: WeakValueDictionary[tuple[object, str, int], CountedGroups] = WeakValueDictionary()


def counted_groups(commands: Commands, counter: GpuPoints, channel: str, most: int) -> CountedGroups:
    """Passes that go by the same count share one."""
    key = (counter.set_number, channel, most)
    found = _shared[key] = _shared.get(key) or CountedGroups(commands, counter, channel, most)
    return found
