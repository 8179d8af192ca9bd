"""A uniform grid for finding neighbours on the GPU."""

from typing import TYPE_CHECKING, cast

from kinescene.data.binding import Binding, Uniforms
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.plugin.stage import Stage, workspace_of

if TYPE_CHECKING:
    from kinescene.gpu.sets.storage import GpuPoints


class Grid(Binding):
    """Sorts `count` points into cells. It has no bounds, and no cell has a limit.

    A kernel that declares `uniform Grid near;` gets the functions in shaders/grid/lookup.glsl. With
    `exhaustive`, they list every point, so the same kernel does all pairs. GL backends only.
    """

    steady = False  # It may be built again with another reach.

    def __init__(self, stage: Stage, count: int, *, exhaustive: bool = False) -> None:
        self._count, self._neighbors = count, workspace_of(stage).neighbors(count, exhaustive)
        self.signature = self._neighbors.signature

    def build(self, points: Points, reach: float, *, skip_dead: bool = False) -> None:
        """Sort the set by `position`, so that all points within `reach` of any place can be found.

        With `skip_dead`, the dead cost nothing where they lie together. A few still turn up, so test `alive`.
        """
        if points.count != self._count:
            raise KinesceneError(f"this Grid is for {self._count} points, not {points.count}")
        self._neighbors.build(cast("GpuPoints", points), reach, skip_dead)

    def declare(self, name: str) -> str:
        return self._neighbors.declare(name)

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return self._neighbors.uniforms(name, tick)
