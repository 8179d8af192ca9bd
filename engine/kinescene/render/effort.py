"""How much a picture may cost: which of the dear passes it has, and which of a frame's samples it is."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from kinescene.data.arrays import Pair

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Effort:
    traces_reflections: bool
    mirrors: int
    shaft_steps: int
    shadow_taps: int  # With none, shadows are hard.
    has_lamp_shadows: bool
    layers: int  # Of see-through surfaces, that are put in order.


# From the dearest down.
EFFORTS = (
    Effort(True, 2, 24, 32, True, 4),
    Effort(False, 1, 12, 12, True, 2),
    Effort(False, 0, 0, 0, False, 2),
)


def effort_level(quality: float) -> int:
    """`--quality` high, medium and low take one each."""
    return (quality < 0.7) + (quality < 0.25)


class Sample(NamedTuple):
    """One of the pictures whose mean is a rendered frame. Each sees the lights and the lens from its own place."""

    number: int = 0
    total: int = 1

    @property
    def dither(self) -> float:
        return self.number * _GOLDEN % 1

    @property
    def blur_left(self) -> float:
        """The share of a blur that each sample must still have, to fill the gaps between them."""
        return min(1.5 / math.sqrt(self.total), 1.0)

    def in_square(self, stream: int = 0) -> Pair:
        """From -1 to 1, on a lattice that each `stream` shifts."""
        if self.total == 1:
            return 0.0, 0.0
        row = (self.number + stream * 7) % self.total
        return 2 * (row + 0.5) / self.total - 1, 2 * ((row + 0.5) * _GOLDEN % 1) - 1

    def in_disc(self, stream: int = 0) -> Pair:
        """The first of stream 0 is the middle."""
        row = (self.number + stream * 7) % self.total
        radius, turn = math.sqrt(row / max(self.total - 1, 1)), math.tau * row * _GOLDEN
        return radius * math.cos(turn), radius * math.sin(turn)
