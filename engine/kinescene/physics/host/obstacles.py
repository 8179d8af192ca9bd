"""A participant as a collider in NumPy: the twin of shaders/physics/obstacles."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from kinescene.data.arrays import Array, cross, dot, length, unit
from kinescene.data.box_tree import BoxTree
from kinescene.data.poses import turn_after, turned_by
from kinescene.data.tick import Tick
from kinescene.physics.host.geometry import Sight, blend, boxes_round, normals_of, pick, sight_of
from kinescene.physics.host.participant import HostParticipant
from kinescene.physics.host.shapes import Placed
from kinescene.physics.tables import NEVER, PieceTable
from kinescene.physics.trace import Trace
from kinescene.plugin.contact import Contact
from kinescene.plugin.obstacle import Obstacle

_HIT_SHARE, _ADVANCES = 0.9, 5


class Paths(NamedTuple):
    """Each `ago` is a column, of shares of the step back from its end."""

    start: Array
    end: Array
    start_ago: Array
    end_ago: Array
    skin: Array


class HostTrace(Trace[HostParticipant]):
    """What it finds has a row for each leaf that was asked about: gap, normal, stride, friction and bounce."""

    def __init__(self, participant: HostParticipant) -> None:
        super().__init__(participant)
        self.tree = BoxTree(participant.leaf_count, 2 if participant.is_2d else 3)

    def _update(self, seconds: float, *, is_first: bool) -> None:
        participant, source, own = self.participant, self.participant.points, self.points
        now, velocity = (
            source[name] * np.array([1, 1, not participant.is_2d], np.float32)
            for name in ("position", "velocity")
        )
        stride, flown = now - own["position"], velocity * seconds
        is_steady = (
            length(stride) <= 2 * np.maximum(length(flown), length(own["velocity"])) + participant.usual_size
        )
        is_steady &= (own["present" if participant.is_rigid else "lifetime"] > 0) & (not is_first)
        own.write(position=now, velocity=pick(is_steady, stride, flown))
        if participant.is_rigid:
            change = turn_after(source["orientation"], own["orientation"] * (-1, -1, -1, 1))
            change *= np.where(change[:, 3:] < 0, -1, 1)
            turn = unit(change[:, :3]) * 2 * np.arctan2(length(change[:, :3]), change[:, 3])[:, None]
            own.write(orientation=source["orientation"], spin=pick(is_steady, turn, source["spin"] * seconds))
            own.write(present=source["present"] * participant.is_present)
            self.boxes = self._pieces(np.arange(participant.count)).boxes(-1.0)
        else:
            own.write(lifetime=source.alive() & participant.is_present)
            corners, strides = self._faces(np.arange(participant.leaf_count))
            was, is_there = corners - strides, own["lifetime"][participant.leaves[:, 0].astype(int)] > 0
            is_there &= length(was - was[:, [1, 2, 0]]).max(axis=1) < participant.leaves[:, 3]
            self.boxes = boxes_round(np.hstack([was, corners]), participant.side.radius, is_there)
        self.tree.place(0, self.boxes)
        self.tree.refit()

    def _pieces(self, ids: Array) -> Placed:
        return Placed(cast(PieceTable, self.participant.table), self.points, ids, 1.0, self.participant.is_2d)

    def _faces(self, ids: Array) -> tuple[Array, Array]:
        corners = self.participant.leaves[ids, :3].astype(int)
        return self.points["position"][corners].astype(float), self.points["velocity"][corners]

    def _on_face(self, sight: Sight, strides: Array) -> Array:
        away, (friction, bounce, radius, _) = length(sight.way), self.surface
        normal, surface = (
            pick(away > 1e-9, unit(sight.way), sight.normal),
            np.tile((friction, bounce), (len(away), 1)),
        )
        return np.column_stack([away - radius, normal, blend(sight.weights, strides), surface])

    def near(self, ids: Array, points: Array, ago: Array) -> Array:
        if not self.participant.is_rigid:
            corners, strides = self._faces(ids)
            return self._on_face(
                sight_of(corners - strides * ago[..., None], points, self.participant.is_2d), strides
            )
        way, distance = (pieces := self._pieces(ids)).way_out(arms := _arms(pieces, points, ago))
        return _on_piece(pieces, distance, way, arms - way * distance[:, None])

    def crossed(self, ids: Array, paths: Paths) -> tuple[Array, Array]:
        """With how far along each path."""
        return (
            _pieces_crossed(self._pieces(ids), paths)
            if self.participant.is_rigid
            else self._faces_crossed(ids, paths)
        )

    def _faces_crossed(self, ids: Array, paths: Paths) -> tuple[Array, Array]:
        (corners, strides), is_2d, reach = (
            self._faces(ids),
            self.participant.is_2d,
            self.surface[2] + paths.skin,
        )
        was, now = (corners - strides * ago[..., None] for ago in (paths.start_ago, paths.end_ago))
        normal = normals_of(now, is_2d)
        before, after = (
            dot(paths.start - was[:, 0], normals_of(was, is_2d)),
            dot(paths.end - now[:, 0], normal),
        )
        crosses, moves = (before < 0) != (after < 0), now - was
        share = np.where(crosses, before / np.where(crosses, before - after, 1), 1)
        place = paths.start + (paths.end - paths.start) * share[:, None]
        met = self._on_face(sight := sight_of(was + moves * share[:, None, None], place, is_2d), strides)
        met[:, 0] -= paths.skin
        rank = np.where(~crosses & (met[:, 0] < (_HIT_SHARE - 1) * paths.skin), 2 + met[:, 0] / reach, NEVER)
        hits = crosses & (sight.overhang < reach / 4 + length(moves - moves[:, [1, 2, 0]]).max(axis=1) / 10)
        met[hits, :4] = np.column_stack([-np.abs(after) - reach, pick(before < 0, -normal, normal)])[hits]
        return met, np.where((before < 0) & (self.surface[3] > 0), NEVER, np.where(hits, share, rank))


def _arms(pieces: Placed, points: Array, ago: Array) -> Array:
    half = length(turn := pieces.spin * ago)[:, None] / 2
    return turned_by(
        np.hstack([unit(turn) * np.sin(half), np.cos(half)]), points - pieces.center + pieces.velocity * ago
    )


def _on_piece(pieces: Placed, gap: Array, way: Array, arms: Array) -> Array:
    return np.column_stack(
        [gap, way, pieces.velocity + cross(pieces.spin, arms), pieces.friction, pieces.bounce]
    )


def _pieces_crossed(pieces: Placed, paths: Paths) -> tuple[Array, Array]:
    start, skin = _arms(pieces, paths.start, paths.start_ago), paths.skin
    travel, share = _arms(pieces, paths.end, paths.end_ago) - start, np.zeros(len(start))
    for advance in range(1, _ADVANCES + 1):
        way, distance = pieces.way_out(start + travel * share[:, None])
        left = distance + dot(way, travel) * (1 - share)
        goes_on = (distance > 2 * skin + 0.01 * length(travel)) & (left < _HIT_SHARE * skin)
        if advance == _ADVANCES or not goes_on.any():
            break
        share[goes_on] += ((1 - share) * (distance - skin))[goes_on] / (distance - left)[goes_on]
    met = _on_piece(pieces, left - skin, way, start + travel * share[:, None])
    return met, np.where(left < _HIT_SHARE * skin, share, NEVER)


class SeenTrace:
    def __init__(self, trace: HostTrace, dt: float) -> None:
        self._trace, self._dt = trace, dt

    def _ago(self, early: float | Array, points: Array) -> Array:
        return np.broadcast_to(early / self._dt, len(points))[:, None]

    def _best(self, points: Array, rows: Array, met: Array, rank: Array, otherwise: float) -> Contact:
        order = np.lexsort((rank, rows))
        order = order[(np.diff(rows[order], prepend=-1) > 0) & (rank[order] < NEVER)]
        best = np.tile(np.array([otherwise, 0, bool(otherwise), *[0] * 6], points.dtype), (len(points), 1))
        best[rows[order]] = met[order]
        normal = unit(best[:, 1:4] * np.array([1, 1, not self._trace.participant.is_2d], points.dtype))
        return Contact(best[:, 0], normal, best[:, 4:7] / self._dt, best[:, 7], best[:, 8])

    def contact(self, points: Array, early: float | Array) -> Contact:
        from scipy.spatial import KDTree

        trace, ago = self._trace, self._ago(early, points)
        rows = ids = present = np.flatnonzero(trace.boxes[:, 0, 0] < NEVER)
        if len(present):
            likely = present[
                KDTree(trace.boxes[present].mean(axis=1)).query(np.nan_to_num(points))[1] % len(present)
            ]
            reach = np.maximum(trace.near(likely, points, ago)[:, :1], 0) + 1e-6
            rows, ids = trace.tree.meeting(points - reach, points + reach)
        met = trace.near(ids, points[rows], ago[rows])
        return self._best(points, rows, met, met[:, 0], NEVER)

    def crossing(self, start: Array, start_early: float | Array, end: Array, early: float) -> Contact:
        paths = Paths(
            start, end, self._ago(start_early, end), self._ago(early, end), 1e-4 + 1e-5 * length(end)
        )
        skin = paths.skin[:, None]
        rows, ids = self._trace.tree.meeting(np.minimum(start, end) - skin, np.maximum(start, end) + skin)
        return self._best(end, rows, *self._trace.crossed(ids, Paths(*(each[rows] for each in paths))), 0.0)

    def carried(self, points: Array, early: float | Array) -> Array:
        return points + self.contact(points, early).velocity * np.asarray(early)[..., None]


class HostObstacle(Obstacle):
    def __init__(self, name: str, trace: Callable[[], HostTrace], files: object) -> None:
        super().__init__(name)
        self._trace = trace

    def seen(self, tick: Tick) -> SeenTrace:
        return SeenTrace(self._trace(), tick.dt)
