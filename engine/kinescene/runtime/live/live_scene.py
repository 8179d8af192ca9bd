"""A running scene, as all that changes it or asks about it sees it. `Simulation` adds the taking of steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kinescene.data.event import Event
from kinescene.data.nodes import plain
from kinescene.data.tick import Tick
from kinescene.errors import UsageError
from kinescene.runtime.lifecycle import Lifecycle
from kinescene.runtime.readout import Readout
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.stepping import take_events
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_MOST_SKIPPED_EVENTS = 256


class LiveScene:
    """Its `lifecycle` starts and replaces the plugins, and its `readout` answers questions."""

    def __init__(self, shared: SharedState, lifecycle: Lifecycle) -> None:
        self.shared, self.lifecycle = shared, lifecycle
        self.upkeep, self.readout, self.gl = lifecycle.upkeep, Readout(shared, lifecycle), shared.gl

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
        """How far it has played, through changes of scene. In a replay it also counts through restarts."""
        shared = self.shared
        return shared.journal.turns if shared.journal.is_replaying else shared.earlier_steps + self.steps

    @property
    def uses_pointer(self) -> bool:
        """Whether the left button is the scene's."""
        return self.lifecycle.running.takes_clicks or self.shared.pointer_is_taken

    def fire(self, event: Event) -> None:
        """At the start of the next step."""
        shared = self.shared
        if event.name not in shared.scene.timeline.known_events:
            raise UsageError(shared.scene.check_event(event.name))
        shared.waiting.append(event)
        shared.signals.history.fired[event.name], shared.is_exact = event, False
        if shared.journal.is_recording:
            shared.journal.note("fire", *event)

    def hold(self, key: str, amount: float) -> None:
        """A key or a part of a gamepad is so far down. A performance keeps what the inputs make of it."""
        self.shared.held.set(key, amount)
        self.shared.is_exact &= key not in self.scene.held_keys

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

    @contextmanager
    def acting_by_itself(self) -> Iterator[None]:
        """What rules and scripts do follows from the rest. So it is not recorded, and a seek does it again."""
        shared, journal = self.shared, self.shared.journal
        was_exact, journal.is_muted = shared.is_exact, True
        try:
            yield
        finally:
            shared.is_exact, journal.is_muted = was_exact, False

    def skip_to(self, step: int) -> None:
        """Jump the clock without simulating, to keep up with music. Events on the way still fire."""
        shared = self.shared
        self.note_action("skip", step)
        if shared.journal.is_recording:
            shared.journal.after_step(step - self.steps)
        shared.waiting.extend(take_events(shared, step)[-_MOST_SKIPPED_EVENTS:])
        shared.go_to(step)
