"""What the solver needs of a cloth, be it a sheet or a mesh."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from kinescene import Array, Mesh, Points, Stage, Tick, View, length
from kinescene_effects.cloth.params import ClothParams, Pin
from kinescene_effects.cloth.passes import Pass, Runner

GRAVITY = 9.8  # The load that default substep rates and tethers allow for, m/s².
_USUAL_RATE, _HIGHEST_RATE, _HIGHEST_LOADED_RATE = 480, 9600, 7200
_RIGIDITY_BY_BEND = 1e-6  # m⁶/s⁴. The default `bend` gives a bending length of 1.7 cm, as cotton has.
_LONGEST_BENDING_LENGTH = 0.15  # Metres, as thin card has.


def rigidity(bend: float) -> float:
    """Bending stiffness over density, m⁴/s². It is g × the cube of the bending length."""
    return _RIGIDITY_BY_BEND / (bend + _RIGIDITY_BY_BEND / (GRAVITY * _LONGEST_BENDING_LENGTH**3))


def usual_rate(at_least: float) -> float:
    return min(240 * math.ceil(max(_USUAL_RATE, at_least) / 240), _HIGHEST_RATE)


def loaded_rate(own_rate: float, load_ratio: float) -> float:
    """Its stiffness goes as mass × rate², so this stretches it no more under a load than under its own weight."""
    return max(own_rate, usual_rate(min(_USUAL_RATE * math.sqrt(load_ratio), _HIGHEST_LOADED_RATE)))


class Fabric(ABC):
    mesh: Mesh  # A vertex for each point.
    spacing: float  # The width of the weave, metres.
    longest_edge: float
    area: float
    channels: dict[str, int]  # Beyond those of every cloth.

    @abstractmethod
    def rest(self) -> Array:
        """Where each point lies at first."""

    @abstractmethod
    def points_at(self, pin: Pin) -> Array:
        """The points that a pin with no region holds."""

    @abstractmethod
    def nearest_of(self, group: Array) -> tuple[Array, Array]:
        """For each point, how far it is along the cloth to the nearest of a group, and which that is."""

    @abstractmethod
    def links(self) -> Array:
        """The two ends of each link that resists stretching."""

    @abstractmethod
    def substep_rate(self, params: ClothParams, tick: Tick) -> float:
        """The rate that it needs, if the scene gives none."""

    @abstractmethod
    def preparation(self, params: ClothParams, loads: dict[str, Any]) -> Pass:
        """The pass that starts a step, given the uniforms of loads.glsl."""

    @abstractmethod
    def elasticity(self, params: ClothParams, tick: Tick, substep: float) -> list[Pass]:
        """The passes that move it through a substep and keep its shape."""

    @abstractmethod
    def collision(self, contact: dict[str, Any]) -> Pass:
        """The pass that meets colliders, given the uniforms of contact.glsl."""

    @abstractmethod
    def draw(self, view: View, points: Points, params: ClothParams) -> None: ...

    def set_up(self, stage: Stage, points: Points) -> None:  # noqa: B027
        """Fill its own channels and sets."""

    def seconds_between_measures(self, params: ClothParams, tick: Tick) -> float:
        return tick.dt

    def measure(self, runner: Runner, points: Points, tick: Tick, seconds: float) -> None:  # noqa: B027
        """Work out whatever depends on the whole cloth, for the next `seconds`."""

    def pinned(self, pin: Pin) -> Array:
        if not pin.region:
            return self.points_at(pin)
        rest = self.rest()
        inside = np.flatnonzero(pin.region.holds(rest))
        # At a lower quality, a small region may fall between the points.
        return inside if len(inside) else np.array([length(rest - pin.region.position).argmin()])
