"""Drivers have been known to accept a kernel and write nothing, or to read what an earlier pass left."""

from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.binding import Constant
from kinescene.data.tick import Tick

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_COUNT, _ROUNDS = 5, 3


def kernels_work(device: "Device", *, compute: bool, in_textures: bool) -> bool:
    """Two sets add each other up in turn. The second is stored as most of that backend's are."""
    sets = [device.points(_COUNT, {"position": 3}, 0, in_textures=how) for how in (in_textures, not compute)]
    expected = [np.arange(3.0 * _COUNT).reshape(-1, 3), np.ones((_COUNT, 3))]
    kernel = device.kernel([("self-test", device.bundled("engine/self_test.glsl"))], None, compute)
    for points, values in zip(sets, expected):
        points.write(position=values)
    for own, other in [(0, 1), (1, 0)] * _ROUNDS:
        kernel.run(sets[own], range(_COUNT), {"other": sets[other]}, Tick(), {"is_2d": Constant(False)})
        expected[own] += expected[other][::-1]
    return all(np.array_equal(points.read("position"), values) for points, values in zip(sets, expected))
