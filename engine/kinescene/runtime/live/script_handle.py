"""The handle that a script has on its scene."""

import math
from collections.abc import Sequence
from typing import Any

from kinescene.data.arrays import Array
from kinescene.data.color import parse_color
from kinescene.data.event import checked_event
from kinescene.data.nodes import plain
from kinescene.errors import KinesceneError, UsageError, quoted, suggest
from kinescene.params.animated import Animated
from kinescene.params.easing import EASINGS
from kinescene.params.params import placement_of
from kinescene.params.placement import own_tick
from kinescene.params.variable import computed
from kinescene.plugin.script import SceneHandle, Script
from kinescene.runtime.effect_handle import EffectHandle
from kinescene.runtime.live.reactor import Reactor
from kinescene.runtime.queries import Hit, Overlap
from kinescene.runtime.running.instances import placed_event
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.scene.description import Scene, source_of
from kinescene.scene.loader import check_signals, context_for, lone_action

_MOST_KEPT = 256


class ScriptHandle(SceneHandle):
    def __init__(self, reactor: Reactor, script: RunningPlugin[Script]) -> None:
        self._reactor, self._script = reactor, script
        self._live, self._controls = reactor.scene, reactor.controls
        self._placement = placement_of(script.plugin.params)
        self._named = self._placement.named
        self._read_for: Scene | None = None
        self._known: dict[str, Any] = {}  # Formulas and actions, by their text.

    def _kept(self) -> dict[str, Any]:
        if self._read_for is not self._live.scene or len(self._known) > _MOST_KEPT:
            self._read_for, self._known = self._live.scene, {}
        return self._known

    @property
    def time(self) -> float:
        return own_tick(self._live.tick, self._placement.name).time

    def get(self, key: str) -> Any:
        return self._controls.editor.get(self._named(key))

    def set(self, key: str, value: Any, *, over: float = 0.0, ease: str = "smooth") -> None:
        if ease not in EASINGS:
            raise UsageError(f"unknown easing {quoted(ease)}{suggest(ease, EASINGS)}")
        key, value = self._named(key), plain(value)
        if over and (isinstance(value, str | list) and self._controls.editor.is_color(key)):
            value = parse_color(value)
        self._reactor.set(key, tuple(value) if over and isinstance(value, list) else value, over, ease)

    def fire(self, event: str, position: Any = None, **carried: Any) -> None:
        if problem := self._live.scene.check_event(event := self._named(event)):
            raise UsageError(problem)
        fired = checked_event(event, self._live.time, position, **carried)
        self._reactor.fire(placed_event(fired, self._placement, self._live.tick))

    def do(self, **action: Any) -> None:
        known, text = self._kept(), repr(action)
        if text not in known:
            known[text] = lone_action(
                self._live.scene, plain(action), f"{self._script.label}: do", self._placement.name
            )
        if known[text].after:
            self._reactor.rulebook.put_off(self._script.plugin.params, ("", 0, ""), known[text], None)
        else:
            self._reactor.carry_out(known[text], None, self._live.tick)

    def evaluate(self, formula: str) -> Any:
        known, scene = self._kept(), self._live.scene
        if formula not in known:
            try:
                value: Animated[Any] = computed(
                    formula, context_for(*source_of(scene)[:2]).within(self._placement.name)
                )
            except ValueError as error:
                raise KinesceneError(f"{quoted(formula)}: {error}") from None
            for problem in check_signals(scene, value):
                raise KinesceneError(f"{quoted(formula)}: {problem}")
            known[formula] = value
        return known[formula].at(self._live.tick)

    def effect(self, name: str) -> EffectHandle:
        return EffectHandle(self._controls, self._named(name))

    def read(self, channel: str) -> Array:
        return self._live.readout.read(self._named(channel))

    def cast_ray(
        self, origin: Any, direction: Any, reach: float = math.inf, *, among: Any = None
    ) -> Hit | None:
        return self._controls.queries.cast_ray(origin, direction, reach, among, None)

    def overlaps(
        self, position: Any, radius: float = 0.0, *, size: Any = None, rotation: Any = 0.0, among: Any = None
    ) -> Sequence[Overlap]:
        return self._controls.queries.overlaps(position, radius, size, rotation, among, None) or []

    def random(self) -> float:
        memory = self._reactor.memory
        memory.draws += 1
        return float(self._script.stage.random([memory.draws])[0])
