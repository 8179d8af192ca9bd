"""GNU Rocket's track files."""

from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from kinescene.assets.text import read_text
from kinescene.data.scalars import as_number

_EASINGS = {"0": "step", "1": "linear", "2": "smooth", "3": "ramp"}


class Key(NamedTuple):
    row: float
    value: float
    easing: str


def read_tracks(path: Path) -> dict[str, list[Key]]:
    """Each track's keys in order, and at least one."""
    text = read_text(path)
    if "<!ENTITY" in text:
        raise ValueError("XML entities are not allowed")
    root = ElementTree.fromstring(text)
    if root.tag not in ("sync", "tracks"):
        raise ValueError(f"expected <sync> or <tracks> at the top, not <{root.tag}>")
    return {
        track.get("name", ""): sorted(map(_key, track.iter("key"))) or [Key(0.0, 0.0, "step")]
        for track in root.iter("track")
    }


def _key(key: ElementTree.Element) -> Key:
    easing = _EASINGS.get(key.get("interpolation", "0"))
    if easing is None:
        raise ValueError(f"the key at row {key.get('row')} has an interpolation other than 0, 1, 2 or 3")
    return Key(as_number(key.get("row")), as_number(key.get("value")), easing)
