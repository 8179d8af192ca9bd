"""A wall of ribbons."""

from kinescene_effects.ribbons.effect import Ribbons

__all__ = ["Ribbons"]
