"""GLSL that becomes a program once it knows what is bound to it."""

import ctypes
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyglet import gl

from kinescene.data.binding import Binding
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, suggest
from kinescene.gpu.program import Program
from kinescene.gpu.source import declare_bindings, include_once, uniform_names

if TYPE_CHECKING:
    from kinescene.gpu.device import Device


class Shader:
    def __init__(
        self, device: "Device", label: str, stages: Mapping[str, str], captured: Sequence[str] = ()
    ) -> None:
        self.device, self.label, self.stages, self.captured = device, label, stages, tuple(captured)
        self.declared = set().union(*map(uniform_names, stages.values()))
        self.variants: dict[Any, Program] = {}

    def use(self, values: Mapping[str, Any], tick: Tick, offered: Mapping[str, Any] | None = None) -> Program:
        """Make the program current. Every name in `values` must be declared; those `offered` need not be."""
        if not self.declared.issuperset(values):
            name = min(set(values) - self.declared)
            raise KinesceneError(f"{self.label} declares no uniform '{name}'{suggest(name, self.declared)}")
        if offered:
            values = {**offered, **values}
        bindings = [item for item in values.items() if isinstance(item[1], Binding)]
        key = tuple([(name, value.signature) for name, value in bindings])
        program = self.variants.get(key) or self._build(key, values)
        gl.glUseProgram(program.name)
        uniforms = dict(values)
        for name, binding in bindings:
            uniforms.update(binding.uniforms(name, tick))
        for name, setter in program.setters.items():
            value = uniforms.get(name)
            if value is None:
                continue
            try:
                setter(self.device.uploaded(value) if type(value) is Texture else value)
            except (TypeError, ValueError, ctypes.ArgumentError) as error:
                raise KinesceneError(
                    f"{self.label}: uniform '{name}' cannot take {value!r}: {error}"
                ) from None
        return program

    def _build(self, key: Any, values: Mapping[str, Any]) -> Program:
        version = f"#version {430 if 'compute' in self.stages else 330} core\n"
        stages = {
            stage: version + include_once(declare_bindings(self.device.prelude + code, values))
            for stage, code in self.stages.items()
        }
        if len(self.variants) >= 16:  # Formulas edited live would otherwise pile up.
            del self.variants[next(iter(self.variants))]
        program = self.variants[key] = self.device.program(stages, self.captured)
        return program
