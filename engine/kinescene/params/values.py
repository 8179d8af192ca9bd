"""The types of plain values in a scene."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge, Gt, Le
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from kinescene.data.arrays import Pair, Triple
from kinescene.data.color import Rgba, parse_color
from kinescene.data.scalars import as_number, as_seconds, as_text, describe
from kinescene.params.placement import OUTERMOST, Placement

MAX_COUNT = 2**24  # Point indices are kept in float32 channels, which are exact up to here.


@dataclass
class Context:
    """What validators know of the scene being read."""

    folder: Path = Path()
    flat: bool = False
    catalog: object = None  # The plugin types, for scene/entries.py.
    memory_budget: float = math.inf  # Bytes.
    variables: Mapping[str, int] = field(default_factory=dict)  # The parts of each var, or 0 for text.
    known_keys: dict[int, list[str]] = field(default_factory=dict)  # By the id of a mapping.
    assets: dict[object, Any] = field(default_factory=dict)  # Instances of one scene decode each file once.
    placement: Placement = OUTERMOST
    sharing: Mapping[str, object] = field(default_factory=dict)  # Its instance's `as_instance`.
    on_own_clock: bool = False  # Whether these are an effect's values, whose clock starts with its instance.
    # Those of what is written in the outermost scene, as "", and in each instance.
    by_instance: dict[str, "Context"] = field(default_factory=dict)

    def within(self, instance: str) -> "Context":
        return self.by_instance.get(instance, self)


def context_of(info: ValidationInfo) -> Context:
    return info.context if isinstance(info.context, Context) else Context()


@dataclass(frozen=True)
class Parts:
    """Marks how many numbers a type holds, so that it can be animated."""

    size: int
    color: bool = False
    degrees: bool = False
    truth: bool = False  # Its formula may be a comparison, which gives 1 or 0.


def listed(value: object) -> object:
    """One item may be written without its list."""
    return value if value is None or isinstance(value, list) else [value]


def _in_its_instance(name: str, info: ValidationInfo) -> str:
    return context_of(info).placement.named(name)


def _whole(value: object) -> int:
    number = as_number(value)
    if number != int(number):
        raise ValueError(f"expected a whole number, not {describe(value)}")
    return int(number)


def _numbers(value: object, sizes: tuple[int, ...], shape: str) -> tuple[float, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected {shape}, not {describe(value)}")
    if len(value) not in sizes:
        raise ValueError(f"expected {shape}, but there are {len(value)} parts")
    return tuple(map(as_number, value))


def _vec3(value: object, info: ValidationInfo) -> tuple[float, ...]:
    if context_of(info).flat:
        return (*_numbers(value, (2, 3), "[x, y] or [x, y, z]"), 0.0)[:3]
    return _numbers(value, (3,), "[x, y, z] (two parts need space: 2d)")


def _size3(value: object, info: ValidationInfo) -> tuple[float, ...]:
    parts = _vec3(value, info) if isinstance(value, list | tuple) else (as_number(value),) * 3
    if min(parts) < 0:
        raise ValueError("a size cannot be negative")
    return parts


def _angles(value: object, info: ValidationInfo) -> tuple[float, ...]:
    if isinstance(value, list | tuple):
        return _numbers(value, (3,), "degrees about [x, y, z], or one angle about z")
    return (0.0, 0.0, as_number(value))


def _size2(value: object) -> tuple[float, ...]:
    parts = _numbers(value if isinstance(value, list | tuple) else [value] * 2, (2,), "[width, height]")
    if min(parts) <= 0:
        raise ValueError("width and height must be above 0")
    return parts


def _span(value: object) -> tuple[float, float]:
    parts = value if isinstance(value, list | tuple) else [value] * 2
    if len(parts) != 2:
        raise ValueError("expected a number or [lowest, highest]")
    low, high = map(as_seconds, parts)
    if not 0 <= low <= high:
        raise ValueError("expected [lowest, highest], in that order and not negative")
    return low, high


def _nonzero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if math.hypot(*vector) < 1e-12:
        raise ValueError("a direction cannot be zero")
    return vector


def _array_schema(fewest: int, most: int, *others: str) -> WithJsonSchema:
    array = {"type": "array", "items": {"type": "number"}, "minItems": fewest, "maxItems": most}
    return WithJsonSchema({"anyOf": [array, *({"type": other} for other in others)]})


Number = Annotated[float, BeforeValidator(as_number)]
Condition = Annotated[Number, Parts(1, truth=True)]
NonNegative = Annotated[float, Ge(0), BeforeValidator(as_number)]
Positive = Annotated[float, Gt(0), BeforeValidator(as_number)]
Fraction = Annotated[float, Ge(0), Le(1), BeforeValidator(as_number)]
Count = Annotated[int, Ge(1), Le(MAX_COUNT), BeforeValidator(_whole)]
Seconds = Annotated[
    float, Ge(0), BeforeValidator(as_seconds), WithJsonSchema({"type": ["number", "string"], "minimum": 0})
]
Text = Annotated[str, BeforeValidator(as_text), WithJsonSchema({"type": ["string", "number"]})]
# Of an effect, an event, an input or the like. In an instance, it is given that instance's name before it.
Name = Annotated[Text, AfterValidator(_in_its_instance)]
Vec3 = Annotated[Triple, PlainValidator(_vec3), Parts(3), _array_schema(2, 3)]
Direction = Annotated[Vec3, AfterValidator(_nonzero)]
Size3 = Annotated[Triple, PlainValidator(_size3), Parts(3), _array_schema(2, 3, "number")]
Size2 = Annotated[Pair, PlainValidator(_size2), Parts(2), _array_schema(2, 2, "number")]
Angles = Annotated[Triple, PlainValidator(_angles), Parts(3, degrees=True), _array_schema(3, 3, "number")]
Span = Annotated[Pair, PlainValidator(_span), _array_schema(2, 2, "number", "string")]
Color = Annotated[Rgba, PlainValidator(parse_color), Parts(4, color=True), _array_schema(3, 4, "string")]
