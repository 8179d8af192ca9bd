"""Read a scene's picture as linear light, with nothing cut off at white."""

import numpy as np

from kinescene.data.color import to_linear
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer

FRONT = {"position": [0, 0, 5], "height": 2}
ABOVE = {"position": [0, 9, 1e-3], "height": 4}  # x runs to the right, and z down the picture.
# With no highlight, this shows just the light that falls on it.
CHALK = {"color": "white", "specular": 0}


def light_of(run, size=(64, 64)):
    """Top row first."""
    run._viewer.draw(renderer := Renderer(current_device(), size, is_negative=True))
    with renderer.device.in_use():
        return to_linear(renderer.output.image.download()[::-1, :, :3])


def floor_places(side=64, metres=4):
    """The x and z of each pixel, from ABOVE."""
    return np.meshgrid(*[((np.arange(side) + 0.5) / side - 0.5) * metres] * 2)


def box(position, size, **material):
    return {"type": "box", "position": position, "size": size, "material": material}


def ball(position=(0, 0, 0), radius=0.5, **material):
    return {"type": "sphere", "position": list(position), "radius": radius, "material": material}


def floor(**material):
    return box([0, -0.05, 0], [8, 0.1, 8], **(material or CHALK))
