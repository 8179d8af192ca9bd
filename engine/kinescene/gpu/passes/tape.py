"""A list of passes as prepared GL calls, with the barriers, swaps and copies that follow from what they use."""

from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from operator import call
from typing import Any, NamedTuple

from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import Binder, Bindings
from kinescene.gpu.driver.memory import BARRIERS, Hazards
from kinescene.gpu.sets.copies import Copies

_HOT = vars(hot)


class Tape(NamedTuple):
    calls: list[Callable[[], object]]
    after: list[tuple[Copies, int, int]]  # What it leaves of each set's `swapped` and `unpacked`.

    def play(self) -> None:
        deque(map(call, self.calls), 0)
        for copies, swapped, unpacked in self.after:
            copies.swapped, copies.unpacked = swapped, unpacked


class TapeWriter:
    """It makes no GL call itself, and assumes nothing of the state in which the tape will be played."""

    def __init__(self, binder: Binder) -> None:
        self.binder = binder
        self.calls: list[Callable[[], object]] = []
        self.hazards = Hazards()
        self.versions = Counter[Copies]()  # How often it has written each set.
        self._state: dict[object, object] = {}

    def gl(self, name: str, *arguments: Any) -> None:
        self.calls.append(partial(_HOT[name], *arguments))

    def python(self, function: Callable[..., object], *arguments: Any) -> None:
        """For what must look at a value as the tape plays."""
        self.calls.append(partial(function, *arguments))

    def changes(self, key: object, value: object) -> bool:
        """Note some state. False if the tape has already left it so, and no call is needed."""
        if key in self._state and self._state[key] == value:
            return False
        self._state[key] = value
        return True

    def forget(self, key: object) -> None:
        self._state.pop(key, None)

    def bind(self, calls: Bindings) -> None:
        """Make a `Binder`'s calls, but for those of a binding point that already holds the same."""
        for point, group in calls:
            for name, *arguments in group if self.changes(point, group) else ():
                self.gl(name, *arguments)

    def access(self, reads: int, stores: int) -> None:
        if self.hazards.needs_barrier(reads, stores):
            self.gl("glMemoryBarrier", BARRIERS)

    def settle(self) -> None:
        """Before a copy or a clear of a buffer."""
        if self.hazards.needs_settling():
            self.gl("glMemoryBarrier", BARRIERS)
