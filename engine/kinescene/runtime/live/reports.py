"""Pass what effects report to the program's listeners, with no waiting for the GPU."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from kinescene.data.arrays import Array
from kinescene.data.storage import StoredPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.sets.reading import Reading
    from kinescene.gpu.sets.storage import GpuPoints

Listener = Callable[[Any], object]
Reader = Callable[[dict[str, Array]], object]
MOST_STEPS_LATE = 30  # A GPU that is further behind than this is waited for.


class _Awaited(NamedTuple):
    due: int
    channels: "Reading | dict[str, Array]"
    then: Reader


def _reading_of(points: StoredPoints) -> "Reading":
    from kinescene.gpu.sets.reading import Reading  # It loads GL.

    return Reading(cast("GpuPoints", points))


class Reports:
    def __init__(self) -> None:
        self.listeners: dict[tuple[str, str], list[Listener]] = {}  # By effect and kind.
        self.is_muted = False  # As during a seek.
        self.steps = 0
        self._news: deque[tuple[tuple[str, str], object]] = deque()
        self._awaited: deque[_Awaited] = deque()

    @property
    def is_wanted(self) -> bool:
        return bool(self._awaited or any(self.listeners.values()))

    def is_heard(self, effect: str, kind: str) -> bool:
        return not self.is_muted and bool(self.listeners.get((effect, kind)))

    def add(self, effect: str, kind: str, news: object) -> None:
        if self.is_heard(effect, kind):
            self._news.append(((effect, kind), news))

    def read_later(self, points: StoredPoints, on_gpu: bool, then: Reader) -> None:
        channels = _reading_of(points) if on_gpu else {name: points.read(name) for name in points.channels}
        self._awaited.append(_Awaited(self.steps + MOST_STEPS_LATE, channels, then))

    def call_later(self, then: Callable[[], object]) -> None:
        """Once all that is now being read has been handed on."""
        self._awaited.append(_Awaited(self.steps, {}, lambda _: then()))

    def deliver(self, device: "Device | None", *, wait: bool = False) -> None:
        """Call it outside the engine's GL work, so that listeners may do as they like."""
        while self._awaited:
            due, channels, then = self._awaited[0]
            if not isinstance(channels, dict):
                assert device
                with device.in_use():
                    if not (wait or self.steps >= due or channels.is_ready()):
                        break
                    channels = channels.finish()
            self._awaited.popleft()
            then(channels)
        while self._news:
            key, news = self._news.popleft()
            for listener in list(self.listeners.get(key, ())):
                listener(news)

    def drop(self, device: "Device | None") -> None:
        self._news.clear()
        while self._awaited:
            channels = self._awaited.popleft().channels
            if device and not isinstance(channels, dict) and device.owner.is_reachable:
                with device.in_use():
                    channels.finish()
