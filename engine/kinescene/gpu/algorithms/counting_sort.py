"""Sort points by cell with atomics, on the compute backend."""

from typing import TYPE_CHECKING, cast

from kinescene.data.binding import FLAGS, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.driver.objects import BufferTexture
from kinescene.gpu.sets.slots import BufferSlot
from kinescene.gpu.sets.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_BLOCK = 32  # As in shaders/grid/scan.glsl.
# Runs merged at once: in the first pass, which finishes all but crowded cells, and in the rest. Powers of two.
_FIRST_FAN, _FAN = 128, 32


class CountingSort:
    def __init__(self, device: "Device", count: int, cells: int) -> None:
        self.count = count
        self.sizes = [cells + 1]
        while self.sizes[-1] > _BLOCK:
            self.sizes.append(-(-self.sizes[-1] // _BLOCK))
        # Level 0 counts each cell, and each level above sums blocks of the one below.
        self.levels = [
            device.buffer_texture(-(-size // _BLOCK) * _BLOCK, "R32I") for size in [*self.sizes, 1]
        ]
        for level in self.levels:
            level.buffer.clear()
        self.tickets = device.buffer_texture(count, "RG32I")
        self.keys, *self.ids = (device.buffer_texture(count, "R32I") for _ in range(3))
        self.passes = {
            name: device.bundled_shader(f"grid/{name}.comp")
            for name in ("count", "sum_up", "sum_down", "scatter", "settle")
        }

    @property
    def starts(self) -> BufferTexture:
        """Where each cell's run begins, once sorted."""
        return self.levels[0]

    def sort(self, points: GpuPoints, order: GpuPoints, hashing: Uniforms, tick: Tick) -> None:
        def run(name: str, count: int, /, *written: BufferTexture, **values: Uniform) -> None:
            values["total"], stores_to_set = count, order.copies.mask * (name == "settle")
            self.passes[name].dispatch(count, [each.buffer for each in written], values, tick, stores_to_set)

        levels, sizes = self.levels, [*self.sizes, 1]
        levels[0].buffer.clear()
        levels[-1].buffer.clear()
        run("count", self.count, levels[0], self.tickets, points=points, **hashing)
        for level in range(1, len(self.sizes)):
            run("sum_up", sizes[level], levels[level], below=levels[level - 1])
        for level in range(len(self.sizes), 0, -1):
            run("sum_down", sizes[level], levels[level - 1], above=levels[level])
        run("scatter", self.count, self.keys, self.ids[0], tickets=self.tickets, starts=self.starts)
        (source, target), length, fan = self.ids, 1, _FIRST_FAN
        while length < self.count:
            merging: Uniforms = {
                "run": length,
                "fan": fan,
                "is_first": FLAGS[length == 1],
                "starts": self.starts,
            }
            run(
                "settle",
                self.count,
                cast(BufferSlot, order.copies.front[0]),
                target,
                keys=self.keys,
                ids=source,
                **merging,
            )
            source, target, length, fan = target, source, length * fan, _FAN
        order.copies.wrote(1)
