"""A participant on the GL backends."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS
from kinescene.data.points import Points
from kinescene.physics.gpu_tree import GpuTree
from kinescene.physics.participant import POINT_KICKS, Participant
from kinescene.physics.tables import PIECE, PIECE_CORNER
from kinescene.plugin.kernel import Kernel
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Touchable


class GpuParticipant(Participant):
    def __init__(self, stage: Stage, offer: Touchable) -> None:
        super().__init__(stage, offer)
        self.constants = self.new_table(self.table.rows, PIECE, PIECE_CORNER)
        self._floors_kernel: Kernel | None = None
        self._gather = stage.kernel(f"physics/coupling/gather/{'pieces' if self.is_rigid else 'points'}.glsl")
        if not self.is_rigid:
            self.kicks = self.new_set(*((self.count, POINT_KICKS) if self.can_move else (1, {"nothing": 1})))
            self._apply = stage.kernel("physics/coupling/gather/apply.glsl", writes=["position", "velocity"])

    @cached_property
    def tree(self) -> GpuTree:
        return GpuTree(self)

    @cached_property
    def _masses(self) -> Points:
        return self.new_set(self.count, {"inverse": 1, "anchor": 1})

    def named(self, name: str) -> dict[str, Any]:
        """The uniforms of shaders/physics/coupling/sides, included `as` this name."""
        has = ("hulls", self.has_hulls) if self.is_rigid else ("faces", self.face_count > 0)
        values = {
            "": self.points,
            "_table": self.constants,
            "_side": self.side,
            f"_has_{has[0]}": FLAGS[has[1]],
        }
        return {name + suffix: value for suffix, value in values.items()}

    def weigh(self, inverse_masses: Array, anchors: Array) -> None:
        self._masses.write(inverse=inverse_masses, anchor=anchors)

    def _find_floors(self, own: Stage, reach: float) -> None:
        self._floors_kernel = self._floors_kernel or own.kernel("physics/coupling/gather/floors.glsl")
        self._floors_kernel(self.floors, own=self.points, radius=self.side.radius, reach=reach)

    def index(self, seconds: float) -> None:
        self.tree.build(seconds, self.named("own"))

    def gathering(self, couplings: Sequence[Any], times: int, *, applies: bool) -> Iterator[object]:
        calls = []
        for coupling in couplings:
            values = coupling.ends_of(self) | {"is_first": FLAGS[coupling is couplings[0]]}
            if not self.is_rigid:
                values |= {"own": self.points, "masses": self._masses, "damping": self.damping}
                values |= {"floors": self.floors if self.has_floors else self.constants, "side": self.side}
                values["is_last"] = FLAGS[coupling is couplings[-1]]
            calls.append(self._gather.on(self.kicks, **values))
        if applies and not self.is_rigid:
            calls.append(self._apply.on(self.points, kicks=self.kicks, side=self.side))
        return self.stage.rounds(times, *calls)
