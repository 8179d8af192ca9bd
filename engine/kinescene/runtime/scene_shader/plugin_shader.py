"""One force's or collider's GLSL, and the values of its uniforms in the present step."""

import re
from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from kinescene.data.arrays import Triple
from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, suggest
from kinescene.gpu.glsl.declarations import Uniform, declared_uniforms
from kinescene.gpu.glsl.source import (
    ShaderFiles,
    add_prefix,
    declare_bindings,
    included_part,
    own_part,
    uniform_names,
)
from kinescene.params.animated import Animated
from kinescene.plugin.collider import Collider, Motion
from kinescene.plugin.shader_plugin import ShaderPlugin

_WRAPPED = r"\b(acceleration|signed_distance|collider_velocity|collider_belt_velocity{})(?=\s*\()"

HOME = -1  # In place of a frame: that of the instance of whichever effect the kernel is running for.


class PluginShader:
    """It is shared by every effect that the plugin acts on. A prefix keeps its names apart from others'."""

    def __init__(
        self, plugin: ShaderPlugin, files: ShaderFiles, frame: int, belt: Animated[Triple] | None
    ) -> None:
        """`frame` is the one that it follows, or 0. `belt` is a collider's `surface_velocity`, if any."""
        code = files.read(plugin.shader)
        self.plugin, self._declared = plugin, uniform_names(code)
        self.source, self.frame, self.belt = code, frame, belt
        self.files = files
        self.is_thin = isinstance(plugin, Collider) and plugin.is_thin
        if isinstance(plugin, Collider):
            self.source += _motion_code(plugin, files)
        if self.belt:
            self.source += files.read("engine/belt.glsl")
        if frame:
            own, kind = own_part(self.source), "collider" if isinstance(plugin, Collider) else "force"
            wrapped = _WRAPPED.format("|carried|crossing" * self.is_thin)
            self.source = included_part(self.source) + re.sub(wrapped, r"unfollowed_\1", own)
            following = files.read(f"engine/following_{kind}.glsl")
            if frame == HOME:
                following = following.replace("uniform int followed_frame;", "")
                following = following.replace("followed_frame", "engine_home_frame")
            self.source += following
            if self.belt:
                self.source += files.read("engine/following_belt.glsl")
            if self.is_thin:
                self.source += files.read("engine/following_thin.glsl")
        self._parameters = [name for name in type(plugin.params).model_fields if name in self._declared]
        self._numbers, self._forms = _numeric_uniforms(code), dict[str, object]()
        self._tick: Tick | None = None
        self._moment = Tick()
        self.values: Uniforms = {}
        self.bindings: dict[str, Binding] = {}
        self.signature: Hashable = None  # Equal for two that declare the same code.
        self.is_steady = False

    def refresh(self, tick: Tick) -> None:
        if self.is_steady or tick is self._tick:
            return
        plugin = self.plugin
        moment = tick.later(tick.dt if isinstance(plugin, Collider) else tick.dt / 2)
        is_steady = self._tick is None and plugin.is_steady()
        given = plugin.uniforms(moment)
        if unknown := given.keys() - self._declared:
            name = min(unknown)
            raise KinesceneError(
                f"{plugin.shader} declares no uniform '{name}'{suggest(name, self._declared)}"
            )
        for name, value in given.items():
            self._require_fit(name, value)
        values = {name: getattr(plugin.params, name) for name in self._parameters} | given
        if self.frame > 0:
            values["followed_frame"] = self.frame
        if isinstance(plugin, Collider):
            motion = plugin.motion(tick)
            moves = not is_steady or motion != Motion() or self.frame > 0 or plugin.can_deform
            values["collider_moves"] = FLAGS[moves]
            stretch = (motion.reach, motion.stretch) if plugin.can_stretch else ()
            values["collider_motion"] = (motion.center, motion.velocity, motion.spin, *stretch)
            if self.belt:
                values["collider_belt"] = self.belt
            values["collider_surface"] = (plugin.params.friction.at(moment), plugin.params.bounce.at(moment))
        self._tick, self._moment, self.values, self.bindings = tick, moment, {}, {}
        for name, value in values.items():
            if isinstance(value, Binding):
                self.bindings[name] = value
            else:
                self.values[name] = value.at(moment) if isinstance(value, Animated) else value
        self.signature = (self.source, *(binding.signature for binding in self.bindings.values()))
        self.is_steady = is_steady

    def _require_fit(self, name: str, value: object) -> None:
        """Here a wrong value is still its plugin's fault, and not that of a kernel that it acts in."""
        uniform, form = (
            self._numbers.get(name),
            (type(value), len(value) if isinstance(value, tuple | list) else getattr(value, "shape", None)),
        )
        if (
            uniform is None
            or value is None
            or isinstance(value, Animated | Binding)
            or self._forms.get(name) == form
        ):
            return
        try:
            size = np.asarray(value, float).size
        except (TypeError, ValueError):
            size = -1
        if size < 0 or (size != uniform.parts if uniform.length is None else size % uniform.parts):
            raise KinesceneError(f"the {uniform.type} '{name}' of {self.plugin.shader} cannot take {value!r}")
        self._forms[name] = form

    def declare(self, prefix: str) -> str:
        bindings = {prefix + name: binding for name, binding in self.bindings.items()}
        return declare_bindings(add_prefix(self.source, prefix), bindings)

    def uniforms(self, prefix: str) -> Uniforms:
        values = {prefix + name: value for name, value in self.values.items()}
        for name, binding in self.bindings.items():
            values.update(binding.uniforms(prefix + name, self._moment))
        return values


def _motion_code(collider: Collider, files: ShaderFiles) -> str:
    code = files.read(f"engine/{'stretching_' * collider.can_stretch}collider.glsl")
    if not collider.can_deform:
        return code
    code = code.replace("collider_velocity", "collider_whole_velocity")
    return code + files.read("engine/deforming_collider.glsl")


@lru_cache(maxsize=256)
def _numeric_uniforms(code: str) -> dict[str, Uniform]:
    return {uniform.name: uniform for uniform in declared_uniforms(code) if uniform.parts}
