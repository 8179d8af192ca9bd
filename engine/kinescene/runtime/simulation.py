"""A scene in motion: fixed steps on one backend."""

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.event import Event
from kinescene.data.nodes import plain
from kinescene.data.tick import Tick
from kinescene.errors import LinkError, UsageError
from kinescene.runtime.backends import choose_backend
from kinescene.runtime.lifecycle import Lifecycle
from kinescene.runtime.live.journal import Journal
from kinescene.runtime.readout import Readout
from kinescene.runtime.running.garbage import retire
from kinescene.runtime.running.running_plugin import ErrorHandler
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.stepping import (
    announce,
    own_ticks,
    report_finished,
    sense_pointer,
    step_effects,
    take_events,
    update_inputs,
)
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

DEFAULT_MEMORY_BUDGET_MB = 2048


def warn(text: str) -> None:
    warnings.warn(text, RuntimeWarning, stacklevel=4)


class Simulation:
    """It takes the steps. Its `lifecycle` starts and replaces the plugins, and its `readout` answers questions.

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
        self.shared = shared = SharedState(
            scene, *choose_backend(backend), int(memory_budget_mb * 2**20), Tick(), make_room
        )
        shared.can_fall_back = backend == "auto" and self.backend != "cpu"
        shared.journal = journal or Journal()
        self.lifecycle = Lifecycle(shared, on_error, say)
        self.upkeep, self.readout, self.gl = self.lifecycle.upkeep, Readout(shared, self.lifecycle), shared.gl

    @property
    def running(self) -> RunningPlugins:
        return self.lifecycle.running

    @property
    def backend(self) -> str:
        return self.shared.backend

    @property
    def device(self) -> "Device | None":
        return self.shared.device

    @property
    def scene(self) -> Scene:
        return self.lifecycle.running.scene

    @property
    def tick(self) -> Tick:
        return self.shared.tick

    @property
    def time(self) -> float:
        return self.shared.tick.time

    @property
    def steps(self) -> int:
        return self.shared.tick.step

    @property
    def turns(self) -> int:
        """How far it has played: its steps, or in a replay those of the performance, through every restart."""
        return self.shared.journal.turns if self.shared.journal.is_replaying else self.steps

    @property
    def uses_pointer(self) -> bool:
        """Whether the left button is the scene's."""
        return self.lifecycle.running.takes_clicks or self.shared.pointer_is_taken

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
        effects = [each for each in running.in_step_order if each.is_on(tick.step, running.scene.rate)]
        self.upkeep.check(effects)
        ticks = own_ticks(effects, tick)
        announce(take_events(shared, tick.step + 1), running.hearers, tick, ticks)
        if heard := update_inputs(shared, running.inputs, tick):
            shared.signals.history.fired.update({event.name: event for event in heard})
            announce(heard, running.hearers, tick, ticks)
        for collider in running.deforming:
            collider.call(collider.plugin.deform, tick)
        step_effects(shared, running.frames, running.touching, ticks)
        shared.signals.end_step()
        journal.after_step()
        shared.go_to(tick.step + 1)
        report_finished(shared, running.effects)

    def fall_back(self, error: LinkError) -> None:
        """Go on from this step on another backend."""
        shared, steps = self.shared, self.steps
        self.lifecycle.change_backend(error)
        journal, shared.journal = shared.journal, Journal()
        try:
            self.step(steps - self.steps)
        finally:
            shared.journal = journal

    def fire(self, event: Event) -> None:
        """At the start of the next step."""
        shared = self.shared
        if event.name not in shared.scene.timeline.known_events:
            raise UsageError(shared.scene.check_event(event.name))
        shared.waiting.append(event)
        shared.signals.history.fired[event.name], shared.is_exact = event, False
        if shared.journal.is_recording:
            shared.journal.note("fire", *event)

    def note_action(self, *action: object) -> None:
        """Something from outside has changed it."""
        self.shared.is_exact = False
        self.shared.journal.note(*action)

    def note_edit(self, key: str, value: object, jump: bool) -> None:
        self.shared.is_exact = False
        if self.upkeep.checkpoints.saved:
            self.upkeep.forget_checkpoints()
        if self.shared.journal.is_recording:
            self.shared.journal.note("set", key, plain(value), jump)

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
