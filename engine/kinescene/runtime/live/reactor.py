"""Play a scene's logic in each step: move its vars, fire its rules, carry out their actions, and step its scripts."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from kinescene.data.arrays import Pair
from kinescene.data.color import Rgba
from kinescene.data.event import WHITE, Event, renamed
from kinescene.data.tick import Tick
from kinescene.errors import ContextLost, KinesceneError, LinkError, SceneError, UsageError, quoted
from kinescene.logic import sound
from kinescene.logic.memory import Arrival, Ease, Memory, Veil
from kinescene.logic.rulebook import MOST_REPEATS, Rulebook
from kinescene.logic.variables import carried_over, parts_of
from kinescene.params.animated import Animated
from kinescene.params.easing import EASINGS
from kinescene.params.params import Params, placement_of
from kinescene.params.placement import own_tick
from kinescene.params.variable import Spelled, filled
from kinescene.plugin.base import commands_of
from kinescene.plugin.script import SceneHandle, Script
from kinescene.render.camera import Camera, Orbit
from kinescene.runtime.live import matching
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.runtime.live.spawning import spawn
from kinescene.runtime.running.instances import placed_arguments, placed_by
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.scene.keys import state_owner, var_named
from kinescene.scene.loader import next_scene
from kinescene.scene.logic import actions
from kinescene.scene.logic.rules import RuleParams


def _worked_out(value: Any, tick: Tick) -> Any:
    return value.at(tick) if isinstance(value, Animated) else value


def _as_heard_in(instance: str, events: Sequence[Event]) -> Sequence[Event]:
    """An instance's own, by the names that its file has for them."""
    if not instance:
        return events
    prefix = f"{instance}/"
    return [renamed(each, each.name.removeprefix(prefix)) for each in events if each.name.startswith(prefix)]


