"""Depth cameras and clips as an input, and the force that they exert."""

from kinescene_effects.depth.force import DepthForce
from kinescene_effects.depth.input import Depth
from kinescene_effects.depth.params import DepthParams

__all__ = ["Depth", "DepthForce", "DepthParams"]
