"""What bodies meet that they cannot move: the world itself, moving anchors, and the scene's colliders."""

from collections.abc import Iterable, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any

import numpy as np

from kinescene import Array, Stage, Tick
from kinescene_effects.bodies.mesh_table import FACETS
from kinescene_effects.bodies.records import FIXED
from kinescene_effects.bodies.shapes import BOX, CAPSULE, FIELD, SPHERE

_KINDS = {"sphere": SPHERE, "box": BOX, "plane": FIELD, "capsule": CAPSULE, "mesh": FIELD}
_THINNEST = 1e-3
_PARKED = 1e5  # As in shaders/bodies/fixed.glsl.


def quaternions(turns: Array) -> Array:
    from scipy.spatial.transform import Rotation

    return Rotation.from_matrix(turns).as_quat()


def _radius(kind: int, size: Array) -> float:
    if kind == BOX:
        return float(np.linalg.norm(size)) / 2
    return {SPHERE: size[0] / 2, CAPSULE: size[1] / 2, FIELD: 1e12}[kind]


class FixedParts:
    """Row 0 is the world, then come the anchors that move, then a row for each solid of each collider."""

    def __init__(self, anchors: Sequence[Any], stage: Stage) -> None:
        """The `anchors` are the members', and are replaced before each step."""
        self.anchors, self.stage = anchors, stage
        self.first_collider = 1 + len(anchors)
        self._last: tuple[bytes, Array] = (b"", np.zeros(0))
        self._settings: list[Any] = []  # The parameters that the rest of these were worked out from.
        self._all_rows: Array = np.zeros(0)
        self._has_changes, self._beat = False, 1
        self._changing: set[int] = set()  # Colliders.
        self._rows_of: list[list[int]] = []  # Each collider's.

    def solids(self, tick: Tick, colliders: Iterable[int] | None = None) -> list[tuple[int, Any]]:
        """Each collider's index with each of its solids, or with None if it has only a distance field.

        A mesh comes once for each of its facets.
        """
        every = self.stage.world.colliders
        return [
            (k, solid)
            for k in (range(len(every)) if colliders is None else colliders)
            for solid in list[Any](every[k].solids(tick.in_scene())) or [None]
            for _ in range(FACETS if solid and solid.kind == "mesh" else 1)
        ]

    def layout(self, tick: Tick) -> list[tuple[int, str | None]]:
        return [(index, solid and solid.kind) for index, solid in self.solids(tick)]

    def placements(
        self, tick: Tick, colliders: Iterable[int] | None = None
    ) -> list[tuple[int, Array, Array, Array]]:
        """Kind, centre, rotation and size. Planes are exact as distance fields, so they stay that."""
        confine = self.stage.world.confine
        rows = [
            (SPHERE, confine(np.array(anchor, float)), np.eye(3), np.ones(3))
            for anchor in ((0, 0, 0), *(each.position for each in self.anchors))
        ]
        for index, solid in self.solids(tick, colliders):
            if solid is None:
                rows.append(
                    (
                        FIELD,
                        np.array(self.stage.world.colliders[index].motion(tick.in_scene()).center),
                        np.eye(3),
                        np.ones(3),
                    )
                )
                continue
            size = np.maximum(solid.size, _THINNEST)
            size[2] = size[:2].max() if solid.kind != "capsule" and self.stage.is_2d else size[2]
            if solid.kind == "mesh":
                size = np.full(3, max(solid.size) / solid.triangles.sides.max())
            rows.append((_KINDS[solid.kind], confine(np.array(solid.center, float)), solid.turn, size))
        return rows

    def rows(self, tick: Tick, seconds: float) -> Array:
        """The rows of a FIXED for each, as it is `seconds` into the step.

        Going back from the step's end along its velocity leaves out any jump.
        """
        colliders = self.stage.world.colliders
        settings = [collider.params for collider in colliders]
        if is_first := not len(self._all_rows):
            self._settings, self._rows_of = [None] * len(colliders), [[] for _ in colliders]
            layout = self.layout(tick)
            for row, (index, _) in enumerate(layout, self.first_collider):
                self._rows_of[index].append(row)
            self._all_rows = np.zeros((self.first_collider + len(layout), FIXED.row_count, 4), np.float32)
        elif self._has_changes:
            FIXED.view(self._all_rows)["has_changed"], self._has_changes = 0, False
        if not (is_first or self.anchors or self._changing or any(map(is_not, self._settings, settings))):
            return self._all_rows
        chosen = sorted({*compress(count(), map(is_not, self._settings, settings)), *self._changing})
        self._settings, self._changing = settings, {k for k in chosen if not colliders[k].is_steady()}
        rows = [*range(self.first_collider), *(row for k in chosen for row in self._rows_of[k])]
        new = self._rows(tick, seconds, chosen)
        # What is known only as a distance field may have changed in any way. It is marked with 1 and 2 by
        # turns, as rows that are just like the last are not sent to the GPU.
        self._beat = 3 - self._beat
        marks = FIXED.view(new)["has_changed"]
        marks[:] = np.where(marks, self._beat, (new != self._all_rows[rows]).any(axis=(1, 2)))
        self._all_rows[rows], self._has_changes = new, True
        return self._all_rows

    def _rows(self, tick: Tick, seconds: float, chosen: Sequence[int]) -> Array:
        """Those of the world, the anchors and the chosen colliders."""
        end, frames, colliders = tick.later(seconds), self.stage.frames, self.stage.world.colliders
        placements = self.placements(end, chosen)
        rows = np.zeros((len(placements), FIXED.row_count, 4), np.float32)
        parts = FIXED.view(rows)
        for part, anchor in zip(parts[1:], self.anchors):
            part["velocity"], part["frame"] = np.divide(anchor.stride, tick.dt), frames.number(anchor.follow)
        kinds, parts["position"], _, sizes = zip(*placements)
        parts["scale"], parts["radius"] = sizes, list(map(_radius, kinds, sizes))
        for part, (index, solid) in zip(parts[self.first_collider :], self.solids(end, chosen)):
            motion, params = colliders[index].motion(tick.in_scene()), colliders[index].params
            if not solid:
                part["position"] = motion.center
            part["velocity"], part["spin"] = motion.at(part["position"]), motion.spin
            part["frame"], part["has_changed"] = frames.number(params.follow), solid is None
            part["friction"], part["bounce"] = (
                params.friction.at(tick.in_scene()),
                params.bounce.at(tick.in_scene()),
            )
            part["belt"] = self.stage.world.surface_velocity(index, tick.later(tick.dt))
        self.stage.world.confine(parts["velocity"])
        turns = np.array([placement[2] for placement in placements])
        if turns.tobytes() != self._last[0]:
            self._last = turns.tobytes(), quaternions(turns)
        parts["orientation"] = self._last[1]
        return rows

    def in_scene(self, rows: Array, dt: float) -> Array:
        """The records, with those that follow something carried by it: the twin of shaders/bodies/fixed.glsl."""
        frames, confine, parts = self.stage.frames, self.stage.world.confine, FIXED.view(rows.astype(float))
        for index in np.flatnonzero(parts["frame"]):
            part, frame = parts[index], int(parts["frame"][index])
            pose = frames.path(frame)
            part["position"] = confine(pose.framed_point(part["position"]))
            part["orientation"] = pose.framed_turn(part["orientation"])
            stride = pose.framed_stride(part["position"]) - pose.stride + frames.path(frame, 0.5).stride
            part["velocity"] = confine(pose.framed_vector(part["velocity"]) + stride / dt)
            part["spin"] = pose.framed_vector(part["spin"]) + pose.twist / dt
            part["belt"] = pose.framed_vector(part["belt"])
            part["position"][:2] += _PARKED * (not pose.is_present and index >= self.first_collider)
        return parts
