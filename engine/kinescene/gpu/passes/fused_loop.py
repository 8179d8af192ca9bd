"""Run a loop of kernels over small sets as one dispatch of one work group, as their passes cost more than their work."""

import struct
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from kinescene.data.binding import Binding, Constant, Uniforms
from kinescene.data.struct import Struct
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.declarations import declared_uniforms
from kinescene.gpu.glsl.kernel_code import Target
from kinescene.gpu.glsl.loop_code import Phase, loop_stage, prefix_of, set_name
from kinescene.gpu.glsl.set_code import accessors
from kinescene.gpu.glsl.source import uniform_names
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.compute_passes import DispatchPass
from kinescene.gpu.passes.groups import Groups
from kinescene.gpu.passes.inputs import Inputs
from kinescene.gpu.passes.kernel import MAX_WRITTEN_SLOTS, GpuKernel
from kinescene.gpu.passes.pass_list import PassList
from kinescene.gpu.passes.recording import Recording, record
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.passes.tape import TapeWriter
from kinescene.gpu.sets.storage import GpuPoints, SameSet

MOST_FUSED_POINTS = 1024  # In any one set. Beyond this, one work group leaves too much of a device idle.
# A software renderer runs each vector of a group in turn, whether or not it has points to update.
_SOFTWARE_GROUP, _GROUP = Groups(8), Groups(256)
# The points that one invocation may update in a dispatch. llvmpipe ends its loops after 65,535 turns in all.
_MOST_UPDATES = 2048


class LoopCall(NamedTuple):
    kernel: GpuKernel
    points: GpuPoints
    values: Uniforms  # With `kernel_counter`, if it has one.

    @property
    def key(self) -> Hashable:
        """Calls with equal keys read and write the very same sets."""
        sets = [(name, getattr(value, "set_number", None)) for name, value in self.values.items()]
        return self.kernel, self.points.set_number, *sets


def can_fuse(calls: Sequence[LoopCall]) -> bool:
    """Each must update a small stacked set in place, from numbers and other sets alone."""
    written = {call.points for call in calls}
    return len(calls) > 1 and len(written) <= MAX_WRITTEN_SLOTS and all(map(_can_be_a_phase, calls))


def _can_be_a_phase(call: LoopCall) -> bool:
    kernel, points, values = call
    code = kernel.sources[0][1]
    sets = [value for value in values.values() if isinstance(value, GpuPoints)]
    others = [value for value in values.values() if not isinstance(value, GpuPoints)]
    return (
        points.copies.is_stacked
        and points.count <= MOST_FUSED_POINTS
        and len(kernel.sources) == 1
        and not (kernel.uses_scene or "self_" in code or points in sets)
        and not any(each.is_slice or each.geometry for each in sets)
        and all(isinstance(value, Constant | Struct) or not isinstance(value, Binding) for value in others)
        and not any(uniform.is_sampler for uniform in declared_uniforms(code))
        and uniform_names(code).issuperset(values.keys() - {"kernel_counter"})
    )


class _Written(Binding):
    """A set that the loop writes, so that it is read from its storage block and not through a sampler."""

    steady = True

    def __init__(self, points: GpuPoints, block: int) -> None:
        self._points, self._block = points, block
        self.signature, self.set_number = (block, points.signature), points.set_number

    def declare(self, name: str) -> str:
        points = self._points
        rows = f"{'i' * points.layout.has_integers}vec4 {name}Rows[];"
        block = f"layout(std430, binding = {self._block}) coherent buffer Block{name} {{ {rows} }};\n"
        return accessors(
            points.layout,
            None,
            name,
            block,
            lambda slot: f"{name}Rows[i + {slot} * {name}_count]",
            points.addressing,
        )

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {f"{name}_count": self._points.count, f"{name}RandomSeed": self._points.seed}


class LoopPass(DispatchPass):
    """It is its own prepared call."""

    is_in_use = False

    def __init__(
        self, passes: PassList, inputs: Inputs, written: Sequence[GpuPoints], most_rounds: int
    ) -> None:
        super().__init__(inputs, [points.copies for points in written], (1, 1, 1))
        self._list, self._most_rounds, self._alone = passes, most_rounds, (self,)

    def run(self, first: int, times: int) -> None:
        self._list.add(self._alone, self.key, first, times)

    @staticmethod
    def loop(calls: Sequence[object]) -> None:
        """It is a whole loop already."""

    def write(self, tape: TapeWriter, repetition: int) -> None:
        self.write_repeated(tape, repetition, 1)

    def write_repeated(self, tape: TapeWriter, first: int, times: int) -> None:
        location = self.inputs.program.by_name["kernel_rounds"].location
        for start in range(first, first + times, self._most_rounds):
            self.write_bindings(tape)
            end = min(start + self._most_rounds, first + times)
            tape.gl("glUniform2iv", location, 1, struct.pack("2i", start, end))
            tape.gl("glDispatchCompute", 1, 1, 1)


class FusedLoop:
    """The shader for some calls that `can_fuse`, and for any later ones with the same keys."""

    def __init__(
        self, commands: Commands, calls: Sequence[LoopCall], shaders: dict[str, Shader], *, is_software: bool
    ) -> None:
        """It looks for its shader among the `shaders`, which are by their code, and adds it if it is new."""
        self._commands, self._recording = commands, Recording[LoopPass](commands)
        self._written = list(dict.fromkeys(call.points for call in calls))
        read = (value for call in calls for value in call.values.values() if isinstance(value, GpuPoints))
        sets = list(dict.fromkeys([*self._written, *read]))
        group = _SOFTWARE_GROUP if is_software else _GROUP
        self._most_rounds = max(
            _MOST_UPDATES // sum(-(-call.points.count // group.value) for call in calls), 1
        )
        self._constant: Uniforms = {"groups": group}
        for number, points in enumerate(sets):
            self._constant[set_name(number)] = _Written(points, number) if points in self._written else points
        self._changing: list[tuple[str, int, str]] = []  # Its name here, its call, and its name there.
        phases = []
        for k, (kernel, points, values) in enumerate(calls):
            for name, value in {**values, "self": points}.items():
                if isinstance(value, GpuPoints):
                    self._constant[prefix_of(k) + name] = SameSet(value, set_name(sets.index(value)))
                else:
                    self._changing.append((prefix_of(k) + name, k, name))
            written = [points.layout[name] for name in kernel.writes or points.layout.sizes]
            target = Target(points, written, points.copies.slots, in_place=True, is_one_buffer=True)
            phases.append(Phase(kernel.sources[0][1], target, sets.index(points), kernel.counter))
        label = " with ".join(call.kernel.label for call in calls)
        if (code := loop_stage(phases, len(sets), commands.bundled)) not in shaders:
            shaders[code] = Shader(commands, label, {"compute": code})
        self._shader = shaders[code]

    def prepare(self, calls: Sequence[LoopCall], tick: Tick, offered: Uniforms) -> LoopPass:
        given = {
            **offered,
            **self._constant,
            **{own: calls[k].values[name] for own, k, name in self._changing},
        }
        place = self._recording.next_place()
        for found in place:
            if not found.is_in_use and found.inputs.fill(given, tick):
                return found
        inputs = self._shader.inputs_for(given, tick)
        return record(place, LoopPass(self._commands.passes, inputs, self._written, self._most_rounds))
