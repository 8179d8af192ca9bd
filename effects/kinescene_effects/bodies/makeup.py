"""Each body's mass, friction and bounce, which can change while it plays."""

from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from kinescene import Array, Color, Fraction, KinesceneError, NonNegative, suggest
from kinescene_effects.bodies.body_params import Body, Mass
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.params import BodiesParams

COLUMNS = ("mass", "friction", "bounce")
_KINDS: dict[str, Any] = {"mass": Mass, "friction": NonNegative, "bounce": Fraction, "color": Color | None}


def checked_adjustment(values: dict[str, Any]) -> dict[str, Any]:
    """What a program gives one body, as an entry would take it. A `color` of None is the entry's own again."""
    checked = {}
    for name, value in values.items():
        if name not in _KINDS:
            known = [*_KINDS, "velocity", "spin"]
            hint = "; use `place`" if name in ("position", "rotation") else suggest(name, known)
            raise KinesceneError(f"a body has no '{name}' to adjust{hint}")
        try:
            checked[name] = _adapter(name).validate_python(value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise KinesceneError(f"{name} cannot be {value!r}: {cause[0].lower()}{cause[1:]}") from None
    return checked


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(_KINDS[name], config={"allow_inf_nan": False})


class Makeup:
    """A body has whichever was set last: its entry's value, or one that a program gave it alone."""

    def __init__(self, params: BodiesParams, model: Model) -> None:
        self._volumes, self._entries = model.volumes, params.bodies
        self._bodies = [
            slice(model.parts[parts[0]].group, model.parts[parts[-1]].group + 1) for parts in model.named
        ]
        self.first = np.zeros((len(model.bodies), len(COLUMNS)))
        for entry, body in enumerate(params.bodies):
            self.first[self._bodies[entry]] = self._row_of(entry, body)
        self.rows = self.first  # A change makes a new array.

    def _row_of(self, entry: int, body: Body) -> Array:
        return np.array([body.mass_of(self._volumes[entry]), body.friction, body.bounce])

    def follow(self, params: BodiesParams) -> None:
        if params.bodies is self._entries:
            return
        for entry, (old, new) in enumerate(zip(self._entries, params.bodies)):
            if old is not new:
                was, now = self._row_of(entry, old), self._row_of(entry, new)
                self._set(self._bodies[entry], was != now, now)
        self._entries = params.bodies

    def adjust(self, body: int, values: dict[str, Any]) -> None:
        self._set(body, np.isin(COLUMNS, list(values)), np.array([values.get(name, 0) for name in COLUMNS]))

    def _set(self, bodies: int | slice, columns: Array, row: Array) -> None:
        if columns.any():
            self.rows = self.rows.copy()
            self.rows[bodies, columns] = row[columns]
