"""Compose the GLSL of a world's forces and colliders into one piece for a kernel."""

from typing import Any

from kinescene.data.binding import FLAGS, Binding
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, suggest
from kinescene.gpu.source import ShaderFiles, add_prefix, declare_bindings, uniform_names
from kinescene.scene.animated import Animated
from kinescene.world.influence import Collider, Motion, Snippet
from kinescene.world.world import World

_COLLIDER_UNIFORMS = (
    "uniform Constant collider_moves; uniform vec3 collider_motion[3]; uniform vec2 collider_surface;\n"
)


class SnippetCode:
    """One force's or collider's GLSL under a prefix of its own, shared by every effect it acts on."""

    def __init__(self, plugin: Snippet, files: ShaderFiles, prefix: str) -> None:
        code = files.read(plugin.shader)
        self.plugin, self.prefix, self.declared = plugin, prefix, uniform_names(code)
        self.code = add_prefix(code + _COLLIDER_UNIFORMS * isinstance(plugin, Collider), prefix)
        self.parameters = [name for name in type(plugin.params).model_fields if name in self.declared]
        self.tick: Tick | None = None
        self.values: dict[str, Any] = {}
        self.bindings: dict[str, Binding] = {}
        self.is_steady = False

    def refresh(self, tick: Tick) -> None:
        if self.is_steady or tick is self.tick:
            return
        plugin, prefix = self.plugin, self.prefix
        moment = tick.later(tick.dt if isinstance(plugin, Collider) else tick.dt / 2)
        is_steady = self.tick is None and plugin.is_steady()
        given = plugin.uniforms(moment)
        if unknown := given.keys() - self.declared:
            name = min(unknown)
            raise KinesceneError(
                f"{plugin.shader} declares no uniform '{name}'{suggest(name, self.declared)}"
            )
        values = {name: getattr(plugin.params, name) for name in self.parameters} | given
        if isinstance(plugin, Collider):
            motion = plugin.motion(tick)
            values["collider_moves"] = FLAGS[not is_steady or motion != Motion()]
            values["collider_motion"] = (motion.center, motion.velocity, motion.spin)
            values["collider_surface"] = (plugin.params.friction.at(moment), plugin.params.bounce.at(moment))
        self.tick, self.values, self.bindings = tick, {}, {}
        for name, value in values.items():
            if isinstance(value, Binding):
                self.bindings[prefix + name] = value
                self.values.update(value.uniforms(prefix + name, moment))
            else:
                self.values[prefix + name] = value.at(moment) if isinstance(value, Animated) else value
        self.is_steady = is_steady


class WorldCode(Binding):
    """Stands in for `uniform Scene scene;` in lib/scene.glsl."""

    def __init__(self, world: World, forces: list[SnippetCode], colliders: list[SnippetCode]) -> None:
        self.world, self.forces, self.colliders = world, forces, colliders
        self.tick: Tick | None = None
        self.values: dict[str, Any] = {}
        self.is_steady = False

    def at(self, tick: Tick) -> "WorldCode":
        if not self.is_steady and tick is not self.tick:
            self.tick = tick
            self.values = {
                "scene_damping": self.world._damping(tick),
                "scene_kick": float(self.world.kick_time(tick.dt, tick)),
            }
            signature = []
            for snippet in self.forces + self.colliders:
                snippet.refresh(tick)
                self.values.update(snippet.values)
                signature += [snippet.code, *(binding.signature for binding in snippet.bindings.values())]
            self.signature = tuple(signature)
            self.is_steady = all(snippet.is_steady for snippet in self.forces + self.colliders)
        return self

    def declare(self, name: str) -> str:
        code = [declare_bindings(snippet.code, snippet.bindings) for snippet in self.forces + self.colliders]
        total = "".join(f" + {snippet.prefix}acceleration(point)" for snippet in self.forces)
        cases, sweeps = "", "false"
        for index, (snippet, collider) in enumerate(zip(self.colliders, self.world.colliders)):
            prefix = snippet.prefix
            parts = ("signed_distance", "collider_moves", "collider_motion", "collider_surface")
            cases += f"SCENE_CONTACT({index}, {', '.join(prefix + part for part in parts)}) "
            sweeps += "" if collider.is_unbounded() else f" || collider == {index}"
        return "\n".join(
            [
                *code,
                f"#define SCENE_FORCES vec3(0.0){total}",
                f"#define SCENE_CONTACTS {cases}",
                f"#define SCENE_SWEPT ({sweeps})",
                f"#define COLLIDER_COUNT {len(self.colliders)}",
                f"#define FOR_EACH_COLLIDER(call) {' '.join(f'call({k});' for k in range(len(self.colliders)))}",
            ]
        )

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return self.values
