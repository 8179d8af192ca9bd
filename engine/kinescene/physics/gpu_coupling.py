"""The contacts between two participants on the GL backends: found, listed as rows, and solved."""

import math
from collections.abc import Iterator
from typing import Any

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, Constant
from kinescene.data.convex import CAPSULE, CYLINDER, HULL, SPHERE
from kinescene.physics.gpu_participant import GpuParticipant
from kinescene.physics.participant import Coupling
from kinescene.physics.tables import TIE
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Pieces

_FOUND = {"nearer": 4, "further": 4, "partners": 1, "lost": 1}
_TALLY = {"tally": 4, "lost": 1}
_COUNTS = {"choice": 4} | dict.fromkeys(("rows", "earlier_rows", "ends", "blocks", "has_overflowed"), 1)
_SOLVED = {"impulse": 3, "age": 1, "at_a": 3, "rebound": 1, "at_b": 3, "energy": 1}
_ROW = {"a": 3, "query": 1, "b": 3, "facing": 1} | _SOLVED
_ON_PIECES = {"normal": 3, "on_a": 3, "radius_a": 1, "on_b": 3, "radius_b": 1}
# Where a body may have many ends, a pass sums them in blocks first. Otherwise one block is never filled.
_BLOCK, _NO_BLOCK, _FEW_QUERIES, _FEW_A_BODY, _LONGEST_LOOP = Constant(32), Constant(2**25), 4096, 256, 60_000
# What a's queries search with, and b's.
_SEARCHES = {
    "points_points": ("points_on_faces", "points_on_faces"),
    "points_pieces": ("points_on_pieces", "corners_on_faces"),
    "pieces_pieces": ("pieces_on_pieces", "pieces_on_pieces"),
}
# As in shaders/physics/narrow/hulls.glsl.
_NARROW_FLAGS: dict[str, set[int]] = {
    "has_hulls": {HULL, CYLINDER},
    "has_spheres": {SPHERE},
    "has_capsules": {CAPSULE},
    "has_cylinders": {CYLINDER},
    "has_jelly": set(),
}


