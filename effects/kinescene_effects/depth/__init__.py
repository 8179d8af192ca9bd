"""Depth cameras and clips as an input, and their visitor as a force and as a collider."""

from kinescene_effects.depth.collider import DepthCollider
from kinescene_effects.depth.force import DepthForce
from kinescene_effects.depth.input import Depth
from kinescene_effects.depth.params import DepthParams

__all__ = ["Depth", "DepthCollider", "DepthForce", "DepthParams"]
