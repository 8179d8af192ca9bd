"""Parameters that may differ from point to point: formulas of the point, and gradients."""

import contextlib
import copy
import math
import re
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar, cast

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding, Uniforms, glsl_type
from kinescene.data.color import to_linear
from kinescene.data.event import Event
from kinescene.data.points import Probe
from kinescene.data.scalars import as_number
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.errors import quoted, suggest
from kinescene.params.animated import (
    Animated,
    ValueKind,
    animated_signals,
    kind_of,
    multiplied,
    varying_schema,
)
from kinescene.params.formula.evaluate import ONLY_IN_LOOKS
from kinescene.params.formula.formula import Formula
from kinescene.params.placement import OUTERMOST, Placement, own_tick
from kinescene.params.values import Context

T = TypeVar("T")
MAX_STOPS = 16
_MOST_SHARED_UNIFORMS = 16  # A formula with more parts that depend on time alone keeps them in a table.
_GRADIENT_KEYS = ("by", "values", "range", "at")
_NUMBERS = {"type": "array", "items": {"type": "number"}}
GRADIENT_FORM = {
    "type": "object",
    "properties": {"by": {"type": "string"}, "values": {"type": "array"}, "range": _NUMBERS, "at": _NUMBERS},
    "required": ["values"],
    "additionalProperties": False,
}


class _Seen(NamedTuple):
    """How a value that is written in an instance sees the scene's points."""

    clock: str = (
        ""  # The instance whose start its formula's time counts from, unless an effect's clock does that.
    )
    placement: Placement = OUTERMOST
    factor: float = 1.0  # Multiplies its formula's result.
    unframes: bool = False  # Whether points are brought into the instance's frame.
    turns: bool = False  # Whether its result is a vector that is turned back.


