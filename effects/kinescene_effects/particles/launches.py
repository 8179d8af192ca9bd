"""What a step's events carry, as a table for one pass of births: see shaders/particles/launch.glsl."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinescene import Array, Event, Stage, Vec3, dot, length, sideways, unit

MOST_A_PASS = 256
_ROWS = 5  # Position, scale | velocity, age | turn | tint | where its births end, whether it has a position.
_NOWHERE = (0.0, 0.0, 0.0)


class Origin(NamedTuple):
    """What births start from, beyond their emitter. The twin of `Origin` in shaders/particles/emitter.glsl."""

    parent_position: Array | float = 0.0
    parent_velocity: Array | float = 0.0
    position: Array | float = 0.0
    velocity: Array | float = 0.0
    turn: Array | None = None
    tint: Array | float = 1.0
    scale: Array | float = 1.0
    is_placed: Array | bool = False
    is_offspring: bool = False


class Launches:
    def __init__(self, stage: Stage) -> None:
        self.is_2d = stage.is_2d
        self.table = stage.points(MOST_A_PASS * _ROWS, {"row": 4}, publish=False)
        self.largest_scale = 1.0

    def fill(self, events: Sequence[Event], ends: Array, axis: Vec3, inherit: float, end_time: float) -> None:
        """`ends` counts the births up to and including each event's. `axis` is turned to an event's direction."""
        rows = np.zeros((MOST_A_PASS, _ROWS, 4), np.float32)
        used = rows[: len(events)]
        used[:] = np.reshape(
            [
                (
                    *(at or _NOWHERE),
                    scale,
                    *velocity,
                    end_time - time,
                    *(way or axis),
                    0,
                    *color,
                    0,
                    at is not None,
                    0,
                    0,
                )
                for _, time, at, velocity, way, color, scale in events
            ],
            used.shape,
        )
        used[:, 1, :3] *= inherit
        is_turned = any(event.direction for event in events)
        used[:, 2] = self._turns(np.array(axis), used[:, 2, :3].astype(float)) if is_turned else (0, 0, 0, 1)
        used[:, 4, 0] = ends
        self.largest_scale = max(self.largest_scale, float(used[:, 0, 3].max()))
        self.table.write(row=rows.reshape(-1, 4))

    def _turns(self, axis: Array, directions: Array) -> Array:
        """The shortest turn from the axis to each direction."""
        flatten = (1, 1, not self.is_2d)
        axis, directions = unit(axis * flatten), unit(directions * flatten)
        turns = np.column_stack([np.cross(axis, directions), 1 + dot(directions, axis)])
        turns[length(turns) < 1e-6] = (*np.cross(axis, sideways(axis)), 0)
        return unit(turns)


def launched(rows: Array, count: int, numbers: Array) -> tuple[Origin, Array]:
    """The origin and the age of each of these births."""
    rows = rows.reshape(-1, _ROWS, 4)[:count]
    own = rows[np.minimum(np.searchsorted(rows[:, 4, 0], numbers, "right"), count - 1)]
    origin = Origin(
        0.0, 0.0, own[:, 0, :3], own[:, 1, :3], own[:, 2], own[:, 3], own[:, 0, 3], own[:, 4, 1] > 0
    )
    return origin, own[:, 1, 3]
