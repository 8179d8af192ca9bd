"""A participant in NumPy: the twin of shaders/physics/coupling/sides and shaders/physics/coupling/gather."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from kinescene.data.arrays import Array, across, dot, length, unit
from kinescene.data.box_tree import BoxTree
from kinescene.physics.host.geometry import boxes_round, normals_of, pick
from kinescene.physics.host.impulses import IDLE, SHARING_KEPT, kept_share, sharing_among
from kinescene.physics.host.shapes import Placed
from kinescene.physics.participant import POINT_KICKS, Participant
from kinescene.physics.tables import NEVER, FaceTable, PieceTable
from kinescene.plugin.influences import kills
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Touchable

_CREEP, _PRESSING_KEPT = 0.003, 0.9


def _summed(owners: Array, values: Array, count: int) -> Array:
    return np.column_stack([np.bincount(owners, column, count) for column in values.T])


class HostParticipant(Participant):
    def __init__(self, stage: Stage, offer: Touchable) -> None:
        super().__init__(stage, offer)
        self.is_2d = stage.is_2d
        self.tree = BoxTree(self.leaf_count, 2 if stage.is_2d else 3)
        if isinstance(self.table, FaceTable):
            self.kicks = self.new_set(self.count * self.can_move, POINT_KICKS)
            alone = np.column_stack([*[np.arange(self.count)] * 3, np.full(self.count, NEVER)])
            self.leaves = self.table.faces if self.face_count else alone
            self.queries = np.vstack([alone, self.table.edges])
        else:
            self.queries = np.column_stack([self.table.queries["piece"], self.table.queries["corner_row"]])

    def placed(self, ids: Array) -> Placed:
        return Placed(cast(PieceTable, self.table), self.points, ids.astype(int), self.side.pace, self.is_2d)

    def lag(self, repetition: int) -> float:
        return self.side.lag - self.side.lag_step * repetition

    def simplex(self, entries: Array, repetition: int = 0) -> tuple[Array, Array]:
        """The three corners of each point, edge or face as the substep starts, and their velocities."""
        ids = entries[:, :3].astype(int)
        flatten = np.array([1.0, 1.0, not self.is_2d])
        corners, velocities = (self.points[name][ids] * flatten for name in ("position", "velocity"))
        return corners - velocities * self.lag(repetition), velocities * self.side.pace

    def outward(self) -> Array:
        if not isinstance(self.table, FaceTable) or not self.table.is_solid:
            return np.zeros((self.count, 3))
        return normals_of(self.simplex(self.table.own_faces)[0], self.is_2d)

    def boxes(self, entries: Array, corners: Array, travels: Array) -> Array:
        is_whole = length(corners - corners[:, [1, 2, 0]]).max(axis=1) < entries[:, 3]
        is_there = self.points.alive()[entries[:, 0].astype(int)] & is_whole
        return boxes_round(np.hstack([corners, corners + travels]), self.side.radius, is_there)

    def weigh(self, inverse_masses: Array, anchors: Array) -> None:
        self.inverse_masses, self.anchors = inverse_masses, np.broadcast_to(anchors, self.count)

    def _find_floors(self, own: Stage, reach: float) -> None:
        world, floors, place, radius = own.world, self.floors, self.points["position"], self.side.radius
        nearest, floors["normal"] = np.full(self.count, radius + reach), 0
        for index, some in world.colliders_near(place, place, own.tick, radius + reach):
            contact = world.contact(index, place[some], own.tick, own.tick.dt)
            wins = (contact.distance < nearest[some]) & (not kills(world.colliders[index].params))
            rows, normal = np.arange(self.count)[some][wins], unit(world.confine(contact.normal[wins]))
            nearest[rows], floors["normal"][rows] = contact.distance[wins], normal
            floors["level"][rows] = dot(normal, place[rows]) - nearest[rows] + radius
            floors["velocity"][rows] = world.confine(contact.velocity[wins])
            floors["friction"][rows] = np.broadcast_to(contact.friction, len(wins))[wins]

    def index(self, seconds: float) -> None:
        tree = self.tree
        if self.is_rigid:
            tree.place(0, self.placed(np.arange(self.count)).boxes(seconds))
        else:
            corners, velocities = self.simplex(self.leaves)
            tree.place(0, self.boxes(self.leaves, corners, velocities * seconds))
        tree.refit()

    def gathering(self, couplings: Sequence[Any], times: int, *, applies: bool) -> Iterator[object]:
        for repetition in range(times):
            sides = [coupling.rows_of(self) for coupling in couplings]
            ids, impulse, lever, age = map(np.concatenate, zip(*sides))
            if self.is_rigid:
                self._gather_pieces(ids, impulse, lever, age)
            else:
                self._gather_points(ids, impulse, lever, age, repetition)
            if applies and not self.is_rigid:
                self.points["velocity"][...] += self.kicks["change"]
                self.points["position"][...] += self.kicks["change"] * self.lag(repetition)
            yield None

    def _gather_pieces(self, ids: Array, impulse: Array, torque: Array, age: Array) -> None:
        whole = np.hstack([impulse, torque])
        rows = np.column_stack([whole, whole * kept_share(age)[:, None], age != IDLE, np.ones(len(age))])
        sums = _summed(ids[:, 0], rows, self.count)
        names = ("impulse", "torque", "kept_impulse", "kept_torque")
        self.kicks.write(
            **dict(zip(names, np.hsplit(sums[:, :12], 4))), holds=sums[:, 12], contacts=sums[:, 13]
        )

    def _gather_points(self, ids: Array, impulse: Array, weights: Array, age: Array, repetition: int) -> None:
        row, corner = np.nonzero(np.diff(ids, axis=1, prepend=-1))
        owners, kicks, velocity = ids[row, corner], self.kicks, self.points["velocity"]
        inverse = self.inverse_masses / (
            self.points["heaviness"] if "heaviness" in self.points.channels else 1
        )
        change = impulse[row] * (weights[row, corner] * inverse[owners])[:, None]
        rows = np.column_stack([change, change * kept_share(age[row])[:, None], age[row] != IDLE])
        sums = _summed(owners, rows, self.count)
        mobility = np.maximum(inverse * sharing_among(sums[:, 6]), SHARING_KEPT * kicks["mobility"])
        kicks.write(mobility=mobility, change=self._damped(velocity + sums[:, :3]) + kicks["pull"] - velocity)
        held, axis, drag, axis_drag = self._dampers(sums[:, 3:6], repetition)
        braking = drag / (1 + drag)
        kicks.write(
            braking=braking, axis=axis * np.maximum(axis_drag / (1 + axis_drag) - braking, 0)[:, None] ** 0.5
        )
        kicks.write(pull=held - self._damped(held))
        kicks.write(expected=self._damped(sums[:, 3:6]) + kicks["pull"])

    def _damped(self, velocity: Array) -> Array:
        axis = self.kicks["axis"]
        return velocity * (1 - self.kicks["braking"][:, None]) - axis * dot(axis, velocity)[:, None]

    def _dampers(self, expected: Array, repetition: int) -> tuple[Array, Array, Array, Array]:
        side, change = self.side, self.kicks["change"]
        velocity, held = (
            self.points["velocity"] + change,
            self.points["velocity"][np.maximum(self.anchors, 0)],
        )
        load = (self.anchors >= 0) * length(expected)
        drag = load * self.damping / (1 + 1.5 * self.damping * length(velocity - held))
        if not self.has_floors:
            return held, 0 * held, drag, drag
        n, ground = self.floors["normal"], self.floors["velocity"]
        place = self.points["position"] + (change - ground * (repetition + 1)) * side.lag
        self.kicks["pressing"] = pressing = np.maximum(
            -dot(expected, n), _PRESSING_KEPT * self.kicks["pressing"]
        )
        slip = length(across(velocity - ground, n))
        grip = np.minimum(np.sqrt(side.friction * self.floors["friction"]) / (slip + _CREEP), 1 / _CREEP)
        is_on = (pressing > 1e-6) & (dot(place, n) - self.floors["level"] < 0.1 * side.radius + 1e-4)
        drags = np.where(is_on, [pressing * grip, pressing / _CREEP], drag)
        return pick(is_on, ground, held), n * is_on[:, None], drags[0], drags[1]
