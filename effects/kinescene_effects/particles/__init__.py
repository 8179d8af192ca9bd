"""Particles."""

from kinescene_effects.particles.effect import Particles

__all__ = ["Particles"]
