"""Water, honey and the like, as smoothed particles."""

from kinescene_effects.liquid.effect import Liquid

__all__ = ["Liquid"]
