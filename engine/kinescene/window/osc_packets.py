"""Read OSC 1.0 packets, and match address patterns.

python-osc reads the single values. Its messages drop the types that it does not know, and so shift the rest.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

_NTP_TO_UNIX = 2_208_988_800
_ERA = 2**32  # Seconds until a time tag wraps, as it does in 2036.
_IMMEDIATELY = 1
_DEEPEST_BUNDLE = 8
_WITHOUT_DATA = {"T": True, "F": False, "N": None, "I": True}
_PATTERN_PIECE = re.compile(r"\[(!?)([^\]]*)\]|\{([^}]*)\}|(\*+)|(.)", re.DOTALL)


@dataclass(frozen=True)
class Message:
    address: str
    arguments: list[Any]  # An array's items stand in line with the rest.
    time: float = 0.0  # When it is due, as time.time() has it.


def read_packet(data: bytes, now: float) -> list[Message]:
    """Raises ValueError if any part of it is damaged, as a bundle is all or nothing."""
    from pythonosc.parsing.osc_types import ParseError

    try:
        return list(_messages(data, 0.0, now, 0))
    except (ParseError, IndexError, OverflowError, UnicodeError):
        raise ValueError("it is cut short or damaged") from None


def _messages(data: bytes, time: float, now: float, depth: int) -> Iterator[Message]:
    if data.startswith(b"/"):
        yield _message(data, time)
        return
    if not data.startswith(b"#bundle\0") or len(data) < 16 or depth > _DEEPEST_BUNDLE:
        raise ValueError("it is neither a message nor a bundle")
    tag, at = int.from_bytes(data[8:16]), 16
    if tag > _IMMEDIATELY:
        time = max(time, now + (tag / 2**32 - _NTP_TO_UNIX - now + _ERA / 2) % _ERA - _ERA / 2)
    while at < len(data):
        size = int.from_bytes(data[at : at + 4])
        if not 0 < size <= len(data) - at - 4:
            raise ValueError("a part of its bundle has a wrong size")
        yield from _messages(data[at + 4 : at + 4 + size], time, now, depth + 1)
        at += 4 + size


def _message(data: bytes, time: float) -> Message:
    from pythonosc.parsing import osc_types as types

    readers: dict[str, tuple[Callable[..., Any], Callable[[Any], Any] | None]] = {
        "i": (types.get_int, None),
        "h": (types.get_int64, None),
        "f": (types.get_float, None),
        "d": (types.get_double, None),
        "s": (types.get_string, None),
        "S": (types.get_string, None),
        "c": (types.get_int, chr),
        "r": (types.get_rgba, "#{:08x}".format),
        "b": (types.get_blob, None),
        "m": (types.get_midi, None),
        "t": (types.get_timetag, None),
    }
    address, at = types.get_string(data, 0)
    tags, at = types.get_string(data, at) if at < len(data) else (",", at)
    if not tags.startswith(","):
        raise ValueError("its arguments have no type tags")
    arguments = []
    for tag in tags[1:].replace("[", "").replace("]", ""):
        if tag in _WITHOUT_DATA:
            arguments.append(_WITHOUT_DATA[tag])
            continue
        if tag not in readers:
            raise ValueError(f"it has an argument of the unknown type {tag!r}")
        read, convert = readers[tag]
        value, at = read(data, at)
        if at > len(data):
            raise ValueError("it is cut short")
        arguments.append(convert(value) if convert else value)
    return Message(address, arguments, time)


def is_pattern(address: str) -> bool:
    return any(mark in address for mark in "*?[{")


def matches(pattern: str, address: str) -> bool:
    patterns, parts = pattern.split("/"), address.split("/")
    return len(patterns) == len(parts) and all(map(_matches_part, patterns, parts))


def _matches_part(pattern: str, part: str) -> bool:
    """It follows every way at once, where a regular expression could take for ever to try each in turn."""
    ends = {0}
    for piece in _PATTERN_PIECE.finditer(pattern):
        negated, letters, choices, star, letter = piece.groups()
        if star:
            ends = set(range(min(ends), len(part) + 1))
        elif choices is not None:
            ends = {at + len(word) for at in ends for word in choices.split(",") if part.startswith(word, at)}
        elif letters is not None:
            ends = {at + 1 for at in ends if at < len(part) and _is_among(part[at], letters) != bool(negated)}
        else:
            ends = {at + 1 for at in ends if at < len(part) and letter in ("?", part[at])}
        if not ends:
            return False
    return len(part) in ends


def _is_among(letter: str, letters: str) -> bool:
    return any(
        low <= letter <= (high or low) for low, high in re.findall(r"(.)(?:-(.))?", letters, re.DOTALL)
    )
