"""A scene in motion: fixed steps on one backend."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.errors import UsageError, quoted, suggest
from kinescene.runtime.backends import choose_backend
from kinescene.runtime.cast import Cast, ErrorHandler, first_step_at
from kinescene.scene.description import Scene
from kinescene.world.stage import Venue

DEFAULT_MEMORY_BUDGET_MB = 2048


class Simulation:
    """With `on_error`, a plugin that throws once running is switched off and reported; else it raises."""

    def __init__(
        self,
        scene: Scene,
        backend: str = "auto",
        memory_budget_mb: float = DEFAULT_MEMORY_BUDGET_MB,
        on_error: ErrorHandler | None = None,
    ) -> None:
        self.backend, self.device = choose_backend(backend)
        self.on_error = on_error
        self.venue = Venue(scene, self.backend, self.device, int(memory_budget_mb * 2**20), Tick())
        self.steps = 0
        self.cast = self._started(scene, None, frozenset())
        self._set_handler(on_error)

    @property
    def scene(self) -> Scene:
        return self.cast.scene

    @property
    def tick(self) -> Tick:
        return self.venue.tick

    @property
    def time(self) -> float:
        return self.venue.tick.time

    def gl(self) -> AbstractContextManager[None]:
        return self.device.in_use() if self.device else nullcontext()

    def _tick(self, step: int) -> Tick:
        rate = self.venue.scene.rate
        return Tick(step, step / rate, 1 / rate, self._signal)

    def _signal(self, kind: str, name: str, time: float) -> float:
        return self.venue.inputs[name].value

    def _started(self, scene: Scene, previous: Cast | None, changed: frozenset[Path]) -> Cast:
        cast = Cast(scene, self.venue, previous, changed)
        self.venue.tick = self._tick(self.steps)
        try:
            with self.gl():
                cast.set_up(lambda time: self._tick(max(self.steps, first_step_at(time, scene.rate))))
        except BaseException:
            cast.close(keep=previous)
            raise
        return cast

    def _set_handler(self, handler: ErrorHandler | None) -> None:
        for member in self.cast.members.values():
            member.on_error = handler

    def step(self, count: int = 1) -> None:
        cast, venue = self.cast, self.venue
        with self.gl(), np.errstate(all="ignore"):  # As on a GPU, an overflow spoils one point, quietly.
            for _ in range(count):
                tick = venue.tick
                for member in cast.inputs:
                    member.call("update", tick)
                for member in cast.effects:
                    if member.is_on(tick.step, cast.scene.rate):
                        member.call("step", tick)
                self.steps += 1
                venue.tick = self._tick(self.steps)

    def restart(self) -> None:
        self.cast.close()
        self.steps = 0
        self.cast = self._started(self.scene, None, frozenset())
        self._set_handler(self.on_error)

    @contextmanager
    def trying(self, scene: Scene, changed: frozenset[Path] = frozenset()) -> Iterator[None]:
        """Switch to an edited scene, keeping what can be kept. If it or the body fails, switch back."""
        old, old_steps = self.cast, self.steps
        is_new_world = any(getattr(old.scene, key) != getattr(scene, key) for key in ("space", "seed"))
        self.steps = 0 if is_new_world else round(self.time * scene.rate)
        self._set_handler(None)
        try:
            self.cast = self._started(scene, None if is_new_world else old, changed)
            yield
        except BaseException:
            self.cast.close(keep=old)
            self.cast, self.steps = old, old_steps
            old.install()
            self.venue.tick = self._tick(self.steps)
            raise
        else:
            old.close(keep=self.cast)
        finally:
            self._set_handler(self.on_error)

    def channel_names(self) -> list[str]:
        return list(self.venue.channels())

    def read(self, reference: str) -> Array:
        """A channel's live points, in a stable order."""
        channels = self.venue.channels()
        if reference not in channels:
            raise UsageError(f"no channel {quoted(reference)}{suggest(reference, channels)}")
        points, channel = channels[reference]
        owner = next(member for member in self.cast.members.values() if reference in member.stage._published)
        is_on = owner not in self.cast.effects or owner.is_on(self.steps, self.scene.rate)
        with self.gl():
            return points.read(channel)[points.alive() & is_on]

    def counts(self) -> dict[str, int]:
        """The number of points that each effect has room for."""
        return {
            member.key[2]: next(iter(member.stage._published.values()))[0].count
            for member in self.cast.effects
            if member.stage._published
        }

    @property
    def nbytes(self) -> int:
        return sum(points.nbytes for stage in self.venue.stages for points in stage._sets)

    @property
    def uses_pointer(self) -> bool:
        return any(stage._uses_pointer for stage in self.venue.stages)

    def close(self) -> None:
        self.cast.close()
