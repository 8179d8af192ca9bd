"""Files of timing made in other tools: GNU Rocket tracks, and events from JSON or MIDI."""

from collections import defaultdict
from functools import cached_property, lru_cache
from typing import Any
from xml.etree import ElementTree

from kinescene.errors import Problem, SceneError
from kinescene.scene.assets import Asset
from kinescene.scene.keyframes import Keyframes
from kinescene.scene.text import read_text
from kinescene.scene.values import as_number, as_seconds, as_text
from kinescene.scene.yaml_reader import read_yaml

_ROCKET_EASINGS = {"0": "step", "1": "linear", "2": "smooth", "3": "ramp"}


class RocketFile(Asset):
    def load(self) -> dict[str, Keyframes]:
        """Each track's keys, timed in rows."""
        return self._tracks

    @cached_property
    def _tracks(self) -> dict[str, Keyframes]:
        return _rocket_tracks(self)


class EventFile(Asset):
    def load(self) -> dict[str, list[float]]:
        """The times of each named event."""
        return _events(self)


@lru_cache(maxsize=16)
def _rocket_tracks(file: RocketFile) -> dict[str, Keyframes]:
    with file.reading():
        text = read_text(file.path)
        if "<!ENTITY" in text:
            raise ValueError("XML entities are not allowed")
        root = ElementTree.fromstring(text)
        if root.tag not in ("sync", "tracks"):
            raise ValueError(f"expected <sync> or <tracks> at the top, not <{root.tag}>")
        tracks = {}
        for track in root.iter("track"):
            keys = sorted(map(_rocket_key, track.iter("key"))) or [(0.0, (0.0,), "step")]
            rows, values, easings = zip(*keys)
            tracks[track.get("name", "")] = Keyframes(list(rows), list(values), list(easings))
        return tracks


def _rocket_key(key: ElementTree.Element) -> tuple[float, tuple[float, ...], str]:
    easing = _ROCKET_EASINGS.get(key.get("interpolation", "0"))
    if easing is None:
        raise ValueError(f"the key at row {key.get('row')} has an interpolation other than 0, 1, 2 or 3")
    return as_number(key.get("row")), (as_number(key.get("value")),), easing


@lru_cache(maxsize=16)
def _events(file: EventFile) -> dict[str, list[float]]:
    times: dict[str, list[float]] = defaultdict(list)
    with file.reading():
        for name, time in (_midi_events if file.path.suffix.lower() in (".mid", ".midi") else _json_events)(
            file
        ):
            times[str(as_text(name))].append(as_seconds(time))
    return dict(times)


def _midi_events(file: EventFile) -> Any:
    import mido

    time = 0.0
    for message in mido.MidiFile(file.path):  # Its times are seconds since the last message, tempo applied.
        time += message.time
        if message.type == "note_on" and message.velocity:
            yield from (
                (name, time) for name in ("note", f"note{message.note}", f"channel{message.channel + 1}")
            )
        elif message.type in ("marker", "cue_marker"):
            yield message.text, time


def _json_events(file: EventFile) -> Any:
    problems: list[Problem] = []
    data = read_yaml(read_text(file.path).replace("\t", " "), str(file.path), problems)
    if duplicates := [problem for problem in problems if "duplicate" in problem.message]:
        raise SceneError(duplicates)
    if isinstance(data, dict) and all(isinstance(times, list) for times in data.values()):
        return [(name, time) for name, times in data.items() for time in times]
    if isinstance(data, list) and all(
        isinstance(event, dict) and {"name", "time"} <= set(event) for event in data
    ):
        return [(event["name"], event["time"]) for event in data]
    raise ValueError('expected {"name": [times]} or [{"name": ..., "time": ...}]')
