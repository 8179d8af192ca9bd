"""The running plugins of a scene, built from its description and wired to one another."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, cast

from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, Place, SceneError
from kinescene.params.changes import is_live_change
from kinescene.plugin.base import Plugin
from kinescene.plugin.collider import Collider
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.input import Input
from kinescene.plugin.post import Post
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.runtime.footprint import AssetMemory
from kinescene.runtime.running_plugin import Key, RunningPlugin
from kinescene.runtime.scene_shader.compose import SceneShaders
from kinescene.runtime.scene_shader.plugin_shader import PluginShader
from kinescene.runtime.shared_state import SharedState
from kinescene.scene.description import Scene, source_of
from kinescene.scene.entries import Entry, Influence

P = TypeVar("P", bound=Plugin)


class RunningPlugins:
    """Those of `previous` are kept where only live values changed and none of their shaders did."""

    def __init__(
        self,
        scene: Scene,
        shared: SharedState,
        previous: "RunningPlugins | None" = None,
        changed: frozenset[Path] = frozenset(),
    ) -> None:
        self.scene, self.shared = scene, shared
        self.entries = dict(_entries(scene))
        self.instances: dict[Key, RunningPlugin[Plugin]] = {}
        self.fresh: list[RunningPlugin[Plugin]] = []
        self._shaders: dict[ShaderPlugin, PluginShader] = {}
        self.assets = AssetMemory(scene)
        shared.scene = scene
        for key, params in self.entries.items():
            plugin_type = cast(type[Plugin], source_of(scene).catalog.find(key.kind, params.type))
            old = previous.instances.get(key) if previous else None
            if old and _can_keep(old, plugin_type, params, changed) and not self._has_new_colliders(old):
                self.instances[key] = old
            else:
                self.instances[key] = RunningPlugin(key, plugin_type(params), shared)
                self.fresh.append(self.instances[key])
        self.inputs, self.effects, self.posts = self._of(Input), self._of(Effect), self._of(Post)
        self.forces, self.colliders = self._of(Force), self._of(Collider)

    def _of(self, kind: type[P]) -> list[RunningPlugin[P]]:
        name = kind.__name__.lower()
        return [cast(RunningPlugin[P], each) for key, each in self.instances.items() if key.kind == name]

    def _has_new_colliders(self, old: RunningPlugin[Plugin]) -> bool:
        is_built_on_them = isinstance(old.plugin, Effect) and old.plugin.built_on_colliders
        return (
            is_built_on_them
            and self._acting_on(old.key.name, self._of(Collider)) != old.stage.world.colliders
        )

    def _acting_on(self, effect: str, candidates: list[RunningPlugin[P]]) -> list[P]:
        def acts(candidate: RunningPlugin[P]) -> bool:
            affects = cast(Influence, self.entries[candidate.key]).affects
            return candidate.key.owner in ("", effect) and (affects is None or effect in affects)

        return [each.plugin for each in candidates if acts(each) and not each.failed]

    def set_up(self, tick_at: Callable[[float], Tick]) -> None:
        """Start the new ones. `tick_at` gives the first tick at or after a time that is still to come."""
        for each in self.forces + self.colliders:
            if shader := each.call(PluginShader, each.plugin, each.workspace.files):
                self._shaders[each.plugin] = shader
        self.install()
        self._reserve_assets()
        now = self.shared.tick
        try:
            for instance in self.fresh:
                self.shared.tick = tick_at(
                    instance.plugin.params.start if instance.key.kind == "effect" else 0
                )
                instance.set_up()
        finally:
            self.shared.tick = now

    def _reserve_assets(self) -> None:
        shared, planned = self.shared, self.assets.planned
        if shared.asset_bytes > shared.memory_budget:
            largest = max(planned, key=planned.__getitem__)
            message = (
                f"the scene's files need {shared.asset_bytes / 2**20:,.0f} MB once decoded, over the memory budget of "
                f"{shared.memory_budget / 2**20:,.0f} MB; use smaller ones or raise --memory-budget"
            )
            raise SceneError.at(largest.place or Place(str(largest.path)), message, largest.key)
        shared.make_room(shared.asset_bytes)

    def install(self) -> None:
        """Point the shared state and every plugin at this description. Doing it again undoes a later one."""
        shared = self.shared
        shared.scene, shared.shaders = self.scene, SceneShaders(self._shaders)
        shared.asset_bytes = self.assets.nbytes
        shared.workspaces = [instance.workspace for instance in self.instances.values()]
        shared.inputs = {instance.key.name: instance.plugin for instance in self.inputs}
        shared.forces = [instance.plugin for instance in self.forces if not instance.failed]
        influences: dict[int, RunningPlugin[Plugin]] = {
            id(each.plugin): each for each in self.forces + self.colliders
        }
        for key, instance in self.instances.items():
            instance.plugin.params, instance.influences = self.entries[key], influences
        for effect in self.effects:
            name = effect.key.name
            effect.workspace.wire(self._acting_on(name, self.forces), self._acting_on(name, self.colliders))

    def drop_failed(self) -> None:
        """Take forces and colliders that were switched off out of every effect's world."""
        self.shared.has_new_failures = False
        built_on_them = [
            effect for effect in self.effects if not effect.failed and self._has_new_colliders(effect)
        ]
        self.install()
        for effect in built_on_them:
            effect.start_over()

    def close(self, keep: "RunningPlugins | None" = None) -> list[KinesceneError]:
        """Close every input that is not kept, and give the errors of those that threw."""
        faults = []
        for instance in self.inputs:
            if not instance.is_closed and (keep is None or instance not in keep.inputs):
                instance.is_closed = True
                try:
                    instance.plugin.close()
                except (Exception, SystemExit) as error:
                    faults.append(instance.blamed(error))
        return faults


def _entries(scene: Scene) -> Iterator[tuple[Key, Entry]]:
    """In the order of set-up: each kind may rely on those before it."""
    groups: list[tuple[str, str, Sequence[Entry]]] = [("input", "", scene.inputs)]
    for kind in ("force", "collider"):
        groups.append((kind, "", getattr(scene, f"{kind}s")))
        groups += [(kind, effect.name, getattr(effect, f"{kind}s")) for effect in scene.effects]
    for kind, owner, entries in [*groups, ("effect", "", scene.effects), ("post", "", scene.post)]:
        seen: Counter[str] = Counter()
        for params in entries:
            yield Key(kind, owner, params.name, seen[params.name]), params
            seen[params.name] += 1


def _can_keep(
    instance: RunningPlugin[Plugin], plugin_type: type[Plugin], params: Entry, changed: frozenset[Path]
) -> bool:
    return (
        type(instance.plugin) is plugin_type
        and not instance.failed
        and not instance.workspace.files.used & changed
        and is_live_change(instance.plugin.params, params)
    )
