"""Parameters that change with time: a constant, a formula, keyframes, a track or a live value."""

import copy
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar, get_args

from annotated_types import Ge, Gt, Le
from pydantic import GetCoreSchemaHandler, TypeAdapter, ValidationError, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from kinescene.data.color import Rgba, parse_color
from kinescene.data.scalars import MAX_MAGNITUDE, describe
from kinescene.data.tick import Tick, as_things_were
from kinescene.params.easing import EASINGS
from kinescene.params.formula.formula import Formula
from kinescene.params.keyframes import Keyframes
from kinescene.params.messages import plain_message
from kinescene.params.movement import Movement, after_change, is_sudden, minus, movement_along
from kinescene.params.placement import own_tick
from kinescene.params.values import Context, Number, Parts, context_of

T = TypeVar("T")
_kinds: dict[int, tuple[object, "ValueKind"]] = {}


class ValueKind:
    """What the `T` of `Animated[T]` allows."""

    def __init__(self, annotation: Any) -> None:
        self.annotation = Number if annotation is float else annotation
        marks: Any = getattr(annotation, "__metadata__", ())
        parts = next((mark for mark in marks if isinstance(mark, Parts)), Parts(1))
        self.size, self.color, self.degrees, self.truth = parts.size, parts.color, parts.degrees, parts.truth
        words = [mark for mark in marks if isinstance(mark, str)]
        self.takes_source, self.is_on_surface = "source" in words, "surface" in words
        lows: list[Any] = [
            mark.ge if type(mark) is Ge else mark.gt + 1e-6 for mark in marks if type(mark) in (Ge, Gt)
        ]
        self.low: float = max(lows, default=-MAX_MAGNITUDE)
        self.high: Any = next((mark.le for mark in marks if isinstance(mark, Le)), MAX_MAGNITUDE)

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.annotation)

    def parts(self, value: object, context: Context) -> tuple[float, ...]:
        if isinstance(value, bool) and self.size == 1:
            raise ValueError(f"expected a number, not {describe(value)}")
        try:
            checked = self.adapter.validate_python(value, context=context)
        except ValidationError as error:
            raise ValueError(plain_message(error.errors()[0])) from None
        return checked if self.size > 1 else (checked,)

    def value(self, parts: Iterable[float]) -> Any:
        """Formulas and overshooting easings are held to the type's range; NaN counts as 0."""
        low, high = self.low, self.high
        held = [
            float(x) if low <= x <= high else min(max(0.0 if math.isnan(x) else float(x), low), high)
            for x in parts
        ]
        return held[0] if self.size == 1 else Rgba(held) if self.color else tuple(held)

    def longest_stride(self, tick: Tick) -> float:
        """A turn counts by how far it moves what is a metre away."""
        return math.degrees(tick.timing.longest_stride) if self.degrees else tick.timing.longest_stride

    def formula(self, value: object, context: Context) -> Formula | None:
        """The formula that `value` spells, if it is not a constant."""
        if isinstance(value, dict) and list(value) == ["track"]:
            names = value["track"] if isinstance(value["track"], list) else [value["track"]]
            value = [f'track("{name}")' for name in names]
        if isinstance(value, list) and any(
            isinstance(part, str) and not _is_constant(part) for part in value
        ):
            value = str(value[0]) if len(value) == 1 else f"vec{len(value)}({', '.join(map(str, value))})"
        if not isinstance(value, str) or _is_constant(value) or (self.color and _is_color(value)):
            return None
        if self.degrees and self.size == 3:
            with suppress(ValueError):  # As with a constant, one number turns about z.
                Formula(value, 1, variables=context.variables)
                value = f"vec3(0, 0, {value})"
        return Formula(
            value,
            self.size,
            flat=context.flat,
            color=self.color,
            variables=context.variables,
            truth=self.truth or self.is_on_surface,
            on_surface=self.is_on_surface,
        )


def _is_constant(text: str) -> bool:
    """Text that is, or was meant as, a plain number: its errors are better told as a number's."""
    bare = text.strip().lstrip("+-").lower()
    return bare in (".nan", ".inf") or bare.replace(",", "").replace(".", "").isdigit()


def _is_color(text: str) -> bool:
    try:
        parse_color(text)
    except ValueError:
        return "(" not in text and "." not in text and text not in ("p", "v", "normal", "local")
    return True


@dataclass(eq=False)
class LiveValue:
    """Stands in a scene for a value that is set while it plays, so that setting it again changes nothing else."""

    name: str
    kind: ValueKind
    value: Any

    def at(self, tick: Tick) -> Any:
        """A step may see it on its way to `value`, as it was, or as a rule has set it."""
        seen = tick.signals("value", self.name, tick.time)
        return self.value if seen is None else seen


