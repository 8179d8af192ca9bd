"""GLSL that becomes a program once it knows what is bound to it."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Any

from kinescene.data.binding import Binding, Constant
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, suggest
from kinescene.gpu.program import Program
from kinescene.gpu.source import binding_names, declare_bindings, include_once, uniform_names

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_MOST_VARIANTS = 16  # Formulas edited live would otherwise pile up.
_SIGNATURE, _NONE = repeat("signature"), repeat(None)


def require_declared(label: str, values: Mapping[str, Any], declared: set[str]) -> None:
    if not declared.issuperset(values):
        name = min(set(values) - declared)
        raise KinesceneError(f"{label} declares no uniform '{name}'{suggest(name, declared)}")


class Shader:
    def __init__(
        self, device: "Device", label: str, stages: Mapping[str, str], captured: Sequence[str] = ()
    ) -> None:
        self.device, self.label, self.stages, self.captured = device, label, stages, tuple(captured)
        self.declared = set().union(*map(uniform_names, stages.values()))
        self._bindings = sorted(set().union(*map(binding_names, stages.values())))
        # By its bindings' signatures: a program, and the bindings that have uniforms.
        self._variants: dict[Any, tuple[Program, list[str]]] = {}

    def use(self, values: Mapping[str, Any], tick: Tick, offered: Mapping[str, Any] | None = None) -> Program:
        """Make the program current. Every name in `values` must be declared; those `offered` need not be."""
        require_declared(self.label, values, self.declared)
        return self.use_offered({**offered, **values} if offered else dict(values), tick)

    def use_offered(self, given: dict[str, Any], tick: Tick) -> Program:
        """The same, with no check of the names. It adds its bindings' own uniforms to `given`."""
        key = tuple(map(getattr, map(given.get, self._bindings), _SIGNATURE, _NONE))
        program, bindings = self._variants.get(key) or self._build(key, given)
        for name in bindings:
            given.update(given[name].uniforms(name, tick))
        self.device.use(program, given, self.label)
        return program

    def _build(self, key: Any, values: Mapping[str, Any]) -> tuple[Program, list[str]]:
        version = f"#version {430 if 'compute' in self.stages else 330} core\n"
        stages = {
            stage: version + include_once(declare_bindings(self.device.prelude + code, values))
            for stage, code in self.stages.items()
        }
        if len(self._variants) >= _MOST_VARIANTS:
            del self._variants[next(iter(self._variants))]
        bound = [name for name in self._bindings if isinstance(values.get(name), Binding)]
        self._variants[key] = (
            self.device.program(stages, self.captured),
            [name for name in bound if not isinstance(values[name], Constant)],
        )
        return self._variants[key]
