"""The mouse, as a scene sees it."""

import math
from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Pair, Triple
from kinescene.render.camera import Camera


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


def aim(pointer: Pointer, camera: Camera, place: Pair | None, pressed: bool, seconds: float) -> None:
    """Once a frame. `place` runs from 0 to 1 over the view, y up, and is None outside the window."""
    was_inside, pointer.inside, pointer.pressed = pointer.inside, place is not None, pressed
    if place is None:
        pointer.velocity, pointer.screen_velocity = (0.0, 0.0, 0.0), (0.0, 0.0)
        return
    origin, direction, point = camera.ray(*place)
    velocity = (point - pointer.position) / max(seconds, 1e-3) * was_inside
    # Mouse events and frames do not line up, so the raw velocity flickers.
    velocity += (np.array(pointer.velocity) - velocity) * math.exp(-max(seconds, 0) / 0.05)
    across, up = (camera.axes[:2] @ velocity).tolist()
    pointer.screen, pointer.screen_velocity = place, (across / camera.width, up / camera.height)
    pointer.origin, pointer.direction = tuple(origin.tolist()), tuple(direction.tolist())
    pointer.position, pointer.velocity = tuple(point.tolist()), tuple(velocity.tolist())
