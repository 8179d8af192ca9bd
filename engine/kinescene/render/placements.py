"""Meshes that were asked for one after another and differ only in place and colour: one draw call."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms
from kinescene.data.mesh import Mesh
from kinescene.data.table import Table
from kinescene.data.tick import Tick


class Placement(NamedTuple):
    transform: Array
    position: Sequence[float]
    color: Sequence[float]


class Placements(Binding):
    """In the table each has three columns of its transform, its position and its colour."""

    signature = "placements"

    def __init__(self, new_table: Callable[[int], Table], mesh: Mesh, look: Uniforms, turn: int) -> None:
        """`turn` is the number of the frame's solids, up to and including its own."""
        self.mesh, self.look, self.turn = mesh, look, turn
        self.rows: list[Placement] = []
        self._new_table = new_table
        self._table: Table | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def declare(self, name: str) -> str:
        return f"uniform isamplerBuffer {name};"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if self._table is None:
            self._table = self._new_table(5 * len(self))
            rows = self._table.floats[: 5 * len(self)].reshape(-1, 5, 4)
            transforms, positions, colors = zip(*self.rows)
            rows[:, :3, :3] = np.transpose(transforms, (0, 2, 1))
            rows[:, 3, :3], rows[:, 4] = positions, colors
            self._table.changed(5 * len(self))
        return {name: self._table}
