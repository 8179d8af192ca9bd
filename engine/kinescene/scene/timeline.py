"""A scene's music, events and tracks, and their values at any time."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil, exp, floor
from typing import Annotated, Any, Protocol

from annotated_types import Ge
from pydantic import AfterValidator

from kinescene.assets.music import ONSET_DECAY_SECONDS
from kinescene.errors import quoted
from kinescene.params.files import EventFile, RocketFile, SoundFile
from kinescene.params.params import Field, Params
from kinescene.params.values import Positive, Seconds, Text

NEVER = 1e6  # What since() gives before an event's first time.
_NAMED_KEYS = ("space", "enter", "tab", "backspace", "left", "right", "up", "down", "click")


def _key(text: str) -> str:
    key = text.lower()
    if key not in _NAMED_KEYS and not re.fullmatch("[a-z0-9]", key):
        raise ValueError(f"a key is a letter, a digit or one of {', '.join(_NAMED_KEYS)}, not {quoted(text)}")
    return key


class EventParams(Params):
    name: str | None = Field(
        None, "What bursts, formulas and plugins call it. With no time, it is only fired live."
    )
    time: Seconds | None = Field(None, "When it fires.")
    times: list[Seconds] = Field([], "Or several times.")
    every: Annotated[Seconds, Ge(0.001)] | None = Field(None, "Fire again at this interval, from `time` on.")
    file: EventFile | None = Field(None, "Or a JSON or MIDI file of events.")
    key: Annotated[Text, AfterValidator(_key)] | None = Field(
        None, "A key that fires it in the window: a letter, a digit, a name such as space, or click."
    )

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if (self.name is None) == (self.file is None):
            yield "", "an event needs a name or a file, one of the two"
        if self.key and self.file:
            yield "key", "a key fires one event, so it needs a name"
        if self.key and self.key == scene.hotkey:
            yield "key", f"'{self.key}' is already this scene's hotkey"

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        return [(key, "the file gives the times") for key in ("time", "times", "every") if self.file]


class TrackParams(Params):
    file: RocketFile = Field(description="A GNU Rocket XML file.")
    bpm: Positive = Field(120, "Beats a minute. If it is not written, the file's own comes first.")
    rows_per_beat: Positive = Field(8, "Rows of the file in one beat; likewise.")

    @cached_property
    def rows_a_second(self) -> float:
        bpm, rows = (
            (name not in self.model_fields_set and getattr(self.file.written, name)) or getattr(self, name)
            for name in ("bpm", "rows_per_beat")
        )
        return bpm / 60 * rows


class Timed(Protocol):
    """The parts of a scene that its timeline is made from."""

    @property
    def music(self) -> SoundFile | None: ...
    @property
    def tracks(self) -> TrackParams | None: ...
    @property
    def events(self) -> Sequence[EventParams]: ...
    @property
    def inputs(self) -> Sequence[Any]: ...


class Timeline:
    """Files are read when first needed, so a scene can be checked without analysing its music."""

    def __init__(self, scene: Timed) -> None:
        self.music, self.tracks = scene.music, scene.tracks
        self.repeating = [
            (str(event.name), event.time or 0.0, event.every)
            for event in scene.events
            if event.every and not event.file
        ]
        self.times: dict[str, list[float]] = {}
        for event in scene.events:
            once = [event.time] if event.time is not None and not event.every else []
            for name, times in (
                event.file.load() if event.file else {str(event.name): once + event.times}
            ).items():
                self.times[name] = sorted(self.times.get(name, []) + times)
        self._timed = [name for name, times in self.times.items() if times] + ["onset"] * bool(self.music)
        from_inputs = [name for entry in scene.inputs for name in entry.event_names()]
        self.known_events = dict.fromkeys([*self.times, *self._timed, *from_inputs])

    def event_names(self) -> list[str]:
        return list(self.known_events)

    def track_names(self) -> list[str]:
        return list(self.tracks.file.load()) if self.tracks else []

    def _times_of(self, name: str) -> list[float]:
        return self.music.load().onsets if name == "onset" and self.music else self.times.get(name, [])

    def events(self, start: float, end: float) -> list[tuple[float, str]]:
        """Those in [start, end), in order."""
        return sorted(self._events(start, end))

    def _events(self, start: float, end: float) -> Iterator[tuple[float, str]]:
        for name in dict.fromkeys(self._timed):
            times = self._times_of(name)
            yield from ((time, name) for time in times[bisect_left(times, start) : bisect_left(times, end)])
        for name, first, every in self.repeating:
            yield from (
                (first + n * every, name)
                for n in range(max(ceil((start - first) / every), 0), ceil((end - first) / every))
            )

    def since(self, name: str, time: float) -> float:
        times = self._times_of(name)
        past = times[: bisect_right(times, time + 1e-9)][-1:]
        past += [
            first + floor((time - first) / every + 1e-9) * every
            for n, first, every in self.repeating
            if n == name and time >= first
        ]
        return max(time - max(past), 0.0) if past else NEVER

    def value(self, kind: str, name: str, time: float) -> float:
        if kind == "track" and self.tracks:
            return self.tracks.file.load()[name].at(time * self.tracks.rows_a_second + 1e-9)[0]
        if kind == "music" and self.music:
            return (
                exp(-self.since("onset", time) / ONSET_DECAY_SECONDS)
                if name == "onset"
                else self.music.load().level(name, time)
            )
        return self.since(name, time)
