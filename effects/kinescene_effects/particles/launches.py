"""What a step's events carry, as a table for one pass of births: see shaders/particles/launch.glsl."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinescene import Array, Event, Pose, Record, Stage, Vec3, dot, length, sideways, unit

MOST_A_PASS = 256
_LAUNCH = Record(
    "Launch",
    position="vec3",
    scale="float",
    velocity="vec3",
    age="float",
    turn="vec4",
    tint="vec4",
    end="int",  # The number of births up to and including its own.
    is_placed="bool",
)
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
        self.table = stage.table(_LAUNCH.pack(MOST_A_PASS), _LAUNCH)
        self.largest_scale = 1.0

    def fill(
        self,
        events: Sequence[Event],
        ends: Array,
        axis: Vec3,
        inherit: float,
        end_time: float,
        home: Pose | None,
    ) -> None:
        """`ends` counts the births up to and including each event's. `axis` is turned to an event's direction.

        `home` is where the emitter's instance is. A burst at an event's place is still turned as that is.
        """
        rows = np.zeros((self.table.count, 4), np.float32)
        used = _LAUNCH.view(rows)[: len(events)]
        _, times, positions, used["velocity"], directions, used["tint"], used["scale"] = zip(*events)
        used["position"] = [position or _NOWHERE for position in positions]
        used["is_placed"] = [position is not None for position in positions]
        used["age"], used["end"] = np.subtract(end_time, times), ends
        used["velocity"] *= inherit
        if any(directions):
            if home:
                directions = tuple(way and tuple(home.unframed_vector(way)) for way in directions)
            ways = np.array([direction or axis for direction in directions], np.float32)
            used["turn"] = self._turns(np.array(axis), ways.astype(float))
        else:
            used["turn"] = 0, 0, 0, 1
        if home and any(positions):
            used["turn"] = np.where(used["is_placed"][:, None], home.framed_turn(used["turn"]), used["turn"])
        self.largest_scale = max(self.largest_scale, float(used["scale"].max()))
        self.table.write(row=rows)

    def _turns(self, axis: Array, directions: Array) -> Array:
        """The shortest turn from the axis to each direction."""
        flatten = (1, 1, not self.is_2d)
        axis, directions = unit(axis * flatten), unit(directions * flatten)
        turns = np.column_stack([np.cross(axis, directions), 1 + dot(directions, axis)])
        turns[length(turns) < 1e-6] = (*np.cross(axis, sideways(axis)), 0)
        return unit(turns)


def launched(rows: Array, count: int, numbers: Array) -> tuple[Origin, Array]:
    """The origin and the age of each of these births."""
    launches = _LAUNCH.view(rows)[:count]
    own = np.minimum(np.searchsorted(launches["end"], numbers, "right"), count - 1)
    position, velocity, turn, tint, scale, is_placed, age = (
        launches[name][own] for name in ("position", "velocity", "turn", "tint", "scale", "is_placed", "age")
    )
    return Origin(0.0, 0.0, position, velocity, turn, tint, scale, is_placed > 0), age
