"""A scene's music, events and tracks, and their values at any time."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import ceil, exp, floor, inf
from operator import attrgetter
from typing import Annotated, Any, Protocol

from annotated_types import Ge
from pydantic import AfterValidator

from kinescene.assets.beats import track_beats
from kinescene.assets.music import ANALYSIS_RATE, HOP, ONSET_DECAY_SECONDS
from kinescene.data.event import CARRIED, Event, at_time, checked_event
from kinescene.errors import quoted, suggest
from kinescene.params.files import EventFile, RocketFile, SoundFile
from kinescene.params.params import Field, Params, placement_of
from kinescene.params.placement import OUTERMOST, Placement
from kinescene.params.values import Color, Name, NonNegative, Positive, Seconds, Text, Vec3

NEVER = 1e6  # What since() gives before an event's first time.
_IN_ORDER = attrgetter("time", "name")
_NAMED_KEYS = ("space", "enter", "tab", "backspace", "left", "right", "up", "down", "click")
_HELD_KEYS = (*_NAMED_KEYS, "shift")
GAMEPAD = (
    *("left_x", "left_y", "right_x", "right_y", "dpad_x", "dpad_y", "left_trigger", "right_trigger"),
    *("a", "b", "x", "y", "left_shoulder", "right_shoulder", "left_stick", "right_stick", "start", "back"),
)


def check_held_key(name: str) -> str | None:
    """What is wrong with the name of a key, or of a gamepad's part after `gamepad.`, if anything."""
    if (part := name.removeprefix("gamepad.")) != name:
        return None if part in GAMEPAD else f"a gamepad has no {quoted(part)}{suggest(part, GAMEPAD)}"
    is_known = name in _HELD_KEYS or re.fullmatch("[a-z0-9]", name)
    return (
        None
        if is_known
        else f"a key is a letter, a digit or one of {', '.join(_HELD_KEYS)}, not {quoted(name)}"
    )


def _key(text: str) -> str:
    key = text.lower()
    if key not in _NAMED_KEYS and not re.fullmatch("[a-z0-9]", key):
        raise ValueError(f"a key is a letter, a digit or one of {', '.join(_NAMED_KEYS)}, not {quoted(text)}")
    return key


class EventParams(Params):
    name: Name | None = Field(
        None, "What bursts, formulas and plugins call it. With no time, it is only fired live."
    )
    time: Seconds | None = Field(None, "When it fires.")
    times: list[Seconds] = Field([], "Or several times.")
    every: Annotated[Seconds, Ge(0.001)] | None = Field(None, "Fire again at this interval, from `time` on.")
    file: EventFile | None = Field(None, "Or a JSON or MIDI file of events.")
    key: Annotated[Text, AfterValidator(_key)] | None = Field(
        None, "A key that fires it in the window: a letter, a digit, a name such as space, or click."
    )
    position: Vec3 | None = Field(None, "Where it happens. This and the next four are what it carries.")
    velocity: Vec3 | None = Field(None, "Of what made it.")
    direction: Vec3 | None = Field(None, "Where its bursts are aimed.")
    color: Color | None = Field(None, "Tints its bursts.")
    scale: NonNegative | None = Field(None, "Multiplies their size and speed.")

    @property
    def carried(self) -> dict[str, Any]:
        return {key: value for key in CARRIED if (value := getattr(self, key)) is not None}

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if (self.name is None) == (self.file is None):
            yield "", "an event needs a name or a file, one of the two"
        if self.key and self.file:
            yield "key", "a key fires one event, so it needs a name"
        if self.key and self.key == scene.hotkey:
            yield "key", f"'{self.key}' is already this scene's hotkey"

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.file:
            return [
                (key, "the file gives the times, and what each carries")
                for key in ("time", "times", "every", *CARRIED)
            ]
        is_fired = self.time is not None or self.times or self.every or self.key
        return [
            (key, "with no time or key, it carries what it is fired with") for key in CARRIED if not is_fired
        ]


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
    def bpm(self) -> float | None: ...

    def raised_events(self) -> Iterable[str]:
        """The names of those that its inputs, effects, sensors and rules may fire."""

    def for_any_copy(self, event: str) -> str | None: ...


