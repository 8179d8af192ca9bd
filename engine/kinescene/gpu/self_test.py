"""Drivers have been known to accept a kernel and write nothing, or to read what an earlier pass left."""

from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.layout import Layout

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_COUNT, _ROUNDS = 5, 3


def kernels_work(device: "Device", *, compute: bool, in_textures: bool) -> bool:
    """Two sets add each other up in turn. The second is stored as most of that backend's are."""
    sets = [
        device.points(_COUNT, Layout({"position": 3}), in_textures=how) for how in (in_textures, not compute)
    ]
    expected = [np.arange(3.0 * _COUNT).reshape(-1, 3), np.ones((_COUNT, 3))]
    kernel = device.bundled_kernel("engine/self_test.glsl", compute)
    for points, values in zip(sets, expected):
        points.write(position=values)
    for own, other in [(0, 1), (1, 0)] * _ROUNDS:
        kernel(sets[own], other=sets[other])
        expected[own] += expected[other][::-1]
    return all(np.array_equal(points.read("position"), values) for points, values in zip(sets, expected))
