"""Smoke, fire and ink, and the force that their flow exerts."""

from kinescene_effects.smoke.effect import Smoke
from kinescene_effects.smoke.flow import Flow

__all__ = ["Flow", "Smoke"]
