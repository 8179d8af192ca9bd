"""Start a scene's plugins, and replace them: for a restart, for an edit, or on another backend."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from kinescene.errors import ContextLost, KinesceneError, LinkError, SceneError
from kinescene.logic.memory import Arrival
from kinescene.runtime.backends import backends_after
from kinescene.runtime.live.patches import changes_between
from kinescene.runtime.live.signals import History
from kinescene.runtime.running.garbage import retire
from kinescene.runtime.running.running_plugin import ErrorHandler
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.upkeep import Upkeep
from kinescene.scene.description import Scene, source_of, written_data
from kinescene.scene.edits import Edit
from kinescene.scene.loader import remarks_of, validate


class Lifecycle:
    """Whenever new plugins cannot start, the old ones play on as they were."""

    def __init__(
        self, shared: SharedState, on_error: ErrorHandler | None, say: Callable[[str], None]
    ) -> None:
        self._shared, self.on_error, self._say = shared, on_error, say
        self.first_scene, self._told = shared.scene, set[str]()
        self._origin: tuple[Scene, Arrival] | None = None  # The first, once a rule has left it.
        self.upkeep = Upkeep(shared, self.tell, say)
        try:
            self.running = self._started(shared.scene, 0)
        except LinkError as error:
            self.running = self._on_next_backend(self.first_scene, 0, error)
        self._set_handler(on_error)

    def restart(self, scene: Scene | None = None) -> None:
        """The scene that is playing, or another, with what it arrived with."""
        self._start_anew(scene or self._without_rules_edits(), self._shared.arrival)
        self._shared.journal.note("restart")

    def go_on_to(self, scene: Scene, arrival: Arrival) -> None:
        """A rule has changed the scene."""
        shared, steps = self._shared, self._shared.tick.step
        origin = self._origin or (self._without_rules_edits(), shared.arrival)
        self._start_anew(scene, arrival)
        self._origin, shared.earlier_steps = origin, shared.earlier_steps + steps

    def start_from_the_first(self, scene: Scene | None = None) -> None:
        """Go back on every change of scene. A `scene` that is given starts as its file has it."""
        first = (
            (scene, Arrival())
            if scene
            else self._origin or (self._without_rules_edits(), self._shared.arrival)
        )
        self._start_anew(*first)
        self._shared.journal.note("start_from_the_first" if self._origin else "restart")
        self._origin, self._shared.earlier_steps = None, 0

    def _without_rules_edits(self) -> Scene:
        scene, edits = self.running.scene, self._shared.before_rules
        if not edits:
            return scene
        document = source_of(scene).document.copy()
        for path, written in reversed(edits.items()):
            Edit("remove" if written is None else "set", path, written).apply_once(document)
        return validate(document, *source_of(scene)[1:])

    def _start_anew(self, scene: Scene, arrival: Arrival) -> None:
        shared, old = self._shared, self.running
        steps, was = (
            shared.tick.step,
            (shared.is_exact, shared.waiting.copy(), shared.signals.history, shared.arrival),
        )
        self._forget(is_exact=True)
        shared.arrival = arrival
        self._forget_the_past()
        self.suspend()
        try:
            self.running = self._started(scene, 0)
        except BaseException:
            shared.is_exact, shared.waiting, shared.signals.history, shared.arrival = was
            self._go_back_to(old, steps)
            self.resume()
            raise
        self._take_over_from(old, is_exact=True)
        shared.before_rules.clear()

    def rewind(self) -> None:
        """Start every effect afresh at time 0, with the shaders that it has."""
        shared = self._shared
        shared.journal.note("rewind")
        self._forget(is_exact=False)
        self._forget_the_past()
        shared.go_to(0)
        with shared.gl():
            self.running.reset_effects()
        shared.signals.remember()

    @contextmanager
    def trying(
        self, scene: Scene, changed: frozenset[Path] = frozenset(), action: tuple[object, ...] = ()
    ) -> Iterator[None]:
        """Switch to an edited scene, keeping what can be kept. If it or the body fails, switch back.

        `action` is the edit as a journal notes it; by default, all that differs.
        """
        shared, old = self._shared, self.running
        if shared.journal.is_recording:
            action = action or ("edit", changes_between(written_data(old.scene), written_data(scene)))
            shared.journal.note(*action)
        was = shared.tick
        is_new_world = any(getattr(old.scene, key) != getattr(scene, key) for key in ("space", "seed"))
        if is_new_world:
            self._forget_the_past()
        clocks = {effect: effect.clock for effect in old.effects}
        for effect, clock in clocks.items() if scene.rate != old.scene.rate else ():
            effect.clock = replace(clock, delay=round(clock.delay * scene.rate / old.scene.rate))
        self._set_handler(None)
        could_fall_back, shared.can_fall_back = shared.can_fall_back, False
        try:
            self.running = (
                self._started(scene, 0)
                if is_new_world
                else self._started(scene, round(was.time * scene.rate), old, changed)
            )
            yield
        except BaseException:
            shared.journal.retract(action)
            failed = self.running
            failed.close(keep=old)
            self.upkeep.forget_checks()
            for effect, clock in clocks.items():
                effect.clock = clock
            self._go_back_to(old, was.step)
            retire(failed.apart_from(old))
            raise
        else:
            self._take_over_from(old, is_exact=is_new_world)
            if action[:1] != ("set_all",):  # The scene has been read afresh.
                shared.before_rules.clear()
        finally:
            shared.can_fall_back = could_fall_back
            self._set_handler(self.on_error)

    def change_backend(self, error: LinkError) -> None:
        """A show goes on from its present step. Anything else starts again, for its caller to replay exactly."""
        old, steps, is_show = self.running, self._shared.tick.step, self.on_error is not None
        if not is_show:
            self._forget_the_past()
        try:
            self.running = self._on_next_backend(old.scene, steps if is_show else 0, error)
        except LinkError:
            self._go_back_to(old, steps)
            if is_show:
                return  # Its effect meets the error again, and is then switched off.
            raise
        self._take_over_from(old, is_exact=self._shared.tick.step == 0)

    def suspend(self) -> None:
        """Let go of devices and checkpoints while the scene is not showing."""
        self.upkeep.forget_checkpoints()
        for instance in self.running.inputs:
            instance.call(instance.plugin.suspend)

    def resume(self) -> None:
        for instance in self.running.inputs:
            instance.call(instance.plugin.resume)

    def close(self) -> None:
        for fault in self.running.close():
            self.tell(fault)

    def _started(
        self,
        scene: Scene,
        step: int,
        previous: RunningPlugins | None = None,
        changed: frozenset[Path] = frozenset(),
    ) -> RunningPlugins:
        if scene.music:
            scene.music.load()
        with self._shared.gl():
            running = RunningPlugins(scene, self._shared, previous, changed)
        try:
            with self._shared.gl():
                running.set_up(step)
        except BaseException:
            running.close(keep=previous)
            retire(running.apart_from(previous) if previous else running.instances.values())
            raise
        for remark in remarks_of(scene):
            self._say_once(str(SceneError([remark])))
        return running

    def _on_next_backend(self, scene: Scene, step: int, error: LinkError) -> RunningPlugins:
        """Start the scene on the next backend that will have it, or raise the error."""
        shared = self._shared
        failed = shared.backend, shared.device
        for backend, device in (
            backends_after(*failed) if shared.can_fall_back and error.depends_on_backend else ()
        ):
            shared.backend, shared.device, shared.can_fall_back = backend, device, backend != "cpu"
            try:
                running = self._started(scene, step)
            except ContextLost:
                raise
            except KinesceneError:
                continue
            self._say(f"{error}; falling back from {failed[0]} to {backend}")
            self.upkeep.take_device()
            shared.timer = None
            return running
        (shared.backend, shared.device), shared.can_fall_back = failed, False
        raise error

    def _go_back_to(self, old: RunningPlugins, step: int) -> None:
        self.running = old
        old.install()
        self._shared.go_to(step)

    def _take_over_from(self, old: RunningPlugins, *, is_exact: bool) -> None:
        for fault in old.close(keep=self.running):
            self.tell(fault)
        self._forget(is_exact=is_exact)
        self._set_handler(self.on_error)
        retire(old.apart_from(self.running))

    def _forget(self, *, is_exact: bool) -> None:
        self.upkeep.forget()
        self._shared.is_exact = is_exact

    def _forget_the_past(self) -> None:
        shared = self._shared
        shared.reports.catch_up(shared.device)  # Their events go to the old inbox.
        shared.waiting.clear()
        shared.signals.history = History(memory=shared.arrival.memory())

    def tell(self, trouble: KinesceneError) -> None:
        self.on_error(trouble) if self.on_error else self._say_once(str(trouble))

    def _say_once(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._say(text)

    def _set_handler(self, handler: ErrorHandler | None) -> None:
        for instance in self.running.instances.values():
            instance.on_error = handler
