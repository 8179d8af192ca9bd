"""One scene in a window, and how its time moves."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kinescene.data.event import checked_event
from kinescene.render.camera import Orbit
from kinescene.runtime.clock import MAX_CATCH_UP, Clock
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.seeking import seek
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene
from kinescene.window.draft import Draft
from kinescene.window.governor import Governor
from kinescene.window.sound import Soundtrack
from kinescene.window.voices import Voices

_MOST_BEHIND_THE_MUSIC = 0.1  # Seconds.
_LOOP_RETRY_SECONDS = 2.0
_MOST_UNDONE = 200


@dataclass(eq=False)
class OpenScene:
    """It starts when first shown, and keeps its place while others play."""

    scene: Scene
    viewer: Viewer | None = None
    clock: Clock = field(default_factory=Clock)
    governor: Governor = field(default_factory=Governor)
    errors: list[str] = field(default_factory=list)
    soundtrack: Soundtrack | None = None
    voices: Voices | None = None
    drafts: list[Draft] = field(default_factory=list)  # The inspector's, oldest first.
    draft_at: int = 0
    rival: Viewer | None = None  # The same scene on another backend, shown beside it.
    seeking: int | None = None  # The step that it is on its way to.
    shown_at: float = 0.0  # When it was last showing.
    hidden_bytes: int = 0  # What it holds while hidden, which does not change then.
    may_loop_at: float = 0.0  # After a loop that failed, when to try again.
    is_unseen: bool = False  # It has been loaded, and has yet to be shown.
    programs: object = None  # Those that were compiled for it, which this keeps.
    # The drafts of the scenes that rules have left, each with its `draft_at`.
    _left: dict[Path, tuple[list[Draft], int]] = field(default_factory=dict)
    _controls: Controls | None = None
    _noted_view: tuple[float, ...] = ()

    @property
    def draft(self) -> Draft:
        if not self.drafts:
            self.drafts, self.draft_at = [Draft(self.scene)], 0
        return self.drafts[self.draft_at]

    def note_draft(self, draft: Draft, *, replaces_last: bool = False) -> None:
        self.drafts = [*self.drafts[: max(self.draft_at + (not replaces_last), 1)][-_MOST_UNDONE:], draft]
        self.draft_at = len(self.drafts) - 1

    @property
    def simulations(self) -> list[Simulation]:
        return [viewer.simulation for viewer in (self.viewer, self.rival) if viewer]

    @property
    def length(self) -> float | None:
        """Until it has started, its music may not even be readable."""
        return self.scene.length if self.viewer else self.scene.duration

    @property
    def footprint(self) -> int:
        sound = self.soundtrack.nbytes if self.soundtrack else 0
        return sound + sum(simulation.readout.footprint for simulation in self.simulations)

    def hide(self) -> None:
        self.governor.forget()
        self.silence()
        for simulation in self.simulations:
            simulation.shared.held.clear()
            simulation.lifecycle.suspend()
        self.shown_at, self.hidden_bytes = time.perf_counter(), self.footprint

    def unload(self) -> None:
        """Give up all that it holds. It starts from the beginning when next shown."""
        self.silence()
        for simulation in self.simulations:
            simulation.discard()
            simulation.running.assets.unload()
        self.viewer = self.rival = self.soundtrack = self.voices = self.seeking = self._controls = (
            self.programs
        ) = None
        self.hidden_bytes, self.is_unseen = 0, False

    def silence(self) -> None:
        self._stop_music()
        if self.voices:
            self.voices.stop()

    def _stop_music(self) -> None:
        if self.soundtrack:
            self.soundtrack.stop()

    @property
    def unsaved(self) -> list[str]:
        """The names of the files with edits."""
        every = self._left | {self.scene.path: (self.drafts, self.draft_at)}
        return [path.name for path, (drafts, at) in every.items() if drafts and drafts[at].edits]

    def follow_changes_of_scene(self) -> None:
        """Be the scene that a rule has gone on to. Its unsaved edits, from an earlier visit, come back."""
        if self.viewer and (simulation := self.viewer.simulation).scene.path != self.scene.path:
            self._left[self.scene.path.resolve()] = self.drafts, self.draft_at
            self.scene, self.viewer.orbit = simulation.scene, Orbit()
            self.drafts, self.draft_at = self._left.pop(self.scene.path.resolve(), ([], 0))
            simulation.upkeep.keeps_checkpoints = self.scene.length is not None
            self._stop_music()
            if self.drafts and self.draft.edits:
                with simulation.gl(), simulation.lifecycle.trying(edited := self.draft.to_play()):
                    self.scene = edited

    def seek(self, seconds: float) -> None:
        self.silence()
        self.seeking = max(round(min(seconds, self.length or seconds) * self.scene.rate), 0)

    @property
    def time(self) -> float:
        """Where it is, or is going."""
        if self.seeking is not None:
            return self.seeking / self.scene.rate
        return self.viewer.simulation.time if self.viewer else 0.0

    @property
    def controls(self) -> Controls:
        assert self.viewer
        if self._controls is None or self._controls.simulation is not self.viewer.simulation:
            self._controls = Controls(self.viewer.simulation)
        return self._controls

    def fire(self, event: str, **carried: Any) -> None:
        for simulation in self.simulations:
            simulation.fire(checked_event(event, simulation.time, **carried))

    def press(self, key: str) -> bool:
        """Fire the events that have this key, if any. Those of a click carry its place. True if the scene takes the key."""
        events = [event for event in self.scene.events if event.key == key and self.viewer]
        for event in events:
            place = {"position": self.simulations[0].shared.pointer.position} if key == "click" else {}
            self.fire(str(event.name), **place | event.carried)
        self.hold(key, 1.0)
        return bool(events) or key in self.scene.held_keys

    def hold(self, key: str, amount: float) -> None:
        for simulation in self.simulations:
            simulation.hold(key, amount)

    def tell(self, effect: str, verb: str) -> None:
        for simulation in self.simulations:
            Controls(simulation).tell(effect, verb)

    def note_view(self) -> None:
        """Put the viewer's own moves of the camera into a performance that is being recorded."""
        if self.viewer and (journal := self.viewer.simulation.shared.journal).is_recording:
            orbit = self.viewer.orbit
            if (view := (orbit.yaw, orbit.pitch, orbit.zoom, *orbit.pan.tolist())) != self._noted_view:
                self._noted_view = view
                journal.note("view", *view)

    def keep_rival_in_step(self) -> None:
        if self.viewer and self.rival:
            lead, rival = self.viewer.simulation, self.rival.simulation
            vars(rival.shared.pointer).update(vars(lead.shared.pointer))
            if rival.turns > lead.turns:
                rival.lifecycle.start_from_the_first()
            # It takes its steps even where that slows the window: the two must show the same moment.
            rival.step(lead.turns - rival.turns)

    def keep_seeking(self) -> None:
        """A little each frame, so that the window stays alive through a long replay."""
        assert self.viewer and self.seeking is not None
        deadline = time.perf_counter() + MAX_CATCH_UP
        step, self.seeking = self.seeking, None  # If it fails, the scene plays on from where it is.
        self.may_loop_at = time.perf_counter() + _LOOP_RETRY_SECONDS
        shared = self.viewer.simulation.shared
        turn = shared.earlier_steps + step
        if not seek(self.viewer.simulation, turn, lambda: time.perf_counter() > deadline):
            self.seeking = turn - shared.earlier_steps
        self.may_loop_at = 0.0
        self.viewer.forget()

    def play(self, seconds: float, say: Callable[[str], None] | None) -> None:
        """It is heard only if `say` is given."""
        assert self.viewer
        self._keep_time(seconds, say)
        if say:
            simulation, self.voices = self.viewer.simulation, self.voices or Voices(say)
            self.voices.follow(simulation.shared.signals.history.memory.voices, simulation.time)

    def _keep_time(self, seconds: float, say: Callable[[str], None] | None) -> None:
        """Follow the music, if there is some and `say` is given; otherwise the wall clock."""
        assert self.viewer
        simulation, music = self.viewer.simulation, self.scene.music
        if self.rival:
            self._stop_music()
            self.clock.advance(simulation, min(seconds, 1 / self.scene.rate))
            return
        if music is None or say is None:
            self._stop_music()
            self.clock.advance(simulation, seconds)
            return
        if self.soundtrack is None or self.soundtrack.music != music:
            self.silence()
            self.soundtrack = Soundtrack(music, say)
        self.soundtrack.play_from(simulation.time)
        due = round(now := self.soundtrack.time * self.scene.rate)
        self.clock.note_frame(seconds * self.scene.rate, now - due)
        earlier = simulation.shared.earlier_steps
        self.clock.run(simulation, due - simulation.steps)
        if simulation.shared.earlier_steps != earlier:  # A rule has changed the scene, and its clock with it.
            self._stop_music()
        elif due - simulation.steps > _MOST_BEHIND_THE_MUSIC * self.scene.rate:
            simulation.skip_to(due)