class PerPoint(Binding, Generic[T]):
    """Anything an `Animated` takes, or a formula of the point, or a gradient.

    Passed to a shader that declares `uniform PerPoint tint;`, it becomes the function `tint(Probe)`.
    `PerPoint[Annotated[Color, "source"]]` also takes the word `source`, which reads as white and sets `is_source`.
    With `"surface"` in its place, formulas read a surface's `p`, `local`, `normal` and `uv`.
    """

    def __init__(self, source: object, kind: ValueKind, context: Context) -> None:
        self._source, self._kind = source, kind
        self._formula: Formula | None = None
        self._delay = self._period = 0.0
        self._event: Event | None = None
        self._stops: list[float] = []
        self._seen = _Seen(context.placement.name * (not context.on_own_clock))
        self._values: list[Animated[Any]] = []
        self.is_source = kind.takes_source and isinstance(source, str) and source.lower() == "source"
        source = "white" if self.is_source else source
        if _is_over_life(source, kind, context):
            source = {"values": source}
        if isinstance(source, dict) and ("by" in source or "values" in source):
            self._read_gradient(source, context)
        elif (formula := kind.formula(source, context)) and formula.by_point:
            self._formula = formula
        else:
            self._values = [Animated(source, kind, context)]
        self._signals = set().union(*(animated_signals(part) for part in self._values))
        if self._formula:
            self._signals |= self._formula.signals
        # The name and the number of parts of each that it reads with channel().
        self.channels: set[tuple[str, int]] = self._formula.channels if self._formula else set()
        self.signature = self.declare("$")
        changes = self._formula is not None and bool(self._formula.shared)
        self.steady = not changes and all(value.is_constant for value in self._values)
        self._kept: dict[str, Uniforms] = {}
        self._tables: dict[str, Table] = {}

    def _read_gradient(self, source: dict[str, Any], context: Context) -> None:
        for key in source:
            if key not in _GRADIENT_KEYS:
                raise ValueError(f"unknown key {quoted(key)}{suggest(key, _GRADIENT_KEYS)}")
        values = source.get("values")
        if not isinstance(values, list) or not 2 <= len(values) <= MAX_STOPS:
            raise ValueError(f"a gradient needs a list of 2 to {MAX_STOPS} values")
        if "at" in source and "range" in source:
            raise ValueError("a gradient takes range or at, not both")
        key, wanted = ("at", len(values)) if "at" in source else ("range", 2)
        given = source.get(key, [0, 1])
        if not isinstance(given, list) or len(given) != wanted:
            raise ValueError(f"'{key}' needs {wanted} numbers")
        stops = list(map(as_number, given))
        if any(later <= earlier for earlier, later in pairwise(stops)):
            raise ValueError(f"the numbers in '{key}' must rise")
        self._stops = stops if key == "at" else np.linspace(stops[0], stops[1], len(values)).tolist()
        self._values = [Animated(value, self._kind, context) for value in values]
        if (on_surface := self._kind.is_on_surface) and "by" not in source:
            raise ValueError('a gradient on a surface needs a `by`, such as "p.y"')
        self._formula = Formula(
            str(source.get("by", "life")), 1, variables=context.variables, on_surface=on_surface
        )

    def declare(self, name: str) -> str:
        kind, formula = glsl_type(self._kind.size), self._formula
        lines = [f"uniform {kind} {name}_value{k};" for k in range(len(self._values))]
        body = f"return {name}_value0;"
        if formula and formula.channels:
            lines.append(f"\n#ifndef DRAWS_POINTS\n#error {ONLY_IN_LOOKS}\n#endif\n")
        if formula:
            sizes = [size for size, _ in formula.shared]
            if len(sizes) > _MOST_SHARED_UNIFORMS:
                lines.append(f"uniform isamplerBuffer {name}_shared;")
                parts = [
                    f"intBitsToFloat(texelFetch({name}_shared, {k})).{'xyzw'[:size]}"
                    for k, size in enumerate(sizes)
                ]
            else:
                parts = [f"{name}_{k}" for k in range(len(sizes))]
                lines += [f"uniform {glsl_type(size)} {part};" for size, part in zip(sizes, parts)]
            result = re.sub(r"\$(\d+)", lambda number: parts[int(number[1])], formula.glsl)
            body = f"return {f'to_linear({result})' if self._kind.color else result};"
            if self._seen.factor != 1 and not self._stops:
                body = f"return {self._seen.factor!r} * {result};"
        if self._stops:
            body = f"float u = {result}; {kind} value = {name}_value0;"
            for k, (start, end) in enumerate(pairwise(self._stops), start=1):
                body += f"value = mix(value, {name}_value{k}, saturated((u - {start!r}) / {end - start!r}));"
            body += "return value;"
        return self._wrapped(name, f"{' '.join(lines)} {kind} {name}", body)

    def _wrapped(self, name: str, head: str, body: str) -> str:
        """The function, with the way from the scene's points to its instance's own, and back."""
        seen, before = self._seen, ""
        if seen.unframes or seen.turns:
            head = (
                f"uniform vec3 {name}_origin; uniform vec4 {name}_turn; vec3 {name}_turned(vec3 v, vec3 axis) "
                f"{{ return v + 2.0 * cross(axis, cross(axis, v) + {name}_turn.w * v); }} {head}"
            )
        if seen.unframes:
            before = (
                f"point.position = {name}_turned(point.position - {name}_origin, -{name}_turn.xyz);"
                f"point.velocity = {name}_turned(point.velocity, -{name}_turn.xyz);"
            )
        if self._formula and seen.placement.scale != 1:
            before += (
                f"point.position /= {seen.placement.scale!r}; point.velocity /= {seen.placement.scale!r};"
            )
        if seen.turns:
            body = re.sub(r"return ([^;]*);$", rf"return {name}_turned(\1, {name}_turn.xyz);", body)
        return f"{head}(Probe point) {{ {before}{body} }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if name in self._kept:
            return self._kept[name]
        tick = self._moment(tick)
        values: Uniforms = {f"{name}_value{k}": value.at(tick) for k, value in enumerate(self._values)}
        if self._period and values:
            given = cast(dict[str, float], values)
            turns = math.trunc(given[f"{name}_value0"] / self._period)
            values = {key: value - turns * self._period for key, value in given.items()}
        formulas = self._formula.shared if self._formula else ()
        own = own_tick(tick, self._seen.clock) if self._seen.clock else tick
        shared = [tuple(map(float, evaluate(own, None))) for _, evaluate in formulas]
        if self._seen.unframes or self._seen.turns:
            pose = self._seen.placement.pose(tick)
            values[f"{name}_origin"], values[f"{name}_turn"] = (
                tuple(part.tolist()) for part in (pose.position, pose.turn)
            )
        if len(shared) > _MOST_SHARED_UNIFORMS:
            table = values[f"{name}_shared"] = self._tables.setdefault(name, Table(len(shared)))
            table.floats[:] = [(*parts, 0, 0, 0)[:4] for parts in shared]
            table.changed(len(shared))
        else:
            values |= {f"{name}_{k}": parts if len(parts) > 1 else parts[0] for k, parts in enumerate(shared)}
        if self.steady:
            self._kept[name] = values
        return values

    def shared(self, tick: Tick) -> T | None:
        """Its value, unless that differs from point to point."""
        value = same_for_all(self)
        found: Any = value.at(self._moment(tick)) if value and len(self._values) == 1 else None
        if found and self._seen.turns:
            found = tuple(self._seen.placement.pose(tick).framed_vector(found).tolist())
        return found

    def later(self, seconds: float) -> "PerPoint[T]":
        """The same, read that long after the tick that it is given: for the middle or end of a step."""
        if self.steady:
            return self
        shifted = copy.copy(self)
        shifted._delay = seconds
        return shifted

    def with_event(self, event: Event) -> "PerPoint[T]":
        """The same, reading what this event carries, of several with its name."""
        bound = copy.copy(self)
        bound._event = event
        return bound

    def _moment(self, tick: Tick) -> Tick:
        tick = tick.with_event(self._event) if self._event else tick
        return tick.later(self._delay) if self._delay else tick

    def at(self, tick: Tick, probe: Probe) -> Array:
        """The value for each point of the probe, in NumPy."""
        tick = self._moment(tick)
        result = np.empty((self._kind.size, len(probe.position)), np.float32)
        values = np.array([value.at(tick) for value in self._values]).reshape(-1, self._kind.size)
        seen = self._seen
        parts: Any = self._evaluated(self._formula, tick, probe) if self._formula else values[0]
        if self._stops:
            parts = [np.interp(parts[0], self._stops, column) for column in values.T]
        elif self._formula and self._kind.color:
            parts = [*map(to_linear, parts[:3]), parts[3]]
        with np.errstate(over="ignore"):
            for row, part in zip(result, parts):
                row[...] = part
        if seen.turns:
            return seen.placement.pose(tick).framed_vector(result.T).astype(np.float32)
        return result.T if self._kind.size > 1 else result[0]

    def _evaluated(self, formula: Formula, tick: Tick, probe: Probe) -> Any:
        seen = self._seen
        if seen.unframes or seen.placement.scale != 1:
            position, velocity, pose = probe.position, probe.velocity, seen.placement.pose(tick)
            if seen.unframes:
                position, velocity = pose.unframed_point(position), pose.unframed_vector(velocity)
            probe = replace(
                probe, position=position / seen.placement.scale, velocity=velocity / seen.placement.scale
            )
        parts = formula.evaluate(own_tick(tick, seen.clock) if seen.clock else tick, probe)
        return parts if seen.factor == 1 or self._stops else [part * seen.factor for part in parts]

    @cached_property
    def _as_angle(self) -> "PerPoint[T]":
        angle = copy.copy(self)
        angle._period, angle._tables = 360.0, {}
        if self._formula and not self._stops:
            angle._formula = Formula(self._formula.text, 1, period=360, variables=self._formula.variables)
        angle.signature = angle.declare("$")
        return angle

    @cached_property
    def _sampled_largest(self) -> float:
        share = np.linspace(0, 1, 9)
        vectors = np.outer(share, (1, 1, 1))
        return float(np.nan_to_num(self.at(Tick(), Probe(vectors, vectors, share, share, share))).max())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PerPoint) and (
            self._source,
            self.signature,
            self._values,
            self._delay,
            self._event,
        ) == (
            other._source,
            other.signature,
            other._values,
            other._delay,
            other._event,
        )

    def __repr__(self) -> str:
        return f"PerPoint({self._source!r})"

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return varying_schema(cls, source, [GRADIENT_FORM, {"type": "array"}])


