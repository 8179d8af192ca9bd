"""Decide when an emitter's particles are born, and in which slots of the pool."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from kinescene import Tick
from kinescene_effects.particles.params import Burst, Emitter

_SLACK = 1e-6  # Steps. Keeps a birth that falls on the end of a step from slipping into the next.


@dataclass(frozen=True)
class Batch:
    """Births in consecutive slots. The k-th is number `serial + k`, and `age - k × interval` old."""

    slots: range
    serial: int
    age: float
    interval: float
    first: int  # How many of those taken with it come before.


@dataclass
class Schedule:
    """The slots are a ring, so no free list is needed and every backend picks the same ones."""

    slots: range
    thinning: float = 1.0
    born: int = 0
    owed: float = 0.0
    # The number of a birth, and when it and those up to the next entry will all be dead.
    _generations: deque[tuple[int, float]] = field(default_factory=deque)
    _counted: int = 0

    def at_start(self, emitter: Emitter, start: float, tick: Tick) -> Iterator[Batch]:
        if not (emitter.rate or emitter.bursts or emitter.parent or emitter.per_meter):
            yield from self.take(len(self.slots), 0.0)
        for burst in emitter.bursts:
            for _ in _firings(burst, start, tick.time - tick.dt, tick.dt):
                yield from self.take(self.size_of(burst, tick), 0.0)

    def during(self, emitter: Emitter, start: float, tick: Tick) -> Iterator[Batch]:
        rate = emitter.rate.at(tick.later(tick.dt / 2)) * self.thinning if emitter.rate else 0.0
        if rate > 0:
            self.owed += min(rate * tick.dt, 2.0**40)
            count = math.floor(self.owed + _SLACK)
            yield from self.take(count, (self.owed - 1) / rate, 1 / rate)
            self.owed -= count
        for burst in emitter.bursts:
            for time in _firings(burst, start, tick.time, tick.dt):
                yield from self.take(
                    self.size_of(burst, tick.later(time - tick.time)), tick.time + tick.dt - time
                )

    def size_of(self, burst: Burst, tick: Tick) -> int:
        return math.ceil(burst.count.at(tick) * self.thinning - _SLACK)

    def take(self, count: int, age: float, interval: float = 0.0) -> Iterator[Batch]:
        size = len(self.slots)
        count *= bool(size)
        done = max(count - size, 0)  # These would be overwritten within the step.
        while done < count:
            first = (self.born + done) % size
            slots = self.slots[first : first + count - done]
            yield Batch(slots, (self.born + done) % 2**30, age - done * interval, interval, done)
            done += len(slots)
        self.born += count

    def note_births(self, all_dead_by: float) -> None:
        """Say when those taken since the last call will be dead."""
        generations = self._generations
        if self.born > self._counted and not (generations and generations[-1][1] >= all_dead_by):
            generations.append((self._counted, all_dead_by))
        self._counted = self.born
        while len(generations) > 1 and generations[1][0] <= self.born - len(self.slots):
            generations.popleft()

    def living(self, time: float) -> list[range]:
        """The runs of slots outside which all had died by then. The times must not go back."""
        generations, size = self._generations, len(self.slots)
        while generations and generations[0][1] < time:
            generations.popleft()
        if not generations:
            return []
        first, count = generations[0][0] % size, self.born - generations[0][0]
        runs = [self.slots[: max(first + count - size, 0)], self.slots[first : first + count]]
        return [self.slots] if count >= size else [run for run in runs if run]


def has_births_to_come(emitter: Emitter, start: float, tick: Tick) -> bool:
    """Leaving out those that events or movement may bring."""
    if emitter.rate and emitter.rate.at(tick) > 0:
        return True
    return any(_last_firing(burst, start) > tick.time + _SLACK * tick.dt for burst in emitter.bursts)


def _last_firing(burst: Burst, start: float) -> float:
    if burst.event:
        return -math.inf
    repeats = (
        0 if burst.every is None else math.inf if burst.times is None else (burst.times - 1) * burst.every
    )
    return (start if burst.time is None else burst.time) + repeats


def share_out(count: int, shares: Sequence[float]) -> list[range]:
    """Each emitter's slots. One whose share rounds to none takes a slot from the largest."""
    bounds = np.cumsum([0, *shares])
    sizes = np.diff([round(bound) for bound in bounds / bounds[-1] * count]).tolist()
    for index, share in enumerate(shares):
        if share and not sizes[index] and max(sizes) > 1:
            sizes[sizes.index(max(sizes))] -= 1
            sizes[index] = 1
    return [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _firings(burst: Burst, start: float, after: float, dt: float) -> Iterator[float]:
    """The times at which a burst fires in (after, after + dt]."""
    first, after = start if burst.time is None else burst.time, after + _SLACK * dt
    if burst.event:
        return
    if burst.every is None:
        yield from [first] if after < first <= after + dt else []
        return
    numbers = range(
        max(math.floor((after - first) / burst.every) + 1, 0),
        math.floor((after + dt - first) / burst.every) + 1,
    )
    yield from (first + n * burst.every for n in numbers if burst.times is None or n < burst.times)
