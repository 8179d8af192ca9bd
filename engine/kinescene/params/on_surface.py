"""A material's values, which may differ from place to place on a surface."""

import copy
from typing import Any, TypeVar

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema

from kinescene.data.points import Probe
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated, LiveValue, ValueKind, varying_schema
from kinescene.params.per_point import GRADIENT_FORM, PerPoint, in_instance, signals_of
from kinescene.params.placement import Placement
from kinescene.params.values import Context

T = TypeVar("T")
_ZERO = np.zeros((1, 3))
_ORIGIN = Probe(_ZERO, _ZERO, normal=np.array([[0.0, 1.0, 0.0]]), uv=_ZERO[:, :2], local=_ZERO)


class OnSurface(Animated[T]):
    """An `Animated` that also takes a formula of the surface, or a gradient by one. That is then `by_place`.

    `at` gives its value at the origin, for whatever can take only one, such as an export.
    """

    def __init__(self, source: object, kind: ValueKind, context: Context) -> None:
        self.by_place: PerPoint[T] | None = None
        if not _varies_by_place(source, kind, context):
            super().__init__(source, kind, context)
            return
        super().__init__("white" if kind.color else 1, kind, context)
        self.by_place = by_place = PerPoint[T](source, kind, context)
        self._source, self._signals = source, signals_of(by_place)

        def at_origin(tick: Tick) -> Any:
            return kind.value(by_place.at(tick, _ORIGIN).ravel().tolist())

        if by_place.steady:
            self._constant = at_origin(Tick())
        else:
            self._curve = at_origin

    def within(self, placement: Placement) -> "OnSurface[T]":
        """The same, reading `p` in an instance's own frame."""
        placed = copy.copy(self)
        placed.by_place = self.by_place and in_instance(self.by_place, placement, "", in_frame=False)
        return placed

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return varying_schema(cls, source, [GRADIENT_FORM], also=Animated)


def by_place(value: object) -> PerPoint[Any] | None:
    return value.by_place if isinstance(value, OnSurface) else None


def _varies_by_place(source: object, kind: ValueKind, context: Context) -> bool:
    if isinstance(source, dict) and ("by" in source or "values" in source):
        return True
    formula = None if isinstance(source, LiveValue) else kind.formula(source, context)
    return bool(formula and formula.by_point)
