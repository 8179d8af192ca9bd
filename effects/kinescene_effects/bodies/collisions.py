"""Turn a step's impacts into reports."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kinescene import Array, Stage, Vec3
from kinescene_effects.bodies.state import BodyState

IMPACT = {"position": 3, "speed": 1, "normal": 3, "a": 1, "b": 1}  # The normal runs from part b to part a.
Hearer = Callable[[Mapping[str, Array]], None]


class Collision(NamedTuple):
    """`other` is a body's number or a collider's name. `normal` points from it to `body`."""

    body: int
    other: int | str
    position: Vec3
    normal: Vec3
    speed: float
    time: float


class Collisions:
    """Two bodies that meet at several points, or in two steps running, collide once."""

    def __init__(self, stage: Stage, state: BodyState) -> None:
        self.stage, self.state = stage, state
        self.last: tuple[int, set[tuple[int, int | str]]] = (-2, set())

    def report(self, step: int, time: float, least: float, impacts: Mapping[str, Array]) -> None:
        (rows,), pairs = np.nonzero(impacts["speed"] > least), set[tuple[int, int | str]]()
        known = self.last[1] if self.last[0] == step - 1 else ()
        for row in rows[np.argsort(-impacts["speed"][rows], kind="stable")]:
            first, second = sorted(int(impacts[end][row]) for end in "ab")
            pair = self.state.model.parts[first].group, self._name_of(second)
            if pair not in pairs and pair not in known:
                toward_first = impacts["normal"][row] * (1 if first == impacts["a"][row] else -1) + 0.0
                position, normal = tuple(impacts["position"][row].tolist()), tuple(toward_first.tolist())
                self.stage.report(
                    "collision", Collision(*pair, position, normal, float(impacts["speed"][row]), time)
                )
            pairs.add(pair)
        self.last = step, pairs

    def _name_of(self, part: int) -> int | str:
        colliders, index = self.stage.world.colliders, self.state.colliders.get(part, -1)
        return (
            colliders[index].params.name
            if 0 <= index < len(colliders)
            else self.state.model.parts[part].group
        )