class Reactor:
    """`handle_for` makes the handle of one script."""

    def __init__(
        self, scene: LiveScene, handle_for: Callable[["Reactor", RunningPlugin[Script]], SceneHandle]
    ) -> None:
        self.scene, self.controls, self._handle_for = scene, Controls(scene), handle_for
        self.fired: list[Event] = []
        self.rulebook = Rulebook((), 1, {})

    @property
    def memory(self) -> Memory:
        return self.scene.shared.signals.history.memory

    def react(self, events: list[Event], tick: Tick) -> list[Event]:
        """Give the step's events, with those that rules and scripts add."""
        live, memory = self.scene, self.memory
        live.shared.signals.followers.advance(memory, tick)
        if not (
            live.scene.rules or live.scene.instances or live.running.scripts or memory.eases or memory.pending
        ):
            return events
        if self.rulebook.rules is not live.scene.rules:
            self.rulebook = Rulebook(live.scene.rules, live.scene.rate, live.scene.timeline.aliases)
        with live.acting_by_itself():
            self.rulebook.begin_step(memory, self, tick)
            events = self.rulebook.run(events)
            if live.running.scripts:
                events += self._step_scripts(events, tick)
            for key, ease in list(memory.eases.items()):
                self._ease(key, ease, tick)
        self._follow_loops(tick)
        return events

    def _step_scripts(self, events: Sequence[Event], tick: Tick) -> list[Event]:
        added: list[Event] = []
        for lap in range(MOST_REPEATS + 1):
            for script in (each for each in self.scene.running.scripts if each.is_live):
                plugin, before = script.plugin, len(self.fired)
                if "scene" not in vars(plugin):
                    plugin.scene = self._handle_for(self, script)
                    script.call(plugin.setup, plugin.scene)
                if heard := _as_heard_in(script.instance, events):
                    script.call(plugin.on_events, heard)
                if not lap:
                    script.call(plugin.step, own_tick(tick, script.instance))
                if len(self.fired) > before and (lap == MOST_REPEATS or len(added) > 100 * MOST_REPEATS):
                    del self.fired[before:]
                    script.fail(KinesceneError("it would answer its own events for ever"))
            fired, self.fired = self.fired, []
            if not (events := self.rulebook.run(fired)):
                break
            added += events
        return added

    def complain(self, source: Params, key: str, message: str) -> None:
        self.scene.lifecycle.tell(source.error(key, message))

    def is_live(self, instance: str) -> bool:
        return self.scene.shared.signals.schedule.is_live(self.memory, instance, self.scene.steps)

    def perform(self, source: Params, action: actions.Action, event: Event | None, tick: Tick) -> None:
        """One that fails is reported, and the rest go on."""
        try:
            self.carry_out(action, event, tick)
        except (ContextLost, LinkError):
            raise
        except (KinesceneError, TypeError, ValueError) as error:
            message = error.problems[0].message if isinstance(error, SceneError) else str(error)
            self.complain(action if isinstance(source, RuleParams) else source, "", message)

    def carry_out(self, action: actions.Action, event: Event | None, tick: Tick) -> None:
        match action:
            case actions.SetAction():
                value = _worked_out(action.values["to"], tick)
                if isinstance(value, str) and var_named(self.scene.scene, action.set):
                    value = filled(value, self.memory.values, placement_of(action).name)
                self.set(action.set, value, action.over, action.ease)
            case actions.FireAction():
                self.fire(placed_by(action, self._event_of(action, tick), tick))
            case actions.SpawnAction():
                values = {name: _worked_out(value, tick) for name, value in action.values.items()}
                spawn(self.scene, action.spawn, action.position.at(tick), action.rotation.at(tick), values)
            case actions.CallAction():
                self._call(action, tick)
            case actions.StateAction():
                self.set("state", action.state)
            case actions.SoundAction():
                self._play(action, event, tick)
            case actions.SilenceAction():
                self.memory.voices = [
                    voice.stopped(tick.time, action.over) if voice.action.sound == action.silence else voice
                    for voice in self.memory.voices
                ]
            case actions.SceneAction() if not self.memory.leaving:
                steps = 0 if action.transition == "cut" else round(action.transition_time / 2 / tick.dt)
                self.memory.leaving = tick.step + steps, action
                self.memory.veil = Veil(action.transition, tick.time + (steps + 1) * tick.dt, steps * tick.dt)

    def set(self, key: str, value: Any, over: float = 0.0, easing: str = "smooth") -> None:
        editor, memory = self.controls.editor, self.memory
        if (owner := state_owner(self.scene.scene, key)) is not None:
            if event := editor.enter_state(owner, value):
                self.fire(event)
        elif over:
            start = editor.get(key)
            value = Rgba.from_srgb(value) if isinstance(value, Spelled) else value
            start = Rgba.from_srgb(start) if isinstance(value, Rgba) else start
            if not all(isinstance(part, int | float) for part in (*parts_of(start), *parts_of(value))):
                raise UsageError(
                    f"{quoted(key)} cannot be eased, as it is not a number, a vector or a colour"
                )
            steps = max(round(over * self.scene.scene.rate), 1)
            memory.eases[key] = Ease(start, value, self.scene.steps, steps, easing)
        else:
            memory.eases.pop(key, None)
            editor.set_by_rule(key, value)

    def _ease(self, key: str, ease: Ease, tick: Tick) -> None:
        progress, value = (tick.step + 1 - ease.first_step) / ease.steps, ease.end
        if progress >= 1:
            del self.memory.eases[key]
        else:
            share = EASINGS[ease.easing](progress)
            parts = [a + (b - a) * share for a, b in zip(parts_of(ease.start), parts_of(ease.end))]
            value = type(value)(parts) if isinstance(value, tuple) else parts[0]
        try:
            self.controls.editor.set_by_rule(key, value)
        except (SceneError, UsageError) as error:  # An edit may have taken the key away.
            self.memory.eases.pop(key, None)
            self.scene.lifecycle.tell(error)

    def fire(self, event: Event) -> None:
        self.scene.shared.signals.history.fired[event.name] = event
        self.fired.append(event)

    @staticmethod
    def _event_of(action: actions.FireAction, tick: Tick) -> Event:
        position, velocity, direction, color, scale = (
            _worked_out(value, tick)
            for value in (action.position, action.velocity, action.direction, action.color, action.scale)
        )
        return Event(
            action.fire,
            tick.time,
            position,
            velocity or (0.0, 0.0, 0.0),
            direction if direction and any(direction) else None,
            color or WHITE,
            1.0 if scale is None else scale,
        )

    def _call(self, action: actions.CallAction, tick: Tick) -> None:
        name, _, method = action.call.rpartition(".")
        if name in self.scene.scene.nesting.instances or method not in commands_of(
            self.controls.effect_named(name).plugin
        ):
            self.controls.tell(name, method)
            return
        keywords = {key: _worked_out(value, tick) for key, value in action.values.items()}
        for key, value in keywords.items():  # A formula gives floats, where a command may count.
            is_whole = (
                isinstance(action.values[key], Animated) and isinstance(value, float) and value.is_integer()
            )
            keywords[key] = int(value) if is_whole else value
        self.controls.call(name, method, (), placed_arguments(keywords, placement_of(action), tick))

    def as_wanted(self, event: Event, rule: RuleParams) -> Event | None:
        return matching.as_wanted(event, rule, self.scene.shared.effects)

    def is_stale(self, event: Event) -> bool:
        return matching.is_stale(event, self.scene.shared.effects)

    def _play(self, action: actions.SoundAction, event: Event | None, tick: Tick) -> None:
        shared = self.scene.shared
        shared.sounds_begun += 1
        # An event of the timeline has its own moment within the step.
        time = max(event.time, tick.time) if event else tick.time
        gains, pitch = self._gains(action, tick), action.pitch.at(tick)
        sound.begin(self.memory.voices, shared.sounds_begun, action, event, time, gains, pitch)

    def _gains(self, action: actions.SoundAction, tick: Tick) -> Pair:
        if action.position is None:
            return sound.gains_of(action.volume.at(tick))
        scene = self.scene.scene
        camera = Camera.of(
            scene, tick, (16, 9), Orbit(), self.scene.running.frames.pose_of(scene.camera, turns=False)
        )
        # With no perspective the camera's own distance means nothing, so the ear is half a view's width away.
        distance = camera.distance if camera.perspective else camera.width / 2
        place = placed_by(action, Event("", 0.0, action.position.at(tick)), tick).position
        offset = camera.axes @ (place - camera.target) - (0, 0, distance)
        return sound.gains_of(action.volume.at(tick), offset, distance)

    def _follow_loops(self, tick: Tick) -> None:
        voices, end = self.memory.voices, tick.later(tick.dt)
        for k, voice in enumerate(voices):
            action = voice.action
            if action.loop and voice.end > tick.time and (action.position or not action.is_steady()):
                own = end.with_event(voice.event) if voice.event else end
                voices[k] = voice.changed(end.time, self._gains(action, own), action.pitch.at(own))

    def change_scene_if_due(self) -> None:
        """Between steps."""
        live, memory = self.scene, self.memory
        if not memory.leaving or memory.leaving[0] >= live.steps:
            return
        action, veil, memory.leaving, memory.veil = memory.leaving[1], cast(Veil, memory.veil), None, None
        try:
            scene = next_scene(live.scene, action)
            arrival = Arrival(
                carried_over(memory, live.scene, scene, action.carry),
                [
                    (each.stopped(live.time) if each.action.loop else each).earlier_by(live.time)
                    for each in memory.voices
                ],
                Veil(veil.style, 0.0, veil.seconds),
            )
            with live.acting_by_itself():
                live.lifecycle.go_on_to(scene, arrival)
        except ContextLost:
            raise
        except KinesceneError as error:
            if live.lifecycle.on_error is None:
                raise
            live.lifecycle.tell(error)
