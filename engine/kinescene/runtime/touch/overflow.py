"""Notice links that have had more contacts than room, with nothing read back."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted
from kinescene.params.params import engines_own
from kinescene.runtime.touch.contacts import Pair
from kinescene.runtime.touch.gpu_link import GpuLink
from kinescene.runtime.touch.host.link import HostLink
from kinescene.runtime.touch.touching import Touching

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.objects import Framebuffer
    from kinescene.gpu.question import Question
    from kinescene.gpu.shader import Shader

_STEPS_A_QUESTION = 10  # By the next, the GPU has long answered.


class Overflows:
    def __init__(self, device: "Device | None") -> None:
        self._device, self._told = device, set[Pair]()
        self._questions: dict[Pair, Question] = {}

    def news(self, touching: Touching, tick: Tick) -> Iterator[KinesceneError]:
        """Each pair of effects is told of once."""
        for pair, link in touching.keeper.plugin.links.items() if tick.step % _STEPS_A_QUESTION == 0 else ():
            if pair in self._told or not all(name in touching.effects for name in pair):
                continue
            if (
                link.has_overflowed
                if isinstance(link, HostLink)
                else isinstance(link, GpuLink) and self._ask(pair, link)
            ):
                self._told.add(pair)
                own, other = (touching.effects[name].plugin.params for name in pair)
                yield (own if other.name in engines_own(own, "touches", ()) else other).error(
                    "touches",
                    f"{quoted(pair[0])} and {quoted(pair[1])} have had more contacts than there is room for, and "
                    "the deepest were kept; things may be crowded inside each other, or very unlike in size",
                )

    @cached_property
    def _tools(self) -> "tuple[Shader, Framebuffer]":
        device = self._device
        assert device
        shader = device.image_shader(
            "overflowed", device.bundled("touch/overflowed.glsl"), "engine/cover.vert"
        )
        return shader, device.framebuffer(device.image((1, 1), "rgba8"))

    def _ask(self, pair: Pair, link: GpuLink) -> bool:
        """Gives the answer to the last time."""
        from kinescene.gpu.question import Question

        (shader, target), device = self._tools, self._device
        assert device
        answer = pair in self._questions and self._questions[pair].answer()
        if pair not in self._questions:
            self._questions[pair] = Question(device.dropped)
        shader.use({"counts": link.counts}, Tick())
        target.bind()
        with self._questions[pair].asking():
            device.cover()
        return answer
