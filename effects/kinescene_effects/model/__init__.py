"""Models from files, and their animations."""

from kinescene_effects.model.effect import ModelEffect

__all__ = ["ModelEffect"]
