"""Turn a step's impacts and broken joints into reports."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from kinescene import Array, Stage, Tick, Vec3
from kinescene_effects.bodies.state import BodyState, Hearer


class Collision(NamedTuple):
    """`other` is a body's number, a collider's name, or `EFFECT.NUMBER`. `normal` points from it to `body`."""

    body: int
    other: int | str
    position: Vec3
    normal: Vec3
    speed: float
    time: float


class Break(NamedTuple):
    """`joint` is its place in the effect's `joints`, and `body` the number of its `body`."""

    joint: int
    body: int
    time: float


class Collisions:
    """Two bodies that meet at several points, or in two steps running, collide once."""

    def __init__(self, state: BodyState) -> None:
        self.state = state
        self.last: tuple[int, set[tuple[int, int, int | str]]] = (-2, set())

    def hearer(self, tick: Tick) -> Hearer | None:
        """None if no program is listening."""
        members = self.state.members
        least = [each.params.impact if each.stage.is_heard("collision") else np.inf for each in members]
        return partial(self._report, tick.step, tick.in_scene().time, least) if min(least) < np.inf else None

    def _report(self, step: int, time: float, least: list[float], impacts: Mapping[str, Array]) -> None:
        (rows,), pairs = np.nonzero(impacts["speed"] > min(least)), set[tuple[int, int, int | str]]()
        known, model = self.last[1] if self.last[0] == step - 1 else (), self.state.model
        for row in rows[np.argsort(-impacts["speed"][rows], kind="stable")]:
            ends, speed = sorted(int(impacts[end][row]) for end in "ab"), float(impacts["speed"][row])
            # Each of two effects hears of it, as a collision of its own body.
            is_between_effects = model.member_of(ends[1]) not in (None, model.member_of(ends[0]))
            for own, other in [ends, ends[::-1]][: 1 + is_between_effects]:
                member = model.member_of(own) or 0
                pair = member, model.number_of(own), self._name_of(other, member)
                if speed <= least[member]:
                    continue
                if pair not in pairs and pair not in known:
                    toward_own = impacts["normal"][row] * (1 if own == impacts["a"][row] else -1) + 0.0
                    position, normal = tuple(impacts["position"][row].tolist()), tuple(toward_own.tolist())
                    news = Collision(*pair[1:], position, normal, speed, time)
                    self.state.members[member].stage.report("collision", news)
                pairs.add(pair)
        self.last = step, pairs

    def _name_of(self, part: int, hearer: int) -> int | str:
        state, member = self.state, self.state.model.member_of(part)
        if member is None:
            colliders, index = state.stage.world.colliders, state.colliders.get(part, -1)
            return colliders[index].params.name if 0 <= index < len(colliders) else -1
        number = state.model.number_of(part)
        return number if member == hearer else f"{state.members[member].params.name}.{number}"


class Breaks:
    """A joint has broken in a step if it is broken after it, and was not before."""

    def __init__(self, stage: Stage, state: BodyState) -> None:
        self.stage, self.state = stage, state
        self._last_look = -2  # The step.
        self._was_broken: Array | None = None

    def _is_heard(self) -> bool:
        return any(member.params.joints and member.stage.is_heard("break") for member in self.state.members)

    def look_first(self, tick: Tick) -> None:
        """Before a step, so that a listener who has just come does not hear of earlier ones."""
        if self._last_look != tick.step - 1 and self._is_heard():
            self.stage.read_later(self.state.joints, partial(self._report, None))

    def look(self, tick: Tick) -> None:
        if self._is_heard():
            self._last_look = tick.step
            self.stage.read_later(self.state.joints, partial(self._report, tick.in_scene().time))

    def _report(self, time: float | None, joints: Mapping[str, Array]) -> None:
        was, self._was_broken = self._was_broken, joints["strain"] >= 1
        if time is None or was is None:
            return
        model = self.state.model
        for row in np.flatnonzero(self._was_broken & ~was).tolist():
            for member, share in zip(self.state.members, model.shares):
                if row in share.joints:
                    body = model.number_of(model.links[row].parts[0])
                    member.stage.report("break", Break(row - share.joints.start, body, time))
