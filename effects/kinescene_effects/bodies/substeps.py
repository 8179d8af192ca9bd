"""How many substeps a second a world of bodies needs."""

import math

import numpy as np

from kinescene import Array
from kinescene_effects.bodies.model import Model

_SLOWEST_RATE, _FASTEST_RATE = 960, 7200
_OUTLIERS = 0.02  # The share of the parts, by size and by mass, that may be left out of the reckoning.


class Needs:
    """A contact sinks by g h² times the ratio of the masses, which must stay a small share of the smallest body.

    A pebble among many crates should not make them all dear. So where the solver `spares_outliers`, the few
    smallest and lightest loose parts do not count. See `heft` in shaders/physics/solve/integrate.glsl.
    """

    def __init__(self, model: Model, masses: Array, *, spares_outliers: bool) -> None:
        self._moves = np.isfinite(masses)
        joined = [part for link in model.links for part in link.parts]
        self._is_joined = np.isin(model.owners(), joined)[self._moves]
        self.spared = int(_OUTLIERS * self._moves.sum()) * spares_outliers
        scales = model.column("scale")[self._moves, : 2 if model.is_2d else 3]
        sizes = np.sqrt(scales.min(axis=1) * scales.mean(axis=1))
        self._size = self._least(sizes)
        self.weigh(masses)

    def _least(self, values: Array) -> float:
        usual = np.partition(values, self.spared)[self.spared] if len(values) else 1.0
        return float(values[self._is_joined].min(initial=usual))

    def weigh(self, masses: Array) -> None:
        masses = masses[self._moves]
        self.lightest, self._heaviest = self._least(masses), float(masses.max(initial=0))

    def rate(self, load: float) -> float:
        """`load` is a mass of another effect's that a body may have to bear."""
        hardness = max(0.5 / self._size, 1) * max(max(self._heaviest, load) / self.lightest / 10, 1)
        return min(240 * math.ceil(_SLOWEST_RATE / 240 * hardness**0.5 - 1e-6), _FASTEST_RATE)
