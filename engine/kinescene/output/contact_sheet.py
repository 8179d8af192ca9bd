"""Lay pictures out on one sheet, each with its caption."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from kinescene.assets.fonts import font
from kinescene.output.files import save_png

_GAP, _CAPTION, _LETTERING = 8, 24, 14  # Pixels.
_PAPER, _BLANK, _INK, _ALARM = "#16181d", "#262932", "#d8dbe2", "#ff6b5e"


class Tile(NamedTuple):
    caption: str
    picture: Image.Image | None
    has_failed: bool = False


def save_contact_sheet(tiles: Sequence[Tile], path: Path, size: tuple[int, int], most_columns: int) -> None:
    """`size` is that of each picture."""
    columns, pitch = min(most_columns, len(tiles)), (size[0] + _GAP, size[1] + _CAPTION + _GAP)
    whole = (columns * pitch[0] + _GAP, math.ceil(len(tiles) / columns) * pitch[1] + _GAP)
    sheet = Image.new("RGB", whole, _PAPER)
    for number, (caption, picture, has_failed) in enumerate(tiles):
        tile = Image.new("RGB", (size[0], size[1] + _CAPTION), _PAPER)
        tile.paste(ImageOps.pad(picture, size, color=_BLANK) if picture else Image.new("RGB", size, _BLANK))
        pen = ImageDraw.Draw(tile)
        pen.text((2, size[1] + 4), caption, _ALARM if has_failed else _INK, font(_LETTERING))
        if has_failed:
            pen.rectangle((0, 0, size[0] - 1, size[1] - 1), outline=_ALARM, width=3)
        sheet.paste(tile, (_GAP + number % columns * pitch[0], _GAP + number // columns * pitch[1]))
    save_png(np.asarray(sheet), path)
