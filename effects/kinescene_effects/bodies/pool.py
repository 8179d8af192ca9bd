"""Which bodies are present, and what a program has asked of them since the last step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, KinesceneError, Tick, as_triple, rotation_matrix, suggest
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.records import EDIT

PLACE, REMOVE, PUSH, PUSH_AT, SET_VELOCITY, SET_SPIN = range(6)  # As in shaders/bodies/edits.glsl.
MOST_EDITS = 64
_STILL = (0.0, 0.0, 0.0)


class Edit(NamedTuple):
    part: int
    kind: int
    place: Any = _STILL
    velocity: Any = _STILL  # Or an impulse.
    spin: Any = _STILL
    orientation: Any = (0.0, 0.0, 0.0, 1.0)


class Load(NamedTuple):
    force: Array
    torque: Array
    seconds: float  # That are left of it.


def edit_rows(edits: list[Edit]) -> Array:
    rows = np.zeros((MOST_EDITS * EDIT.row_count, 4), np.float32)
    records = EDIT.view(rows)[: len(edits)]
    for name in EDIT.fields:
        records[name] = [getattr(edit, name) for edit in edits]
    return rows


class Pool:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.waiting: list[Edit] = []
        self.flatten = np.array([1, 1, not model.is_2d])
        self.jointed: set[int] = set()  # Its world finds these.
        self._loads: dict[int, Load] = {}  # By part.
        self._loads_have_changed = False
        # For each entry, its parts that are present, the longest there first, and those that are not.
        self.present = [dict.fromkeys(k for k in parts if model.parts[k].present) for parts in model.named]
        self.absent = [dict.fromkeys(k for k in parts if not model.parts[k].present) for parts in model.named]

    def find(self, params: BodiesParams, body: int | str) -> tuple[int, int]:
        """The entry and the part."""
        is_whole = isinstance(body, float | np.floating) and float(body).is_integer()  # From a channel.
        try:
            entry, copy = params.find(str(int(body) if is_whole else body))
        except ValueError as error:
            raise KinesceneError(str(error)) from None
        return entry, self.model.named[entry][copy]

    def find_followed(self, params: BodiesParams, name: str) -> tuple[int, int]:
        """The same for a name in the scene. If a lower quality has left that copy out, it is the entry's last."""
        entry, copy = params.find(name, as_written=True)
        parts = self.model.named[entry]
        return entry, parts[min(copy, len(parts) - 1)]

    def add(self, params: BodiesParams, name: str, *placing: Any) -> int:
        names = [body.name for body in params.bodies]
        if not isinstance(name, str) or name not in names:
            raise KinesceneError(f"no body is named '{name}'{suggest(str(name), filter(None, names))}")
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
        if body.fixed:
            if any(each is not None for each in (position, rotation, velocity, spin)):
                raise KinesceneError(
                    "a fixed body is moved by its `offset` and `turn`; it comes back where it was"
                )
            was = self.model.parts[part]
            self._replace(
                entry, [Edit(part, PLACE, was.position, orientation=quaternions(was.turn))], self.present
            )
            return was.group
        home, members = (
            self.model.home,
            self._members(part),
        )  # What the entry says is in its instance's frame.
        turn = rotation_matrix(self._angles(body.rotation if rotation is None else rotation, "rotation"))
        turn = home.framed_vector(turn.T).T if rotation is None else turn
        position = self._vector(
            home.framed_point(body.position) if position is None else position, "position"
        )
        velocity = self._vector(
            home.framed_vector(body.velocity) if velocity is None else velocity, "velocity"
        )
        spin = np.radians(self._angles(home.framed_vector(body.spin) if spin is None else spin, "spin"))
        places = np.array([self.model.parts[member].place for member in members])
        arms, orientation = places @ turn.T, quaternions(turn)
        speeds = velocity + np.cross(spin, arms - arms.mean(axis=0)) if len(members) > 1 else [velocity]
        edits = [
            Edit(member, PLACE, position + arm, speed, spin, orientation)
            for member, arm, speed in zip(members, arms, speeds)
        ]
        self._replace(entry, edits, self.present)
        return self.model.parts[part].group

    def remove(self, params: BodiesParams, entry: int, part: int) -> None:
        self._require_loose(params, entry, part)
        self._replace(entry, [Edit(member, REMOVE) for member in self._members(part)], self.absent)

    def push(self, params: BodiesParams, entry: int, part: int, impulse: Any, at: Any) -> None:
        members = self._movable(params, entry, part, "pushed")
        place, kind = (_STILL, PUSH) if at is None else (self._vector(at, "at"), PUSH_AT)
        share = self._vector(impulse, "impulse") / len(members)
        if part in self.present[entry]:
            self.waiting += [Edit(member, kind, place, share) for member in members]

    def set_speeds(self, params: BodiesParams, entry: int, part: int, velocity: Any, spin: Any) -> None:
        members, edits = self._movable(params, entry, part, "given a velocity or a spin"), []
        if velocity is not None:
            velocity = self._vector(velocity, "velocity")
            edits += [Edit(member, SET_VELOCITY, velocity=velocity) for member in members]
        if spin is not None and len(members) > 1:
            raise KinesceneError("a jelly that bends has no one spin; `place` can give it one, or a torque")
        if spin is not None:
            edits.append(Edit(part, SET_SPIN, spin=np.radians(self._angles(spin, "spin"))))
        if part in self.present[entry]:
            self.waiting += edits

    def load(
        self, params: BodiesParams, entry: int, part: int, force: Any, torque: Any, seconds: float
    ) -> None:
        members = self._movable(params, entry, part, "pushed")
        force, torque = self._vector(force, "force"), self._angles(torque, "torque")
        if part in self.present[entry]:
            self._loads |= dict.fromkeys(members, Load(force / len(members), torque / len(members), seconds))
            self._loads_have_changed = True

    def loads(self, dt: float) -> Array | None:
        """Each part's force and torque through a step, or None if they are as in the last."""
        if not (self._loads_have_changed or self._loads):
            return None
        loads, rows = self._loads, np.zeros((self.model.count, 2, 3))
        for part, (force, torque, seconds) in loads.items():
            # With no seconds it lasts one step. One that ends within a step is spread over that.
            rows[part] = np.multiply((force, torque), min(seconds / dt, 1) or 1)
        left = {part: Load(*load[:2], load.seconds - dt) for part, load in loads.items()}
        self._loads = {part: load for part, load in left.items() if load.seconds > 1e-6 * dt}
        self._loads_have_changed = bool(loads)
        return rows

    def _movable(self, params: BodiesParams, entry: int, part: int, done: str) -> Sequence[int]:
        """One point of links, or all the cells of a jelly."""
        if params.bodies[entry].fixed:
            raise KinesceneError(f"a fixed body is moved by its `offset` and `turn`, and cannot be {done}")
        return [part] if params.bodies[entry].shape == "links" else self._members(part)

    def _members(self, part: int) -> range:
        return self.model.bodies[self.model.parts[part].group]

    def _replace(self, entry: int, edits: list[Edit], group: list[dict[int, None]]) -> None:
        part, members = edits[0].part, self._members(edits[0].part)
        for each in (self.present, self.absent):
            each[entry].pop(part, None)
        group[entry][part] = None
        self._loads = {other: load for other, load in self._loads.items() if other not in members}
        self.waiting = [*(other for other in self.waiting if other.part not in members), *edits]

    def _require_loose(self, params: BodiesParams, entry: int, part: int) -> None:
        body = params.bodies[entry]
        if body.fixed and not all(
            each.is_constant and not any(each.at(Tick())) for each in (body.offset, body.turn)
        ):
            raise KinesceneError(
                "a fixed body that has an `offset` or a `turn` cannot be added, placed or removed"
            )
        if params.bodies[entry].shape == "links" or not self.jointed.isdisjoint(self._members(part)):
            raise KinesceneError(
                "links, and bodies with joints, even broken ones, can be pushed but not added, placed or removed"
            )

    def _vector(self, value: Any, what: str) -> Array:
        return np.multiply(as_triple(value, what), self.flatten)

    def _angles(self, value: Any, what: str) -> Array:
        angles = as_triple((0, 0, value) if np.ndim(value) == 0 else value, what)
        return np.multiply(angles, (0, 0, 1) if self.model.is_2d else 1)
