"""Named moments from JSON or MIDI files."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from kinescene.assets.midi import is_midi, midi_events
from kinescene.assets.text import read_text
from kinescene.assets.yaml_reader import read_yaml
from kinescene.data.event import CARRIED, Event, checked_event
from kinescene.data.scalars import as_number, as_seconds, as_text
from kinescene.errors import Problem, SceneError, UsageError, quoted, suggest

_SHAPES = 'expected {"name": [times]} or [{"name": ..., "time": ...}]'
Cue = tuple[object, object, dict[str, Any]]  # A name, a time, and all its keys.


class _Pairs(list[tuple[str, object]]):
    """A JSON object, which may have a name twice."""


def read_events(path: Path, remarks: list[str]) -> list[Event]:
    """Keys that an event cannot carry are passed over, with a remark."""
    events, data = [], path.read_bytes()
    has_notes = is_midi(data) or path.suffix.lower() in (".mid", ".midi")
    cues: Iterable[Cue] = ((*note, {}) for note in midi_events(data)) if has_notes else _json_events(path)
    unknown: dict[str, None] = {}
    for name, time, keys in cues:
        if not isinstance(name := as_text(name), str):
            raise ValueError(f"an event's name is text, not {quoted(name)}")
        unknown.update({key: None for key in keys if key not in (*CARRIED, "name", "time")})
        try:
            carried = {
                key: _numbers(value) for key, value in keys.items() if key in CARRIED and value is not None
            }
            events.append(checked_event(name, as_seconds(time), **carried))
        except (ValueError, UsageError) as error:
            raise ValueError(
                f"the event {quoted(name)}: {str(error).removeprefix(f'the event {quoted(name)}: ')}"
            ) from None
    remarks += [f"the key {quoted(key)} has no effect{suggest(key, CARRIED)}" for key in unknown]
    return events


def _numbers(value: object) -> object:
    """JSON's numbers have been kept as text, for the sake of names such as 007."""
    return [as_number(part) for part in value] if isinstance(value, list) else value


def _json_events(path: Path) -> Iterable[Cue]:
    text = read_text(path)
    try:
        data = json.loads(text, object_pairs_hook=_Pairs, parse_int=str, parse_float=str)
    except json.JSONDecodeError:
        data = _loosely(text, path)
    if isinstance(data, _Pairs):
        return [
            (name, time, {}) for name, times in data for time in (times if type(times) is list else [times])
        ]
    if not isinstance(data, list) or not all(isinstance(event, _Pairs) for event in data):
        raise ValueError(_SHAPES)
    for number, event in enumerate(data, start=1):
        if sorted(key for key, _ in event if key in ("name", "time")) != ["name", "time"]:
            raise ValueError(f"event {number} needs one name and one time; {_SHAPES}")
    return [(dict(event)["name"], dict(event)["time"], dict(event)) for event in data]


def _loosely(text: str, path: Path) -> object:
    """With the trailing commas and the quotes that people write by hand."""
    problems: list[Problem] = []
    data = read_yaml(text.replace("\t", " "), str(path), problems)
    if problems:
        raise SceneError(problems)
    if isinstance(data, list):
        return [_Pairs(event.items()) if isinstance(event, dict) else event for event in data]
    if isinstance(data, dict):
        return _Pairs(
            (name, list(times) if isinstance(times, list) else times) for name, times in data.items()
        )
    return data
