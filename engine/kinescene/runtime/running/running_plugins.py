"""The running plugins of a scene, built from its description and wired to one another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from kinescene.data.arrays import Pair, Triple
from kinescene.data.nodes import KeyPath
from kinescene.errors import KinesceneError, Place, SceneError
from kinescene.logic.variables import start_afresh
from kinescene.params.params import engines_own, walk
from kinescene.physics.sensors.sensor import Sensor
from kinescene.plugin.base import Plugin, hears_events
from kinescene.plugin.collider import Collider
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.plugin.influences import belt_of
from kinescene.plugin.input import Input
from kinescene.plugin.obstacle import Obstacle
from kinescene.plugin.post import Post
from kinescene.plugin.script import Script
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.render.camera import Camera, Orbit
from kinescene.runtime.coupling.contacts import Contacts
from kinescene.runtime.coupling.touching import Touching
from kinescene.runtime.running.batching import form_batches
from kinescene.runtime.running.effect_clock import EffectClock
from kinescene.runtime.running.following import FollowedFrames
from kinescene.runtime.running.footprint import AssetMemory
from kinescene.runtime.running.instances import Schedule, first_step_at
from kinescene.runtime.running.roster import (
    can_keep,
    entries_of,
    instances_moved,
    live_values_of,
    made_plugin,
    plugin_types,
    shape_key,
    starts_alike,
)
from kinescene.runtime.running.running_plugin import Key, RunningPlugin
from kinescene.runtime.running.shared_solvers import SharedSolver, groups_of
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.stepping import prewarm_effects
from kinescene.runtime.running.watches import Watch
from kinescene.runtime.running.wiring import acts_on, is_aimed_at, step_order
from kinescene.runtime.scene_shader.compose import SceneShaders
from kinescene.runtime.scene_shader.plugin_shader import PluginShader
from kinescene.scene.description import Scene, source_of
from kinescene.scene.document import NAMED_LISTS
from kinescene.scene.following import Following, follow_of
from kinescene.scene.instances import lineage
from kinescene.scene.loader import signals_read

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
        self.entries = dict(entries_of(scene))
        self.instances: dict[Key, RunningPlugin[Plugin]] = {}
        self.fresh: list[RunningPlugin[Plugin]] = []
        self._shaders: dict[ShaderPlugin, PluginShader] = {}
        self.assets = AssetMemory(scene)
        shared.scene = scene
        shared.signals.schedule = self._schedule = Schedule(scene)
        olds = previous.instances if previous else {}
        types = plugin_types(scene)
        stale = {
            old
            for key, old in olds.items()
            if key in types
            and not (can_keep(old, types[key], self.entries[key], changed) and self._touches_alike(old))
        }
        if previous and source_of(previous.scene).quality != source_of(scene).quality:
            # What `scaled` changes need not be a field.
            stale.update(old for key, old in olds.items() if key.kind == "effect")
        moved = instances_moved(previous.scene, scene) if previous else set()
        stale.update(old for old in olds.values() if moved.intersection(lineage(old.instance)))
        for solver in previous.solvers if previous else ():
            if solver.running.failed or solver.running.workspace.files.used & changed:
                stale.update(solver.members)
        if previous and previous.touching:
            stale |= previous.touching.pushed_by(stale)
        for key, params in self.entries.items():
            old = olds.get(key)
            if (
                old
                and previous
                and old not in stale
                and not any(map(self._has_new_colliders, previous.solved_with(old)))
            ):
                self.instances[key] = old
            else:
                self.instances[key] = RunningPlugin(key, made_plugin(types[key], params), shared)
                self.fresh.append(self.instances[key])
                if (
                    old
                    and starts_alike(old.plugin.params, params)
                    and moved.isdisjoint(lineage(old.instance))
                ):
                    self.instances[key].clock = replace(
                        old.clock, is_hidden=old.clock.is_hidden or old.clock.is_stopping
                    )
        self.inputs, self.effects, self.posts = self._of(Input), self._of(Effect), self._of(Post)
        self.forces, self.colliders = self._of(Force), self._of(Collider)
        self.sensors, self.scripts = self._of(Sensor), self._of(Script)
        self.effect_named = {each.key.name: each for each in self.effects}
        self.reacts = True  # A rehearsal runs no rules or scripts.
        self.deforming = [each for each in self.colliders if each.plugin.can_deform]
        self.solvers: list[SharedSolver] = list(self._shared_solvers(previous))
        self._read_description()
        form_batches(shared, self._needs, self.frames.sources.values(), set(self.fresh))
        self.touching: Touching | None = self._touching(previous, changed)

    def _read_description(self) -> None:
        """Find what is followed, and so the order in which effects step."""
        values = [value for _, value in walk(self.scene)]
        follows = [value for value in values if isinstance(value, Following)]
        follows += [Following(target=each.name) for each in self.scene.instances]
        self.frames: FollowedFrames = FollowedFrames(self.shared, follows, self.effect_named)
        mouse = {name for value in values for kind, name in signals_read(value) if kind == "mouse"}
        self._reads_mouse, self.takes_clicks = bool(mouse) or self.frames.reads_mouse, "mouse_down" in mouse
        self.hearers = [
            each
            for each in self.inputs + self.forces + self.colliders + self.effects + self.posts
            if hears_events(each.plugin)
        ]
        self._needs: dict[RunningPlugin[Effect], list[RunningPlugin[Effect]]] = step_order(
            self.effects, self.scene, self.entries, self.frames
        )
        self.in_step_order = list(self._needs)

    def solved_with(self, instance: RunningPlugin[Plugin]) -> Sequence[RunningPlugin[Plugin]]:
        """All that share its solver, or else itself."""
        return next((solver.members for solver in self.solvers if instance in solver.members), [instance])

    def _shared_solvers(self, previous: "RunningPlugins | None") -> Iterator[SharedSolver]:
        for kind, members in groups_of(self.effects, self.shared.backend):
            key, params = Key("solver of", "", members[0].key.name, 0), self.entries[members[0].key]
            kept = [each for each in previous.solvers if each.members == members] if previous else []
            solver = kept[0] if kept else SharedSolver(RunningPlugin(key, kind(params), self.shared), members)
            self.entries[key], self.instances[key] = params, solver.running
            yield solver

    def _touching(self, previous: "RunningPlugins | None", changed: frozenset[Path]) -> Touching | None:
        if not (touched := [effect for effect in self.effects if effect.workspace.touched]):
            return None
        key = Key("contact of", "", "", 0)
        written = (each for each in self.scene.effects if engines_own(each, "touches", ()))
        self.entries[key] = params = next(written, self.entries[touched[0].key])
        old = previous.touching.contacts if previous and previous.touching else None
        is_kept = old and not old.failed and not old.workspace.files.used & changed
        self.instances[key] = contacts = (
            old if old and is_kept else RunningPlugin(key, Contacts(params), self.shared)
        )
        return Touching(self.shared, contacts, self._needs, self.solvers)

    def _of(self, kind: type[P]) -> list[RunningPlugin[P]]:
        name = kind.__name__.lower()
        return [cast(RunningPlugin[P], each) for key, each in self.instances.items() if key.kind == name]

    def _touches_alike(self, old: RunningPlugin[Plugin]) -> bool:
        return old.key.kind != "effect" or self.scene.touched_by(old.key.name) == old.workspace.touched

    def _has_new_colliders(
        self, old: RunningPlugin[Plugin], members: Sequence[RunningPlugin[Effect]] = ()
    ) -> bool:
        """A shared solver has those of all its `members`."""
        if not (isinstance(old.plugin, Effect) and old.plugin.built_on_colliders):
            return False
        effects = members or [cast(RunningPlugin[Effect], old)]
        pieces = [piece for group in self._hit_boxes_for(effects) for piece in group.pieces]
        held = [each for each in old.stage.world.colliders if not isinstance(each, Obstacle)]
        return self._acting_on(effects, self._of(Collider)) + pieces != held

    def _acting_on(
        self, effects: Sequence[RunningPlugin[Effect]], candidates: list[RunningPlugin[P]]
    ) -> list[P]:
        """Those that act on any of the effects."""
        return [
            each.plugin
            for each in candidates
            if not each.failed
            and any(acts_on(one, self.scene, each.key, self.entries[each.key]) for one in effects)
        ]

    def _hit_boxes_for(self, effects: Sequence[RunningPlugin[Effect]]) -> list[HitBoxes]:
        groups = self.shared.hit_boxes.values()
        return [
            group
            for group in groups
            if any(is_aimed_at(group.params, effect, self.scene) for effect in effects)
        ]

    def set_up(self, step: int) -> None:
        """Start the new ones. `step` is the one about to be taken."""
        shared = self.shared
        self.frames.install()
        for each in self.forces + self.colliders:
            self._make_shader(each)
        self.install()
        self._reserve_assets()
        shared.go_to(step)
        self._settle_vars()
        shared.framing = self._framing()
        effects = [effect for effect in self.in_step_order if effect in self.fresh]
        for instance in self.fresh:
            if instance.key.kind != "effect":
                instance.set_up()
        self._set_up_effects(effects)
        if not shared.signals.history.past:
            shared.signals.remember()

    def _settle_vars(self) -> None:
        self.shared.signals.followers.settle(self.shared.signals.history.memory, self.shared.tick)

    def _framing(self) -> tuple[Triple, Pair]:
        camera = Camera.of(self.scene, self.shared.tick_of(0), (16, 9), Orbit())
        return tuple(camera.target.tolist()), (camera.width, camera.height)

    def _make_shader(self, each: RunningPlugin[ShaderPlugin]) -> None:
        params = self.entries[each.key]  # The plugin may still have its old ones.
        frame, belt = self.shared.frames.number(follow_of(params)), belt_of(params)
        if shader := each.call(PluginShader, each.plugin, each.workspace.files, frame, belt):
            self._shaders[each.plugin] = shader

    def _set_up_effects(self, effects: list[RunningPlugin[Effect]]) -> None:
        """Each at its own first step, which for one that is prewarmed comes so much earlier."""
        shared, now, rate = self.shared, self.shared.tick, self.scene.rate
        runs: dict[RunningPlugin[Effect], range] = {}
        for effect in effects:
            params, clock = effect.plugin.params, effect.clock
            prewarm = 0 if clock.is_hidden else engines_own(params, "prewarm", 0)
            first = max(now.step, first_step_at(params.start, rate) + clock.delay)
            steps = first_step_at(params.start, rate) - first_step_at(params.start - prewarm, rate)
            runs[effect], then = range(first - steps, first), shared.tick_of(first - steps)
            shared.call_at(then, self.frames.settle, then)
            shared.call_at(clock.tick_at(then), effect.start_over if effect.is_set_up else effect.set_up)
        for solver in self.solvers:
            if firsts := [runs[each].start for each in solver.members if each in runs]:
                goes_on = len(firsts) < len(solver.members)
                then = now if goes_on else shared.tick_of(min(firsts))
                shared.call_at(then, self.frames.settle, then)
                shared.call_at(then, solver.set_up, goes_on=goes_on)
        prewarm_effects(shared, self.frames, self.touching, runs)
        self.frames.settle(now)
        for effect in effects:
            effect.clock.was_finished = effect.is_finished()

    def start_again(self, effect: RunningPlugin[Effect], *, afresh: bool) -> None:
        """Put an effect's clock back to its `start`."""
        shared, params = self.shared, effect.plugin.params
        now = shared.tick
        delay = now.step - first_step_at(params.start, self.scene.rate)
        effect.clock = EffectClock(lag=delay * now.dt, delay=delay)
        if not afresh and not engines_own(params, "prewarm", 0):
            self.frames.settle(now)
            if shared.call_at(effect.clock.tick_at(now), effect.call, effect.plugin.start_again):
                return
        self._set_up_effects([effect])

    def begin_instance(self, instance: str) -> None:
        """Start all that lies in a copy that has just been spawned."""
        shared, rate, afresh = self.shared, self.scene.rate, []
        self.frames.settle(shared.tick, instance)
        shared.signals.followers.settle(shared.signals.history.memory, shared.tick)
        for each in self.sensors + self.scripts:
            if instance in lineage(each.instance):
                each.start_over()
        for effect in map(self.effect_named.__getitem__, self.scene.nesting.effects[instance]):
            plugin, params = effect.plugin, effect.plugin.params
            effect.reset_clock()
            then = effect.clock.tick_at(
                shared.tick_of(effect.clock.delay + first_step_at(params.start, rate))
            )
            is_spent = not engines_own(params, "prewarm", 0) and effect.call(plugin.has_played_out)
            if not (is_spent and shared.call_at(then, effect.call, plugin.start_again)):
                afresh.append(effect)
        if afresh:
            self._set_up_effects([effect for effect in self.in_step_order if effect in afresh])

    def reset_effects(self) -> None:
        """With the scene's vars, sensors and scripts."""
        shared = self.shared
        start_afresh(shared.signals.history.memory, self.scene, shared.arrival)
        self._settle_vars()
        for each in self.sensors + self.scripts:
            each.start_over()
        for effect in self.effects:
            effect.reset_clock()
        self._set_up_effects(self.in_step_order)

    def start_over(self, effect: RunningPlugin[Effect]) -> None:
        """Set an effect up afresh, with its clock as it is."""
        effect.clock.is_hidden |= effect.clock.is_stopping
        self._set_up_effects([effect])

    def take_values_of(self, scene: Scene, path: KeyPath) -> None:
        """Go on with a description that differs from this one in the one live value at `path`."""
        old, self.scene, self.shared.scene = self.scene, scene, scene
        if path[0] not in NAMED_LISTS:
            return
        holders = [[getattr(each, str(path[0]))[int(path[1])]] for each in (old, scene)]
        if len(path) > 4 and path[2] in ("forces", "colliders"):
            for entries in holders:
                entries.append(getattr(entries[0], str(path[2]))[int(path[3])])
        for was, params in zip(*holders):
            self.frames.replace(was, params)
            for key in [key for key, entry in self.entries.items() if entry is was]:
                instance = self.instances[key]
                self.entries[key] = instance.plugin.params = params
                if isinstance(instance.plugin, ShaderPlugin):  # What was steady is worked out again.
                    self._make_shader(cast(RunningPlugin[ShaderPlugin], instance))
                    self._wire()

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
        shared.scene, shared.asset_bytes = self.scene, self.assets.nbytes
        shared.signals.schedule, shared.signals.pose_of = self._schedule, self.frames.pose_of_instance
        shared.workspaces = [instance.workspace for instance in self.instances.values()]
        shared.pointer_is_taken = any(workspace.uses_pointer for workspace in shared.workspaces)
        shared.inputs = {instance.key.name: instance.plugin for instance in self.inputs}
        shared.effects = {instance.key.name: instance for instance in self.effects}
        shared.signals.follow(self.scene, shared.inputs, live_values_of(self.scene), self._reads_mouse)
        shared.signals.sensors = {instance.key.name: instance.plugin for instance in self.sensors}
        shared.reports.heard = self.scene.timeline.heard
        start_afresh(shared.signals.history.memory, self.scene, shared.arrival)
        self.frames.install()
        influences: dict[int, RunningPlugin[Plugin]] = {
            id(each.plugin): each for each in self.forces + self.colliders
        }
        for key, instance in self.instances.items():
            instance.plugin.params, instance.influences = self.entries[key], influences
        for solver in self.solvers:
            solver.install()
        self._wire()

    def _wire(self) -> None:
        self.shared.shaders = SceneShaders(self._shaders)
        self.shared.forces = [instance.plugin for instance in self.forces if not instance.failed]
        wired = [(each, [each]) for each in self.effects] + [
            (each.running, each.members) for each in self.solvers
        ]
        for effect, met_by in wired:
            forces, colliders = self._acting_on(met_by, self.forces), self._acting_on(met_by, self.colliders)
            effect.workspace.wire(forces, colliders, self._hit_boxes_for(met_by))
        for sensor in self.sensors:
            shape = cast(RunningPlugin[Collider], self.instances[shape_key(sensor.key.name)])
            sensor.workspace.wire([], [] if shape.failed else [shape.plugin])

    def rewire(self) -> None:
        """Bring every effect's world up to date: with forces and colliders that were switched off, and hit boxes."""
        self.shared.has_new_failures = False
        built_on_them = [
            effect
            for effect in self.effects
            if not (effect.failed or effect.workspace.solver) and self._has_new_colliders(effect)
        ]
        solvers = [each for each in self.solvers if self._has_new_colliders(each.running, each.members)]
        self._wire()
        for solver in solvers:
            self.frames.settle(self.shared.tick)
            solver.set_up(goes_on=True)
        for effect in built_on_them:
            carry_on = effect.call(effect.plugin.hand_over)
            self.start_over(effect)
            if carry_on:
                effect.call(carry_on, effect.plugin)

    def watches(self) -> Iterator[Watch]:
        for instance in self.instances.values():
            yield from instance.workspace.watches
        if self.touching:
            yield from self.touching.watches()

    @property
    def held_bytes(self) -> int:
        own = sum(each.workspace.nbytes + each.painter.nbytes for each in self.instances.values())
        return own + self.assets.nbytes

    def apart_from(self, other: "RunningPlugins") -> list[RunningPlugin[Plugin]]:
        return [each for key, each in self.instances.items() if other.instances.get(key) is not each]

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
