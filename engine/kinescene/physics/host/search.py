"""What each query will come nearest to: the twin of shaders/physics/coupling/search."""

from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array, across, dot, length
from kinescene.physics.host.geometry import blend, boxes_round, pick, share_along, sight_of
from kinescene.physics.host.participant import HostParticipant
from kinescene.physics.host.separation import first_parting
from kinescene.physics.host.shapes import Placed
from kinescene.physics.tables import NEVER


class Finds(NamedTuple):
    query: Array
    partner: Array
    gap: Array  # NEVER if they cannot meet.
    is_spare: Array  # It counts only if nothing is nearer.


class Search:
    def __init__(self, seconds: float, slack: float, ties: Array) -> None:
        self.seconds, self.slack, self.ties = seconds, slack, ties

    def _slack_at(self, velocity: Array) -> Array:
        return self.slack + 0.25 * self.seconds * length(velocity)

    def _near(self, boxes: Array, velocity: Array, other: HostParticipant) -> tuple[Array, Array]:
        slack = self._slack_at(velocity)[:, None] + other.side.depth
        return other.tree.meeting(boxes[:, 0] - slack, boxes[:, 1] + slack)

    def _halfway(self, gap: Array, closing: Array, allowance: Array) -> tuple[Array, Array]:
        travel = np.maximum(closing, 0) * self.seconds
        return np.where(gap - travel < allowance, gap - travel / 2, NEVER), np.zeros(len(gap), bool)

    def _weigh_faces(
        self,
        ball: Array,
        velocity: Array,
        outward: Array,
        radius: Array | float,
        other: HostParticipant,
        ids: Array,
    ) -> tuple[Array, Array]:
        (faces, speeds), radius = other.simplex(other.leaves[ids]), radius + other.side.radius
        now = sight_of(faces, ball, other.is_2d)
        travel, is_ball = (velocity - blend(now.weights, speeds)) * self.seconds, ~now.normal.any(axis=1)
        rise = dot(travel, now.normal)
        crossing = np.clip(-now.height * rise / np.maximum(rise**2, 1e-30), 0, 1)
        when = np.where(is_ball, share_along(-now.way, travel), crossing)[:, None]
        sights = [now, *(sight_of(faces, ball + travel * share, other.is_2d) for share in (when, 1))]
        least, sliding = (
            np.min([length(each.way) for each in sights], 0),
            length(across(travel, now.normal)) / 4,
        )
        away, depth = length(now.way), other.side.depth
        is_behind = ((depth > 0) & (now.height < 0)) | (dot(now.way, outward) > 0.3 * away)
        is_near = (least - radius < self._slack_at(velocity) + sliding) & ~is_behind
        lies_over = np.min([each.overhang for each in sights], 0) < self.slack / 2 + sliding
        gap = np.where(is_near, (away + least) / 2 - radius, np.where(away < depth, away - radius, NEVER))
        return gap, ~is_ball & ~(is_near & lies_over)

    def _is_spared(self, pieces: Placed, points: Array, thickness: float, bodies: HostParticipant) -> Array:
        found = np.zeros(len(points), bool)
        for piece, holds, turns, place in self.ties[["piece", "holds", "turns", "place"]]:
            held = bodies.placed(np.array([piece]))
            place = held.center + (held.to_scene(place[None]) if turns else place)
            depth = np.maximum(-pieces.way_out(place - pieces.center)[1], 0)
            is_near = length(points - place) < 1.5 * depth + 2 * thickness + 0.005
            found |= (holds > 0) & (pieces.body == held.body) & is_near
        return found

    def points_on_faces(self, own: HostParticipant, other: HostParticipant) -> Finds:
        corners, velocities = own.simplex(entries := own.queries[: own.count])
        rows, ids = self._near(
            own.boxes(entries, corners, velocities * self.seconds), velocities[:, 0], other
        )
        outward = own.outward()
        searches = outward[rows].any(axis=1) | (not own.side.depth)
        rows, ids = rows[searches], ids[searches]
        ball, velocity = corners[rows, 0], velocities[rows, 0]
        return Finds(
            rows, ids, *self._weigh_faces(ball, velocity, outward[rows], own.side.radius, other, ids)
        )

    def corners_on_faces(self, own: HostParticipant, other: HostParticipant) -> Finds:
        pieces = own.placed(own.queries[:, 0])
        corner = pieces.corner(own.queries[:, 1].astype(int))
        velocity = pieces.velocity_at(corner)
        searches = (pieces.radius > 0) & ~self._is_spared(pieces, corner, other.side.radius, own)
        path = np.stack([corner, corner + velocity * self.seconds], axis=1)
        rows, ids = self._near(boxes_round(path, pieces.rounding[:, None], searches), velocity, other)
        return Finds(
            rows,
            ids,
            *self._weigh_faces(corner[rows], velocity[rows], np.zeros(3), pieces.rounding[rows], other, ids),
        )

    def points_on_pieces(self, own: HostParticipant, other: HostParticipant) -> Finds:
        (ends, velocities), seconds, radius = own.simplex(own.queries), self.seconds, own.side.radius
        rows, ids = self._near(own.boxes(own.queries, ends, velocities * seconds), velocities[:, 0], other)
        pieces, ends, first = other.placed(ids), ends[rows, :2].swapaxes(0, 1), velocities[rows, 0]
        moves = velocities[rows, :2].swapaxes(0, 1) - pieces.velocity_at(ends)
        normals = [pieces.way_out(each - pieces.center)[0] for each in (*ends, *(ends + moves * seconds))]
        bend = length(np.array(normals) - normals[0]).max(axis=0)
        counts = (rows < own.count) | (bend * length(ends[0] - ends[1]) > radius + 1e-4)
        for end in ends:
            counts &= ~self._is_spared(pieces, end, radius, other)
        _, way, distance = pieces.approach(ends[0], pick(counts, ends[1], ends[0]))
        turning = pieces.turning_speed * seconds * np.minimum(length(pieces.spin) * seconds, 1)
        allowance = self._slack_at(np.abs(first) + np.abs(pieces.velocity)) + turning
        gap = np.where(counts, distance - radius, NEVER)
        return Finds(rows, ids, *self._halfway(gap, -dot(way, moves).min(axis=0), allowance))

    def pieces_on_pieces(self, own: HostParticipant, other: HostParticipant, *, takes_equals: bool) -> Finds:
        every = own.placed(np.arange(own.count))
        rows, ids = self._near(every.boxes(self.seconds), every.velocity, other)
        a, b = own.placed(rows), other.placed(ids)
        way, gap = first_parting(a, b)
        closing = dot(b.velocity - a.velocity, way) + a.turning_speed + b.turning_speed
        counts = a.radius <= b.radius if takes_equals else a.radius < b.radius
        gap, allowance = (
            gap - a.rounding - b.rounding,
            self._slack_at(np.abs(a.velocity) + np.abs(b.velocity)),
        )
        return Finds(rows, ids, *self._halfway(np.where(counts, gap, NEVER), closing, allowance))


def ranked(finds: Finds) -> tuple[Finds, Array]:
    """Those that count, by query and then deepest first, and each one's place among its query's."""
    order = np.lexsort((finds.partner, finds.is_spare, finds.gap, finds.query))
    order = order[finds.gap[order] < NEVER / 2]
    order = order[~finds.is_spare[order] | (np.diff(finds.query[order], prepend=-1) > 0)]
    queries = finds.query[order]
    return Finds(*(each[order] for each in finds)), np.arange(len(order)) - np.searchsorted(queries, queries)
