"""Something that happens at one moment, and what it carries."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from kinescene.data.arrays import Triple
from kinescene.data.color import Rgba, parse_color, to_srgb
from kinescene.data.nodes import plain
from kinescene.data.scalars import MAX_MAGNITUDE, as_number
from kinescene.errors import UsageError, quoted

CARRIED = {"position": 3, "velocity": 3, "direction": 3, "color": 3, "scale": 1}  # As formulas see them.
WHITE = Rgba((1.0, 1.0, 1.0, 1.0))
_STILL = (0.0, 0.0, 0.0)
_known_color = lru_cache(maxsize=1024)(parse_color)


class Event(NamedTuple):
    """`color` is in linear light. A `position` or `direction` that was not given is None."""

    name: str
    time: float
    position: Triple | None = None
    velocity: Triple = _STILL
    direction: Triple | None = None
    color: Rgba = WHITE
    scale: float = 1.0


def checked_event(
    name: str,
    time: float,
    position: Any = None,
    velocity: Any = None,
    direction: Any = None,
    color: Any = None,
    scale: Any = 1.0,
) -> Event:
    """From values as a caller gives them."""
    way = None if direction is None else as_triple(direction, "direction")
    try:
        if type(scale) is not float or not 0 <= scale <= MAX_MAGNITUDE:
            scale = as_number(scale)
        if scale < 0:
            raise ValueError("a scale cannot be negative")
        if color is not None and type(color) is not Rgba:
            color = _known_color(color) if isinstance(color, str | tuple) else parse_color(_listed(color))
    except (TypeError, ValueError) as error:
        raise UsageError(f"the event {quoted(name)}: {error}") from None
    return Event(
        name,
        time,
        None if position is None else as_triple(position, "position"),
        _STILL if velocity is None else as_triple(velocity, "velocity"),
        None if way == _STILL else way,  # As a sprite at rest gives.
        color or WHITE,
        scale,
    )


def _listed(color: Any) -> Any:
    """pygame's and PyGLM's colours are sequences of their own kinds."""
    return plain(list(color) if hasattr(color, "__getitem__") and hasattr(color, "__len__") else color)


def event_from(parts: Sequence[Any]) -> Event:
    """From its own fields, as JSON gives them back."""
    name, time, position, velocity, direction, color, scale = parts
    return checked_event(name, time, position, velocity, direction, Rgba(color), scale)


def as_triple(value: Any, what: str) -> Triple:
    """Two or three finite numbers."""
    try:
        x, y, z = value if len(value) == 3 else (*value, 0.0)
        if math.hypot(x, y, z) <= MAX_MAGNITUDE:
            return float(x), float(y), float(z)
    except (TypeError, ValueError, OverflowError):
        pass
    raise UsageError(f"{what} takes two or three finite numbers, not {quoted(value)}")


def carried_part(event: Event, field: str, part: int) -> float:
    """One number of what it carries, for a formula."""
    if field == "scale":
        return event.scale
    return float(to_srgb(event.color[part])) if field == "color" else (getattr(event, field) or _STILL)[part]
