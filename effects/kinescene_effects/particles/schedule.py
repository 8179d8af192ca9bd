"""Decide when an emitter's particles are born, and in which slots of the pool."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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


@dataclass
class Schedule:
    """The slots are a ring, so no free list is needed and every backend picks the same ones."""

    slots: range
    thinning: float = 1.0
    born: int = 0
    owed: float = 0.0

    def at_start(self, emitter: Emitter, start: float, tick: Tick) -> Iterator[Batch]:
        if emitter.rate is None and not emitter.bursts and not emitter.parent:
            yield from self.take(len(self.slots), 0.0)
        for burst in emitter.bursts:
            for _ in _firings(burst, start, tick.time - tick.dt, tick.dt):
                yield from self.take(math.ceil(burst.count * self.thinning), 0.0)

    def during(
        self, emitter: Emitter, start: float, tick: Tick, events: list[tuple[str, float]]
    ) -> Iterator[Batch]:
        rate = emitter.rate.at(tick.later(tick.dt / 2)) * self.thinning if emitter.rate else 0.0
        if rate > 0:
            self.owed += min(rate * tick.dt, 2.0**40)
            count = math.floor(self.owed + _SLACK)
            yield from self.take(count, (self.owed - 1) / rate, 1 / rate)
            self.owed -= count
        for burst in emitter.bursts:
            for time in [
                *_firings(burst, start, tick.time, tick.dt),
                *(at for name, at in events if name == burst.event),
            ]:
                yield from self.take(math.ceil(burst.count * self.thinning), tick.time + tick.dt - time)

    def take(self, count: int, age: float, interval: float = 0.0) -> Iterator[Batch]:
        size = len(self.slots)
        count *= bool(size)
        done = max(count - size, 0)  # These would be overwritten within the step.
        while done < count:
            first = (self.born + done) % size
            slots = self.slots[first : first + count - done]
            yield Batch(slots, (self.born + done) % 2**30, age - done * interval, interval)
            done += len(slots)
        self.born += count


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
