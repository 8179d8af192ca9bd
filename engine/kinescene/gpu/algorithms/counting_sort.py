"""Sort points by cell with atomics, on the compute backend."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from kinescene.data.binding import FLAGS, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.driver.objects import BufferTexture
from kinescene.gpu.passes.compute_passes import ClearPass, DispatchPass, Output
from kinescene.gpu.passes.groups import groups_for, work_groups
from kinescene.gpu.sets.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_NO_TIME = Tick()
_BLOCK = 32  # As in shaders/grid/scan.glsl.
_MOST_AT_THE_TOP = 600  # Each block at the top adds up all before it, which costs less than two more passes.
# Runs merged at once: in the first pass, which finishes all but crowded cells, and in the rest. Powers of two.
_FIRST_FAN, _FAN = 128, 32


class CountingSort:
    def __init__(self, device: "Device", count: int, cells: int) -> None:
        self.count = count
        self.sizes = [cells + 1, cells // _BLOCK + 1]
        while self.sizes[-1] > _MOST_AT_THE_TOP:
            self.sizes.append(-(-self.sizes[-1] // _BLOCK))
        # Level 0 counts each cell, and each level above sums blocks of the one below.
        self.levels = [device.buffer_texture(-(-size // _BLOCK) * _BLOCK, "R32I") for size in self.sizes]
        for level in self.levels:
            level.buffer.clear()
        self.tickets = device.buffer_texture(count, "RG32I")
        self.keys, *self.ids = (device.buffer_texture(count, "R32I") for _ in range(3))
        self._list, self._later = device.passes, list[DispatchPass]()
        self._clears = [ClearPass(self.levels[0].buffer)]
        self._shaders = {
            name: device.bundled_shader(f"grid/{name}.comp")
            for name in ("count", "sum_up", "sum_down", "scatter", "settle")
        }

    @property
    def starts(self) -> BufferTexture:
        """Where each cell's run begins, once sorted."""
        return self.levels[0]

    def sort(self, points: GpuPoints, order: GpuPoints, hashing: Uniforms) -> None:
        """`order` must be the same set each time. Only the first dispatch reads anything that may change."""
        self._list.add(self._clears, self._clears[0].key)
        counted = [self.levels[0].buffer, self.tickets.buffer]
        self._shaders["count"].dispatch(
            self.count, counted, {"points": points, "total": self.count, **hashing}, _NO_TIME
        )
        self._later = self._later or list(self._later_passes(order))
        self._list.add(self._later, self._later[0].key)

    def _later_passes(self, order: GpuPoints) -> Iterator[DispatchPass]:
        def new(name: str, count: int, /, *outputs: Output, **values: Uniform) -> DispatchPass:
            groups = groups_for(count)
            inputs = self._shaders[name].inputs_for({**values, "total": count, "groups": groups}, _NO_TIME)
            return DispatchPass(inputs, outputs, work_groups(count, groups))

        levels, sizes, starts = self.levels, self.sizes, self.starts
        for level in range(1, len(self.sizes)):
            yield new("sum_up", sizes[level], levels[level].buffer, below=levels[level - 1])
        for level in range(top := len(sizes) - 1, 0, -1):
            is_top = FLAGS[level == top]
            yield new("sum_down", sizes[level], levels[level - 1].buffer, above=levels[level], is_top=is_top)
        yield new(
            "scatter", self.count, self.keys.buffer, self.ids[0].buffer, tickets=self.tickets, starts=starts
        )
        (source, target), length, fan = self.ids, 1, _FIRST_FAN
        while length < self.count:
            merging: Uniforms = {"run": length, "fan": fan, "is_first": FLAGS[length == 1], "starts": starts}
            yield new(
                "settle", self.count, order.copies, target.buffer, keys=self.keys, ids=source, **merging
            )
            source, target, length, fan = target, source, length * fan, _FAN
