"""How a vector moves through one step, with any jump told apart."""

import math
from collections.abc import Callable, Sequence
from operator import add, sub
from typing import Any, NamedTuple

from kinescene.data.arrays import Triple

NO_JUMP = (0.0, 0.0, 0.0)
_UNEVEN = 1.5  # One half of a step going this many times as far as the other is worth a closer look.
_HALVINGS = 20
_SUDDEN = 4.0  # A stride this many times the last ones is not a continuation of them.


class Movement(NamedTuple):
    """The way that it travels, which has no jump in it.

    If it also jumps by `jump`, `jump_at` of the way through the step, it was at `start - jump` when the step began.
    """

    start: Triple
    middle: Triple
    end: Triple
    jump: Triple = NO_JUMP
    jump_at: float = 0.0

    @property
    def stride(self) -> Triple:
        """From `start` to `end`. Over `tick.dt`, it is the mean velocity."""
        return minus(self.end, self.start)


def plus(a: Sequence[float], b: Sequence[float]) -> Any:
    return tuple(map(add, a, b))


def minus(a: Sequence[float], b: Sequence[float]) -> Any:
    return tuple(map(sub, a, b))


def movement_along(curve: Callable[[float], Triple]) -> Movement:
    """`curve` runs from 0 to 1. Halving an interval halves a movement, and leaves a jump as it is."""
    start, middle, end = curve(0.0), curve(0.5), curve(1.0)
    first, second = math.dist(start, middle), math.dist(middle, end)
    if max(first, second) <= _UNEVEN * min(first, second):
        return Movement(start, middle, end)
    (early, before), (late, after) = (
        ((0.0, start), (0.5, middle)) if first > second else ((0.5, middle), (1.0, end))
    )
    for _ in range(_HALVINGS):
        when = (early + late) / 2
        between = curve(when)
        if math.dist(before, between) > math.dist(between, after):
            late, after = when, between
        else:
            early, before = when, between
        if math.dist(before, after) < 0.3 * max(first, second):
            return Movement(start, middle, end)
    jump = minus(after, before)
    return Movement(plus(start, jump), middle if late <= 0.5 else plus(middle, jump), end, jump, late)


def is_sudden(places: Sequence[Triple], longest_stride: float) -> bool:
    """Whether the first of a live value's places, the latest first, was reached by a jump."""
    strides = list(map(math.dist, places, places[1:]))
    return strides[0] > max([longest_stride, *(_SUDDEN * stride for stride in strides[1:])])


def after_change(movement: Movement, change: Triple, *, is_jump: bool) -> Movement:
    """The same, for a value that also changed from outside since the last step."""
    start, middle, end, jump, jump_at = movement
    if is_jump:
        return Movement(start, middle, end, plus(jump, change), jump_at)
    half = [part / 2 for part in change]
    return Movement(minus(start, change), minus(middle, half), end, jump, jump_at)
