"""One sensor. Its shape is the one collider of its stage's world."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinescene.data.arrays import Array, Triple
from kinescene.data.binding import FLAGS
from kinescene.data.convex import HULL
from kinescene.data.event import Event, with_details
from kinescene.data.points import Points
from kinescene.physics.sensors import host
from kinescene.physics.tables import PIECE, PieceTable
from kinescene.plugin.effect import Effect
from kinescene.plugin.stage import Stage, workspace_of
from kinescene.plugin.touchable import Shapes

Watched = Shapes | Points | None  # None while the effect is not showing.
_PIECE_MARKS = {
    "position": 3,
    "inside": 1,
    "velocity": 3,
    "crossed": 1,
    "last": 3,
    "was_there": 1,
    "nearest": 3,
}
_POINT_MARKS = {"place": 4, "motion": 3}  # The last part of `place` counts.


class Visitor(NamedTuple):
    """A body that is inside, or all of an effect's points that are."""

    count: float  # type: ignore[assignment]
    position: Triple
    velocity: Triple
    has_left: bool = False  # It has passed right through within the step.


Visitors = dict[int | None, Visitor]  # By a body's number.


def _triple(row: Array) -> Triple:
    return tuple(row.tolist())


class _PointsProbe:
    def __init__(self, stage: Stage, points: Points) -> None:
        self.key: tuple[object, ...] = (points,)
        self.sets = [stage.points(count, _POINT_MARKS, publish=False) for count in (points.count, 1)]
        self._mark = stage.kernel("physics/sensors/points.glsl", cpu=partial(host.mark_points, stage))

    def look(self, stage: Stage, points: Any) -> Visitors | None:
        marks, totals = self.sets
        self._mark(marks, source=points)
        for channel in _POINT_MARKS:
            stage.total(marks, channel, totals, channel)
        if (sums := stage.read_delayed(totals)) is None:
            return None
        if not (count := round(float(sums["place"][0, 3]))):
            return {}
        return {
            None: Visitor(count, _triple(sums["place"][0, :3] / count), _triple(sums["motion"][0] / count))
        }


class _PiecesProbe:
    def __init__(self, stage: Stage, shapes: Shapes) -> None:
        self.key: tuple[object, ...] = (shapes.points, shapes.bodies)
        table = PieceTable(shapes.pieces, stage.is_2d)
        self.sets = [stage.points(table.count, _PIECE_MARKS, publish=False)]
        self._owners, self._values = table.pieces["body"].astype(int).tolist(), dict[str, Any]()
        if stage.backend != "cpu":
            self.sets.append(stage.table(table.rows, PIECE))
            self._values = {"table": self.sets[1], "table_has_hulls": FLAGS[HULL in table.pieces["kind"]]}
        self._mark = stage.kernel("physics/sensors/pieces.glsl", cpu=partial(host.mark_pieces, stage, table))

    def look(self, stage: Stage, shapes: Any) -> Visitors | None:
        self._mark(self.sets[0], pose=shapes.points, bodies=shapes.bodies, first=shapes.first, **self._values)
        if (marks := stage.read_delayed(self.sets[0])) is None:
            return None
        found: Visitors = {}
        for row in np.flatnonzero(marks["inside"] + marks["crossed"]).tolist():
            if (body := self._owners[row]) not in found or found[body].has_left:
                position, velocity = _triple(marks["position"][row]), _triple(marks["velocity"][row])
                found[body] = Visitor(1, position, velocity, not marks["inside"][row])
        return found


class Sensor(Effect):
    """`signals` has what formulas read. The centre stays where it was once nothing is inside."""

    def setup(self, stage: Stage) -> None:
        self.stage = stage
        self._probes: dict[str, _PointsProbe | _PiecesProbe] = {}
        self._inside: dict[str, Visitors] = {}
        self.signals = dict.fromkeys(
            ["count", *(f"{name}.{k}" for name in ("center", "velocity") for k in range(3))], 0.0
        )

    def sense(self, watched: Mapping[str, Watched], fire: Callable[[Event], None]) -> None:
        """After the effects have stepped. What it learns is of an earlier step."""
        for name in [*watched, *(name for name in self._inside if name not in watched)]:
            if (now := self._look(name, watched.get(name))) is not None:
                self._announce(name, now, fire)
        visitors = [visitor for each in self._inside.values() for visitor in each.values()]
        if count := sum(visitor.count for visitor in visitors):
            for k in range(3):
                self.signals[f"center.{k}"] = sum(each.position[k] * each.count for each in visitors) / count
                self.signals[f"velocity.{k}"] = (
                    sum(each.velocity[k] * each.count for each in visitors) / count
                )
        elif self.signals["count"]:
            self.signals.update({f"velocity.{k}": 0.0 for k in range(3)})
        self.signals["count"] = float(count)

    def _look(self, name: str, target: Watched) -> Visitors | None:
        probe = self._probes.get(name)
        key = (target.points, target.bodies) if isinstance(target, Shapes) else (target,)
        if probe and probe.key != key:
            workspace_of(self.stage).release(self._probes.pop(name).sets)
        if target is None:
            return {}
        if name not in self._probes:
            self._probes[name] = (
                _PiecesProbe(self.stage, target)
                if isinstance(target, Shapes)
                else _PointsProbe(self.stage, target)
            )
        return self._probes[name].look(self.stage, target)

    def _announce(self, effect: str, now: Visitors, fire: Callable[[Event], None]) -> None:
        was = self._inside.get(effect, {})
        self._inside[effect] = stays = {body: each for body, each in now.items() if not each.has_left}
        for kind, visitors, others in (("enter", now, was), ("exit", was | now, stays)):
            for body, each in visitors.items():
                if body not in others:
                    event = Event(f"{self.params.name}.{kind}", 0.0, each.position, each.velocity)
                    fire(with_details(event, {"effect": effect, "body": body}))
