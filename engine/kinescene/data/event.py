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
DETAILS = ("speed", "body", "other", "joint")  # Numbers that formulas may read too.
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

    @property
    def speed(self) -> float:
        """A collision's, or that of what entered a sensor."""
        return math.hypot(*self.velocity)

    @property
    def details(self) -> dict[str, Any]:
        """Of a report or a sensor's event: its `effect`, and such as `body`, `other`, `joint` or `clip`."""
        return getattr(self, "_details", {})


class _Detailed(Event):
    """It is still the seven fields that a program unpacks, or a performance keeps."""

    def __init__(self, *fields: Any) -> None:
        self._details: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"{Event(*self)!r} with the details {self._details}"


def with_details(event: Event, details: dict[str, Any]) -> Event:
    detailed = _Detailed(*event)
    detailed.details.update(details)
    return detailed


def at_time(event: Event, time: float) -> Event:
    moved = Event(event.name, time, *event[2:])
    return with_details(moved, event.details) if event.details else moved


def renamed(event: Event, name: str) -> Event:
    return with_details(Event(name, *event[1:]), event.details)


def event_of_report(effect: str, kind: str, news: Any) -> Event:
    """A report's named fields are its details. A `position`, and a `normal` with a `speed`, are carried too."""
    details = (
        dict(news)
        if isinstance(news, dict)
        else dict(zip(getattr(news, "_fields", ()), news or ()) if isinstance(news, tuple) else ())
    )
    normal, speed = details.get("normal"), details.get("speed", 0.0)
    velocity = details.get("velocity", normal and [part * speed for part in normal])
    event = checked_event(f"{effect}.{kind}", 0.0, details.get("position"), velocity, normal)
    return with_details(
        event,
        {"clip" if kind == "ended" else "value": news, "effect": effect}
        if not details
        else details | {"effect": effect},
    )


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
    if field in DETAILS:
        found = event.speed if field == "speed" else event.details.get(field)
        return float(found) if isinstance(found, int | float) else -1.0
    return float(to_srgb(event.color[part])) if field == "color" else (getattr(event, field) or _STILL)[part]
