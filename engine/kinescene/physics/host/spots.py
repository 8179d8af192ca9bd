"""Contacts within a substep: the twin of the files in shaders/physics/coupling/solve that give `spot_of`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array, cross, dot, length, unit
from kinescene.data.convex import FRAME
from kinescene.physics.host.geometry import Sight, blend, pick, sight_of
from kinescene.physics.host.participant import HostParticipant
from kinescene.physics.host.shapes import Placed
from kinescene.physics.tables import NEVER

Rows = Mapping[str, Array]


class Grip(NamedTuple):
    velocity: Array
    mobility: Array
    lever: Array


class Spots(NamedTuple):
    normal: Array
    gap: Array
    a: Grip
    b: Grip
    friction: Array | float
    bounce: Array | float
    is_tie: Array | bool = False


def _grip_on_points(participant: HostParticipant, ids: Array, velocities: Array, weights: Array) -> Grip:
    weights = pick(ids[:, 2] == ids[:, 1], weights @ [[1, 0, 0], [0, 1, 0], [0, 1, 0]], weights)
    weights = pick(ids[:, 1] == ids[:, 0], np.array([1.0, 0, 0]), weights)
    if not participant.can_move:
        return Grip(blend(weights, velocities), np.zeros((len(ids), 3, 3)), weights)
    kicks, pace, axis = participant.kicks, participant.side.pace, participant.kicks["axis"][ids]
    damping = (1 - kicks["braking"][ids, None, None]) * np.eye(3) - axis[..., None] * axis[..., None, :]
    velocities = (damping @ velocities[..., None])[..., 0] + kicks["expected"][ids] * pace
    mobility = np.einsum("nk,nkij->nij", kicks["mobility"][ids] * weights**2 * pace, damping)
    return Grip(blend(weights, velocities), mobility, weights)


def _grip_on_pieces(participant: HostParticipant, pieces: Placed, place: Array) -> Grip:
    body = participant.placed(pieces.body)
    records, arm = body.table.pieces, place - body.center
    diagonal, shear, inverse_mass = (
        records[name][pieces.body] for name in ("inertia_diagonal", "inertia_shear", "inverse_mass")
    )
    turning = np.hstack([diagonal, shear])[:, [[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    levers = cross(body.axes, arm[:, None])
    mobility = inverse_mass[:, None, None] * np.eye(3) + levers.swapaxes(1, 2) @ turning @ levers
    share = participant.points["sharing"][pieces.body] * participant.side.pace
    return Grip(pieces.velocity_at(place), mobility * share[:, None, None], arm)


def _way_from_face(sight: Sight, facing: Array) -> tuple[Array, Array]:
    height, away = sight.height * facing, length(sight.way)
    is_over = sight.normal.any(axis=1) & (sight.overhang < 1e-5 + 0.05 * np.abs(height))
    aside = pick(away > 0, unit(sight.way), np.array([0.0, 1, 0]))
    distance = np.where(is_over, height, np.where(height < -0.5 * away, NEVER, away))
    return pick(is_over, sight.normal * facing[:, None], aside), distance


def points_points(a: HostParticipant, b: HostParticipant, rows: Rows, repetition: int, ties: Array) -> Spots:
    (own, own_speeds), (other, other_speeds) = (
        a.simplex(rows["a"], repetition),
        b.simplex(rows["b"], repetition),
    )
    is_forward = rows["query"] < a.count
    sight = sight_of(pick(is_forward, other, own), pick(is_forward, own, other)[:, 0], a.is_2d)
    way, distance = _way_from_face(sight, rows["facing"])
    return Spots(
        pick(is_forward, way, -way),
        distance - a.side.radius - b.side.radius,
        _grip_on_points(a, rows["a"], own_speeds, sight.weights),
        _grip_on_points(b, rows["b"], other_speeds, sight.weights),
        (a.side.friction * b.side.friction) ** 0.5,
        min(max(a.side.bounce, b.side.bounce), a.side.most_bounce, b.side.most_bounce),
    )


def points_pieces(a: HostParticipant, b: HostParticipant, rows: Rows, repetition: int, ties: Array) -> Spots:
    (corners, speeds), pieces, met = (
        a.simplex(rows["a"], repetition),
        b.placed(rows["b"][:, 1]),
        rows["b"][:, 2],
    )
    end = pick(met == 0, corners[:, 1], corners[:, 0])
    along, way, gap = pieces.approach(corners[:, 0], end)
    weights = np.column_stack([1 - along, along, 0 * along])
    gap = np.where(np.abs(dot(way, unit(end - corners[:, 0]))) > 0.05, NEVER, gap - a.side.radius)
    if len(some := np.flatnonzero(met > 0)):
        sight = sight_of(corners[some], pieces.take(some).corner(met[some]), a.is_2d)
        out, distance = _way_from_face(sight, rows["facing"][some])
        way[some], gap[some], weights[some] = (
            -out,
            distance - a.side.radius - pieces.rounding[some],
            sight.weights,
        )
    place = blend(weights, corners)
    if len(some := np.flatnonzero(met < 0)):
        held, tie = pieces.take(some), -met[some] - 1
        turns, local = ties["turns"][tie] > 0, ties["place"][tie]
        apart = (place[some] - held.center - pick(turns, held.to_scene(local), local)) * (1, 1, not a.is_2d)
        gap[some] = np.where((held.radius > 0) | (held.kind == FRAME), length(apart), NEVER)
        way[some], place[some] = unit(apart), pick(turns, place[some] - apart, held.center)
    grips = _grip_on_points(a, rows["a"], speeds, weights), _grip_on_pieces(b, pieces, place)
    bounce = np.minimum(np.maximum(a.side.bounce, pieces.bounce), a.side.most_bounce) * (met >= 0)
    return Spots(way, gap, *grips, np.sqrt(a.side.friction * pieces.friction), bounce, met < 0)


def pieces_pieces(a: HostParticipant, b: HostParticipant, rows: Rows, repetition: int, ties: Array) -> Spots:
    own, other, normal = a.placed(rows["a"][:, 1]), b.placed(rows["b"][:, 1]), rows["normal"]
    on_a = own.center + own.to_scene(rows["on_a"]) - normal * rows["radius_a"][:, None]
    on_b = other.center + other.to_scene(rows["on_b"]) + normal * rows["radius_b"][:, None]
    place = pick(
        (rows["radius_a"] > 0) | ((rows["radius_b"] == 0) & (own.radius <= other.radius)), on_a, on_b
    )
    gap = np.where(rows["facing"] > 0, dot(normal, on_a - on_b), NEVER)
    grips = _grip_on_pieces(a, own, place), _grip_on_pieces(b, other, place)
    return Spots(
        normal, gap, *grips, np.sqrt(own.friction * other.friction), np.maximum(own.bounce, other.bounce)
    )
