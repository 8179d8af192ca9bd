"""Say once that a value on the GPU has gone where it should not, with nothing read back."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kinescene.data.arrays import Pair
from kinescene.data.binding import Constant
from kinescene.data.points import Points
from kinescene.data.tick import Tick

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Framebuffer
    from kinescene.gpu.driver.question import Question
    from kinescene.gpu.passes.shader import Shader

STEPS_A_LOOK = 10  # By the next, the GPU has long answered.
_SIDE = Constant(32)


class Watch(NamedTuple):
    points: Points
    channel: str
    range: Pair
    message: str


class Watcher:
    def __init__(self, device: "Device | None") -> None:
        self._device, self._told = device, set[str]()
        self._questions: dict[str, Question] = {}
        self._shaders: dict[str, Shader] = {}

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
        if channel not in self._shaders:
            code = f"#define WATCHED points_{channel}\n{device.bundled('engine/watched.glsl')}"
            self._shaders[channel] = device.image_shader("watched", code, "engine/cover.vert")
        self._shaders[channel].inputs_for(
            {"points": watch.points, "side": _SIDE, "range": watch.range}, Tick()
        ).bind()
        self._target.bind()
        with question.asking():
            device.cover()
        return answer


def _is_in_range(watch: Watch) -> bool:
    values = watch.points[watch.channel][watch.points.alive()]
    return bool(((values >= watch.range[0]) & (values <= watch.range[1])).any())
