"""A scene in motion: fixed steps on one backend."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.errors import ContextLost, KinesceneError, LinkError, UsageError, quoted, suggest
from kinescene.render.camera import Camera, Orbit
from kinescene.runtime.backends import backends_after, choose_backend
from kinescene.runtime.checkpoints import Checkpoints
from kinescene.runtime.running_plugin import ErrorHandler, first_step_at
from kinescene.runtime.running_plugins import RunningPlugins
from kinescene.runtime.shared_state import SharedState
from kinescene.runtime.spoilage import Spoilage
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.timer import GpuTimer

DEFAULT_MEMORY_BUDGET_MB = 2048
_UNTIMED = nullcontext()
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
    ) -> None:
        self.on_error, self._say = on_error, say
        self.shared = SharedState(
            scene, *choose_backend(backend), int(memory_budget_mb * 2**20), Tick(), make_room
        )
        self.shared.can_fall_back = backend == "auto" and self.backend != "cpu"
        self.steps = 0
        self.keeps_checkpoints = False
        self._waiting: list[tuple[float, str]] = []
        self._fired: dict[str, float] = {}
        self._told: set[str] = set()
        self.timer: GpuTimer | None = None
        self._spoilage = Spoilage(self.device)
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

    def _tick(self, step: int) -> Tick:
        rate = self.shared.scene.rate
        return Tick(step, step / rate, 1 / rate, self._signal)

    def _signal(self, kind: str, name: str, time: float) -> float:
        if kind == "input":
            return self.shared.inputs[name].value if name in self.shared.inputs else 0.0
        value = self.shared.scene.timeline.value(kind, name, time)
        return min(value, time - self._fired[name]) if kind == "since" and name in self._fired else value

    def _started(
        self, scene: Scene, previous: RunningPlugins | None, changed: frozenset[Path]
    ) -> RunningPlugins:
        if scene.music:
            scene.music.load()
        running = RunningPlugins(scene, self.shared, previous, changed)
        self.shared.tick = self._tick(self.steps)
        camera = Camera.of(scene, self._tick(0), (16, 9), Orbit())
        self.shared.framing = tuple(camera.target.tolist()), (camera.width, camera.height)
        try:
            with self.gl():
                running.set_up(lambda time: self._tick(max(self.steps, first_step_at(time, scene.rate))))
        except BaseException:
            running.close(keep=previous)
            raise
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
            self._spoilage, self.timer = Spoilage(device), None
            return running
        (shared.backend, shared.device), shared.can_fall_back = failed, False
        raise error

    def fall_back(self, error: LinkError) -> None:
        """Go on from this step on another backend. A show does so at once; anything else replays, to be exact."""
        old, steps, replays = self.running, self.steps, self.on_error is None
        self.steps = 0 if replays else steps
        try:
            self.running = self._on_next_backend(self.scene, error)
        except LinkError:
            self._go_back_to(old, steps)
            if replays:
                raise
            return  # Its effect meets the error again, and is then switched off.
        self._take_over_from(old, is_exact=self.steps == 0)
        self.step(steps - self.steps)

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

    def step(self, count: int = 1) -> None:
        end = self.steps + count
        while self.steps < end:
            try:
                self._step(end - self.steps)
            except LinkError as error:
                self.fall_back(error)

    def _step(self, count: int) -> None:
        running, shared = self.running, self.shared
        pointer = shared.pointer
        if (pointer.pressed or pointer.inside) and self.uses_pointer:
            self.is_exact = False
        with self.gl(), np.errstate(all="ignore"):  # As on a GPU, an overflow spoils one point, quietly.
            for _ in range(count):
                tick = shared.tick
                if shared.has_new_failures:
                    running.drop_failed()
                for instance in self._spoilage.spoilt(tick):
                    self._tell(instance.plugin.params.error("", f"{instance.label} {_SPOILT}"))
                    instance.start_over()
                if self.keeps_checkpoints and self.is_exact and self.checkpoints.is_due(self.steps):
                    self.checkpoints.take(self.steps, running, shared.memory_budget - self._held_bytes())
                effects = [
                    instance for instance in running.effects if instance.is_on(tick.step, running.scene.rate)
                ]
                self._spoilage.look(tick, effects)
                for time, name in self._take_events():
                    for hearer in [
                        *running.inputs,
                        *running.forces,
                        *running.colliders,
                        *effects,
                        *running.posts,
                    ]:
                        hearer.call(hearer.plugin.on_event, name, time)
                for source in running.inputs:
                    source.call(source.plugin.update, tick)
                    if not isinstance(value := source.plugin.value, Real | np.bool_ | np.ndarray):
                        source.plugin.value = 0.0
                        source.fail(KinesceneError(f"its value must be a number, not {value!r}"))
                for effect in effects:
                    with self.timer.measuring(effect.key.name) if self.timer else _UNTIMED:
                        effect.call(effect.plugin.step, tick)
                self._go_to(self.steps + 1)

    def _go_to(self, step: int) -> None:
        self.steps, self.shared.tick = step, self._tick(step)

    def _take_events(self, until: int | None = None) -> list[tuple[float, str]]:
        """Those waiting, and the timeline's from now to a step; by default, the next."""
        start, end = ((step - 1e-6) / self.scene.rate for step in (self.steps, until or self.steps + 1))
        events, self._waiting = self._waiting + self.scene.timeline.events(start, end), []
        return events

    def fire(self, name: str) -> None:
        if problem := self.scene.check_event(name):
            raise UsageError(problem)
        self._waiting = [*self._waiting[-255:], (self.time, name)]
        self._fired[name], self.is_exact = self.time, False

    def skip_to(self, step: int) -> None:
        """Jump the clock without simulating, to keep up with music. Events on the way still fire."""
        self._waiting = [(step / self.scene.rate, name) for _, name in self._take_events(step)[-256:]]
        self.is_exact = False
        self._go_to(step)

    def seek(self, step: int, should_pause: Callable[[], bool] = lambda: False) -> bool:
        """Go to the state that playing from the start gives. False means it paused, and wants calling again."""
        pointer, was_keeping = self.shared.pointer, self.keeps_checkpoints
        pointer.pressed = pointer.inside = False
        nearest = self.checkpoints.latest(step)
        # A scene with no end may have run for days, so going forward there just plays on.
        must_go_back = step < self.steps or (not self.is_exact and self.scene.length is not None)
        with self.gl():
            if nearest >= 0 and (must_go_back or nearest > self.steps):
                self.checkpoints.restore(nearest)
                self._spoilage.forget()
                self.is_exact, self._waiting, self._fired = True, [], {}
                self._go_to(nearest)
            elif must_go_back:
                self.restart()
            self.keeps_checkpoints = True
            try:
                while self.steps < step:
                    self.step()
                    if should_pause():
                        break
            finally:
                self.keeps_checkpoints = was_keeping
        return self.steps == step

    def restart(self) -> None:
        """If the scene can no longer start, this raises and it plays on as it was."""
        old, steps, was = self.running, self.steps, (self.is_exact, self._waiting, self._fired)
        self.steps = 0
        self._forget(is_exact=True)
        self.suspend()
        try:
            self.running = self._started(self.scene, None, frozenset())
        except BaseException:
            self.is_exact, self._waiting, self._fired = was
            self._go_back_to(old, steps)
            self.resume()
            raise
        self._take_over_from(old, is_exact=True)

    def suspend(self) -> None:
        """Let go of devices and checkpoints while the scene is not showing."""
        self.checkpoints = Checkpoints(self.shared.scene.rate)
        for instance in self.running.inputs:
            instance.call(instance.plugin.suspend)

    def resume(self) -> None:
        for instance in self.running.inputs:
            instance.call(instance.plugin.resume)

    def _forget(self, *, is_exact: bool) -> None:
        self.checkpoints = Checkpoints(self.shared.scene.rate)
        self._spoilage.forget()
        self.is_exact = is_exact  # Nothing from outside has touched it since the start.
        if is_exact:
            self._waiting, self._fired = [], {}

    @contextmanager
    def trying(self, scene: Scene, changed: frozenset[Path] = frozenset()) -> Iterator[None]:
        """Switch to an edited scene, keeping what can be kept. If it or the body fails, switch back."""
        old, old_steps = self.running, self.steps
        is_new_world = any(getattr(old.scene, key) != getattr(scene, key) for key in ("space", "seed"))
        self.steps = 0 if is_new_world else round(self.time * scene.rate)
        self._set_handler(None)
        could_fall_back, self.shared.can_fall_back = self.shared.can_fall_back, False
        try:
            self.running = self._started(scene, None if is_new_world else old, changed)
            yield
        except BaseException:
            self.running.close(keep=old)
            self._spoilage.forget()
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
        return any(workspace.uses_pointer for workspace in self.shared.workspaces)

    def close(self) -> None:
        for fault in self.running.close():
            self._tell(fault)
