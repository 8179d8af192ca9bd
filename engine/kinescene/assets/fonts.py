"""Fonts, and text drawn in them."""

import io
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

FAMILY = "Liberation Sans"
LETTERING_SIZE = 160
_WIDEST_TEXT = 4000  # Pixels.


def bundled_fonts() -> Path:
    """Those that arcade carries, so that text is the same on every machine."""
    arcade = find_spec("arcade")
    assert arcade and arcade.origin
    return Path(arcade.origin).parent / "resources/system/fonts/ttf/Liberation"


@cache
def font(size: int, style: str = "Regular") -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(bundled_fonts() / f"Liberation_Sans_{style}.ttf", size)


def read_font(path: Path) -> ImageFont.FreeTypeFont:
    """From a copy, as FreeType would map the file, which may then be cut short."""
    return ImageFont.truetype(io.BytesIO(path.read_bytes()), LETTERING_SIZE)


def _spelled(text: str) -> str:
    """Accents joined to their letters, and without the characters that only steer a layout."""
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").expandtabs(4)).strip("\n")
    return "".join(each for each in text if each == "\n" or not _is_invisible(each))


def _is_invisible(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cf", "Cc") or "\ufe00" <= letter <= "\ufe0f"


def missing_glyphs(text: str, face: ImageFont.FreeTypeFont | None) -> list[str]:
    face = face or font(LETTERING_SIZE, "Bold")
    return [
        letter for letter in dict.fromkeys(_spelled(text)) if letter not in " \n" and _lacks(face, letter)
    ]


@lru_cache(maxsize=4096)
def _lacks(face: ImageFont.FreeTypeFont, letter: str) -> bool:
    """A font draws all that it lacks alike, and it has nothing for a noncharacter."""
    drawn = [(face.getlength(each), bytes(face.getmask(each))) for each in (letter, "\U0010ffff")]
    return drawn[0] == drawn[1]


def _inked(text: str, face: ImageFont.FreeTypeFont, box: tuple[float, ...], **layout: Any) -> Image.Image:
    left, top, right, bottom = map(round, box)
    picture = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(picture).text((-left, -top), text, 255, face, **layout)
    return picture


def _box_of(text: str, face: ImageFont.FreeTypeFont, **layout: Any) -> tuple[float, ...]:
    return ImageDraw.Draw(Image.new("L", (1, 1))).textbbox((0, 0), text, face, **layout)


def lettering(text: str, face: ImageFont.FreeTypeFont | None) -> Image.Image:
    """A picture of floats from 0 to 1, cropped to the ink."""
    text, face = _spelled(text), face or font(LETTERING_SIZE, "Bold")
    picture = _inked(text, face, _box_of(text, face, align="center"), align="center")
    return Image.fromarray(np.asarray(picture, np.float32) / 255)


def typeset(
    text: str, face: ImageFont.FreeTypeFont | None, align: str, pixels: int
) -> tuple[Image.Image, tuple[float, ...]]:
    """Coverage at about so many pixels to the em, and its left, bottom, right and top in ems.

    Those are from the middle of its lines, at the side that they are aligned to, so changing letters do not shift it.
    """
    text, base = _spelled(text), face or font(LETTERING_SIZE, "Bold")
    anchor = {"left": "lm", "center": "mm", "right": "rm"}[align]
    left, top, right, bottom = _box_of(text, base, align=align, anchor=anchor, spacing=0.3 * base.size)
    pixels = max(min(pixels, int(_WIDEST_TEXT * base.size / max(right - left, bottom - top, 1))), 1)
    face = _at_size(base, pixels)
    layout = {"align": align, "anchor": anchor, "spacing": 0.3 * pixels}
    box = tuple(map(round, np.add(_box_of(text, face, **layout), (-3, -3, 3, 3))))
    return _inked(text, face, box, **layout), (
        box[0] / pixels,
        -box[3] / pixels,
        box[2] / pixels,
        -box[1] / pixels,
    )


@lru_cache(maxsize=32)
def _at_size(face: ImageFont.FreeTypeFont, pixels: int) -> ImageFont.FreeTypeFont:
    return face.font_variant(size=pixels)
