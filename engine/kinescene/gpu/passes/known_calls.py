"""Recognise a kernel call that has been made before, whose program then needs only its textures again."""

from collections.abc import Hashable, Mapping
from itertools import repeat
from typing import NamedTuple

from kinescene.data.binding import PLAIN_TYPES, Uniform
from kinescene.gpu.driver.binder import Names
from kinescene.gpu.passes.program import Program

_MOST_CALLS = 16  # A kernel's. Those with a value that moves would otherwise pile up.
_MOST_LAUNCHES = 256
_STEADY = repeat("steady")


class Launch(NamedTuple):
    program: Program
    textures: Names
    packed: list[str]  # The sets whose copies must be brought up to date first.
    slots: tuple[int, ...]  # Those that it writes.
    in_place: bool


class Call:
    """Its launches, by their pass and by which copies of its sets are in front."""

    __slots__ = ("launches",)

    def __init__(self) -> None:
        self.launches: dict[Hashable, Launch] = {}

    def note(self, key: Hashable, launch: Launch) -> Launch:
        if len(self.launches) >= _MOST_LAUNCHES:
            self.launches.clear()
        self.launches[key] = launch
        return launch


class KnownCalls:
    def __init__(self) -> None:
        self._calls: dict[Hashable, Call] = {}

    def forget(self) -> None:
        self._calls.clear()

    def find(self, values: Mapping[str, Uniform], *others: Hashable) -> Call:
        """A new one each time, if any value could change what it sends while it stays the same object."""
        given = values.values()
        steady: tuple[object, ...] = tuple(map(getattr, given, _STEADY, given))
        if not PLAIN_TYPES.issuperset(map(type, steady)):
            return Call()
        try:
            call = self._calls.get(key := (steady, *values, *others))
        except TypeError:  # A tuple holds a list or an array.
            return Call()
        if call is None:
            if len(self._calls) >= _MOST_CALLS:
                del self._calls[next(iter(self._calls))]
            call = self._calls[key] = Call()
        return call
