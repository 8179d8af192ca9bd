"""Work on a scene a little in each frame, while another process does the compiling that cannot be interrupted."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, TypeVar

from kinescene.gpu.task import Task
from kinescene.runtime.loading.understudy import Script, Understudy
from kinescene.runtime.running.registry import is_built_in
from kinescene.runtime.running.roster import plugin_types
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene, source_of, written_data

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Result = TypeVar("Result")
# The total is known only at the end, so the bar slows as it goes, and moves with every program.
_PROGRAMS_AT_HALF_WAY = 20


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
        self._rehearsed = 0  # Programs, by earlier understudies.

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
            self._rehearsed += self._understudy.programs if self._understudy else 0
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
        done = (
            len(self.task.programs) + self._rehearsed + (self._understudy.programs if self._understudy else 0)
        )
        return 1.0 if self.task.is_done else done / (done + _PROGRAMS_AT_HALF_WAY)

    def cancel(self) -> None:
        self.task.cancel()
        if self._understudy:
            self._understudy.stop()
