"""Rigid and soft bodies."""

from kinescene_effects.bodies.effect import Bodies

__all__ = ["Bodies"]
