"""Say once that a value on the GPU has gone where it should not, with nothing read back."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kinescene.data.arrays import Pair
from kinescene.data.binding import Constant
from kinescene.data.points import Points
from kinescene.data.storage import stored
from kinescene.data.tick import Tick

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Framebuffer
    from kinescene.gpu.driver.question import Question
    from kinescene.gpu.passes.shader import Shader

STEPS_A_LOOK = 10  # By the next, the GPU has long answered.
_SIDE = Constant(32)
_LOWEST_INT, _HIGHEST_INT = -(2**31), 2**31 - 1


class Watch(NamedTuple):
    points: Points
    channel: str
    range: Pair
    message: str


class Watcher:
    def __init__(self, device: "Device | None") -> None:
        self._device, self._told = device, set[str]()
        self._questions: dict[str, Question] = {}
        self._shaders: dict[str, Shader] = {}  # By their macros.

    def news(self, watches: Iterable[Watch]) -> Iterator[str]:
        for watch in watches:
            if watch.message not in self._told and (
                self._ask(watch) if self._device else _is_in_range(watch)
            ):
                self._told.add(watch.message)
                yield watch.message

    def rehearse(self, watches: Iterable[Watch]) -> None:
        """The answers are not heard."""
        questions, self._questions = self._questions, {}
        for watch in watches if self._device else ():
            self._ask(watch)
        self._questions = questions

    @cached_property
    def _target(self) -> "Framebuffer":
        assert self._device
        return self._device.framebuffer(self._device.image((_SIDE.value, _SIDE.value), "rgba8"))

    def _ask(self, watch: Watch) -> bool:
        """Gives the answer to the last time."""
        from kinescene.gpu.driver.question import Question  # It loads GL.

        device, channel, asked = self._device, watch.channel, self._questions.get(watch.message)
        assert device
        answer = bool(asked and asked.answer())
        question = self._questions[watch.message] = asked or Question(device.memory)
        is_integer = stored(watch.points).holds_integers(channel)
        macros = f"#define WATCHED points_{channel}\n#define RANGE_TYPE {'ivec2' if is_integer else 'vec2'}\n"
        if macros not in self._shaders:
            code = macros + device.bundled("engine/watched.glsl")
            self._shaders[macros] = device.image_shader("watched", code, "engine/cover.vert")
        between = _integers_in(watch.range) if is_integer else watch.range
        self._shaders[macros].inputs_for(
            {"points": watch.points, "side": _SIDE, "range": between}, Tick()
        ).bind()
        self._target.bind()
        with question.asking():
            device.cover()
        return answer


def _integers_in(between: Pair) -> tuple[int, int]:
    """The first and the last 32-bit integer in a range. As floats, large ones could not be told apart."""
    low, high = max(between[0], _LOWEST_INT), min(between[1], _HIGHEST_INT)
    return (math.ceil(low), math.floor(high)) if low <= high else (1, 0)


def _is_in_range(watch: Watch) -> bool:
    values = watch.points[watch.channel][watch.points.alive()]
    return bool(((values >= watch.range[0]) & (values <= watch.range[1])).any())