def in_instance(value: PerPoint[T], placement: Placement, unit: str, *, in_frame: bool) -> PerPoint[T]:
    """The same, for an instance's points and lengths. With `in_frame` its plugin itself turns and moves them."""
    placed, factor = copy.copy(value), placement.factor(unit) if unit else 1.0
    code = value._formula.glsl.replace("length(point.velocity)", "") if value._formula else ""
    unframes = not in_frame and ("point.position" in code or "point.velocity" in code)
    turns = not in_frame and bool(unit) and value._kind.size == 3
    placed._seen = _Seen(value._seen.clock, placement, factor, unframes, turns)
    placed._values = [each if factor == 1 else multiplied(each, factor) for each in value._values]
    placed.signature, placed.steady = placed.declare("$"), value.steady and not (unframes or turns)
    return placed


def signals_of(value: object) -> set[tuple[str, str]]:
    """The kind and name of each track, input, event or measure of the music that a parameter reads."""
    if isinstance(value, Animated):
        return animated_signals(value)
    return value._signals if isinstance(value, PerPoint) else set()


def kind_of_each(value: Animated[T] | PerPoint[T]) -> ValueKind:
    return kind_of(value) if isinstance(value, Animated) else value._kind


def as_angle(value: PerPoint[float]) -> PerPoint[float]:
    """The same but for whole turns of 360, which would use up the digits of a float32."""
    return value if value.steady else value._as_angle


def is_steady(value: PerPoint[T]) -> bool:
    return value.steady


def same_for_all(value: PerPoint[T]) -> Animated[T] | None:
    """The value, if it does not differ from point to point."""
    return None if value._formula or value.is_source else value._values[0]


def may_have_alpha(color: PerPoint[Any]) -> bool:
    """False if a colour is sure to be opaque."""
    if color._values:
        return any(not each.is_constant or each.at(Tick())[3] < 1 for each in color._values)
    return color._formula is not None and color._formula.written_size == 4


def written_as(value: PerPoint[T]) -> object:
    return value._source


def largest(value: PerPoint[float], tick: Tick) -> float:
    """The most that it comes to; for a formula of the point, an estimate."""
    if not value._values and value.channels:
        return math.inf
    return max([part.at(tick) for part in value._values]) if value._values else value._sampled_largest


def _is_over_life(source: object, kind: ValueKind, context: Context) -> bool:
    """A bare list of numbers or of colours is a gradient over life."""
    if not isinstance(source, list) or not source:
        return False
    if not kind.color:
        return kind.size == 1
    if isinstance(source[0], str):
        with contextlib.suppress(ValueError):
            Formula(source[0], 1, variables=context.variables)
            return False  # The red part of one colour.
    return isinstance(source[0], str | list | dict)
