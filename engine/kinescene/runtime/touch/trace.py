"""Where a party has truly been through the last step, for the effects that meet it as a collider."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from kinescene.plugin.touchable import Pieces
from kinescene.runtime.touch.party import Party, Side

P = TypeVar("P", bound=Party)
# A point's `velocity` is its stride, and it is absent without a `lifetime`.
_POINT = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1}


class Trace(ABC, Generic[P]):
    """It counts time in steps, so that an effect on a clock of its own sees the same paths."""

    def __init__(self, party: P) -> None:
        self.party, self._was_present, self._is_first = party, True, True
        self.points = party.new_set(party.count, Pieces.STATE if party.is_rigid else _POINT)

    @property
    def side(self) -> Side:
        return Side(radius=self.party.side.radius, pace=1.0, lag=1.0)

    @property
    def surface(self) -> tuple[float, float, float, float]:
        side = self.party.side
        return side.friction, min(side.bounce, side.most_bounce), side.radius, float(side.depth > 0)

    def follow(self, seconds: float) -> None:
        """The party has just had so many of its own."""
        if self.party.is_present or self._was_present:
            self._update(seconds, is_first=self._is_first)
        self._was_present, self._is_first = self.party.is_present, False

    @abstractmethod
    def _update(self, seconds: float, *, is_first: bool) -> None: ...
