"""The types of what the engine itself writes in a performance, to catch the slips of editing one by hand."""

from functools import cache
from typing import Annotated, Any

from annotated_types import Ge, Le
from pydantic import BaseModel, Strict, StrictBool, StrictFloat, StrictStr, TypeAdapter, ValidationError

from kinescene.data.scalars import MAX_MAGNITUDE
from kinescene.errors import quoted

_Number = Annotated[float, Strict(), Ge(-MAX_MAGNITUDE), Le(MAX_MAGNITUDE)]
_Reading = StrictFloat | StrictBool
_Steps = Annotated[int, Strict(), Ge(0), Le(2**53)]
_Pair = tuple[_Number, _Number]
_Triple = tuple[_Number, _Number, _Number]
_Event = tuple[
    StrictStr,
    _Number,
    _Triple | None,
    _Triple,
    _Triple | None,
    tuple[_Number, _Number, _Number, _Number],
    _Number,
]


class _Mouse(BaseModel, extra="forbid", defer_build=True):
    inside: _Reading
    pressed: _Reading
    origin: _Triple
    direction: _Triple
    position: _Triple
    velocity: _Triple
    screen: _Pair
    screen_velocity: _Pair


# By the first word of a reading's key, and by an action's kind. A plugin's own are for it to judge.
_TYPES: dict[str, Any] = {
    "steps": Annotated[_Number, Ge(0)],
    "mouse": _Mouse,
    "input": tuple[_Reading, dict[str, _Reading]],
    "events": list[_Event],
    "fire": _Event,
    "view": tuple[_Number, _Number, Annotated[_Number, Ge(1e-30)], _Number, _Number, _Number],
    "skip": tuple[_Steps],
    "spawn": tuple[StrictStr, Any, Any, dict[str, Any]],
    "tell": tuple[StrictStr, StrictStr],
    "call": tuple[StrictStr, StrictStr, list[Any], dict[str, Any]],
}


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(_TYPES[name])


def _is_sound(name: str, value: Any) -> bool:
    try:
        return name not in _TYPES or _adapter(name).validate_python(value) is not None
    except ValidationError:
        return False


def wrong_part(actions: list[Any], readings: dict[str, Any]) -> str | None:
    for action in actions:
        if not (
            isinstance(action, list)
            and action
            and isinstance(action[0], str)
            and _is_sound(action[0], action[1:])
        ):
            return f"the action {quoted(action)}"
    wrong = (key for key, value in readings.items() if not _is_sound(key.partition(" ")[0], value))
    return next((f"the reading {quoted(key)}" for key in wrong), None)
