"""A scene in motion: fixed steps on one backend."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.event import Event
from kinescene.data.nodes import KeyPath, plain
from kinescene.data.tick import Tick
from kinescene.errors import ContextLost, KinesceneError, LinkError, SceneError, UsageError, quoted, suggest
from kinescene.plugin.pointer import Pointer
from kinescene.runtime.backends import backends_after, choose_backend
from kinescene.runtime.live.journal import Journal, Replay
from kinescene.runtime.live.patches import changes_between
from kinescene.runtime.live.signals import History
from kinescene.runtime.running.checkpoints import Checkpoints
from kinescene.runtime.running.running_plugin import ErrorHandler
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.spoilage import Spoilage
from kinescene.runtime.running.stepping import (
    announce,
    own_ticks,
    sense_pointer,
    step_effects,
    take_events,
    update_inputs,
)
from kinescene.runtime.running.watches import STEPS_A_LOOK, Watcher
from kinescene.scene.description import Scene, written_data
from kinescene.scene.loader import remarks_of

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.timer import GpuTimer

DEFAULT_MEMORY_BUDGET_MB = 2048
_MOST_SKIPPED_EVENTS = 256
_SPOILT = "was restarted, as its points were no longer finite; a force or a speed may be too large"


def warn(text: str) -> None:
    warnings.warn(text, RuntimeWarning, stacklevel=4)


class Simulation:
    """With `on_error`, a plugin that throws once running is switched off and reported; else it raises.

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
        self.on_error, self._say = on_error, say
        self.shared = SharedState(
            scene, *choose_backend(backend), int(memory_budget_mb * 2**20), Tick(), make_room
        )
        self.shared.can_fall_back = backend == "auto" and self.backend != "cpu"
        self.steps = 0
        self.keeps_checkpoints = False
        self.shared.journal, self._first_scene = journal or Journal(), scene
        self._told: set[str] = set()
        self.timer: GpuTimer | None = None
        self._spoilage, self._watcher = Spoilage(self.device), Watcher(self.device)
        self._forget(is_exact=True)
        try:
            self.running = self._started(scene, None, frozenset())
        except LinkError as error:
            self.running = self._on_next_backend(scene, error)
        self._set_handler(on_error)

    @property
    def backend(self) -> str:
        return self.shared.backend

    @property
    def device(self) -> "Device | None":
        return self.shared.device

    @property
    def scene(self) -> Scene:
        return self.running.scene

    @property
    def tick(self) -> Tick:
        return self.shared.tick

    @property
    def time(self) -> float:
        return self.shared.tick.time

    def gl(self) -> AbstractContextManager[None]:
        return self.device.in_use() if self.device else nullcontext()

    @property
    def turns(self) -> int:
        """How far it has played: its steps, or in a replay those of the performance, through every restart."""
        return self.shared.journal.turns if self.shared.journal.is_replaying else self.steps

    def tick_for(self, path: KeyPath) -> Tick:
        """The present moment, on the clock that the value at this path of the scene goes by."""
        is_own = (
            path[0] == "effects" and len(path) > 2 and path[2] not in ("forces", "colliders", "time_scale")
        )
        return self.running.effects[int(path[1])].clock.tick_at(self.tick) if is_own else self.tick

    def _started(
        self, scene: Scene, previous: RunningPlugins | None, changed: frozenset[Path]
    ) -> RunningPlugins:
        if scene.music:
            scene.music.load()
        with self.gl():
            running = RunningPlugins(scene, self.shared, previous, changed)
        try:
            with self.gl():
                running.set_up(self.steps)
        except BaseException:
            running.close(keep=previous)
            raise
        for remark in (str(SceneError([each])) for each in remarks_of(scene)):
            if remark not in self._told:
                self._told.add(remark)
                self._say(remark)
        return running

    def _on_next_backend(self, scene: Scene, error: LinkError) -> RunningPlugins:
        """Start the scene on the next backend that will have it, or raise the error."""
        shared, failed = self.shared, (self.backend, self.device)
        for backend, device in (
            backends_after(*failed) if shared.can_fall_back and error.depends_on_backend else ()
        ):
            shared.backend, shared.device, shared.can_fall_back = backend, device, backend != "cpu"
            try:
                running = self._started(scene, None, frozenset())
            except ContextLost:
                raise
            except KinesceneError:
                continue
            self._say(f"{error}; falling back from {failed[0]} to {backend}")
            self._spoilage, self._watcher, self.timer = Spoilage(device), Watcher(device), None
            return running
        (shared.backend, shared.device), shared.can_fall_back = failed, False
        raise error

    def fall_back(self, error: LinkError) -> None:
        """Go on from this step on another backend. A show does so at once; anything else replays, to be exact."""
        old, steps, replays = self.running, self.steps, self.on_error is None
        self.steps = 0 if replays else steps
        if replays:
            self._forget_the_past()
        try:
            self.running = self._on_next_backend(self.scene, error)
        except LinkError:
            self._go_back_to(old, steps)
            if replays:
                raise
            return  # Its effect meets the error again, and is then switched off.
        self._take_over_from(old, is_exact=self.steps == 0)
        journal, self.shared.journal = self.shared.journal, Journal()
        try:
            self.step(steps - self.steps)
        finally:
            self.shared.journal = journal

    def _go_back_to(self, old: RunningPlugins, steps: int) -> None:
        self.running = old
        old.install()
        self._go_to(steps)

    def _take_over_from(self, old: RunningPlugins, *, is_exact: bool) -> None:
        for fault in old.close(keep=self.running):
            self._tell(fault)
        self._forget(is_exact=is_exact)
        self._set_handler(self.on_error)

    def _tell(self, trouble: KinesceneError) -> None:
        if self.on_error:
            self.on_error(trouble)
        elif str(trouble) not in self._told:
            self._told.add(str(trouble))
            self._say(str(trouble))

    def _set_handler(self, handler: ErrorHandler | None) -> None:
        for instance in self.running.instances.values():
            instance.on_error = handler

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
        running, shared = self.running, self.shared
        tick, journal = shared.tick, shared.journal
        if shared.device:
            shared.device.begin_epoch()
        self._look_after_effects(tick)
        steps_left = journal.sense("steps left", lambda: steps_left) or 1
        if (shared.signals.reads_mouse or self.uses_pointer) and sense_pointer(shared):
            self.is_exact = False
        shared.signals.begin_step(tick.step, steps_left)
        for group in shared.hit_boxes.values():
            group.advance(tick.step, steps_left, tick.timing.longest_stride)
        effects = [each for each in running.in_step_order if each.is_on(tick.step, running.scene.rate)]
        self._spoilage.look(tick, effects)
        ticks = own_ticks(effects, tick)
        announce(take_events(shared, tick.step + 1), running.hearers, tick, ticks)
        if heard := update_inputs(shared, running.inputs, tick):
            shared.signals.history.fired.update({event.name: event for event in heard})
            announce(heard, running.hearers, tick, ticks)
        for collider in running.deforming:
            collider.call(collider.plugin.deform, tick)
        step_effects(shared, running.frames, running.touching, tick, ticks, self.timer)
        shared.signals.end_step()
        journal.after_step()
        self._go_to(self.steps + 1)
        shared.reports.steps += 1
        for effect in running.effects:
            was_finished, effect.clock.was_finished = effect.clock.was_finished, effect.is_finished()
            if effect.clock.was_finished and not was_finished:
                shared.reports.add(effect.key.name, "finished", effect.key.name)

    def _look_after_effects(self, tick: Tick) -> None:
        running, shared = self.running, self.shared
        if shared.has_new_failures:
            running.rewire()
        for instance in self._spoilage.spoilt(tick):
            self._tell(instance.plugin.params.error("", f"{instance.label} {_SPOILT}"))
            running.start_over(instance)
        for news in self._watcher.news(running.watches()) if tick.step % STEPS_A_LOOK == 0 else ():
            self._say(news)
        is_taped = shared.journal.is_recording or shared.journal.is_replaying
        if self.keeps_checkpoints and self.is_exact and not is_taped and self.checkpoints.is_due(self.steps):
            self.checkpoints.take(self.steps, running, shared.memory_budget - self._held_bytes())

    def rehearse_checks(self) -> None:
        """Run the checks that come only every so many steps, so that their shaders are compiled."""
        with self.gl():
            self._spoilage.rehearse(self.running.effects)
            self._watcher.rehearse(self.running.watches())

    def _go_to(self, step: int) -> None:
        self.steps, self.shared.tick = step, self.shared.tick_of(step)

    def fire(self, event: Event) -> None:
        """At the start of the next step."""
        shared = self.shared
        if event.name not in shared.scene.timeline.known_events:
            raise UsageError(shared.scene.check_event(event.name))
        shared.waiting.append(event)
        shared.signals.history.fired[event.name], self.is_exact = event, False
        if shared.journal.is_recording:
            shared.journal.note("fire", *event)

    def note_action(self, *action: object) -> None:
        """Something from outside has changed it."""
        self.is_exact = False
        self.shared.journal.note(*action)

    def note_edit(self, key: str, value: object, jump: bool) -> None:
        self.is_exact = False
        if self.checkpoints.saved:
            self.forget_checkpoints()
        if self.shared.journal.is_recording:
            self.shared.journal.note("set", key, plain(value), jump)

    def forget_checkpoints(self) -> None:
        self.checkpoints = Checkpoints(self.shared.scene.rate)

    def skip_to(self, step: int) -> None:
        """Jump the clock without simulating, to keep up with music. Events on the way still fire."""
        self.note_action("skip", step)
        if self.shared.journal.is_recording:
            self.shared.journal.after_step(step - self.steps)
        self.shared.waiting.extend(take_events(self.shared, step)[-_MOST_SKIPPED_EVENTS:])
        self._go_to(step)

    def seek(self, step: int, should_pause: Callable[[], bool] = lambda: False) -> bool:
        """Go to the state that playing from the start gives. False means it paused, and wants calling again."""
        shared, was_keeping = self.shared, self.keeps_checkpoints
        shared.reports.drop(self.device)
        with self.gl():
            self._go_back_for(step)
            self.keeps_checkpoints = shared.reports.is_muted = True
            try:
                while self.turns < step:
                    self.step()
                    if should_pause():
                        break
            finally:
                self.keeps_checkpoints, shared.reports.is_muted = was_keeping, False
        return self.turns == step

    def _go_back_for(self, step: int) -> None:
        shared, nearest = self.shared, self.checkpoints.latest(step)
        if isinstance(shared.journal, Replay):
            if step < self.turns:
                shared.journal.rewind()
                shared.hit_boxes.clear()
                vars(shared.pointer).update(vars(Pointer()))
                self.restart(self._first_scene)
            return
        shared.pointer.pressed = shared.pointer.inside = False
        # A scene with no end may have run for days, so going forward there just plays on.
        must_go_back = step < self.steps or (not self.is_exact and self.scene.length is not None)
        if nearest >= 0 and (must_go_back or nearest > self.steps):
            self.checkpoints.restore(nearest, shared)
            self._spoilage.forget()
            self.is_exact = True
            self._go_to(nearest)
            self.running.frames.settle(self.tick)
        elif must_go_back:
            self.restart()

    def restart(self, scene: Scene | None = None) -> None:
        """If the scene can no longer start, this raises and it plays on as it was."""
        old, steps, shared = self.running, self.steps, self.shared
        was = self.is_exact, shared.waiting.copy(), shared.signals.history
        self.steps = 0
        self._forget(is_exact=True)
        self._forget_the_past()
        self.suspend()
        try:
            self.running = self._started(scene or self.scene, None, frozenset())
        except BaseException:
            self.is_exact, shared.waiting, shared.signals.history = was
            self._go_back_to(old, steps)
            self.resume()
            raise
        self._take_over_from(old, is_exact=True)
        shared.journal.note("restart")

    def rewind(self) -> None:
        """Start every effect afresh at time 0, with the shaders that it has."""
        self.note_action("rewind")
        self._forget(is_exact=False)
        self._forget_the_past()
        self._go_to(0)
        with self.gl():
            self.running.reset_effects()
        self.shared.signals.remember()

    def suspend(self) -> None:
        """Let go of devices and checkpoints while the scene is not showing."""
        self.forget_checkpoints()
        for instance in self.running.inputs:
            instance.call(instance.plugin.suspend)

    def resume(self) -> None:
        for instance in self.running.inputs:
            instance.call(instance.plugin.resume)

    def _forget(self, *, is_exact: bool) -> None:
        self.forget_checkpoints()
        self._spoilage.forget()
        self.is_exact = is_exact  # Nothing from outside has touched it since the start.

    def _forget_the_past(self) -> None:
        self.shared.waiting.clear()
        self.shared.signals.history = History()

    @contextmanager
    def trying(
        self, scene: Scene, changed: frozenset[Path] = frozenset(), action: tuple[object, ...] = ()
    ) -> Iterator[None]:
        """Switch to an edited scene, keeping what can be kept. If it or the body fails, switch back.

        `action` is the edit as a journal notes it; by default, all that differs.
        """
        if self.shared.journal.is_recording:
            action = action or ("edit", changes_between(written_data(self.scene), written_data(scene)))
            self.shared.journal.note(*action)
        old, old_steps = self.running, self.steps
        is_new_world = any(getattr(old.scene, key) != getattr(scene, key) for key in ("space", "seed"))
        self.steps = 0 if is_new_world else round(self.time * scene.rate)
        if is_new_world:
            self._forget_the_past()
        clocks = {effect: effect.clock for effect in old.effects}
        for effect, clock in clocks.items() if scene.rate != old.scene.rate else ():
            effect.clock = replace(clock, delay=round(clock.delay * scene.rate / old.scene.rate))
        self._set_handler(None)
        could_fall_back, self.shared.can_fall_back = self.shared.can_fall_back, False
        try:
            self.running = self._started(scene, None if is_new_world else old, changed)
            yield
        except BaseException:
            self.shared.journal.retract(action)
            self.running.close(keep=old)
            self._spoilage.forget()
            for effect, clock in clocks.items():
                effect.clock = clock
            self._go_back_to(old, old_steps)
            raise
        else:
            self._take_over_from(old, is_exact=is_new_world)
        finally:
            self.shared.can_fall_back = could_fall_back
            self._set_handler(self.on_error)

    def channel_names(self) -> list[str]:
        return list(self.shared.channels())

    def read(self, reference: str) -> Array:
        """A channel's live points, in a stable order."""
        channels = self.shared.channels()
        if reference not in channels:
            raise UsageError(f"no channel {quoted(reference)}{suggest(reference, channels)}")
        points, channel = channels[reference]
        owner = next(
            instance
            for instance in self.running.instances.values()
            if reference in instance.workspace.published
        )
        is_on = owner.key.kind != "effect" or owner.is_on(self.steps, self.scene.rate)
        with self.gl():
            return points.read(channel)[points.alive() & is_on]

    def input_problems(self) -> list[str]:
        return [
            f"input {quoted(name)}: {source.problem}"
            for name, source in self.shared.inputs.items()
            if source.problem
        ]

    def counts(self) -> dict[str, int]:
        """The number of points that each effect has room for."""
        return {
            instance.key.name: next(iter(instance.workspace.published.values()))[0].count
            for instance in self.running.effects
            if instance.workspace.published
        }

    @property
    def nbytes(self) -> int:
        return sum(points.nbytes for workspace in self.shared.workspaces for points in workspace.sets)

    def _held_bytes(self) -> int:
        instances = self.running.instances.values()
        return (
            sum(each.workspace.nbytes + each.painter.nbytes for each in instances)
            + self.running.assets.nbytes
        )

    @property
    def footprint(self) -> int:
        """All that counts against the memory budget."""
        return self._held_bytes() + self.checkpoints.nbytes

    @property
    def uses_pointer(self) -> bool:
        """Whether the left button is the scene's."""
        return self.running.takes_clicks or self.shared.pointer_is_taken

    def close(self) -> None:
        self.shared.reports.drop(self.device)
        self.shared.journal.close()
        for fault in self.running.close():
            self._tell(fault)
