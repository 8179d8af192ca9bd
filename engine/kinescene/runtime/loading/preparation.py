"""Work on a scene a little in each frame, while another process does the compiling that cannot be interrupted."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, TypeVar

from kinescene.gpu.task import Task
from kinescene.runtime.loading.understudy import Script, Understudy
from kinescene.runtime.running.registry import is_built_in
from kinescene.runtime.running.running_plugins import plugin_types
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene, source_of, written_data

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Result = TypeVar("Result")
# Of a scene. Progress slows as it passes this, since the total is known only at the end.
_USUAL_PROGRAMS = 30
_UNDERSTUDYS_SHARE = 0.8


def is_all_built_in(scene: Scene) -> bool:
    """Only such a scene is rehearsed unasked. Another plugin's `setup` or `step` may open a device or send a message."""
    return all(map(is_built_in, plugin_types(scene).values()))


class Preparation(Generic[Result]):
    """`work` runs as a `Task`. It calls `expect` with its scene before it starts that."""

    def __init__(self, device: "Device", work: "Callable[[Preparation[Result]], Result]") -> None:
        self.device, self.task = device, Task(device, lambda task: work(self))
        self.task.before_compiling = self._wait_for_understudy
        self.simulation: Simulation | None = None  # Once the work sets it, its hit boxes are rehearsed too.
        self._script: Script | None = None
        self._cast: Script | None = None  # What the last understudy was given.
        self._understudy: Understudy | None = None
        self._progress = 0.0

    def expect(self, scene: Scene, backend: str, memory_budget_mb: float, size: tuple[int, int]) -> None:
        """A scene that is new here is rehearsed at once, for the sake of programs that only its events need."""
        device = self.device
        if device.compiles_ahead_elsewhere and is_all_built_in(scene) and not getattr(sys, "frozen", False):
            document, _, quality = source_of(scene)
            self._script = Script(
                written_data(scene), document.path, quality, backend, memory_budget_mb, size, []
            )
            if (path := self._script.mark(device)) and not path.exists():
                self._cast_understudy()

    def _cast_understudy(self) -> None:
        assert self._script
        groups = self.simulation.shared.hit_boxes.values() if self.simulation else ()
        hit_boxes = [
            (
                each.name,
                each.params.model_dump(include={"name", "kills", "affects"}, exclude_none=True),
                len(each.rows),
                each.are_boxes,
            )
            for each in groups
        ]
        if (script := replace(self._script, hit_boxes=hit_boxes)) != self._cast:
            self._cast, self._understudy = script, Understudy(script)

    def _wait_for_understudy(self) -> None:
        if self._script:
            self._cast_understudy()
            while self._understudy and not self._understudy.is_done:
                self.task.pause()

    @property
    def is_waiting(self) -> bool:
        """Whether another process is at work for it."""
        return bool(self._understudy and not self._understudy.is_done)

    @property
    def progress(self) -> float:
        """From 0 to 1. It never falls."""
        here = len(self.task.programs)
        if self._understudy:
            there = self._understudy.programs
            ahead = 1.0 if self._understudy.is_done else _share(there)
            share = _UNDERSTUDYS_SHARE * ahead + (1 - _UNDERSTUDYS_SHARE) * here / (max(there, here) + 1)
        else:
            share = _share(here)
        self._progress = 1.0 if self.task.is_done else max(self._progress, share)
        return self._progress

    def cancel(self) -> None:
        self.task.cancel()
        if self._understudy:
            self._understudy.stop()


def _share(programs: int) -> float:
    return -math.expm1(-programs / _USUAL_PROGRAMS)
