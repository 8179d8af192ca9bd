"""Sort points into an endless grid of hashed cells, and declare the GLSL that walks it."""

import math
from collections.abc import Callable

from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.algorithms.counting_sort import CountingSort
from kinescene.gpu.algorithms.merge_sort import MergeSort
from kinescene.gpu.device import Device
from kinescene.gpu.glsl.source import declare_bindings
from kinescene.gpu.sets.storage import GpuPoints

_TOO_FEW_TO_SORT = 64
# 1/ρ and 1/ρ² for the plastic number ρ: rows of cells land evenly over the table, whatever the shape.
_ROW_STRIDES = (0.7548776662, 0.5698402910)
_FILES = {
    "all": ["everything"],
    "counted": ["starts_counted", "lookup"],
    "merged": ["starts_merged", "lookup"],
}


class Neighbors(Binding):
    """`new_set` and `reserve` are its owner's, whose memory and checkpoints then cover it."""

    signature: str

    def __init__(
        self,
        device: Device,
        count: int,
        new_set: Callable[[int, dict[str, int]], GpuPoints],
        reserve: Callable[[float], None],
        *,
        compute: bool,
        exhaustive: bool,
    ) -> None:
        self._device = device
        self._values: Uniforms = {"total": count}
        self._uniforms: dict[str, Uniforms] = {}
        self._counting = None
        # The counting sort scatters over the whole order, which must fit one storage block.
        can_count = compute and 16 * count <= device.limits.storage_bytes
        self.signature = (
            "all" if exhaustive or count <= _TOO_FEW_TO_SORT else "counted" if can_count else "merged"
        )
        if self.signature == "all":
            return
        cells = min(2 ** max(math.ceil(math.log2(count)), 10), 2**23)
        self._hashing = (*(round(cells * stride) for stride in _ROW_STRIDES), cells - 1)
        self._order = self._values["order"] = new_set(count, {"key": 1, "id": 1})
        if can_count:
            reserve(20 * count + 5 * cells)
            self._counting = CountingSort(device, count, cells)
            self._values["starts"] = self._counting.starts
        else:
            self._starts = self._values["cells"] = new_set(cells + 1, {"start": 1})
            self._label = device.bundled_kernel("grid/label.glsl", compute)
            self._find = device.bundled_kernel("grid/find_starts.glsl", compute)
            self._sort = MergeSort(device, compute)

    def build(self, points: GpuPoints, reach: float, skip_dead: bool) -> None:
        if self.signature == "all":
            return
        # A little over, so that rounding cannot put a neighbour two cells away.
        hashing: Uniforms = {"cells_a_metre": 1 / max(reach * 1.001, 1e-6), "hashing": self._hashing}
        if self._values.get("cells_a_metre") != hashing["cells_a_metre"]:
            self._values.update(hashing)
            self._uniforms = {}
            self._device.passes.regrids += 1
        hashing["skips_dead"] = FLAGS[skip_dead]
        if self._counting:
            self._counting.sort(points, self._order, hashing)
        else:
            self._label(self._order, points=points, **hashing)
            self._sort(self._order)
            self._find(self._starts, order=self._order)

    def declare(self, name: str) -> str:
        code = "".join(self._device.bundled(f"grid/{file}.glsl") for file in _FILES[self.signature])
        return "\n" + declare_bindings(code.replace("GRID_", f"{name}_"), self._named(name))

    def _named(self, name: str) -> Uniforms:
        return {f"{name}_{key}": value for key, value in self._values.items()}

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if name not in self._uniforms:
            values = self._uniforms[name] = self._named(name)
            for key, value in list(values.items()):
                if isinstance(value, Binding):
                    values.update(value.uniforms(key, tick))
        return self._uniforms[name]
