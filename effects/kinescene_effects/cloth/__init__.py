"""Cloth."""

from kinescene_effects.cloth.effect import Cloth

__all__ = ["Cloth"]