class Animated(Generic[T]):
    """A parameter that may change with time. Read it with `at(tick)`."""

    def __init__(self, source: object, kind: ValueKind, context: Context) -> None:
        self._source, self._kind = source, kind
        self._signals: set[tuple[str, str]] = set()
        self._curve: Callable[[Tick], Any] | None = None
        self._constant: Any = None
        self._live = source if isinstance(source, LiveValue) else None
        if self._live:
            self._signals, self._curve = {("value", self._live.name)}, self._live.at
        elif formula := kind.formula(source, context):
            self._use_formula(formula)
        elif isinstance(source, dict):
            keys = Keyframes.parse(source, lambda value: kind.parts(value, context))
            self._curve = lambda tick: kind.value(keys.at(tick.time))
        else:
            self._constant = kind.value(kind.parts(source, context))
        self._factor = 1.0  # That of its instance's scale.
        if context.placement and not context.on_own_clock and not self._live and (curve := self._curve):
            instance = context.placement.name
            self._curve = lambda tick: curve(own_tick(tick, instance))

    def _use_formula(self, formula: Formula) -> None:
        if formula.by_point:
            raise ValueError(
                "this value is the same for every point, so it cannot use p, v, age, life or seed"
            )
        self._signals = formula.signals
        kind = self._kind
        if kind.color:
            self._curve = lambda tick: kind.value(Rgba.from_srgb(formula.evaluate(tick, None)))
        else:
            self._curve = lambda tick: kind.value(formula.evaluate(tick, None))

    @property
    def is_constant(self) -> bool:
        return self._curve is None

    def at(self, tick: Tick) -> T:
        """The value at `tick.time`."""
        return self._constant if self._curve is None else self._curve(tick)

    def movement(self, tick: Tick) -> Movement:
        """How a vector moves through the step, be it by formula, keyframes, `set`, OSC or an input."""
        curve = self._curve
        if curve is None or self._live:
            now: Any = self.at(tick)
            movement = Movement(now, now, now)
        else:
            now, movement = None, movement_along(lambda when: curve(tick.later(when * tick.dt)))
        past = tick.timing.past
        if curve is None or not past or self._signals.isdisjoint(past[0]):
            return movement
        places = [now or curve(tick), curve(as_things_were(tick, past[0]))]
        if places[0] == places[1]:
            return movement
        longest = self._kind.longest_stride(tick)
        if is_sudden(places, longest):
            places += [curve(as_things_were(tick, earlier)) for earlier in past[1:]]
        is_jump = is_sudden(places, longest) or any(
            tick.signals("jumped", name, tick.time) for _, name in self._signals
        )
        return after_change(movement, minus(places[0], places[1]), is_jump=is_jump)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Animated) and (self._source, self._factor) == (other._source, other._factor)

    def __repr__(self) -> str:
        return f"Animated({self._source!r})"

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return varying_schema(cls, source, [])


def multiplied(value: Animated[T], factor: float) -> Animated[T]:
    def times(given: Any) -> Any:
        return tuple(part * factor for part in given) if isinstance(given, tuple) else given * factor

    larger, curve = copy.copy(value), value._curve
    larger._factor *= factor
    if curve:
        larger._curve = lambda tick: times(curve(tick))
    else:
        larger._constant = times(value._constant)
    return larger


def as_written(value: Animated[T], tick: Tick) -> Any:
    """Its value now, without its instance's scale."""
    now: Any = value.at(tick)
    if value._factor == 1:
        return now
    return tuple(part / value._factor for part in now) if isinstance(now, tuple) else now / value._factor


def animated_signals(value: Animated[T]) -> set[tuple[str, str]]:
    return value._signals


def live_value_of(value: Animated[T]) -> LiveValue | None:
    return value._live


def kind_of(value: Animated[T]) -> ValueKind:
    return value._kind


def shared_kind(annotation: object) -> ValueKind:
    """Shared, as each builds a validator. By identity, since not every annotation can be hashed."""
    if id(annotation) not in _kinds:
        _kinds[id(annotation)] = annotation, ValueKind(annotation)
    return _kinds[id(annotation)][1]


def varying_schema(
    cls: type, annotation: object, more_forms: list[dict[str, Any]], also: type | None = None
) -> CoreSchema:
    """The pydantic schema of `Animated[T]` and its relatives. A value that is `also` of that type passes as it is."""
    kind = shared_kind((*get_args(annotation), float)[0])

    def validate(value: object, info: ValidationInfo) -> object:
        return value if isinstance(value, also or cls) else cls(value, kind, context_of(info))

    def json_schema(schema: CoreSchema, handler: object) -> dict[str, Any]:
        return {"anyOf": [kind.adapter.json_schema(), *_FORMS, *more_forms]}

    return core_schema.with_info_plain_validator_function(
        validate, metadata={"pydantic_js_functions": [json_schema]}
    )


_FORMS: list[dict[str, Any]] = [
    {"type": "string", "description": "A formula."},
    {"type": "array", "items": {"type": ["number", "string"]}},
    {
        "type": "object",
        "properties": {
            "keys": {"type": "array", "items": {"type": "array", "minItems": 2, "maxItems": 3}},
            "ease": {"enum": list(EASINGS)},
            "loop": {"type": "boolean"},
            "track": {"type": ["string", "array"]},
        },
        "additionalProperties": False,
    },
]
