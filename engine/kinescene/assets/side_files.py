"""The files that a mesh file names, found however the machine that saved it spelled them."""

import math
import os
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from kinescene.assets.failures import cause_of
from kinescene.assets.images import open_image
from kinescene.errors import quoted

MAX_BYTES = 512 * 1024 * 1024
# A name's bytes are in the code page of the machine that wrote it. The file that is there tells which.
_CODE_PAGES = (
    "utf-8",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp932",
    "gbk",
    "cp949",
    "big5",
    "cp1253",
    "cp1254",
    "mac-roman",
)


def folded(name: str) -> str:
    """Equal for names that Windows or macOS takes for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def spellings(name: bytes) -> list[str]:
    texts = (name.decode(page, "replace") for page in _CODE_PAGES)
    return list(dict.fromkeys(text for text in texts if "\ufffd" not in text))


@dataclass
class SideFiles:
    """`remarks` tells of what is missing or left out, where the rest can still be shown."""

    folder: Path
    paths: list[Path] = field(default_factory=list)  # Found or not, so that they can be watched.
    remarks: list[str] = field(default_factory=list)
    budget: float = math.inf  # Bytes, for all that is decoded of the file and those that it names.
    reserved: float = 0

    def reserve(self, nbytes: float) -> None:
        self.reserved += nbytes
        if self.reserved > self.budget:
            raise ValueError(
                f"it needs at least {self.reserved / 2**20:,.0f} MB once decoded, over the memory budget of "
                f"{self.budget / 2**20:,.0f} MB; use a smaller one or raise --memory-budget"
            )

    def find(self, names: list[str], beside: Path | None = None) -> Path | None:
        """A path from another machine is tried without its first folders, and in the usual folder for textures."""
        folder = beside.parent if beside else self.folder
        for name in names:
            parts = [part for part in re.split(r"[\\/]+", name.replace("\0", "")) if part not in ("", ".")]
            tails = [parts[k:] for k in range(len(parts))] + [["textures", *parts[-1:]]]
            whole = Path(name) if os.path.isabs(name) and os.path.isfile(name) else None
            if path := whole or next(filter(None, (_descend(folder, tail) for tail in tails)), None):
                self.paths.append(path)
                return path
        self.paths.append(folder / names[0].replace("\\", "/").replace("\0", ""))
        return None

    def read(self, path: Path) -> bytes:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"{quoted(path.name)} is over the limit of 512 MB")
        return path.read_bytes()

    def picture(self, names: list[str], beside: Path | None = None) -> Image.Image | None:
        if not (path := self.find(names, beside)):
            self.say(f"its texture {quoted(names[0])} is missing")
            return None
        return self.decoded(path, path.name)

    def decoded(self, source: Path | bytes, name: str) -> Image.Image | None:
        try:
            with open_image(
                source, lambda remark: self.say(f"its texture {quoted(name)}: {remark}")
            ) as image:
                self.reserve(4 * image.width * image.height)
                return image.copy()
        except Exception as error:  # Decoders raise every kind of exception on a damaged file.
            if self.reserved > self.budget:
                raise
            self.say(f"its texture {quoted(name)} cannot be read: {cause_of(error)}")
            return None

    def say(self, remark: str) -> None:
        if remark not in self.remarks:
            self.remarks.append(remark)


def _descend(folder: Path, parts: list[str]) -> Path | None:
    for part in parts:
        if not os.path.exists(folder / part) and os.path.isdir(folder):
            part = next(
                (other for other in sorted(os.listdir(folder)) if folded(other) == folded(part)), part
            )
        folder /= part
    return folder if os.path.isfile(folder) else None
