"""Decode text as people's editors save it."""

import codecs
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from charset_normalizer import from_bytes

from kinescene.errors import Place, SceneError

MAX_BYTES = 4 * 1024 * 1024
_FIRST_READ = 32_768  # A read sets aside all that it is asked for, and most files are small.
# In order of preference. Latin-1 stands in for Windows-1252 at the five bytes that it lacks, so any bytes are read.
ENCODINGS = ("utf_8", "utf_16", "utf_32", "cp1252", "latin_1", "utf_16_le", "utf_16_be")


class Decoded(NamedTuple):
    text: str
    encoding: str


def decode(data: bytes, encodings: Sequence[str] = ENCODINGS) -> Decoded:
    """The library's own ranking is for prose, and takes `a: €5` in UTF-8 for Chinese in UTF-16.

    Our formats have their syntax in ASCII, so the right reading is the one with the most of that, and no NUL.
    """
    matches = from_bytes(data, cp_isolation=list(encodings), threshold=math.inf, preemptive_behaviour=False)
    return min(
        (Decoded(str(each), each.encoding) for match in matches for each in (match, *match.submatch)),
        key=lambda each: (
            "\0" in each.text,
            -len(each.text.encode("ascii", "ignore")),
            encodings.index(each.encoding),
        ),
        default=Decoded("", "utf_8"),
    )


def read_bytes(path: Path) -> bytes:
    """Of a scene, a shader or the like."""
    try:
        with path.open("rb") as file:
            data = file.read(_FIRST_READ)
            data += file.read(MAX_BYTES + 1 - len(data)) if len(data) == _FIRST_READ else b""
    except OSError as error:
        raise SceneError.at(Place(str(path)), f"cannot read the file: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise SceneError.at(Place(str(path)), "the file is over the limit of 4 MB")
    return data


def read_text(path: Path) -> str:
    return with_plain_newlines(decode(read_bytes(path)).text)


def with_plain_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def ascii_compatible(data: bytes) -> bytes:
    """For a format that is parsed as bytes, and may go on in binary: UTF-16 as UTF-8, and no byte-order mark."""
    encoding = decode(data[:64]).encoding
    is_wide = encoding.startswith(("utf_16", "utf_32"))
    return data.decode(encoding, "replace").encode() if is_wide else data.removeprefix(codecs.BOM_UTF8)
