"""GNU Rocket's track files."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from kinescene.assets.text import read_text
from kinescene.data.scalars import as_number
from kinescene.errors import quoted

_EASINGS = {"0": "step", "1": "linear", "2": "smooth", "3": "ramp"}


class Key(NamedTuple):
    row: float
    value: float
    easing: str


class Tracks(NamedTuple):
    keys: dict[str, list[Key]]  # Each track's in order, and at least one.
    bpm: float | None
    rows_per_beat: float | None


def read_tracks(path: Path) -> Tracks:
    """The editors put <tracks> under <sync> or <rootElement>, at the top, or beside other elements there."""
    text = read_text(path)
    if "<!ENTITY" in text:
        raise ValueError("XML entities are not allowed")
    inner = re.sub(r"<\?xml.*?\?>|<!DOCTYPE[^>]*>", "", text)
    try:
        root = ElementTree.fromstring(f"<file>{inner}</file>")
    except ElementTree.ParseError as error:
        raise ValueError(f"line {error.position[0]} is not XML, or the file is cut short") from None
    if root.find(".//tracks") is None and root.find("sync") is None:
        raise ValueError("it has no <tracks> or <sync> in it")
    keys: dict[str, list[Key]] = {}
    for track in root.iter("track"):
        if (name := track.get("name", "")) in keys:
            raise ValueError(f"two tracks are named {quoted(name)}")
        try:
            keys[name] = sorted(map(_key, track.iter("key"))) or [Key(0.0, 0.0, "step")]
        except ValueError as error:
            raise ValueError(f"the track {quoted(name)}: {error}") from None
    tempo = {name.lower(): value for each in root.iter() if each.tag != "key" for name, value in each.items()}
    bpm, rows = (tempo.get(name) and _number(tempo[name]) for name in ("beatspermin", "rowsperbeat"))
    return Tracks(keys, bpm or None, rows or None)


def _number(text: str | None) -> float:
    """An editor may write the decimal comma of its machine's language."""
    return as_number(text and text.replace(",", "."))


def _key(key: ElementTree.Element) -> Key:
    easing = _EASINGS.get(key.get("interpolation", "0").strip())
    if easing is None:
        raise ValueError(f"the key at row {key.get('row')} has an interpolation other than 0, 1, 2 or 3")
    return Key(_number(key.get("row")), _number(key.get("value")), easing)
