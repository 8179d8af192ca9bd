"""Meshes that were asked for one after another and differ only in place and colour: one draw call."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms
from kinescene.data.mesh import Mesh
from kinescene.data.record import Record
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.record_code import host_table_code

# The axes are the columns of its transform.
_COPY = Record("EnginePlacement", axis_x="vec3", axis_y="vec3", axis_z="vec3", position="vec3", color="vec4")


class Placement(NamedTuple):
    transform: Array
    position: Sequence[float]
    color: Sequence[float]


class Placements(Binding):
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
        return f"uniform isamplerBuffer {name};" + host_table_code(_COPY, name, name)

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if self._table is None:
            rows = _COPY.row_count * len(self)
            self._table = self._new_table(rows)
            copies = _COPY.view(self._table.floats[:rows])
            transforms, copies["position"], copies["color"] = map(np.array, zip(*self.rows))
            copies["axis_x"], copies["axis_y"], copies["axis_z"] = transforms.transpose(2, 0, 1)
            self._table.changed(rows)
        return {name: self._table}
