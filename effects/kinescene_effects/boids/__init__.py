"""Flocks."""

from kinescene_effects.boids.effect import Boids

__all__ = ["Boids"]
