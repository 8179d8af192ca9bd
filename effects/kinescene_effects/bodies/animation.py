"""Move the fixed bodies by their `offset` and `turn`."""

from typing import Any

import numpy as np

from kinescene import Tick, rotation_matrix
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import PLACE, Edit

_AT_REST = ((0.0, 0.0, 0.0),) * 4


class Animation:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.fixed = [
            entry for entry, parts in enumerate(model.named) if np.isinf(model.parts[parts[0]].mass)
        ]
        self.last: dict[int, Any] = dict.fromkeys(self.fixed, _AT_REST)
        self._latest: dict[int, list[Edit]] = {}

    def latest(self) -> list[Edit]:
        """The last edits of each entry that has moved."""
        return [edit for edits in self._latest.values() for edit in edits]

    def edits(self, params: BodiesParams, tick: Tick) -> list[Edit]:
        """They put each where the step begins, with the speeds that take it to the end. A jump has no speed."""
        edits = []
        for entry in self.fixed:
            offset, turn = (
                value.movement(tick) for value in (params.bodies[entry].offset, params.bodies[entry].turn)
            )
            path = offset.start, offset.end, turn.start, turn.end
            if path != self.last[entry] or path[0] != path[1] or path[2] != path[3]:
                self.last[entry] = path
                self._latest[entry] = self._moves(entry, tick.dt, *path)
                edits += self._latest[entry]
        return edits

    def _moves(self, entry: int, dt: float, *path: Any) -> list[Edit]:
        from scipy.spatial.transform import Rotation

        along, about = ((1, 1, 0), (0, 0, 1)) if self.model.is_2d else (1, 1)
        turns = [rotation_matrix(tuple(np.multiply(angles, about).tolist())) for angles in path[2:]]
        home = self.model.home.framed_vector(np.eye(3)).T
        turns, path = [home @ turn @ home.T for turn in turns], tuple(home @ offset for offset in path[:2])
        spin, edits = Rotation.from_matrix(turns[1] @ turns[0].T).as_rotvec() / dt, []
        for index in self.model.named[entry]:
            part = self.model.parts[index]
            arm = part.turn @ part.place
            start, end = (
                part.position - arm + np.multiply(offset, along) + turn @ arm
                for offset, turn in zip(path, turns)
            )
            edits.append(
                Edit(index, PLACE, start, (end - start) / dt, spin, quaternions(turns[0] @ part.turn))
            )
        return edits
