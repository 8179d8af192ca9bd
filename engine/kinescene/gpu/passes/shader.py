"""GLSL that becomes a program once it knows what is bound to it."""

import re
from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from itertools import repeat
from typing import NamedTuple, cast

from kinescene.data.binding import Binding, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, LinkError, suggest
from kinescene.gpu.glsl.declarations import sampler_count
from kinescene.gpu.glsl.source import assembled, binding_names, uniform_names
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.compute_passes import DispatchPass, Output
from kinescene.gpu.passes.groups import groups_for, work_groups
from kinescene.gpu.passes.inputs import Inputs
from kinescene.gpu.passes.program import Program
from kinescene.gpu.passes.recording import Recording, record
from kinescene.gpu.sets.storage import GpuPoints

_MOST_VARIANTS = 16  # Formulas edited live would otherwise pile up.
_SIGNATURE, _NONE = repeat("signature"), repeat(None)


def require_declared(label: str, values: Mapping[str, Uniform], declared: set[str] | frozenset[str]) -> None:
    if not declared.issuperset(values):
        name = min(set(values) - declared)
        raise KinesceneError(f"{label} declares no uniform '{name}'{suggest(name, declared)}")


class Variant(NamedTuple):
    program: Program
    packed: list[str]  # The sets that it reads through one sampler each.


class _Packed(Binding):
    def __init__(self, points: GpuPoints) -> None:
        self._points = points

    def declare(self, name: str) -> str:
        return self._points.declare_packed(name)


class Shader:
    def __init__(
        self, commands: Commands, label: str, stages: Mapping[str, str], captured: Sequence[str] = ()
    ) -> None:
        self._commands, self.label, self.stages, self.captured = commands, label, stages, tuple(captured)
        self.declared = set().union(*map(uniform_names, stages.values()))
        self._bindings = sorted(set().union(*map(binding_names, stages.values())))
        self._variants: dict[Hashable, Variant] = {}  # By its bindings' signatures.
        self._recording, self._dispatches = Recording[Inputs](commands), Recording[DispatchPass](commands)

    def fresh(self) -> "Shader":
        """The same programs with no uses recorded. A recording holds its sets, so each owner has its own."""
        shader = copy(self)
        shader._recording, shader._dispatches = Recording(self._commands), Recording(self._commands)
        return shader

    def use(
        self, values: Mapping[str, Uniform], tick: Tick, offered: Mapping[str, Uniform] | None = None
    ) -> None:
        """Make the program current. Every name in `values` must be declared; those `offered` need not be."""
        require_declared(self.label, values, self.declared)
        self.filled({**offered, **values} if offered else values, tick).bind()

    def require_declared(self, values: Mapping[str, Uniform]) -> None:
        require_declared(self.label, values, self.declared)

    def use_offered(self, given: Mapping[str, Uniform], tick: Tick) -> None:
        """The same, with no check of the names."""
        self.filled(given, tick).bind()

    def dispatch(
        self, count: int, outputs: Sequence[Output], given: Mapping[str, Uniform], tick: Tick
    ) -> None:
        """Add a pass that runs a compute shader `count` times. `outputs` are its storage blocks, in order."""
        groups, place = groups_for(count), self._dispatches.next_place()
        given, sizes = {**given, "groups": groups}, work_groups(count, groups)
        for found in place:
            if found.outputs == outputs and found.inputs.fill(given, tick):
                found.resize(sizes)
                break
        else:
            found = record(place, DispatchPass(self.inputs_for(given, tick), outputs, sizes))
        self._commands.passes.add((found,), found.key)

    def filled(self, given: Mapping[str, Uniform], tick: Tick) -> Inputs:
        """The recorded inputs of this use with these values filled in, or new ones."""
        place = self._recording.next_place()
        for inputs in place:
            if inputs.fill(given, tick):
                return inputs
        return record(place, self.inputs_for(given, tick))

    def inputs_for(self, given: Mapping[str, Uniform], tick: Tick, aliases: Uniforms | None = None) -> Inputs:
        """New inputs. A binding among the `aliases` is declared in place of the one that is given."""
        declared = {**given, **aliases} if aliases else given
        key = tuple(map(getattr, map(declared.get, self._bindings), _SIGNATURE, _NONE))
        program, packed = self._variants.get(key) or self._build(key, declared)
        for points in (cast(GpuPoints, given[name]) for name in packed):
            if (
                not points.in_textures
                and points.count * points.layout.slot_count > self._commands.limits.buffer_texels
            ):
                raise KinesceneError(
                    f"{self.label} reads more channels of {points.count:,} points than fit here"
                )
        return Inputs(self._commands, self.label, program, self._bindings, given, tick)

    def _build(self, key: Hashable, values: Mapping[str, Uniform]) -> Variant:
        packed: list[str] = []
        stages = self._assembled(values, packed)
        while name := self._next_to_pack(stages, values):
            packed.append(name)
            stages = self._assembled(values, packed)
        if len(self._variants) >= _MOST_VARIANTS:
            del self._variants[next(iter(self._variants))]
        try:
            program = self._commands.program(self.label, stages, self.captured)
        except LinkError as error:
            error.depends_on_backend = "self" in self._bindings or "compute" in stages
            raise
        self._variants[key] = Variant(program, packed)
        return self._variants[key]

    def _assembled(self, values: Mapping[str, Uniform], packed: Sequence[str]) -> dict[str, str]:
        values = {**values, **{name: _Packed(cast(GpuPoints, values[name])) for name in packed}}
        version = f"#version {430 if 'compute' in self.stages else 330} core\n"
        prelude, cells = self._commands.prelude, self._commands.bundled("engine/cells.glsl")
        return {
            stage: version + assembled(prelude, cells, code, values) for stage, code in self.stages.items()
        }

    def _next_to_pack(self, stages: Mapping[str, str], values: Mapping[str, Uniform]) -> str | None:
        """The set that frees the most samplers of a stage with too many. A kernel's own changes most often."""
        most = self._commands.limits.usable_samplers
        crowded = next((code for code in stages.values() if sampler_count(code) > most), "")
        sets = [name for name in self._bindings if isinstance(values.get(name), GpuPoints)]
        samplers = {name: len(re.findall(rf"uniform \w+ {name}Slot\d+;", crowded)) for name in sets}
        worth_it = [name for name in sets if samplers[name] > 1]
        return max(worth_it, key=lambda name: (name != "self", samplers[name]), default=None)
