"""A force that works on every effect. In a scene: `forces: [{type: magnet, field: [0, 3, 0]}]`."""

import numpy as np

from kinescene import Animated, Field, Force, ForceParams, Probe, Tick, Vec3


class Magnet(Force):
    """Bends paths into circles: a = v × field."""

    shader = "magnet.glsl"

    class Params(ForceParams):
        field: Animated[Vec3] = Field([0, 1, 0], "Its direction, and the turn rate in radians a second.")

    def acceleration(self, points: Probe, tick: Tick) -> np.ndarray:
        return np.cross(points.velocity, self.params.field.at(tick))
