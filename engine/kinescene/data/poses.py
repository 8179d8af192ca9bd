"""Frames that move through a step: the twin of shaders/lib/pose.glsl and shaders/engine/frames.glsl."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, cross, length

# A frame's rows. Each turn is a quaternion. BEFORE is where it was as the step began, which is START unless it jumped.
# BEFORE's fourth part is whether it is present, and START's how far through the step it jumped.
BEFORE, BEFORE_TURN, START, START_TURN, END, END_TURN, BEND = range(7)
FRAME_ROWS = 7
UNTURNED = (0.0, 0.0, 0.0, 1.0)  # In every row, it makes the frame of the world itself.
_CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])


def turned_by(turn: Array, vectors: ArrayLike) -> Array:
    """Vectors turned by a quaternion, x y z w, or each by its own."""
    axis, vectors = turn[..., :3], np.asarray(vectors)
    return vectors + 2 * cross(axis, cross(axis, vectors) + turn[..., 3:] * vectors)


def turn_after(second: Array, first: Array) -> Array:
    a, b = second[..., :3], first[..., :3]
    scalar = second[..., 3:] * first[..., 3:] - (a * b).sum(axis=-1, keepdims=True)
    return np.concatenate([second[..., 3:] * b + first[..., 3:] * a + cross(a, b), scalar], axis=-1)


def turn_of(degrees: tuple[float, ...]) -> tuple[float, ...]:
    """The quaternion that turns about x, then y, then z."""
    (sx, cx), (sy, cy), (sz, cz) = [
        (math.sin(x), math.cos(x)) for x in (math.radians(d / 2) for d in degrees)
    ]
    return (
        sx * cy * cz - cx * sy * sz,
        cx * sy * cz + sx * cy * sz,
        cx * cy * sz - sx * sy * cz,
        cx * cy * cz + sx * sy * sz,
    )


@dataclass(frozen=True, eq=False)
class Pose:
    """Where a frame is. `stride` and `twist` are its velocity and spin, for each step and not each second."""

    position: Array
    turn: Array  # A quaternion, x y z w.
    stride: Array
    twist: Array
    is_present: bool = True

    def framed_point(self, points: ArrayLike) -> Array:
        """From the frame's own space to the scene's."""
        return self.position + turned_by(self.turn, points)

    def framed_vector(self, vectors: ArrayLike) -> Array:
        return turned_by(self.turn, vectors)

    def unframed_point(self, points: ArrayLike) -> Array:
        """From the scene's space to the frame's own."""
        return turned_by(self.turn * _CONJUGATE, points - self.position)

    def unframed_vector(self, vectors: ArrayLike) -> Array:
        return turned_by(self.turn * _CONJUGATE, vectors)

    def framed_stride(self, points: ArrayLike) -> Array:
        """How far the frame carries points of the scene in a step, at its present pace."""
        return self.stride + cross(self.twist, points - self.position)

    def framed_turn(self, turns: Array) -> Array:
        return turn_after(self.turn, turns)


def pose_at(rows: Array, when: ArrayLike, *, with_jump: bool = True) -> Pose:
    """`when` runs from 0 to 1 through the step. The path is a parabola: the chord, plus bend × when × (1 − when)."""
    share = np.asarray(when, float)[..., None]
    start, bend = rows[START, :3], rows[BEND, :3]
    chord = rows[END, :3].astype(float) - start
    position = start + (chord + bend * (1 - share)) * share
    if with_jump:
        position = position + (rows[BEFORE, :3] - start) * (share < rows[START, 3])
    early, late = rows[START_TURN], rows[END_TURN] * math.copysign(1, rows[START_TURN] @ rows[END_TURN])
    turn, change = early + (late - early) * share, turn_after(late, early * _CONJUGATE)
    sine = math.hypot(*change[:3])
    twist = change[:3] * (2 * math.atan2(sine, change[3]) / max(sine, 1e-12))
    return Pose(
        position, turn / length(turn)[..., None], chord + bend * (1 - 2 * share), twist, rows[BEFORE, 3] > 0
    )


def pose_before(rows: Array) -> Pose:
    return Pose(
        rows[BEFORE, :3].astype(float), rows[BEFORE_TURN], np.zeros(3), np.zeros(3), rows[BEFORE, 3] > 0
    )


def chained(outer: Array, inner: Array, turns: bool) -> Array:
    """The rows of a frame that lies in another: the twin of shaders/frames/chain.glsl."""
    rows, moments = np.zeros((FRAME_ROWS, 4)), (0, 0.5, 1)
    around, within = (pose_at(each, moments, with_jump=False) for each in (outer, inner))
    start, middle, end = around.framed_point(within.position)
    rows[BEFORE] = *pose_before(outer).framed_point(inner[BEFORE, :3]), outer[BEFORE, 3] * inner[BEFORE, 3]
    rows[START], rows[END, :3] = (*start, max(outer[START, 3], inner[START, 3])), end
    rows[BEND, :3] = 4 * middle - 2 * (start + end)
    rows[BEFORE_TURN::2] = turn_after(outer[BEFORE_TURN::2], inner[BEFORE_TURN::2]) if turns else UNTURNED
    return rows
