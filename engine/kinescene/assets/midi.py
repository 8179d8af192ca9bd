"""Standard MIDI files, of all three formats and both kinds of time."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from kinescene.assets.text import decode

_TEMPO, _MARKERS, _END = 0x51, (0x06, 0x07), 0x2F
_DEFAULT_TEMPO = 500_000  # Microseconds a beat.
_SYSTEM_LENGTHS = {0xF1: 1, 0xF2: 2, 0xF3: 1}


class _Message(NamedTuple):
    tick: int
    status: int
    kind: int  # Of a meta event.
    data: bytes


def is_midi(data: bytes) -> bool:
    return data[:4] == b"MThd" or data[8:12] == b"RMID"


def midi_events(data: bytes) -> Iterator[tuple[str, float]]:
    """Each note's three names, and each marker's text."""
    start = data.find(b"MThd")  # It may lie in a RIFF file.
    if start < 0 or len(data) < start + 14:
        raise ValueError("it has no MIDI header")
    form, count, division = struct.unpack_from(">HHh", data, start + 8)
    tracks = [list(_messages(body)) for kind, body in _chunks(data, start) if kind == b"MTrk"]
    if len(tracks) < count:
        raise ValueError(f"it ends after {len(tracks)} of its {count} tracks")
    if not (division if division >= 0 else division & 0xFF):
        raise ValueError("its header gives no length for a tick")
    # In format 2 the tracks are patterns, each with its own tempo, that follow one another.
    together = [sorted((each for track in tracks for each in track), key=lambda message: message.tick)]
    time = 0.0
    for messages in tracks if form == 2 else together:
        tempo, last = _DEFAULT_TEMPO, 0
        for tick, status, kind, body in messages:
            time, last = time + (tick - last) * _tick_seconds(division, tempo), tick
            if status >> 4 == 0x9 and body[1]:
                yield from ((name, time) for name in ("note", f"note{body[0]}", f"channel{status % 16 + 1}"))
            elif status == 0xFF and kind == _TEMPO:
                tempo = int.from_bytes(body[:3])
            elif status == 0xFF and kind in _MARKERS:
                yield from ((name, time) for name in _names(body))


def _names(text: bytes) -> list[str]:
    """The standard names no encoding, so beyond UTF-8 it goes by its Western and its Japanese reading."""
    text = text.rstrip(b"\0")
    readings = (decode(text, ("utf_8", page)).text for page in ("cp1252", "cp932", "latin_1"))
    return list(dict.fromkeys(name for each in readings if each for name in (each, each.strip())))


def _tick_seconds(division: int, tempo: int) -> float:
    if division > 0:
        return tempo / 1e6 / division
    frames = -(division >> 8)  # SMPTE time, in which 29 stands for 29.97.
    return 1 / ((30_000 / 1001 if frames == 29 else frames) * (division & 0xFF))


def _chunks(data: bytes, at: int) -> Iterator[tuple[bytes, bytes]]:
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(">4sI", data, at)
        if kind == b"MTrk" and at + 8 + size > len(data) and not data.endswith(b"\xff\x2f\0"):
            raise ValueError("it ends in the middle of a track")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size


def _messages(track: bytes) -> Iterator[_Message]:
    at = tick = running = 0

    def take(count: int) -> bytes:
        nonlocal at
        if (at := at + count) > len(track):
            raise ValueError("a track ends in the middle of a message")
        return track[at - count : at]

    def number() -> int:
        value = 0
        while (byte := take(1)[0]) & 0x80:
            value = (value | byte & 0x7F) << 7 & 0xFFFFFFF
        return value | byte

    while at < len(track):
        tick += number()
        status = take(1)[0] if track[at : at + 1] >= b"\x80" else running
        kind = take(1)[0] if status == 0xFF else 0
        if not status:
            raise ValueError("a track has data that belongs to no message")
        if status < 0xF0:
            running, length = status, 1 if status >> 4 in (0xC, 0xD) else 2
        else:
            length = number() if status in (0xF0, 0xF7, 0xFF) else _SYSTEM_LENGTHS.get(status, 0)
        yield _Message(tick, status, kind, take(length))
        if kind == _END:
            return
