"""Particles that collide with each other."""

from kinescene_effects.particles.grains.law import substep_rate_of
from kinescene_effects.particles.grains.stepping import Grains

__all__ = ["Grains", "substep_rate_of"]
