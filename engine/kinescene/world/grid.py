"""A uniform grid for finding neighbours on the GPU."""

import math
from typing import Any

from kinescene.data.binding import FLAGS, Binding
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.source import declare_bindings
from kinescene.world.sorting import ORDER_CHANNELS, MergeSort
from kinescene.world.stage import Stage

_TOO_FEW_TO_SORT = 64
# 1/ρ and 1/ρ² for the plastic number ρ: rows of cells land evenly over the table, whatever the shape.
_ROW_STRIDES = (0.7548776662, 0.5698402910)


class Grid(Binding):
    """Sorts `count` points into cells. It has no bounds, and no cell has a limit.

    A kernel that declares `uniform Grid near;` gets the functions in shaders/grid/lookup.glsl. With
    `exhaustive`, they list every point, so the same kernel does all pairs. GL backends only.
    """

    def __init__(self, stage: Stage, count: int, *, exhaustive: bool = False) -> None:
        device = stage._venue.device
        if device is None:
            raise KinesceneError("a Grid needs a GL backend; on cpu, use scipy.spatial.KDTree")
        self._stage, self._count = stage, count
        self._values: dict[str, Any] = {"total": count}
        self._counting = None
        # The counting sort scatters over the whole order, which must fit one storage block.
        can_count = stage.backend == "compute" and 16 * count <= device.limits.storage_bytes
        self.signature = (
            "all" if exhaustive or count <= _TOO_FEW_TO_SORT else "counted" if can_count else "merged"
        )
        if self.signature == "all":
            return
        cells = min(2 ** max(math.ceil(math.log2(count)), 10), 2**23)
        self._hashing = (*(round(cells * stride) for stride in _ROW_STRIDES), cells - 1)
        self._order = self._values["order"] = stage.points(count, ORDER_CHANNELS, publish=False)
        if can_count:
            from kinescene.gpu.counting_sort import CountingSort

            stage.reserve(20 * count + 5 * cells)
            self._counting = CountingSort(device, count, cells)
            self._values["starts"] = self._counting.starts
        else:
            self._starts = self._values["cells"] = stage.points(cells + 1, {"start": 1}, publish=False)
            self._label, self._find = stage.kernel("grid/label.glsl"), stage.kernel("grid/find_starts.glsl")
            self._sort = MergeSort(stage)

    def build(self, points: Points, reach: float, *, skip_dead: bool = False) -> None:
        """Sort the set by `position`, so that all points within `reach` of any place can be found.

        With `skip_dead`, the dead cost nothing where they lie together. A few still turn up, so test `alive`.
        """
        if points.count != self._count:
            raise KinesceneError(f"this Grid is for {self._count} points, not {points.count}")
        if self.signature == "all":
            return
        # A little over, so that rounding cannot put a neighbour two cells away.
        hashing: dict[str, Any] = {"cells_a_metre": 1 / (reach * 1.001), "hashing": self._hashing}
        self._values.update(hashing)
        hashing["skips_dead"] = FLAGS[skip_dead]
        if self._counting:
            self._counting.sort(points, self._order, hashing, self._stage.tick)  # type: ignore[arg-type]
        else:
            self._label(self._order, points=points, **hashing)
            self._sort(self._order)
            self._find(self._starts, order=self._order)

    def declare(self, name: str) -> str:
        files = {
            "all": ["everything"],
            "counted": ["starts_counted", "lookup"],
            "merged": ["starts_merged", "lookup"],
        }
        code = "".join(self._stage._files.read(f"grid/{file}.glsl") for file in files[str(self.signature)])
        return "\n" + declare_bindings(code.replace("GRID_", f"{name}_"), self._named(name))

    def _named(self, name: str) -> dict[str, Any]:
        return {f"{name}_{key}": value for key, value in self._values.items()}

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        values = self._named(name)
        for key, value in list(values.items()):
            if isinstance(value, Binding):
                values.update(value.uniforms(key, tick))
        return values
