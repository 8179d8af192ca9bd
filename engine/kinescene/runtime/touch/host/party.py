"""A party in NumPy: the twin of shaders/touch/sides and shaders/touch/gather."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.box_tree import BoxTree
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Touchable
from kinescene.runtime.touch.host.geometry import boxes_round, normals_of
from kinescene.runtime.touch.host.impulses import IDLE, SHARING_KEPT, kept_share, sharing_among
from kinescene.runtime.touch.host.shapes import Placed
from kinescene.runtime.touch.party import POINT_KICKS, Party
from kinescene.runtime.touch.tables import NEVER, PIECE_ROWS, FaceTable, PieceTable


def _summed(owners: Array, values: Array, count: int) -> Array:
    return np.column_stack([np.bincount(owners, column, count) for column in values.T])


class HostParty(Party):
    def __init__(self, stage: Stage, offer: Touchable) -> None:
        super().__init__(stage, offer)
        self.is_2d = stage.is_2d
        self.tree = BoxTree(self.leaf_count, 2 if stage.is_2d else 3)
        if isinstance(self.table, FaceTable):
            self.kicks = self.new_set(self.count * self.can_move, POINT_KICKS)
            alone = np.column_stack([*[np.arange(self.count)] * 3, np.full(self.count, NEVER)])
            self.leaves = self.table.faces if self.face_count else alone
            self.feelers = np.vstack([alone, self.table.edges])
        else:
            self.feelers = self.table.rows[PIECE_ROWS * self.count :][: self.feeler_count, :2]

    def placed(self, ids: Array) -> Placed:
        return Placed(cast(PieceTable, self.table), self.points, ids.astype(int), self.side.pace, self.is_2d)

    def lag(self, repetition: int) -> float:
        return self.side.lag - self.side.lag_step * repetition

    def simplex(self, entries: Array, repetition: int = 0) -> tuple[Array, Array]:
        """The three corners of each point, edge or face as the substep starts, and their velocities."""
        ids = entries[:, :3].astype(int)
        velocities = self.points["velocity"][ids].astype(float)
        return self.points["position"][ids] - velocities * self.lag(repetition), velocities * self.side.pace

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

    def index(self, seconds: float) -> None:
        tree = self.tree
        if self.is_rigid:
            tree.place(0, self.placed(np.arange(self.count)).boxes(seconds))
        else:
            corners, velocities = self.simplex(self.leaves)
            tree.place(0, self.boxes(self.leaves, corners, velocities * seconds))
        tree.refit()

    def gathering(self, links: Sequence[Any], times: int, *, applies: bool) -> Iterator[object]:
        for repetition in range(times):
            sides = [link.rows_of(self) for link in links]
            ids, impulse, lever, age = map(np.concatenate, zip(*sides))
            (self._gather_pieces if self.is_rigid else self._gather_points)(ids, impulse, lever, age)
            if applies and not self.is_rigid:
                drag, velocity = self.kicks["last_drag"][:, None], self.points["velocity"]
                change = (self.kicks["change"] - velocity * drag) / (1 + drag)
                velocity += change
                self.points["position"][...] += change * self.lag(repetition)
            yield None

    def _gather_pieces(self, ids: Array, impulse: Array, torque: Array, age: Array) -> None:
        whole = np.hstack([impulse, torque])
        rows = np.column_stack([whole, whole * kept_share(age)[:, None], age != IDLE, np.ones(len(age))])
        sums = _summed(ids[:, 0], rows, self.count)
        names = ("impulse", "torque", "kept_impulse", "kept_torque")
        self.kicks.write(
            **dict(zip(names, np.hsplit(sums[:, :12], 4))), holds=sums[:, 12], contacts=sums[:, 13]
        )

    def _gather_points(self, ids: Array, impulse: Array, weights: Array, age: Array) -> None:
        row, corner = np.nonzero(np.diff(ids, axis=1, prepend=-1))
        owners, kicks, velocity = ids[row, corner], self.kicks, self.points["velocity"]
        change = impulse[row] * (weights[row, corner] * self.inverse_masses[owners])[:, None]
        rows = np.column_stack([change, change * kept_share(age[row])[:, None], age[row] != IDLE])
        sums = _summed(owners, rows, self.count)
        change, expected, held = (
            sums[:, :3] + kicks["pull"],
            sums[:, 3:6],
            velocity[np.maximum(self.anchors, 0)],
        )
        speed = length((velocity + change) / (1 + kicks["drag"][:, None]) - held)
        drag = (self.anchors >= 0) * length(expected) * self.damping / (1 + 1.5 * self.damping * speed)
        kicks.write(change=change, last_drag=kicks["drag"], pull=held * drag[:, None])
        ease = np.maximum(self.inverse_masses * sharing_among(sums[:, 6]), SHARING_KEPT * kicks["ease"])
        kicks.write(drag=drag, expected=expected + kicks["pull"], ease=ease)
