"""For effects that `--quality` scales by more than a change to their keys."""

from typing import Self

from kinescene import EffectParams


class ThinnedParams(EffectParams):
    _thinning: float = 1.0

    @property
    def thinning(self) -> float:
        """The share of the written points, cells or births that it has."""
        return self._thinning

    def thinned(self, share: float) -> Self:
        copy = self.model_copy()
        copy._thinning *= share
        return copy

    def spread_by_thinning(self, is_2d: bool) -> float:
        """How many times further apart that leaves points that fill the same space."""
        return self._thinning ** (-1 / (2 if is_2d else 3))
