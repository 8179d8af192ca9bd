"""The types of plain values in a scene."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge, Gt, Le
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from kinescene.data.color import Rgba, parse_color
from kinescene.errors import quoted

MAX_COUNT = 2**24  # Point indices are kept in float32 channels, which are exact up to here.
MAX_MAGNITUDE = 1e30


@dataclass
class Context:
    """What validators know of the scene being read."""

    folder: Path = Path()
    flat: bool = False
    catalog: Any = None
    known_keys: dict[int, list[str]] = field(default_factory=dict)  # By the id of a mapping.


def context_of(info: ValidationInfo) -> Context:
    return info.context if isinstance(info.context, Context) else Context()


@dataclass(frozen=True)
class Parts:
    """Marks how many numbers a type holds, so that it can be animated."""

    size: int
    color: bool = False


def as_number(value: Any) -> float:
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+(,\d+)+", value.strip()):
        raise ValueError(f"{quoted(value)} has a comma in it; write decimals as 0.5 and thousands as 1_000")
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        is_special = str(value).lower().lstrip("+-") in (".nan", ".inf")
        number = math.nan if is_special else None  # type: ignore[assignment]
    if number is None or isinstance(value, bool):
        raise ValueError(f"expected a number, not {describe(value)}")
    if not abs(number) <= MAX_MAGNITUDE:
        raise ValueError(
            f"{quoted(getattr(value, 'text', value))} is not a finite number that a GPU can hold"
        )
    return number


def as_text(value: Any) -> Any:
    """`name: 007` and `name: true` mean what they say."""
    return str(value).lower() if isinstance(value, bool) else getattr(value, "text", value)


def describe(value: Any) -> str:
    if value is None:
        return "an empty value"
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    return quoted(as_text(value))


def _whole(value: Any) -> int:
    number = as_number(value)
    if number != int(number):
        raise ValueError(f"expected a whole number, not {describe(value)}")
    return int(number)


def as_seconds(value: Any) -> float:
    """A number of seconds, or a clock time such as 1:30 or 1:02:03.5."""
    if isinstance(value, str) and ":" in value:
        if not re.fullmatch(r"\d{1,9}(:[0-5]\d){1,2}(\.\d+)?", value.strip()):
            raise ValueError(f"{quoted(value)} is not a time; write seconds, or minutes as in 1:30")
        return sum(float(part) * 60**power for power, part in enumerate(reversed(value.split(":"))))
    return as_number(value)


def _numbers(value: Any, sizes: tuple[int, ...], shape: str) -> tuple[float, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected {shape}, not {describe(value)}")
    if len(value) not in sizes:
        raise ValueError(f"expected {shape}, but there are {len(value)} parts")
    return tuple(map(as_number, value))


def _vec3(value: Any, info: ValidationInfo) -> tuple[float, ...]:
    if context_of(info).flat:
        return (*_numbers(value, (2, 3), "[x, y] or [x, y, z]"), 0.0)[:3]
    return _numbers(value, (3,), "[x, y, z] (two parts need space: 2d)")


def _size3(value: Any, info: ValidationInfo) -> tuple[float, ...]:
    parts = _vec3(value, info) if isinstance(value, list | tuple) else (as_number(value),) * 3
    if min(parts) < 0:
        raise ValueError("a size cannot be negative")
    return parts


def _angles(value: Any, info: ValidationInfo) -> tuple[float, ...]:
    if isinstance(value, list | tuple):
        return _numbers(value, (3,), "degrees about [x, y, z], or one angle about z")
    return (0.0, 0.0, as_number(value))


def _size2(value: Any) -> tuple[float, ...]:
    parts = _numbers(value if isinstance(value, list | tuple) else [value] * 2, (2,), "[width, height]")
    if min(parts) <= 0:
        raise ValueError("width and height must be above 0")
    return parts


def _span(value: Any) -> tuple[float, float]:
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


Triple = tuple[float, float, float]
Pair = tuple[float, float]

Number = Annotated[float, BeforeValidator(as_number)]
NonNegative = Annotated[float, Ge(0), BeforeValidator(as_number)]
Positive = Annotated[float, Gt(0), BeforeValidator(as_number)]
Fraction = Annotated[float, Ge(0), Le(1), BeforeValidator(as_number)]
Count = Annotated[int, Ge(1), Le(MAX_COUNT), BeforeValidator(_whole)]
Seconds = Annotated[
    float, Ge(0), BeforeValidator(as_seconds), WithJsonSchema({"type": ["number", "string"], "minimum": 0})
]
Text = Annotated[str, BeforeValidator(as_text), WithJsonSchema({"type": ["string", "number"]})]
Vec3 = Annotated[Triple, PlainValidator(_vec3), Parts(3), _array_schema(2, 3)]
Direction = Annotated[Vec3, AfterValidator(_nonzero)]
Size3 = Annotated[Triple, PlainValidator(_size3), Parts(3), _array_schema(2, 3, "number")]
Size2 = Annotated[Pair, PlainValidator(_size2), Parts(2), _array_schema(2, 2, "number")]
Angles = Annotated[Triple, PlainValidator(_angles), Parts(3), _array_schema(3, 3, "number")]
Span = Annotated[Pair, PlainValidator(_span), _array_schema(2, 2, "number", "string")]
Color = Annotated[Rgba, PlainValidator(parse_color), Parts(4, color=True), _array_schema(3, 4, "string")]