class Timeline:
    """Files are read when first needed, so a scene can be checked without analysing its music."""

    def __init__(self, scene: Timed, placement: Placement = OUTERMOST) -> None:
        """With a `placement`, it has only the events that are written in that instance."""
        self.music, self.tracks, self._bpm = None if placement else scene.music, scene.tracks, scene.bpm
        self.placement = placement
        self.repeating: list[tuple[Event, float]] = []  # The first of each, and the interval.
        self._listed: list[Event] = []
        self.times: dict[str, list[float]] = {}
        for each in (each for each in scene.events if placement_of(each).name == placement.name):
            if each.file:
                cues = [Event(placement.named(event.name), *event[1:]) for event in each.file.events()]
                self._listed += cues
                self.times |= {event.name: [] for event in cues}
                continue
            first, self.times[str(each.name)] = (
                checked_event(str(each.name), each.time or 0.0, **each.carried),
                [],
            )
            self.repeating += [(first, each.every)] if each.every else []
            once = [each.time] if each.time is not None and not each.every else []
            self._listed += [at_time(first, time) for time in once + each.times]
        self._listed.sort(key=_IN_ORDER)
        for event in self._listed:
            self.times[event.name].append(event.time)
        # A scene's own `beat` comes before the music's.
        self._of_music = ["onset", *["beat"] * ("beat" not in self.times)] if self.music else []
        self.last_time = inf if self.repeating else self._listed[-1].time if self._listed else -1.0
        inner = {placement_of(each) for each in scene.events if placement_of(each) and not placement}
        self.of_instances = {
            each.name: Timeline(scene, each) for each in sorted(inner, key=attrgetter("name"))
        }
        self.times |= {name: [] for each in self.of_instances.values() for name in each.times}
        self.known_events = dict.fromkeys(
            [*self.times, *self._of_music, *(() if placement else scene.raised_events())]
        )
        # The event of one copy is heard again under the name of them all, and so on outward.
        self.aliases: dict[str, str] = {}
        for name in (names := [] if placement else list(self.known_events)):
            if alias := scene.for_any_copy(name):
                names += [alias] * (alias not in self.known_events)
                self.aliases[name], self.known_events[alias] = alias, None
        # Those that the scene has asked about by name. Reports and beats are worked out only if they are among them.
        self.heard: set[str] = set()

    @cached_property
    def beats(self) -> list[float]:
        return track_beats(self.music.load().flux, ANALYSIS_RATE / HOP, self._bpm) if self.music else []

    def event_names(self) -> list[str]:
        return list(self.known_events)

    def track_names(self) -> list[str]:
        return list(self.tracks.file.load()) if self.tracks else []

    def _times_of(self, name: str) -> list[float]:
        if name in self._of_music and self.music:
            return self.music.load().onsets if name == "onset" else self.beats
        return self.times.get(name, [])

    def events(self, start: float, end: float) -> list[tuple[float, str]]:
        """Those in [start, end), in order."""
        return [(event.time, event.name) for event in self.between(start, end)]

    def between(self, start: float, end: float) -> list[Event]:
        """The same, with what they carry."""
        first, last = (bisect_left(self._listed, time, key=attrgetter("time")) for time in (start, end))
        found = [event for event in self._listed[first:last] if event.name not in self._of_music]
        for name in self._of_music:
            times = self._times_of(name) if name == "onset" or name in self.heard else []
            found += [
                Event(name, time) for time in times[bisect_left(times, start) : bisect_left(times, end)]
            ]
        for event, every in self.repeating:
            numbers = range(max(ceil((start - event.time) / every), 0), ceil((end - event.time) / every))
            found += [at_time(event, event.time + n * every) for n in numbers]
        return sorted(found, key=_IN_ORDER)

    def _beat_at(self, time: float) -> float:
        """Beats since the first, evenly between them. Beyond either end it goes on at the nearest tempo."""
        if len(beats := self.beats) < 2:
            return 0.0
        k = min(max(bisect_right(beats, time + 1e-9) - 1, 0), len(beats) - 2)
        return k + (time + 1e-9 - beats[k]) / (beats[k + 1] - beats[k])

    def since(self, name: str, time: float) -> float:
        times = self._times_of(name)
        past = times[: bisect_right(times, time + 1e-9)][-1:]
        past += [
            first.time + floor((time - first.time) / every + 1e-9) * every
            for first, every in self.repeating
            if first.name == name and time >= first.time
        ]
        return max(time - max(past), 0.0) if past else NEVER

    def value(self, kind: str, name: str, time: float) -> float:
        if kind == "track" and self.tracks:
            return self.tracks.file.load()[name].at(time * self.tracks.rows_a_second + 1e-9)[0]
        if kind == "music" and name in ("beat", "phase"):
            return floor(self._beat_at(time)) if name == "beat" else self._beat_at(time) % 1
        if kind == "music" and self.music:
            return (
                exp(-self.since("onset", time) / ONSET_DECAY_SECONDS)
                if name == "onset"
                else self.music.load().level(name, time)
            )
        return self.since(name, time)
