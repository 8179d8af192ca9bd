"""Notice effects whose points are no longer finite. The twin of shaders/engine/spoilt.glsl."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.binding import FLAGS, Constant, Uniforms
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.plugin.effect import Effect
from kinescene.runtime.running.running_plugin import RunningPlugin

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Framebuffer
    from kinescene.gpu.driver.question import Question
    from kinescene.gpu.passes.shader import Shader

_SIDE, _SAMPLES = Constant(32), Constant(256)
# Past the first, a square of a distance overflows. A plugin may park points out there, so only the second counts for it.
_FURTHEST, _LARGEST_FLOAT = 1e18, float(np.finfo(np.float32).max)


class Spoilage:
    """It looks in the middle of each second of steps and tells at the end of it.

    By then the GPU has long finished, and a restart falls on the same step in every run.
    """

    def __init__(self, device: "Device | None") -> None:
        self._device = device
        self._questions: list[Question] = []
        self._asked: list[tuple[RunningPlugin[Effect], Question | bool]] = []
        self._asked_in: int | None = None  # Which second.

    def forget(self) -> None:
        self._asked, self._asked_in = [], None

    def spoilt(self, tick: Tick) -> list[RunningPlugin[Effect]]:
        """Those to restart before this step."""
        if self._asked_in is None or tick.step // _steps_a_second(tick) == self._asked_in:
            return []
        asked = self._asked
        self.forget()
        return [
            instance for instance, found in asked if (found if isinstance(found, bool) else found.answer())
        ]

    def look(self, tick: Tick, effects: Sequence[RunningPlugin[Effect]]) -> None:
        second, step = divmod(tick.step, _steps_a_second(tick))
        if self._asked_in is not None or step < _steps_a_second(tick) // 2:
            return
        self._asked_in = second
        self._ask(effects)

    def rehearse(self, effects: Sequence[RunningPlugin[Effect]]) -> None:
        """The answers are not heard."""
        asked = len(self._asked)
        self._ask(effects)
        del self._asked[asked:]

    def _ask(self, effects: Sequence[RunningPlugin[Effect]]) -> None:
        for instance in effects:
            points, channel = instance.workspace.published.get(f"{instance.key.name}.position", (None, ""))
            if points and channel == "position" and points.channels[channel] == 3:
                ask = self._ask_gpu if self._device else _is_spoilt
                self._asked.append((instance, ask(points, instance.plugin.needs_every_point)))

    @cached_property
    def _tools(self) -> "tuple[Shader, Framebuffer]":
        device = self._device
        assert device
        shader = device.image_shader("spoilt", device.bundled("engine/spoilt.glsl"), "engine/cover.vert")
        return shader, device.framebuffer(device.image((_SIDE.value, _SIDE.value), "rgba8"))

    def _ask_gpu(self, points: Points, needs_every_point: bool) -> "Question":
        from kinescene.gpu.driver.question import Question

        (shader, target), device = self._tools, self._device
        assert device
        if len(self._questions) == len(self._asked):
            self._questions.append(Question(device.memory))
        values: Uniforms = {
            "points": points,
            "side": _SIDE,
            "samples": _SAMPLES,
            "furthest": _furthest(needs_every_point),
        }
        shader.inputs_for(values | {"needs_every_point": FLAGS[needs_every_point]}, Tick()).bind()
        target.bind()
        question = self._questions[len(self._asked)]
        with question.asking():
            device.cover()
        return question


def _steps_a_second(tick: Tick) -> int:
    """As `Checkpoints` counts them, so that nothing is waiting to be told when one is taken."""
    return max(round(round(1 / tick.dt, 6)), 1)


def _furthest(needs_every_point: bool) -> float:
    return _FURTHEST if needs_every_point else _LARGEST_FLOAT


def _is_spoilt(points: Points, needs_every_point: bool) -> bool:
    rows = slice(None, None, 1 if needs_every_point else (points.count - 1) // _SAMPLES.value + 1)
    living = points["position"][rows][points.alive()[rows]]
    is_sound = np.all(np.abs(living) <= _furthest(needs_every_point), axis=1)
    return bool((~is_sound).sum() > (0 if needs_every_point else is_sound.sum()))