class GpuCoupling(Coupling):
    a: GpuParticipant
    b: GpuParticipant

    def __init__(self, stage: Stage, a: GpuParticipant, b: GpuParticipant, tie_count: int) -> None:
        super().__init__(stage, a, b, tie_count)
        new, row_count = self.new_set, self.room * self.rows_each
        self.fan = Constant(max(math.ceil(self.query_count ** (1 / 3)), 8))
        self.a_ends, self.b_ends = (Constant(3 if participant.face_count else 1) for participant in (a, b))
        self.found = new(self.query_count, _FOUND)
        self.blocks = new(-(-self.found.count // self.fan.value), _TALLY)
        self.groups = new(-(-self.blocks.count // self.fan.value), _TALLY)
        self.counts = new(1, _COUNTS)
        self.rows = new(row_count, _ROW | (_ON_PIECES if a.is_rigid else {}))
        self.ends = new(row_count * (self.a_ends.value + self.b_ends.value), {"key": 1, "id": 1})
        bodies = min((participant.count for participant in (a, b) if participant.is_rigid), default=0)
        has_many = self.query_count > max(_FEW_QUERIES, _FEW_A_BODY * bodies) or row_count > _LONGEST_LOOP
        self.block = _BLOCK if bodies and has_many else _NO_BLOCK
        self.sums = new(self.ends.count // self.block.value, Pieces.KICKS)
        self.runs = [new(participant.count * participant.can_move, {"run": 2}) for participant in (a, b)]
        self.ties = self.new_table(TIE.pack(tie_count), TIE) if tie_count else new(1, {"nothing": 4})
        self.tie_bytes = b""
        files = {
            "forward": (f"physics/coupling/search/{_SEARCHES[self.kinds][0]}", ""),
            "backward": (f"physics/coupling/search/{_SEARCHES[self.kinds][1]}", ""),
            "ties": ("physics/coupling/search/ties", ""),
            "tally": ("physics/coupling/rows/tally", ""),
            "count": ("physics/coupling/rows/count", ""),
            "rows": (f"physics/coupling/rows/{self.kinds}", "rows"),
            "ends": ("physics/coupling/gather/ends", "ends"),
            "sort": ("grid/merge", "ends"),
            "runs": ("physics/coupling/gather/runs", ""),
            "blocks": ("physics/coupling/gather/blocks", "blocks"),
        }
        self.run = {
            name: stage.kernel(f"{file}.glsl", upto=(self.counts, counter) if counter else None)
            for name, (file, counter) in files.items()
        }
        self.make_way = stage.kernel("physics/coupling/search/make_way.glsl", writes=["lifetime"])
        self.solve = stage.kernel(
            f"physics/coupling/solve/{self.kinds}.glsl", writes=list(_SOLVED), upto=(self.counts, "rows")
        )

    def search(self, seconds: float, slack: float, ties: Array) -> None:
        if self.is_resting:
            self.counts.write(rows=0)
        if self.tie_count and ties.tobytes() != self.tie_bytes:
            self.tie_bytes = ties.tobytes()
            self.ties.write(row=ties)
        self._find(reach := {"seconds": seconds, "slack": slack})
        if self.a.makes_way and self.b.is_rigid:
            self.make_way(self.a.points, found=self.found, **self.b.named("other"))
            self._find(reach)
        self._list_rows(slack)
        self._sort_ends()

    def _find(self, reach: dict[str, Any]) -> None:
        own, other = ("a", "b") if self.a.is_rigid else ("own", "other")
        ways = [("forward", self.a, self.b, range(self.backward_at))]
        ways += [("backward", self.b, self.a, range(self.backward_at, self.ties_at))] * self.is_mutual
        for name, seeker, sought, span in ways:
            values = reach | seeker.named(own) | sought.named(other) | {"tree": sought.tree.nodes}
            if self.a.is_rigid:
                values["takes_equals"] = FLAGS[seeker is self.a]
            elif self.b.is_rigid:
                values["ties"] = self.ties
            self.run[name](self.found, span, 1, **values)
        self.run["ties"](self.found, range(self.ties_at, self.query_count), ties=self.ties)

    def _list_rows(self, slack: float) -> None:
        run = self.run
        run["tally"](self.blocks, below=self.found, fan=self.fan)
        run["tally"](self.groups, below=self.blocks, fan=self.fan)
        run["count"](
            self.counts,
            groups_of_blocks=self.groups,
            room=float(self.room),
            rows_each=self.rows_each,
            ends_each=self.a_ends.value + self.b_ends.value,
            block=self.block.value,
        )
        extra: dict[str, Any] = {"ties": self.ties, "ties_at": self.ties_at} if self.b.is_rigid else {}
        if self.a.is_rigid:
            kinds = self.a.shape_kinds | self.b.shape_kinds
            extra = {name: FLAGS[bool(kinds & some)] for name, some in _NARROW_FLAGS.items()} | {
                "slack": slack
            }
        run["rows"](
            self.rows,
            found=self.found,
            blocks=self.blocks,
            groups_of_blocks=self.groups,
            counts=self.counts,
            fan=self.fan,
            rows_each=Constant(self.rows_each),
            backward_at=self.backward_at,
            **self.a.named("a"),
            **self.b.named("b"),
            **extra,
        )

    def _sort_ends(self) -> None:
        run, b_at = self.run, float(self.a.count)
        run["ends"](self.ends, rows=self.rows, a_ends=self.a_ends, b_ends=self.b_ends, b_at=b_at)
        run["sort"](self.ends, times=(self.ends.count - 1).bit_length(), first_level=0)
        for participant, runs, first_key in zip((self.a, self.b), self.runs, (0.0, b_at)):
            if participant.can_move:
                run["runs"](runs, ends=self.ends, counts=self.counts, first_key=first_key)
        if self.block is _BLOCK:
            run["blocks"](self.sums, **self._summing())

    def _summing(self) -> dict[str, Any]:
        b_at = float(self.a.count)
        first_key = 0.0 if self.a.is_rigid else b_at
        return {
            "rows": self.rows,
            "ends": self.ends,
            "b_at": b_at,
            "block": self.block,
            "first_key": first_key,
        }

    def solving(self, substeps: int, substep: float) -> Iterator[object]:
        values: dict[str, Any] = {"substep": substep}
        for name, participant in (("a", self.a), ("b", self.b)):
            values |= participant.named(name) | (
                {} if participant.is_rigid else {f"{name}_kicks": participant.kicks}
            )
        if not self.a.is_rigid:
            values |= {"ties": self.ties} if self.b.is_rigid else {"backward_at": self.backward_at}
        calls = [self.solve.on(self.rows, **values)]
        if self.block is _BLOCK:
            calls.append(self.run["blocks"].on(self.sums, **self._summing()))
        return self.stage.rounds(substeps, *calls)

    def ends_of(self, participant: GpuParticipant) -> dict[str, Any]:
        """The uniforms with which one of its participants gathers."""
        values = {"rows": self.rows, "ends": self.ends, "runs": self.runs[participant is self.b]}
        if participant.is_rigid:
            return values | {"sums": self.sums, "b_at": float(self.a.count), "block": self.block}
        return values | {"is_b": FLAGS[participant is self.b]}
