"""Where a participant has truly been through the last step, for the effects that meet it as a collider."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from kinescene.physics.participant import Participant, Side
from kinescene.plugin.touchable import Pieces

P = TypeVar("P", bound=Participant)
# A point's `velocity` is its stride, and it is absent without a `lifetime`.
_POINT = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1}


class Trace(ABC, Generic[P]):
    """It counts time in steps, so that an effect on a clock of its own sees the same paths."""

    def __init__(self, participant: P) -> None:
        self.participant, self._was_present, self._is_first = participant, True, True
        self.points = participant.new_set(participant.count, Pieces.STATE if participant.is_rigid else _POINT)

    @property
    def side(self) -> Side:
        return Side(radius=self.participant.side.radius, pace=1.0, lag=1.0)

    @property
    def surface(self) -> tuple[float, float, float, float]:
        side = self.participant.side
        return side.friction, min(side.bounce, side.most_bounce), side.radius, float(side.depth > 0)

    def follow(self, seconds: float) -> None:
        """The participant has just had so many of its own."""
        if self.participant.is_present or self._was_present:
            self._update(seconds, is_first=self._is_first)
        self._was_present, self._is_first = self.participant.is_present, False

    @abstractmethod
    def _update(self, seconds: float, *, is_first: bool) -> None: ...
