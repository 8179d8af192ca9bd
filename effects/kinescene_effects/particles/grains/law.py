"""How grains push each other. It scales with the radius, so a heap has one shape at any size."""

import math
from typing import Self

from kinescene import Struct

# The twins of these are in shaders/particles/grains/.
ROOM, NEWBORN, SHEAR = 12, 13.0, 0.5

REACH = 3.0  # Radii between the centres of two that are listed.
SUBSTEPS_AN_INTERVAL = 8  # A step is cut into intervals, and neighbours and walls are found afresh for each.

_GRAVITY = 9.8
_SUBSTEPS_A_FALL = 50  # In the time √(radius / g). A grain under fifty others is then squeezed by a tenth.
_FASTEST_RATE = 20_000
# Stiffness × h², and damping × h. Twelve contacts together stay within what an explicit substep can take.
_STIFFNESS, _DAMPING = 0.15, 0.6
_GIVE, _SUBSTEPS_TO_GIVE = 0.4, 80
_PARTING = 0.1  # Of √(g × radius).
# Grains that cannot roll lock together. With this share of `friction`, the default heaps as dry sand does.
_GRIP = 0.4


class GrainLaw(Struct):
    """Forces are for a unit of mass, as all of an effect's grains weigh the same."""

    radius: float
    friction: float
    stiffness: float
    damping: float
    give: float  # The share of a lasting overlap that stops pushing back.
    relaxing: float  # How much of the way to that it goes in an interval.
    parting: float  # The speed at which two that lie inside each other part.
    substep: float
    interval: float

    @classmethod
    def of(cls, radius: float, friction: float, rate: float, substep: float, interval: float) -> Self:
        """Shorter substeps than the `rate` asks for leave grains as hard as they were."""
        rate = min(rate, 1 / substep)
        relaxing = -math.expm1(-interval * rate / _SUBSTEPS_TO_GIVE)
        parting = _PARTING * math.sqrt(_GRAVITY * radius)
        stiffness, damping = _STIFFNESS * rate**2, _DAMPING * rate
        return cls(radius, _GRIP * friction, stiffness, damping, _GIVE, relaxing, parting, substep, interval)


def substep_rate_of(radius: float) -> float:
    return min(_SUBSTEPS_A_FALL * math.sqrt(_GRAVITY / radius), _FASTEST_RATE)
