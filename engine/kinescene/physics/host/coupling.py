"""The contacts between two participants in NumPy: the twin of gpu_coupling.py and of shaders/physics/coupling/rows."""

from collections.abc import Iterator

import numpy as np

from kinescene.data.arrays import Array, cross, dot
from kinescene.physics.host import spots
from kinescene.physics.host.geometry import blend, normals_of, pick, sight_of
from kinescene.physics.host.impulses import IDLE
from kinescene.physics.host.participant import HostParticipant
from kinescene.physics.host.search import Finds, Search, ranked
from kinescene.physics.host.separation import meeting_points
from kinescene.physics.host.solve import correct
from kinescene.physics.participant import MOST_PARTNERS, Coupling
from kinescene.physics.tables import TIE
from kinescene.plugin.stage import Stage

_CARRIED = {"impulse": (3,), "at_a": (3,), "at_b": (3,), "age": (), "rebound": (), "patience": ()}


class HostCoupling(Coupling):
    a: HostParticipant
    b: HostParticipant

    def __init__(self, stage: Stage, a: HostParticipant, b: HostParticipant, tie_count: int) -> None:
        super().__init__(stage, a, b, tie_count)
        self.rows: dict[str, Array] = {}
        self.counts = self.new_set(1, {"has_overflowed": 1})

    def search(self, seconds: float, slack: float, ties: Array) -> None:
        self.ties = ties = TIE.view(ties)
        if self.a.makes_way and self.b.is_rigid:
            self._make_way(Search(seconds, slack, ties).points_on_pieces(self.a, self.b))
        finds, places = ranked(self._find(Search(seconds, slack, ties)))
        most = next(most for most in (MOST_PARTNERS, 4, 2, 1) if (places < most).sum() <= self.room)
        meets_faces = np.where(finds.query < self.backward_at, self.b.face_count, self.a.face_count) > 0
        is_lost = (places >= MOST_PARTNERS) & (finds.gap < 0) & ~meets_faces
        if most < MOST_PARTNERS or is_lost.any():
            self.counts.write(has_overflowed=1)
        query, partner = (each[places < most].repeat(self.rows_each) for each in finds[:2])
        rows = {"query": query} | getattr(self, f"_{self.kinds}")(query, partner)
        self.rows = self._with_past(rows)

    def _make_way(self, finds: Finds) -> None:
        pieces, points = self.b.placed(finds.partner), self.a.points
        is_inside = pieces.way_out(points["position"][finds.query] - pieces.center)[1] < 0
        points["lifetime"][finds.query[is_inside]] = 0

    def _find(self, search: Search) -> Finds:
        a, b = self.a, self.b
        if a.is_rigid:
            finds = [
                search.pieces_on_pieces(a, b, takes_equals=True),
                search.pieces_on_pieces(b, a, takes_equals=False),
            ]
        else:
            finds = [(search.points_on_pieces if b.is_rigid else search.points_on_faces)(a, b)]
            if self.is_mutual:
                finds.append((search.corners_on_faces if b.is_rigid else search.points_on_faces)(b, a))
        finds[1:] = [Finds(each.query + self.backward_at, *each[1:]) for each in finds[1:]]
        tied = np.flatnonzero(self.ties["holds"])
        finds.append(Finds(tied + self.ties_at, self.ties["piece"][tied].astype(int), 0.0 * tied, tied < 0))
        return Finds(*map(np.concatenate, zip(*finds)))

    def _points_points(self, query: Array, partner: Array) -> dict[str, Array]:
        is_forward = query < self.backward_at
        faces = [
            participant.leaves[partner * wanted, :3]
            for participant, wanted in ((self.a, ~is_forward), (self.b, is_forward))
        ]
        a = pick(is_forward, query[:, None], faces[0]).astype(int)
        b = pick(is_forward, faces[1], query[:, None] - self.backward_at).astype(int)
        own, other, is_2d = self.a.simplex(a)[0], self.b.simplex(b)[0], self.a.is_2d
        normal = normals_of(pick(is_forward, other, own), is_2d)
        pointing = dot(pick(is_forward, self.a.outward()[a[:, 0]], self.b.outward()[b[:, 0]]), normal)
        height = dot(own[:, 0] - other[:, 0], pick(is_forward, normal, -normal))
        is_behind = np.where(np.abs(pointing) > 0.5, -pointing, height) < 0
        is_thin = np.where(is_forward, self.b.side.depth, self.a.side.depth) == 0
        return {"a": a, "b": b, "facing": np.where(is_behind & is_thin, -1.0, 1.0)}

    def _points_pieces(self, query: Array, partner: Array) -> dict[str, Array]:
        is_tie, is_own = query >= self.ties_at, query < self.backward_at
        is_corner, a, piece, met = (
            ~is_tie & ~is_own,
            np.zeros((len(query), 3), int),
            partner.copy(),
            0 * partner,
        )
        a[is_own], a[is_corner] = self.a.queries[query[is_own], :3], self.a.leaves[partner[is_corner], :3]
        piece[is_corner], met[is_corner] = self.b.queries[query[is_corner] - self.backward_at].T
        a[is_tie], met[is_tie] = (
            self.ties["point"][query[is_tie] - self.ties_at, None],
            self.ties_at - query[is_tie] - 1,
        )
        pieces, faces = self.b.placed(piece), self.a.simplex(a)[0]
        sight = sight_of(faces, pieces.corner(np.maximum(met, 0)), self.a.is_2d)
        is_pierced = pieces.way_out(blend(sight.weights, faces) - pieces.center)[1] < self.a.side.radius
        height = np.where(is_pierced, dot(pieces.center - faces[:, 0], sight.normal), sight.height)
        return {
            "a": a,
            "b": np.column_stack([pieces.body, piece, met]),
            "facing": np.where((height < 0) & (not self.a.side.depth), -1.0, 1.0),
        }

    def _pieces_pieces(self, query: Array, partner: Array) -> dict[str, Array]:
        is_forward, slot = query < self.backward_at, np.arange(len(query)) % self.rows_each
        a = self.a.placed(np.where(is_forward, query, partner))
        b = self.b.placed(np.where(is_forward, partner, query - self.backward_at))
        ids = {"a": np.column_stack([a.body, a.ids, slot]), "b": np.column_stack([b.body, b.ids, 0 * slot])}
        return ids | meeting_points(a, b, slot, is_forward)

    def _with_past(self, rows: dict[str, Array]) -> dict[str, Array]:
        rows |= {name: np.zeros((len(rows["a"]), *shape)) for name, shape in _CARRIED.items()}
        rows["age"] += IDLE
        if self.is_resting:
            return rows
        keys = [np.column_stack([each["query"], each["a"], each["b"]]) for each in (self.rows, rows)]
        numbers = np.unique(np.vstack(keys), axis=0, return_inverse=True)[1].ravel()
        _, old, new = np.intersect1d(numbers[: len(keys[0])], numbers[len(keys[0]) :], return_indices=True)
        for name in _CARRIED:
            rows[name][new] = self.rows[name][old]
        is_loaded = self.rows["impulse"][old].any(axis=1)
        rows["facing"][new[is_loaded]] = self.rows["facing"][old[is_loaded]]
        return rows

    def solving(self, substeps: int, substep: float) -> Iterator[object]:
        rows = self.rows
        for repetition in range(substeps):
            if len(rows["a"]):
                found = getattr(spots, self.kinds)(self.a, self.b, rows, repetition, self.ties)
                correct(rows, found, substep, self.a.is_2d)
                for name, participant, grip, sign in (
                    ("at_a", self.a, found.a, 1),
                    ("at_b", self.b, found.b, -1),
                ):
                    note = cross(grip.lever, sign * rows["impulse"]) if participant.is_rigid else grip.lever
                    rows[name] = np.nan_to_num(note, posinf=0, neginf=0)
            yield None

    def rows_of(self, participant: HostParticipant) -> tuple[Array, Array, Array, Array]:
        """What one of its participants gathers: its ids, the impulses on it, its weights or torques, and the ages."""
        rows, name, sign = self.rows, *(("b", -1) if participant is self.b else ("a", 1))
        return rows[name], sign * rows["impulse"], rows[f"at_{name}"], rows["age"]
