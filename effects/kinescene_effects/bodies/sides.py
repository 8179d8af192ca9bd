"""In a world that several effects share: how each takes the step, and what its bodies collide with.

Each part is on one side. The members come first, then the world itself, and then each collider.
shaders/physics/shapes/sides.glsl reads the table.
"""

from collections.abc import Sequence

import numpy as np

from kinescene import Stage
from kinescene_effects.bodies.member import Member


class Sides:
    """Its table has a row for each side. Then, for each member, it has a row for each side that may meet that."""

    def __init__(self, members: Sequence[Member], stage: Stage) -> None:
        self._members, self._stage = members, stage
        self.count = len(members) + 1 + len(stage.world.colliders)
        self.table = stage.table(np.zeros((self.count * (1 + len(members)), 4)))
        self._known: object = None
        self.has_changed = False  # In this step.
        self.update([1.0] * len(members))

    def update(self, paces: Sequence[float | None]) -> None:
        members = self._members
        flags = [(member.params.sleep, member.params.draggable) for member in members]
        colliders = [member.stage.world.colliders for member in members]
        self.has_changed = (paces, flags, colliders) != self._known
        if not self.has_changed:
            return
        self._known = paces, flags, colliders
        rows = np.zeros((1 + len(members), self.count, 4))
        rows[0, :, :2] = 1
        for number, (member, pace) in enumerate(zip(members, paces)):
            rows[0, number, :3] = (
                pace or 0,
                member.params.sleep and bool(pace),
                member.params.draggable and bool(pace),
            )
            own = set(colliders[number])
            rows[1 + number, :, 0] = [
                *(self._meet(number, other, paces) for other in range(len(members))),
                False,
                *(collider in own for collider in self._stage.world.colliders),
            ]
        self.table.write(row=rows.reshape(-1, 4))

    def _meet(self, one: int, other: int, paces: Sequence[float | None]) -> bool:
        is_named = self._members[other].params.name in self._members[one].stage.touched
        return one == other or (is_named and None not in (paces[one], paces[other]))
