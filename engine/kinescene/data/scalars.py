"""Read a single number, time or text as a person wrote it."""

import math
import re
from typing import Any

from kinescene.errors import quoted

MAX_MAGNITUDE = 1e30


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
    return str(value).lower() if type(value) in (bool, int, float) else getattr(value, "text", value)


def describe(value: object) -> str:
    if value is None:
        return "an empty value"
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    return quoted(as_text(value))


def as_seconds(value: object) -> float:
    """A number of seconds, or a clock time such as 1:30 or 1:02:03.5."""
    if isinstance(value, str) and ":" in value:
        if not re.fullmatch(r"\d{1,9}(:[0-5]\d){1,2}(\.\d+)?", value.strip()):
            raise ValueError(f"{quoted(value)} is not a time; write seconds, or minutes as in 1:30")
        return sum(float(part) * 60**power for power, part in enumerate(reversed(value.split(":"))))
    return as_number(value)
