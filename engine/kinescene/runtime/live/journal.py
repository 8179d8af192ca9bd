"""Record all that reaches a scene from outside, and play it back.

A performance is a file of JSON lines. The first is a header, and each of the rest is `[turn, actions, readings]`:
what was done before that turn's step, and the readings that changed in it. Turns count steps, taken or skipped.
"""

import base64
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np

from kinescene.data.nodes import plain
from kinescene.data.scalars import MAX_MAGNITUDE
from kinescene.errors import KinesceneError, Place, SceneError, UsageError, quoted
from kinescene.runtime.live.take_types import wrong_part

FORMAT = "kinescene performance"
VERSION = 1
_TURNS_BETWEEN_MARKS = 60  # So that a take which is cut off keeps nearly its length.
_LARGEST_ARRAY = 2**28


class Journal:
    """This one keeps nothing."""

    is_recording = is_replaying = False
    is_muted = False  # What is done now follows from the rest, so it is not noted.
    turns = 0

    def note(self, *action: Any) -> None:
        """Something was done to the scene."""

    def retract(self, action: tuple[Any, ...]) -> None:
        """What was noted failed after all."""

    def before_step(self) -> bool:
        """False passes the turn with no step."""
        return True

    def sense(self, key: str, read: Callable[[], Any]) -> Any:
        return read()

    def after_step(self, turns: int = 1) -> None:
        pass

    def close(self) -> None:
        pass


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim:
        data = base64.b64encode(zlib.compress(np.ascontiguousarray(value).tobytes(), 1)).decode()
        return {"$array": data, "type": value.dtype.str, "shape": value.shape}
    if (simpler := plain(value)) is value:
        raise UsageError(
            f"a performance holds numbers, text, lists and arrays, and not a {type(value).__name__}"
        )
    return simpler


def _unpacked(mapping: dict[str, Any]) -> Any:
    if "$array" not in mapping:
        return mapping
    data = zlib.decompressobj().decompress(base64.b64decode(mapping["$array"]), _LARGEST_ARRAY)
    return np.frombuffer(data, mapping["type"]).reshape(mapping["shape"])


_to_json = json.JSONEncoder(default=_packed, separators=(",", ":")).encode


class Recorder(Journal):
    """Each line is written as its step ends, so a crash loses next to nothing."""

    is_recording = True

    def __init__(self, path: Path, header: dict[str, Any], say: Callable[[str], None]) -> None:
        self._path, self._say = path, say
        self._actions: list[str] = []
        self._readings: dict[str, str] = {}
        self._changed: list[str] = []
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("x", encoding="utf-8", newline="\n")
        except OSError as error:
            reason = "it is already there; a take is never overwritten" if path.exists() else error.strerror
            raise KinesceneError(f"cannot record to {path}: {reason}") from None
        self._write(_to_json({"format": FORMAT, "version": VERSION, **header}))

    def _write(self, line: str) -> None:
        try:
            if not self._file.closed:
                print(line, file=self._file, flush=True)
        except OSError as error:
            self._say(f"cannot write {self._path}: {error.strerror}; the take ends here")
            with suppress(OSError):
                self._file.close()

    def note(self, *action: Any) -> None:
        if not self.is_muted:
            self._actions.append(_to_json(action))

    def retract(self, action: tuple[Any, ...]) -> None:
        if not self.is_muted:
            with suppress(ValueError):
                self._actions.remove(_to_json(action))

    def sense(self, key: str, read: Callable[[], Any]) -> Any:
        reading = read()
        if (text := _to_json(reading)) != self._readings.get(key):
            self._readings[key] = text
            self._changed.append(f"{_to_json(key)}:{text}")
        return reading

    def after_step(self, turns: int = 1) -> None:
        if self._actions or self._changed or self.turns % _TURNS_BETWEEN_MARKS == 0:
            self._write(f"[{self.turns},[{','.join(self._actions)}],{{{','.join(self._changed)}}}]")
            self._actions, self._changed = [], []
        self.turns += turns

    def close(self) -> None:
        self._write(f"[{self.turns},[],{{}}]")
        self._file.close()


