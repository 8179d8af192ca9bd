"""Pass what effects report to the program's listeners, and to the scene as events, with no waiting for the GPU."""

import math
from collections import deque
from collections.abc import Callable, Container
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from kinescene.data.arrays import Array
from kinescene.data.event import Event, event_of_report
from kinescene.data.storage import StoredPoints
from kinescene.errors import UsageError, quoted

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.sets.reading import Reading
    from kinescene.gpu.sets.storage import GpuPoints

Listener = Callable[[Any], object]
Reader = Callable[[dict[str, Array]], object]
MOST_STEPS_LATE = 30  # A GPU that is further behind than this is waited for.
EVENTS = ""  # In place of an effect's name, for the listeners to events.


def delay_at(rate: float) -> int:
    """The steps after which what is read from the GPU reaches the scene. A GPU runs a frame or two behind."""
    return max(math.ceil(rate / 20 - 1e-6), 3)


class Letter(NamedTuple):
    """An event on its way. Those that are due together are sorted, as the GPU's may have come at any time."""

    due: int
    is_from_gpu: bool
    event: Event


class Address(NamedTuple):
    """Where and when the events of a report are to arrive. A restart leaves the old inbox behind."""

    inbox: list[Letter]
    due: int
    is_from_gpu: bool = False


class _Awaited(NamedTuple):
    latest: int  # Of `Reports.steps`.
    channels: "Reading | dict[str, Array]"
    then: Reader
    address: Address | None = None


def reading_of(points: StoredPoints, spare: "Reading | None" = None, *, is_polled: bool = True) -> "Reading":
    from kinescene.gpu.sets.reading import Reading  # It loads GL.

    return Reading(cast("GpuPoints", points), spare, is_polled=is_polled)


def copied(points: StoredPoints) -> dict[str, Array]:
    return {name: points.read(name) for name in points.channels}


class Reports:
    def __init__(self) -> None:
        self.listeners: dict[tuple[str, str], list[Listener]] = {}  # By effect and kind.
        self.heard: Container[str] = ()  # The events that the scene itself listens for.
        self.is_muted = False  # For the program, as during a seek.
        self.is_prewarming = False  # Then the scene hears nothing either.
        self.steps = 0
        self._news: deque[tuple[tuple[str, str], object]] = deque()
        self._awaited: deque[_Awaited] = deque()
        self._of_plugins: deque[_Awaited] = deque()  # Their `then` runs no code of the program's.
        self._address: Address | None = None  # That of the reading that is being handed on.

    @property
    def is_wanted(self) -> bool:
        return bool(self._awaited or self._of_plugins or any(self.listeners.values()))

    def listen(self, effect: str, kind: str, listener: Listener) -> Callable[[], None]:
        """Give what ends that."""
        if not callable(listener):
            raise UsageError(f"a listener is a function of one argument, not {quoted(listener)}")
        (listeners := self.listeners.setdefault((effect, kind), [])).append(listener)
        return lambda: listeners.remove(listener) if listener in listeners else None

    def is_heard(self, effect: str, kind: str) -> bool:
        return self._has_listeners(effect, kind) or self._is_event(f"{effect}.{kind}")

    def _has_listeners(self, effect: str, kind: str) -> bool:
        return not self.is_muted and bool(self.listeners.get((effect, kind)))

    def _is_event(self, name: str) -> bool:
        return not self.is_prewarming and (name in self.heard or self._has_listeners(EVENTS, name))

    def add(self, effect: str, kind: str, news: object, address: Address) -> None:
        if self._has_listeners(effect, kind):
            self._news.append(((effect, kind), news))
        if self._is_event(f"{effect}.{kind}"):
            inbox, due, is_from_gpu = self._address or address
            inbox.append(Letter(due, is_from_gpu, event_of_report(effect, kind, news)))

    def announce(self, events: list[Event]) -> None:
        if self.listeners:
            self._news.extend(
                ((EVENTS, each.name), each) for each in events if self._has_listeners(EVENTS, each.name)
            )

    def read_later(
        self, points: StoredPoints, on_gpu: bool, then: Reader, address: Address | None = None
    ) -> None:
        """A plugin's has an `address`."""
        awaited = _Awaited(
            self.steps + MOST_STEPS_LATE, reading_of(points) if on_gpu else copied(points), then, address
        )
        (self._of_plugins if address else self._awaited).append(awaited)

    def call_later(self, then: Callable[[], object]) -> None:
        """Once all that is now being read has been handed on."""
        self._awaited.append(_Awaited(self.steps, {}, lambda _: then()))

    def catch_up(self, device: "Device | None", step: float = math.inf) -> None:
        """Hand plugins the readings whose events are due by a step, even if that takes waiting."""
        while self._of_plugins and cast(Address, self._of_plugins[0].address).due <= step:
            self._hand_on(self._of_plugins, device, wait=True)

    def _hand_on(self, queue: deque[_Awaited], device: "Device | None", *, wait: bool) -> bool:
        latest, channels, then, address = queue[0]
        if not isinstance(channels, dict):
            assert device
            with device.in_use():
                if not (wait or self.steps >= latest or channels.is_ready()):
                    return False
                channels = channels.finish()
        queue.popleft()
        self._address = address
        try:
            then(channels)
        finally:
            self._address = None
        return True

    def deliver(self, device: "Device | None", *, wait: bool = False) -> None:
        """Call it outside the engine's GL work, so that listeners may do as they like."""
        for queue in (self._of_plugins, self._awaited):
            while queue and self._hand_on(queue, device, wait=wait):
                pass
        while self._news:
            key, news = self._news.popleft()
            for listener in list(self.listeners.get(key, ())):
                listener(news)

    def drop(self, device: "Device | None") -> None:
        self._news.clear()
        for queue in (self._of_plugins, self._awaited):
            while queue:
                channels = queue.popleft().channels
                if device and not isinstance(channels, dict) and device.owner.is_reachable:
                    with device.in_use():
                        channels.finish()
