"""Which bodies are present, and what a program has asked of them since the last step."""

from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, KinesceneError, as_triple, rotation_matrix, suggest
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.params import BodiesParams

PLACE, REMOVE, PUSH, PUSH_AT = range(4)  # As in shaders/bodies/edits.glsl.
MOST_EDITS = 64
_STILL = (0.0, 0.0, 0.0)


class Edit(NamedTuple):
    part: int
    kind: int
    place: Any = _STILL
    velocity: Any = _STILL  # Or an impulse.
    spin: Any = _STILL
    orientation: Any = (0.0, 0.0, 0.0, 1.0)


def edit_rows(edits: list[Edit]) -> Array:
    rows = np.zeros((MOST_EDITS, 16), np.float32)
    rows[: len(edits)] = [(*e.place, e.part, *e.orientation, *e.velocity, e.kind, *e.spin, 0) for e in edits]
    return rows.reshape(-1, 4)


class Pool:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.waiting: list[Edit] = []
        self.flatten = np.array([1, 1, not model.is_2d])
        self.jointed = {part for link in model.links for part in link.parts}
        # For each entry, its parts that are present, the longest there first, and those that are not.
        self.present = [dict.fromkeys(k for k in parts if model.parts[k].present) for parts in model.named]
        self.absent = [dict.fromkeys(k for k in parts if not model.parts[k].present) for parts in model.named]

    def find(self, params: BodiesParams, body: int | str) -> tuple[int, int]:
        """The entry and the part."""
        try:
            entry, copy = params.find(str(int(body) if isinstance(body, float | np.floating) else body))
        except ValueError as error:
            raise KinesceneError(str(error)) from None
        parts = self.model.named[entry]
        return entry, parts[min(copy, len(parts) - 1)]

    def add(self, params: BodiesParams, name: str, *placing: Any) -> int:
        names = [body.name for body in params.bodies]
        if name not in names:
            raise KinesceneError(f"no body is named '{name}'{suggest(name, filter(None, names))}")
        entry = names.index(name)
        return self.place(params, entry, next(iter(self.absent[entry] or self.present[entry])), *placing)

    def place(
        self,
        params: BodiesParams,
        entry: int,
        part: int,
        position: Any,
        rotation: Any,
        velocity: Any,
        spin: Any,
    ) -> int:
        body = params.bodies[entry]
        self._require_loose(params, entry, part)
        turn = rotation_matrix(self._angles(body.rotation if rotation is None else rotation, "rotation"))
        edit = Edit(
            part,
            PLACE,
            self._vector(body.position if position is None else position, "position"),
            self._vector(body.velocity if velocity is None else velocity, "velocity"),
            np.radians(self._angles(body.spin if spin is None else spin, "spin")),
            quaternions(turn),
        )
        self._replace(entry, edit, self.present)
        return self.model.parts[part].group

    def remove(self, params: BodiesParams, entry: int, part: int) -> None:
        self._require_loose(params, entry, part)
        self._replace(entry, Edit(part, REMOVE), self.absent)

    def push(self, entry: int, part: int, impulse: Any, at: Any) -> None:
        place = _STILL if at is None else self._vector(at, "at")
        edit = Edit(part, PUSH if at is None else PUSH_AT, place, self._vector(impulse, "impulse"))
        if part in self.present[entry]:
            self.waiting.append(edit)

    def _replace(self, entry: int, edit: Edit, group: list[dict[int, None]]) -> None:
        for each in (self.present, self.absent):
            each[entry].pop(edit.part, None)
        group[entry][edit.part] = None
        self.waiting = [*(other for other in self.waiting if other.part != edit.part), edit]

    def _require_loose(self, params: BodiesParams, entry: int, part: int) -> None:
        if params.bodies[entry].shape == "links" or part in self.jointed:
            raise KinesceneError(
                "links, and bodies with joints, can be pushed but not added, placed or removed"
            )

    def _vector(self, value: Any, what: str) -> Array:
        return np.multiply(as_triple(value, what), self.flatten)

    def _angles(self, value: Any, what: str) -> Array:
        angles = as_triple((0, 0, value) if np.ndim(value) == 0 else value, what)
        return np.multiply(angles, (0, 0, 1) if self.model.is_2d else 1)