class Line(NamedTuple):
    place: Place
    turn: int
    actions: list[list[Any]]
    readings: dict[str, Any]


class Performance:
    """A take's file, which is read a line at a time."""

    def __init__(self, path: Path) -> None:
        self.path, self.turns, self.is_cut_off = path, 0, False
        self.edits: list[Any] = []
        try:
            with self._open() as file:
                self.header = json.loads(file.readline(2**24))
        except OSError as error:
            raise SceneError.at(Place(str(path)), f"cannot read it: {error.strerror}") from None
        except (ValueError, RecursionError):
            self.header = None
        if not isinstance(self.header, dict) or self.header.get("format") != FORMAT:
            raise SceneError.at(
                Place(str(path), 1), "this is not a performance from `kinescene run --record`"
            )
        if self.header.get("version") != VERSION:
            message = f"this is in format {self.header.get('version')!r}, and this Kinescene reads {VERSION}; upgrade it"
            raise SceneError.at(Place(str(path), 1), message)
        for key, kind in (
            ("rate", int | float),
            ("seed", int),
            ("quality", int | float),
            ("set", list),
            ("overrides", dict),
        ):
            most = {"rate": MAX_MAGNITUDE, "quality": 1}.get(key)
            value = self.header.get(key)
            if (
                not isinstance(value, kind)
                or isinstance(value, bool)
                or (most and not 0 < self.header[key] <= most)
            ):
                raise SceneError.at(Place(str(path), 1), "this is missing or damaged", key)
        for line in self.lines():
            if line.turn < self.turns:
                raise SceneError.at(line.place, "this line is out of order")
            if part := wrong_part(line.actions, line.readings):
                raise SceneError.at(line.place, f"{part} has a part that is missing, or is of the wrong type")
            self.turns = line.turn
            self.edits += [action[1] for action in line.actions if action[0] == "edit" and action[1:]]

    @property
    def seconds(self) -> float:
        return self.turns / self.header["rate"]

    def _open(self) -> TextIO:
        with self.path.open("rb") as file:
            return self.path.open(encoding=json.detect_encoding(file.read(4)), errors="replace")

    def lines(self) -> Iterator[Line]:
        with self._open() as file:
            for number, text in enumerate(file, start=1):
                if number == 1 or not text.strip():
                    continue
                place = Place(str(self.path), number)
                try:
                    line = Line(place, *json.loads(text, object_hook=_unpacked))
                    if list(map(type, line[1:])) != [int, list, dict] or "\ufffd" in text:
                        raise TypeError
                except (ValueError, TypeError, KeyError, RecursionError, zlib.error):
                    if text.endswith("\n"):
                        raise SceneError.at(place, "this line is damaged") from None
                    self.is_cut_off = True
                else:
                    yield line


class Replay(Journal):
    """Past its end, the scene plays on with the last readings."""

    is_replaying = True

    def __init__(self, performance: Performance) -> None:
        self.performance = performance
        self.act: Callable[..., None] = lambda *action: None
        self.rewind()

    def rewind(self) -> None:
        self.turns = self.turns_to_skip = 0
        self.view: list[Any] | None = None  # How the window's camera had been moved.
        self._lines = self.performance.lines()
        self._next = next(self._lines, None)
        self._readings: dict[str, Any] = {}

    def before_step(self) -> bool:
        while self._next and self._next.turn <= self.turns:
            line, self._next = self._next, next(self._lines, None)
            self._readings |= line.readings
            for action in line.actions:
                try:
                    self.act(*action)
                except KinesceneError as error:
                    raise SceneError.at(line.place, f"this does not fit the scene: {error}") from None
                except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
                    raise SceneError.at(
                        line.place, f"the action {quoted(action)} does not fit the scene"
                    ) from None
        if self.turns_to_skip:
            self.turns, self.turns_to_skip = self.turns + 1, self.turns_to_skip - 1
            return False
        return True

    def sense(self, key: str, read: Callable[[], Any]) -> Any:
        return self._readings.get(key)

    def after_step(self, turns: int = 1) -> None:
        self.turns += turns
