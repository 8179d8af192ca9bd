"""How a liquid's particles push each other, and how many substeps that takes."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from kinescene import Array, Struct, length

# In spacings, for 3D and then 2D: how far the kernel reaches, and how far off neighbours are listed.
REACH, LISTED = (2.3, 2.8), (2.24, 3.3)
# A body adds nothing to the density, so the layer on it packs closer. Held this far off, it fills its volume.
RADIUS = (0.74, 0.88)
# Particles settle closer than a square lattice of the same density, and are then squeezed a little.
_PACKING, _PACKING_ON_WALLS = (1.015, 1.01), (1.09, 1.18)
SUBSTEPS_AN_INTERVAL = 8  # A step is cut into intervals, and neighbours are listed afresh for each.
MOST_SUBSTEP_RATE = 30_000

_SQUEEZE = 0.02  # At the bottom, under its own weight.
_MOST_MACH = 0.3
_COURANT, _VISCOUS_COURANT, _CAPILLARY_MACH = 0.47, 0.02, 0.1  # The first two go by the kernel's reach.
_GIVE = 0.3
_LEAST_VISCOSITY = 0.003  # Of spacing × the speed of sound. It calms what is finer than the particles.
_AVERSION = 0.015  # Unlike liquids push each other this much harder, which keeps them from mixing.
_MEMORY, _MOST_TENSION = 3, 0.01  # Tension fades while sound crosses so many spacings.
_FOAM_SECONDS = 0.8
_COHESION = 17  # Gives a puddle its height, 2 √(tension / (density × g)).


class LiquidLaw(Struct):
    """Forces are for a unit of mass at the effect's own density, and lengths within them are in reaches."""

    reach: float
    share: float  # One over the sum of the weights at rest.
    stiffness: float
    shearing: float
    viscosity: float  # m²/s.
    least_viscosity: float
    memory: float  # The share of a tension that lasts a substep.
    most_tension: float
    cohesion: float
    aversion: float
    give: float  # The share of a lasting squeeze that stops pushing back.
    relaxing: float  # How much of the way to that it goes in a substep,
    swelling: float  # and at most, for a slack of 1.
    spacing: float
    wall_cover: float  # What a wall adds to the density half a spacing off,
    wall_range: float  # and how many spacings beyond that it reaches.
    wall_stiffness: float
    parting: float  # The speed at which it leaves a collider that it lies in.
    top_speed: float
    frothing: float
    foam_rate: float
    substep: float
    lead: float = 0.0  # How far ahead pressure is worked out for.


def weight_at(q: Array) -> Array:
    """Wendland's kernel: the twin of shaders/liquid/common.glsl."""
    rest = np.maximum(1 - q, 0)
    return (rest * rest) ** 2 * (1 + 4 * q)


@cache
def _at_rest(is_2d: bool) -> tuple[float, float, float]:
    """A law's `share`, `wall_cover` and `wall_range`. A wall holds a lattice as the rest of that would."""
    lattice = np.array(list(itertools.product(range(-4, 5), repeat=2 if is_2d else 3)), float)
    q, is_beyond = length(lattice) / REACH[is_2d], lattice[:, 0] > 0
    whole, beyond = weight_at(q).sum(), weight_at(q[is_beyond]).sum()
    slope = (20 * np.maximum(1 - q, 0) ** 3 * lattice[:, 0])[is_beyond].sum() / REACH[is_2d] ** 2
    cover = _PACKING_ON_WALLS[is_2d] * beyond / whole
    return float(_PACKING[is_2d] / whole), float(cover), float(3 * beyond / (2 * slope))


@dataclass
class Conditions:
    """What the law is made from. Densities and viscosities are over the effect's own density."""

    spacing: float
    is_2d: bool
    depth: float  # That it may lie at.
    fall: float
    launch_speed: float
    lightest: float
    heaviest: float
    viscosity: float
    thickest: float  # The largest viscosity over density, m²/s.
    gravity: float = 0.0
    tension: float = 0.0

    @property
    def reach(self) -> float:
        return REACH[self.is_2d] * self.spacing

    def sound_speed(self) -> float:
        """In the lightest liquid. Real sound is far faster, and would take as many more substeps."""
        bearing = self.gravity * self.depth * self.heaviest / (_SQUEEZE * (1 - _GIVE))
        striking = (self.launch_speed**2 + 2 * self.gravity * self.fall) * self.heaviest / _MOST_MACH**2
        beading = self.tension / self.spacing / _CAPILLARY_MACH**2
        return math.sqrt(max(bearing, striking, beading) / self.lightest)

    def viscous_rate(self) -> float:
        return self.thickest / (_VISCOUS_COURANT * self.reach**2)

    def substep_rate(self) -> float:
        return _together(self.sound_speed() / (_COURANT * self.reach), self.viscous_rate())

    def law(self, rate: float, substep: float) -> LiquidLaw:
        """It is as stiff as `rate` allows, however short the `substep`."""
        width, is_2d = self.spacing, self.is_2d
        reach, (share, cover, wall_range) = self.reach, _at_rest(is_2d)
        own_sound = _COURANT * reach * math.sqrt(rate * (rate - self.viscous_rate()) * self.lightest)
        slope = 20 * share / reach
        bounce = math.pi * own_sound / (2 * self.depth)  # The lowest note of the whole depth.
        return LiquidLaw(
            reach=reach,
            share=share,
            stiffness=slope * own_sound**2,
            shearing=slope * (8 if is_2d else 10) / reach,
            viscosity=self.viscosity,
            least_viscosity=_LEAST_VISCOSITY * width * own_sound,
            memory=math.exp(-own_sound / (_MEMORY * width * rate)),
            most_tension=_MOST_TENSION,
            cohesion=_COHESION * self.tension / width**2,
            aversion=_AVERSION,
            give=_GIVE,
            relaxing=min(bounce, 0.1 * rate) * substep,
            swelling=0.1 * own_sound / self.depth * substep,
            spacing=width,
            wall_cover=cover,
            wall_range=wall_range,
            wall_stiffness=own_sound**2 / width,
            parting=0.004 * own_sound,
            top_speed=width * rate,
            frothing=1.8 / (max(self.gravity, 1.0) * width),
            foam_rate=min(substep / _FOAM_SECONDS, 0.1),
            substep=substep,
        )


def most_viscosity(spacing: float, is_2d: bool) -> float:
    """m²/s."""
    return MOST_SUBSTEP_RATE * _VISCOUS_COURANT * (REACH[is_2d] * spacing) ** 2


def _together(acoustic: float, viscous: float) -> float:
    """The rate r at which a damped spring is stable: (acoustic / r)² + viscous / r = 1."""
    return viscous / 2 + math.hypot(viscous / 2, acoustic)
