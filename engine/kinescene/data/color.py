"""Colours: written in sRGB, used in linear light."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import ImageColor

from kinescene.data.arrays import Array
from kinescene.errors import quoted, suggest


def to_linear(srgb: ArrayLike) -> Array:
    srgb = np.maximum(srgb, 0)
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def to_srgb(linear: ArrayLike) -> Array:
    linear = np.maximum(linear, 0)
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


class Rgba(tuple[float, float, float, float]):
    """A colour in linear light, with its opacity."""

    @classmethod
    def from_srgb(cls, parts: Sequence[float]) -> "Rgba":
        red, green, blue = [
            max(x, 0.0) / 12.92 if x <= 0.04045 else ((min(x, 1e30) + 0.055) / 1.055) ** 2.4
            for x in map(float, parts[:3])
        ]
        return cls((red, green, blue, float(parts[3]) if len(parts) > 3 else 1.0))

    def srgb(self) -> tuple[float, ...]:
        """As it would be written: four parts from 0 to 1."""
        return (*to_srgb(self[:3]).round(12).tolist(), self[3])


def parse_color(value: object) -> Rgba:
    """Read "#ff8800", a CSS name, or three or four numbers: 0 to 1, or whole numbers to 255."""
    if isinstance(value, Rgba):
        return value
    if isinstance(value, str):
        try:
            return Rgba.from_srgb([part / 255 for part in ImageColor.getrgb(value.strip())])
        except ValueError:
            hint = "" if value.startswith("#") else suggest(value, ImageColor.colormap)
            raise ValueError(
                f"{quoted(value)} is not a colour" + (hint if "did you" in hint else ' such as "#ff8800"')
            ) from None
    if isinstance(value, list | tuple) and len(value) in (3, 4) and all(map(_is_number, value)):
        if all(0 <= part <= 1 for part in value):
            return Rgba.from_srgb(value)
        if all(0 <= part <= 255 and part == int(part) for part in value[:3]):
            alpha = [part if part <= 1 else part / 255 for part in value[3:]]
            if all(0 <= part <= 1 for part in alpha):
                return Rgba.from_srgb([part / 255 for part in value[:3]] + alpha)
        raise ValueError("a colour's parts run from 0 to 1, or are whole numbers up to 255")
    raise ValueError('expected a colour: "#ff8800", a name, or [red, green, blue]')


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float, np.number)) and not isinstance(value, bool)
