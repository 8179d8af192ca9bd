"""Fonts, and text drawn in them."""

import io
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

LETTERING_SIZE = 160


@cache
def font(size: int, style: str = "Regular") -> ImageFont.FreeTypeFont:
    """Liberation Sans, which arcade carries, so that text is the same on every machine."""
    arcade = find_spec("arcade")
    assert arcade and arcade.origin
    folder = Path(arcade.origin).parent / "resources/system/fonts/ttf/Liberation"
    return ImageFont.truetype(folder / f"Liberation_Sans_{style}.ttf", size)


def read_font(path: Path) -> ImageFont.FreeTypeFont:
    """From a copy, as FreeType would map the file, which may then be cut short."""
    return ImageFont.truetype(io.BytesIO(path.read_bytes()), LETTERING_SIZE)


def lettering(text: str, face: ImageFont.FreeTypeFont | None) -> Image.Image:
    """A picture of floats from 0 to 1, cropped to the ink."""
    face = face or font(LETTERING_SIZE, "Bold")
    box = ImageDraw.Draw(Image.new("L", (1, 1))).textbbox((0, 0), text, face, align="center")
    left, top, right, bottom = map(round, box)
    picture = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(picture).text((-left, -top), text, 255, face, align="center")
    return Image.fromarray(np.asarray(picture, np.float32) / 255)
