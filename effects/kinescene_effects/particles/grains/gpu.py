"""One interval of the grains' step on a GL backend: find neighbours and walls, then take the substeps."""

from collections.abc import Iterator

from kinescene import Constant, Grid, Points, Stage
from kinescene_effects.particles.grains.law import REACH, ROOM, GrainLaw

_LIST = dict.fromkeys(("inner", "middle", "outer"), 4) | {"overlaps": 1}
_WALLS = {f"{part}{k}": 4 for part in ("plane", "surface") for k in range(3)} | {"bounces": 3, "found": 1}
_FLAGS = Constant(False), Constant(True)


class GpuIntervals:
    def __init__(self, stage: Stage, motion: Points) -> None:
        self.stage, self.motion, count = stage, motion, motion.count
        self.grid = Grid(stage, count)
        self.ahead = stage.points(count, {"position": 3}, publish=False)
        self.lists, self.old_lists = (stage.points(count, _LIST, publish=False) for _ in range(2))
        self.tally = self.lists
        self.pairs = stage.points(count * ROOM, {"anchor": 3, "other": 1}, publish=False)
        self.walls = stage.points(count, _WALLS, publish=False)
        self.look_ahead, self.list_nearest, self.pair_up, self.find_walls = (
            stage.kernel(f"particles/grains/{name}.glsl") for name in ("ahead", "nearest", "pairs", "walls")
        )
        self.substeps = [
            stage.kernel("particles/grains/substep.glsl", writes=["position", "crowd", "velocity", *more])
            for more in ((), ("unhindered",))
        ]

    def take(self, substeps: int, law: GrainLaw, early: float, *, heeds_knocks: bool) -> Iterator[object]:
        """`early` is the seconds left of the step."""
        motion, reach, has_walls = self.motion, REACH * law.radius, bool(self.stage.world.colliders)
        self.look_ahead(self.ahead, grains=motion, grain_law=law)
        self.grid.build(self.ahead, reach)
        self.lists, self.old_lists = self.old_lists, self.lists
        id_bits = motion.count.bit_length()
        self.list_nearest(
            self.lists, ahead=self.ahead, near=self.grid, reach=reach, id_bits=id_bits, grain_law=law
        )
        self.pair_up(self.pairs, grains=motion, lists=self.lists, old_lists=self.old_lists, grain_law=law)
        if has_walls:
            self.find_walls(self.walls, grains=motion, early=early, grain_law=law)
        substep = self.substeps[heeds_knocks].on(
            motion, pairs=self.pairs, walls=self.walls, has_walls=_FLAGS[has_walls], grain_law=law
        )
        return self.stage.rounds(substeps, substep)
