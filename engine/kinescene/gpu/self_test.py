"""Drivers have been known to accept a kernel and write nothing, or to read what an earlier pass left."""

import numpy as np

from kinescene.data.layout import Layout
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.sets.storage import GpuPoints

_COUNT, _ROUNDS = 5, 3


def kernels_work(kernel: GpuKernel, memory: Memory, in_textures: tuple[bool, bool]) -> bool:
    """Two sets add each other up in turn. `in_textures` says how each is stored."""
    sets = [GpuPoints(memory, _COUNT, Layout({"position": 3}), 0, in_textures=how) for how in in_textures]
    expected = [np.arange(3.0 * _COUNT).reshape(-1, 3), np.ones((_COUNT, 3))]
    for points, values in zip(sets, expected):
        points.write(position=values)
    for own, other in [(0, 1), (1, 0)] * _ROUNDS:
        kernel(sets[own], other=sets[other])
        expected[own] += expected[other][::-1]
    return all(np.array_equal(points.read("position"), values) for points, values in zip(sets, expected))
