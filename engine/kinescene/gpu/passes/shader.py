"""GLSL that becomes a program once it knows what is bound to it."""

import re
from collections.abc import Hashable, Mapping, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple, cast

from kinescene.data.binding import Binding, Constant, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, LinkError, suggest
from kinescene.gpu.driver.objects import Handle
from kinescene.gpu.glsl.declarations import sampler_count
from kinescene.gpu.glsl.source import assembled, binding_names, uniform_names
from kinescene.gpu.passes.program import Program
from kinescene.gpu.sets.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_MOST_VARIANTS = 16  # Formulas edited live would otherwise pile up.
_SIGNATURE, _NONE = repeat("signature"), repeat(None)


def require_declared(label: str, values: Mapping[str, Uniform], declared: set[str]) -> None:
    if not declared.issuperset(values):
        name = min(set(values) - declared)
        raise KinesceneError(f"{label} declares no uniform '{name}'{suggest(name, declared)}")


class Variant(NamedTuple):
    program: Program
    bindings: list[str]  # Those that have uniforms.
    packed: list[str]  # The sets that it reads through one sampler each.


class _Packed(Binding):
    def __init__(self, points: GpuPoints) -> None:
        self._points = points

    def declare(self, name: str) -> str:
        return self._points.declare_packed(name)


class Shader:
    def __init__(
        self, device: "Device", label: str, stages: Mapping[str, str], captured: Sequence[str] = ()
    ) -> None:
        self.device, self.label, self.stages, self.captured = device, label, stages, tuple(captured)
        self.declared = set().union(*map(uniform_names, stages.values()))
        self._bindings = sorted(set().union(*map(binding_names, stages.values())))
        self._variants: dict[Hashable, Variant] = {}  # By its bindings' signatures.

    def use(
        self, values: Mapping[str, Uniform], tick: Tick, offered: Mapping[str, Uniform] | None = None
    ) -> None:
        """Make the program current. Every name in `values` must be declared; those `offered` need not be."""
        require_declared(self.label, values, self.declared)
        self.use_offered({**offered, **values} if offered else dict(values), tick)

    def use_offered(self, given: Uniforms, tick: Tick) -> Variant:
        """The same, with no check of the names. It adds its bindings' own uniforms to `given`."""
        key = tuple(map(getattr, map(given.get, self._bindings), _SIGNATURE, _NONE))
        program, bindings, packed = variant = self._variants.get(key) or self._build(key, given)
        for name in bindings:
            given.update(cast(Binding, given[name]).uniforms(name, tick))
        for name in packed:
            given[f"{name}Packed"] = self._packed(cast(GpuPoints, given[name]))
        self.device.use(program, given, self.label)
        return variant

    def _packed(self, points: GpuPoints) -> Handle:
        if not points.in_textures and points.count * len(points.front) > self.device.limits.buffer_texels:
            raise KinesceneError(f"{self.label} reads more channels of {points.count:,} points than fit here")
        return points.packed()

    def _build(self, key: Hashable, values: Mapping[str, Uniform]) -> Variant:
        packed: list[str] = []
        stages = self._assembled(values, packed)
        while name := self._next_to_pack(stages, values):
            packed.append(name)
            stages = self._assembled(values, packed)
        if len(self._variants) >= _MOST_VARIANTS:
            del self._variants[next(iter(self._variants))]
        bound = [name for name in self._bindings if isinstance(values.get(name), Binding)]
        try:
            program = self.device.program(self.label, stages, self.captured)
        except LinkError as error:
            error.depends_on_backend = "self" in self._bindings or "compute" in stages
            raise
        self._variants[key] = Variant(
            program,
            [name for name in bound if not isinstance(values[name], Constant)],
            packed,
        )
        return self._variants[key]

    def _assembled(self, values: Mapping[str, Uniform], packed: Sequence[str]) -> dict[str, str]:
        values = {**values, **{name: _Packed(cast(GpuPoints, values[name])) for name in packed}}
        version = f"#version {430 if 'compute' in self.stages else 330} core\n"
        prelude, cells = self.device.prelude, self.device.bundled("engine/cells.glsl")
        return {
            stage: version + assembled(prelude, cells, code, values) for stage, code in self.stages.items()
        }

    def _next_to_pack(self, stages: Mapping[str, str], values: Mapping[str, Uniform]) -> str | None:
        """The set that frees the most samplers of a stage with too many. A kernel's own changes most often."""
        most = self.device.limits.usable_samplers
        crowded = next((code for code in stages.values() if sampler_count(code) > most), "")
        sets = [name for name in self._bindings if isinstance(values.get(name), GpuPoints)]
        samplers = {name: len(re.findall(rf"uniform \w+ {name}Slot\d+;", crowded)) for name in sets}
        worth_it = [name for name in sets if samplers[name] > 1]
        return max(worth_it, key=lambda name: (name != "self", samplers[name]), default=None)
