"""The frames of the things that a scene follows."""

from functools import cache
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms
from kinescene.data.points import Points
from kinescene.data.poses import FRAME_ROWS, UNTURNED, Pose, pose_at, pose_before
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.params.placement import Placement, default_follow
from kinescene.scene.following import Following


@cache
def _code() -> str:
    return ShaderFiles().read("engine/frames.glsl")


class FrameTable:
    """The engine's object behind `Frames`. Frame 0 is the world's."""

    def __init__(self, count: int = 1) -> None:
        self.numbers: dict[tuple[str, bool], int] = {}  # By target, and whether it turns.
        self.table = Table(count * FRAME_ROWS)
        self.table.floats[:] = UNTURNED
        self.rows = self.table.floats.reshape(count, FRAME_ROWS, 4)
        self.on_gpu: Binding | None = None  # A copy, in which kernels fill in the `unknown` frames.
        self.unknown: set[int] = set()
        self.moving: set[int] = set()  # Of the rest, those that move in this step.


class Frames(Binding):
    """Where followed things are in this step. A shader takes it as `uniform Frames frames;`.

    `frames_pose(number, when)` and `frames_before(number)` there are the twins of `pose` and `before`.
    """

    _table: FrameTable
    steady = False  # An edit gives it a new table.
    is_the_scenes = True

    def __init__(self) -> None:
        hold_table(self, FrameTable())

    def number(self, follow: object) -> int:
        """The frame that a `Follow` parameter or a `Placement` names. For None it is 0, the world's own."""
        if isinstance(follow, Placement):
            follow = default_follow(follow)
        if not isinstance(follow, Following):
            return 0
        if (key := (follow.target, follow.turn is not False)) not in self._table.numbers:
            raise KinesceneError(f"no parameter in the scene follows {quoted(follow.target)}")
        return self._table.numbers[key]

    def pose(self, number: int, when: ArrayLike = 1.0) -> Pose:
        """`when` runs from 0 to 1 through the step: one number, or one a row. Only on the cpu backend."""
        return pose_at(self._rows(number), when)

    def path(self, number: int, when: ArrayLike = 1.0) -> Pose:
        """The same, as if any jump in this step had come at its start."""
        return pose_at(self._rows(number), when, with_jump=False)

    def before(self, number: int) -> Pose:
        """Where it was as the step began, even if it has jumped since. Only on the cpu backend."""
        return pose_before(self._rows(number))

    def may_move(self, number: int) -> bool:
        """False if it is known to stand still in this step."""
        return number in self._table.moving or number in self._table.unknown

    def _rows(self, number: int) -> Array:
        if self._table.on_gpu and number in self._table.unknown:
            raise KinesceneError("this frame is on the GPU: read it in a kernel")
        return np.asarray(self._table.rows[number], float)

    def declare(self, name: str) -> str:
        table = self._table
        if table.on_gpu:
            head, row = table.on_gpu.declare(f"{name}Rows"), f"{name}Rows_row(i)"
        elif table.numbers:
            head, row = f"uniform isamplerBuffer {name}Rows;", f"intBitsToFloat(texelFetch({name}Rows, i))"
        else:
            head, row = "", f"vec4{UNTURNED}"
        return f"{head}\nvec4 {name}_row(int i) {{ return {row}; }}\n{_code().replace('NAME', name)}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        table = self._table
        return table.on_gpu.uniforms(f"{name}Rows", tick) if table.on_gpu else {f"{name}Rows": table.table}


def hold_table(frames: Frames, table: FrameTable) -> None:
    """Plugins keep one `Frames` through every edit of their scene."""
    frames._table = table
    frames.signature = ("frames", table.on_gpu.signature if table.on_gpu else bool(table.numbers))


def read_pose(frames: Frames, number: int) -> Pose:
    """It waits for the GPU, if only that knows it."""
    table = frames._table
    if not (table.on_gpu and number in table.unknown):
        return frames.path(number)
    rows = cast(Points, table.on_gpu).read("row").reshape(table.rows.shape)
    return pose_at(rows[number].astype(float), 1.0, with_jump=False)


def known_pose(frames: Frames, number: int) -> Pose | None:
    """None if only the GPU knows it."""
    table = frames._table
    return None if table.on_gpu and number in table.unknown else frames.path(number)
