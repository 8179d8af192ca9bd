"""Decode a text file as people's editors save it."""

import codecs
import re
from pathlib import Path

from kinescene.errors import Place, SceneError

MAX_BYTES = 4 * 1024 * 1024
_FIRST_READ = 32_768  # A read sets aside all that it is asked for, and most files are small.

# Almost any bytes decode as Windows-1252. But Western text has no long run of accents, as other code
# pages give, and no UTF-8 sequences.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}|(?:\x83[\x40-\x96]){2}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with plain newlines."""
    return decode(path)[0].replace("\r\n", "\n").replace("\r", "\n")


def decode(path: Path) -> tuple[str, str]:
    """The file's text, and the encoding that writes it back."""
    try:
        with path.open("rb") as file:
            data = file.read(_FIRST_READ)
            data += file.read(MAX_BYTES + 1 - len(data)) if len(data) == _FIRST_READ else b""
    except OSError as error:
        raise SceneError.at(Place(str(path)), f"cannot read the file: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise SceneError.at(Place(str(path)), "the file is over the limit of 4 MB")
    for encoding in _candidates(data):
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise SceneError.at(
        Place(str(path), line), "this is not UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8"
    )


def _candidates(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if 0 in data[:2]:  # UTF-16 with no mark: ASCII has a zero in every other byte.
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8"] if _NOT_WESTERN.search(data) else ["utf-8", "cp1252"]


def ascii_compatible(data: bytes) -> bytes:
    """Text with no byte-order mark, and not in UTF-16."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16").encode()
    if len(data) > 3 and (data[0:4:2] == b"\0\0") != (data[1:4:2] == b"\0\0"):
        return data.decode("utf-16-le" if data[0] else "utf-16-be").encode()
    return data.removeprefix(b"\xef\xbb\xbf")
