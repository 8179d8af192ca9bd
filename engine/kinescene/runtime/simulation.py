"""A scene in motion: fixed steps on one backend."""

import warnings
from collections.abc import Callable

import numpy as np

from kinescene.data.event import Event
from kinescene.data.tick import Tick
from kinescene.errors import LinkError
from kinescene.runtime.backends import choose_backend
from kinescene.runtime.lifecycle import Lifecycle
from kinescene.runtime.live import spawning
from kinescene.runtime.live.journal import Journal
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.runtime.live.reactor import Reactor
from kinescene.runtime.live.script_handle import ScriptHandle
from kinescene.runtime.running.garbage import retire
from kinescene.runtime.running.running_plugin import ErrorHandler
from kinescene.runtime.running.sensing import step_sensors
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.stepping import (
    Ticks,
    announce,
    own_ticks,
    report_finished,
    sense_pointer,
    step_effects,
    take_events,
    update_inputs,
)
from kinescene.scene.description import Scene

DEFAULT_MEMORY_BUDGET_MB = 2048


def warn(text: str) -> None:
    warnings.warn(text, RuntimeWarning, stacklevel=4)


class Simulation(LiveScene):
    """It takes the steps.

    With `on_error`, a plugin that throws once running is switched off and reported; else it raises.
    `say` hears of what it gets over by itself, such as a change of backend.
    """

    def __init__(
        self,
        scene: Scene,
        backend: str = "auto",
        memory_budget_mb: float = DEFAULT_MEMORY_BUDGET_MB,
        on_error: ErrorHandler | None = None,
        say: Callable[[str], None] = warn,
        make_room: Callable[[float], None] = lambda nbytes: None,
        journal: Journal | None = None,
    ) -> None:
        shared = SharedState(
            scene, *choose_backend(backend), int(memory_budget_mb * 2**20), Tick(), make_room
        )
        shared.can_fall_back = backend == "auto" and shared.backend != "cpu"
        shared.journal = journal or Journal()
        super().__init__(shared, Lifecycle(shared, on_error, say))
        self._reactor = Reactor(self, ScriptHandle)

    def step(self, count: int = 1, *, steps_left: float = 1) -> None:
        """`steps_left` counts this step and the rest of its frame, over which what was set is to move."""
        with self.gl(), np.errstate(all="ignore"):  # As on a GPU, an overflow spoils one point, quietly.
            for _ in range(count):
                while self.shared.journal.before_step():  # Once, unless the backend has to change.
                    try:
                        self._step(steps_left)
                        break
                    except LinkError as error:
                        self.fall_back(error)

    def _step(self, steps_left: float) -> None:
        running, shared = self.lifecycle.running, self.shared
        tick, journal = shared.tick, shared.journal
        shared.begin_epoch()
        self.upkeep.before_step(running)
        steps_left = journal.sense("steps left", lambda: steps_left) or 1
        if (shared.signals.reads_mouse or self.uses_pointer) and sense_pointer(shared):
            shared.is_exact = False
        shared.signals.begin_step(tick.step, steps_left)
        for group in shared.hit_boxes.values():
            group.advance(tick.step, steps_left, tick.timing.longest_stride)
        events = take_events(shared, tick.step + 1)
        announce(events, (each for each in running.hearers if each.key.kind == "input"), tick, {})
        given = events.copy()
        shared.signals.hear(from_inputs := update_inputs(shared, running.inputs, tick))
        events += from_inputs
        if running.reacts:
            events = self._reactor.react(events, tick)
            running = self.lifecycle.running  # A rule may have edited the scene.
        effects = [each for each in running.in_step_order if each.is_on(tick.step, running.scene.rate)]
        self.upkeep.check(effects)
        ticks = own_ticks(effects, tick)
        if events:
            self._announce(events, given, ticks)
        for collider in running.deforming:
            collider.call(collider.plugin.deform, tick)
        step_effects(shared, running.frames, running.touching, ticks)
        if running.sensors:
            step_sensors(shared, running.sensors, running.effects)
        shared.signals.end_step()
        shared.held.end_step()
        journal.after_step()
        shared.go_to(tick.step + 1)
        report_finished(shared, running.effects)
        if running.scene.instances:
            spawning.report_finished(self)
        self._reactor.change_scene_if_due()

    def _announce(self, events: list[Event], given: list[Event], ticks: Ticks) -> None:
        """The inputs have heard those that were `given` at the start of the step."""
        hearers, known = self.running.hearers, set(map(id, given))
        later = [event for event in events if id(event) not in known]
        announce(later, [each for each in hearers if each.key.kind == "input"], self.tick, ticks)
        announce(events, [each for each in hearers if each.key.kind != "input"], self.tick, ticks)
        self.shared.reports.announce(events)

    def fall_back(self, error: LinkError) -> None:
        """Go on from this step on another backend."""
        shared, steps = self.shared, self.steps
        self.lifecycle.change_backend(error)
        journal, shared.journal = shared.journal, Journal()
        try:
            self.step(steps - self.steps)
        finally:
            shared.journal = journal

    def close(self) -> None:
        self.shared.reports.drop(self.device)
        self.shared.journal.close()
        self.lifecycle.close()

    def discard(self) -> None:
        """Close it and free its memory. Nothing can be read from it afterwards."""
        try:
            self.close()
        finally:
            self.upkeep.forget()
            retire(self.running.instances.values())
