"""Polygons that a game moves about, as colliders. The twin of shaders/lib/hit_box.glsl."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from kinescene.data.arrays import Array, dot, length, unit
from kinescene.data.box_tree import ENDLESS
from kinescene.data.record import Record
from kinescene.data.tick import Tick
from kinescene.plugin.collider import Collider, Motion, Solid
from kinescene.scene.entries import ColliderParams

MOST_CORNERS = 16
HIT_BOX = Record(
    "EngineHitBox",
    position="vec2",
    turn="vec2",  # A cosine and a sine.
    stride="vec2",  # This and `twist` are its motion in one step.
    twist="float",
    corners="int",
    friction="float",
    bounce="float",
)
HIT_BOX_ROWS = HIT_BOX.row_count + MOST_CORNERS // 2  # Its corners follow its record, two a row.
_PARKED = (1e5, 1e5, 0.0)
_SUDDEN = 4.0  # As for a live value.


def tidy_outline(points: Sequence[Sequence[float]]) -> Array:
    """Anticlockwise, without the corners that matter least. With no area, it has none."""
    corners = np.array(points, float).reshape(-1, 2)
    while len(corners) >= 3:
        back, on = np.roll(corners, 1, axis=0) - corners, np.roll(corners, -1, axis=0) - corners
        areas = np.abs(back[:, 0] * on[:, 1] - back[:, 1] * on[:, 0])
        if len(corners) <= MOST_CORNERS and areas.min() > 1e-9 * np.ptp(corners) ** 2:
            winding = (corners[:, 0] * on[:, 1] - corners[:, 1] * on[:, 0]).sum()
            return corners if winding > 0 else corners[::-1]
        corners = np.delete(corners, areas.argmin(), axis=0)
    return corners[:0]


def is_rectangle(outline: Array) -> bool:
    """With its sides along its own axes."""
    edges = np.abs(outline - np.roll(outline, 1, axis=0))
    return len(outline) == 4 and bool((edges.min(axis=1) <= 1e-6 * edges.max()).all())


def _shortest(changes: Array) -> Array:
    """Of x, y and an angle, which goes the short way round."""
    changes[:, 2] -= np.round(changes[:, 2] / math.tau) * math.tau
    return changes


class HitBoxes:
    """A fixed number of slots, all worked on at once, so that thousands cost little Python."""

    def __init__(self, name: str, params: ColliderParams, room: int, are_boxes: bool) -> None:
        self.name, self.params, self.are_boxes = name, params, are_boxes
        self.rows = np.zeros((room, HIT_BOX_ROWS, 4), np.float32)
        self.records = HIT_BOX.view(self.rows[:, : HIT_BOX.row_count])
        self.corner_rows = self.rows[:, HIT_BOX.row_count :]
        self.records["turn"] = 1, 0
        self.records["friction"], self.records["bounce"] = (
            params.friction.at(Tick()),
            params.bounce.at(Tick()),
        )
        self.bounds = np.tile([[ENDLESS], [-ENDLESS]], (room, 1, 3))  # Each one's, through the step.
        self.revision = 0
        self._outlines = np.zeros((room, MOST_CORNERS, 2))
        # x, y and radians: where each is, where it was put in this frame and the last, and its change in a step.
        self._poses, self._goals, self._last_goals, self._paces = np.zeros((4, room, 3))
        self._was_moving, self._frame_end = np.zeros(room, bool), -1.0
        self._last_strides = np.zeros(room)
        self._unsettled = np.zeros(room, bool)
        self.pieces = [HitBox(self, index) for index in range(room)]

    def fill(self, slots: Sequence[int], outline: Sequence[Sequence[float]]) -> None:
        """Give some slots a tidy outline. An empty one frees them."""
        chosen, corners = np.array(slots, int), np.reshape(outline, (-1, 2))
        self._outlines[chosen] = corners[np.arange(MOST_CORNERS) % len(corners)] if len(corners) else 0
        self.corner_rows[chosen] = self._outlines[chosen].reshape(len(chosen), -1, 4)
        self.records["corners"][chosen], self._unsettled[chosen] = len(corners), True

    def move(self, slots: Sequence[int], poses: Sequence[Sequence[float]], jump: bool) -> None:
        chosen = np.array(slots, int)
        self._goals[chosen], self._unsettled[chosen] = poses, True
        if jump:
            self._poses[chosen] = self._last_goals[chosen] = poses
            self._paces[chosen] = 0

    def edges(self) -> tuple[Array, Array]:
        """The slot and the two ends of each edge, where the game last put them."""
        slots = np.flatnonzero(counts := self.records["corners"].astype(int))
        places, angles = self._goals[slots, None, :2], self._goals[slots, 2:]
        arms = self._turned_outlines(slots, np.cos(angles), np.sin(angles))
        corners = np.pad(places + arms, ((0, 0), (0, 0), (0, 1)))
        rows, sides = np.nonzero(np.arange(MOST_CORNERS) < counts[slots, None])
        following = (sides + 1) % counts[slots[rows]]
        return slots[rows], np.stack([corners[rows, sides], corners[rows, following]], axis=1)

    def _turned_outlines(self, slots: Array, cosine: Array, sine: Array) -> Array:
        x, y = self._outlines[slots].transpose(2, 0, 1)
        return np.stack([x * cosine - y * sine, x * sine + y * cosine], axis=2)

    def _take_frame(self, end: float, longest_stride: float) -> None:
        way, elapsed = _shortest(self._goals - self._last_goals), max(end - self._frame_end, 0.5)
        sizes = np.maximum(length(way[:, :2]), np.abs(way[:, 2])) / elapsed
        jumps = sizes > np.maximum(longest_stride, _SUDDEN * self._last_strides)
        self._was_moving[:], self._poses[jumps] = self._paces.any(axis=1), self._goals[jumps]
        self._paces, self._last_strides, self._last_goals = (
            way / elapsed * ~jumps[:, None],
            sizes,
            self._goals.copy(),
        )

    def advance(self, step: int, steps_left: float, longest_stride: float) -> None:
        """Go to where they are as this step ends, on their even way from frame to frame, as a live value does."""
        (chosen,), end = np.nonzero(self._unsettled), step + steps_left
        if len(chosen) and abs(end - self._frame_end) > 1e-6:
            self._take_frame(end, longest_stride)
        self._frame_end = end
        if not len(chosen):
            return
        early = np.where(self._was_moving[chosen], steps_left - 1, max(steps_left - 1, 0))[:, None]
        poses = self._goals[chosen] - self._paces[chosen] * early
        stride = _shortest(poses - self._poses[chosen])
        self._poses[chosen], self._unsettled[chosen] = (
            poses,
            (stride != 0).any(axis=1) | self._paces[chosen].any(axis=1),
        )
        cosine, sine = np.cos(poses[:, 2:]), np.sin(poses[:, 2:])
        records = self.records
        records["position"][chosen], records["turn"][chosen] = poses[:, :2], np.hstack([cosine, sine])
        records["stride"][chosen], records["twist"][chosen] = stride[:, :2], stride[:, 2]
        arms = self._turned_outlines(chosen, cosine, sine)
        travel = length(stride[:, :2]) + np.abs(stride[:, 2]) * length(arms).max(axis=1)
        margin = (1.1 * travel + 1e-3 * (1 + length(poses[:, :2]) / 1000))[:, None]
        bounds = np.tile([[-ENDLESS], [ENDLESS]], (len(chosen), 1, 3))
        bounds[:, 0, :2] = poses[:, :2] + arms.min(axis=1) - margin
        bounds[:, 1, :2] = poses[:, :2] + arms.max(axis=1) + margin
        bounds[records["corners"][chosen] == 0] = [[ENDLESS], [-ENDLESS]]
        self.bounds[chosen] = bounds
        self.revision += 1
        for index in chosen.tolist():  # New parameters are how a steady collider says that it has changed.
            self.pieces[index].params = copy.copy(self.pieces[index].params)


class HitBox(Collider):
    """One slot, for whatever meets colliders one at a time."""

    def __init__(self, group: HitBoxes, index: int) -> None:
        super().__init__(group.params.model_copy(update={"name": f"{group.name}.{index}"}))
        self._record, self._corner_rows = group.records[index], group.corner_rows[index]
        self._is_box = group.are_boxes

    def is_steady(self) -> bool:
        return True

    def _outline(self) -> Array:
        return self._corner_rows.reshape(-1, 2)[: int(self._record["corners"])].astype(float)

    def _turn(self) -> Array:
        cosine, sine = self._record["turn"].tolist()
        return np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])

    def motion(self, tick: Tick) -> Motion:
        (x, y), (across, up) = self._record["position"].tolist(), self._record["stride"].tolist()
        twist = float(self._record["twist"])
        return Motion((x, y, 0.0), (across / tick.dt, up / tick.dt, 0.0), (0.0, 0.0, twist / tick.dt))

    def solids(self, tick: Tick) -> list[Solid]:
        if not self._is_box:
            return []
        outline, turn = self._outline(), self._turn()
        if not len(outline):
            return [Solid("box", _PARKED, (1, 1, 1), turn)]
        center = self._record["position"] + turn[:2, :2] @ outline.mean(axis=0)
        width, height = np.ptp(outline, axis=0).tolist()
        return [Solid("box", (center[0], center[1], 0.0), (width, height, 1.0), turn)]

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        to, turn, rows = self._outline(), self._turn(), np.arange(len(points))
        if not len(to):
            return np.full(len(points), ENDLESS), np.zeros_like(points)
        start = np.roll(to, 1, axis=0)
        local, edge = ((points[:, :2] - self._record["position"]) @ turn[:2, :2])[:, None], to - start
        offset = local - start
        along = dot(offset, edge) / dot(edge, edge)
        away = offset - edge * np.clip(along, 0, 1)[..., None]
        nearest = dot(away, away).argmin(axis=1)
        spans = (start[:, 1] > local[..., 1]) != (to[:, 1] > local[..., 1])
        is_left = (edge[:, 0] * offset[..., 1] > edge[:, 1] * offset[..., 0]) == (edge[:, 1] > 0)
        side = 1 - 2 * ((spans & is_left).sum(axis=1) % 2)
        way, along = away[rows, nearest], along[rows, nearest]
        is_at_a_corner = ((along < 0) | (along > 1)) & (length(way) > 1e-7)
        normal = np.where(is_at_a_corner[:, None], way * side[:, None], edge[nearest, ::-1] * (1, -1))
        return side * length(way), unit(normal) @ turn[:, :2].T
