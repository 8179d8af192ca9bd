"""The mouse, as a scene sees it."""

from dataclasses import dataclass

from kinescene.data.arrays import Pair, Triple


@dataclass
class Pointer:
    """`position` is where the ray under the mouse meets the plane through the camera's target."""

    inside: bool = False
    pressed: bool = False
    origin: Triple = (0.0, 0.0, 10.0)
    direction: Triple = (0.0, 0.0, -1.0)
    position: Triple = (0.0, 0.0, 0.0)
    velocity: Triple = (0.0, 0.0, 0.0)
    screen: Pair = (0.5, 0.5)  # From 0 to 1, y up.
    screen_velocity: Pair = (0.0, 0.0)
