"""The passes that have been asked for and not yet run.

A kernel call only adds its passes here. They run when an effect's step ends, or as soon as anything else uses the
GPU. A list that has run before, from the same copies of its sets, is replayed from its tape.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import attrgetter
from typing import Any, Protocol, TypeVar

from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import Binder
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.passes.tape import Tape, TapeWriter
from kinescene.gpu.sets.copies import Copies

_MOST_LISTS, _MOST_TAPES = 16, 16  # That begin with one pass, and that one list has.
_STATE = attrgetter("swapped", "unpacked")
new_key = itertools.count(1).__next__
Kept = TypeVar("Kept")


class Pass(ABC):
    """A dispatch, a draw or a clear, with what it reads and writes. Its values may change between replays."""

    def __init__(self) -> None:
        # The tapes of the lists that begin with it, so that they go when it does.
        self.tapes: dict[Hashable, tuple[list[Copies], dict[Hashable, Tape]]] = {}

    @property
    @abstractmethod
    def key(self) -> int:
        """A `new_key` whenever it would write other calls."""

    @abstractmethod
    def sets(self) -> Iterable[Copies]:
        """All that it reads or writes."""

    @abstractmethod
    def write(self, tape: TapeWriter, repetition: int) -> None:
        """Write its calls, and swap the copies of its set as they will be once those are made."""

    def write_repeated(self, tape: TapeWriter, first: int, times: int) -> None:
        """The same for several repetitions with nothing between them."""
        for repetition in range(first, first + times):
            self.write(tape, repetition)


Rounds = Sequence[tuple[Sequence[Pass], int, int]]  # Some passes, their first repetition, and how many times.


class Pacer(Protocol):
    """Work that is spread over frames, as a `Task` is."""

    programs: set[Any]
    before_compiling: Callable[[], None]

    def pause(self) -> None: ...
    def pause_if_due(self) -> None: ...


class PassList:
    def __init__(self, memory: Memory, binder: Binder) -> None:
        self._memory, self._binder = memory, binder
        self._rounds: list[tuple[Sequence[Pass], int, int]] = []
        self._keys: list[Hashable] = []
        self._deferred: Callable[[], None] | None = None
        self.regrids = 0  # It rises when a neighbour grid's uniforms change, which a loop then takes again.
        self.pacer: Pacer | None = None  # The one whose work is running now, if any.
        memory.pending, memory.flush = self._keys, self.flush

    def add(self, passes: Sequence[Pass], keys: Hashable, first: int = 0, times: int = 1) -> None:
        """Run them in turn `times` over, from the repetition `first`. `keys` are theirs."""
        if self._deferred:
            self.flush()
        self._rounds.append((passes, first, times))
        self._keys.append((keys, first, times))

    def defer(self, add_passes: Callable[[], None]) -> None:
        """Have it called as late as can be: before any other pass is added, or anything else uses the GPU."""
        self.flush()
        self._deferred = add_passes
        self._keys.append(None)  # So that something is seen to be pending.

    def flush(self) -> None:
        if add_passes := self._deferred:
            self._deferred = None
            self._keys.clear()
            add_passes()
        if not self._keys:
            return
        # With one of the functions, as a profiler may have wrapped them since a tape was written.
        rounds, key, self._rounds = self._rounds, (*self._keys, id(hot.glUseProgram)), []
        self._keys.clear()
        lists = rounds[0][0][0].tapes
        if not (known := lists.get(key)):
            known = _kept(lists, key, (_sets_of(rounds), {}), _MOST_LISTS)
            if self.pacer:
                self._play_singly(rounds, self.pacer)
                return
        sets, tapes = known
        state = tuple(map(_STATE, sets))
        self._play(tapes.get(state) or _kept(tapes, state, self._written(rounds, sets), _MOST_TAPES))
        if self.pacer:
            self.pacer.pause_if_due()

    def _play(self, tape: Tape) -> None:
        self._memory.fence()
        tape.play()
        self._binder.forget()

    def _play_singly(self, rounds: Rounds, pacer: Pacer) -> None:
        """A program's first run may take a driver as long as its compiling did."""
        for passes, first, times in rounds:
            for repetition, each in itertools.product(range(first, first + times), passes):
                pacer.pause_if_due()
                self._play(self._written(one := [((each,), repetition, 1)], _sets_of(one)))

    def _written(self, rounds: Rounds, sets: Sequence[Copies]) -> Tape:
        tape = TapeWriter(self._binder)
        for passes, first, times in _joined(rounds):
            if len(passes) == 1:
                passes[0].write_repeated(tape, first, times)
                continue
            for repetition, each in itertools.product(range(first, first + times), passes):
                each.write(tape, repetition)
        tape.python(self._memory.access, tape.hazards.read, tape.hazards.stored)
        return Tape(tape.calls, [(copies, *_STATE(copies)) for copies in sets])


def _joined(rounds: Rounds) -> Rounds:
    """With the rounds of a loop that were asked for one by one, and with nothing between them, as one entry."""
    joined = [rounds[0]]
    for passes, first, times in rounds[1:]:
        last_passes, last_first, last_times = joined[-1]
        if passes is last_passes and first == last_first + last_times:
            joined[-1] = passes, last_first, last_times + times
        else:
            joined.append((passes, first, times))
    return joined


def _sets_of(rounds: Rounds) -> list[Copies]:
    return list(dict.fromkeys(copies for passes, _, _ in rounds for each in passes for copies in each.sets()))


def _kept(cache: dict[Hashable, Kept], key: Hashable, value: Kept, most: int) -> Kept:
    if len(cache) >= most:
        del cache[next(iter(cache))]
    cache[key] = value
    return value
