"""Colour grading by a .cube file, as Adobe's specification and DaVinci Resolve write them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinescene import Animated, Array, Asset, Canvas, Field, Fraction, Picture, Post, PostParams, Texture

_SIZES = {"LUT_1D_SIZE": 65_536, "LUT_3D_SIZE": 129}  # The largest of each.
_NUMBERS_AFTER = dict.fromkeys(_SIZES, 1) | {"": 3, "DOMAIN_MIN": 3, "DOMAIN_MAX": 3}  # A row has no key.
_ROW = 1024  # As in shaders/post/grade.glsl.


class Lut(NamedTuple):
    entries: Texture  # Those of the curves, and then those of the cube, with red changing fastest.
    sizes: tuple[int, int]  # 0 for a table that it does not have.
    domains: Array  # The lowest and highest inputs of the curves, and then of the cube.


class CubeFile(Asset):
    def load(self) -> Lut:
        return self._lut

    @cached_property
    def _lut(self) -> Lut:
        text = self.read_text()
        with self.reading():
            return _parsed(text)


def _parsed(text: str) -> Lut:
    rows, settings = [], {}
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.partition("#")[0].replace(",", ".").split()
        key = words.pop(0).upper() if words and words[0][0].isalpha() else ""
        if key == "TITLE" or not (key or words):
            continue
        try:
            numbers = list(map(float, words))
        except ValueError:
            numbers = [np.nan]
        wanted = 2 if key.endswith("INPUT_RANGE") else _NUMBERS_AFTER.get(key, 0)
        if key in ("LUT_IN_VIDEO_RANGE", "LUT_OUT_VIDEO_RANGE"):  # Notes for Resolve's own pipeline.
            continue
        if not wanted or len(numbers) != wanted or not all(abs(each) < 1e30 for each in numbers):
            raise ValueError(f"line {number} is not understood: {line.strip()[:40]!r}")
        if key:
            settings[key] = numbers
        else:
            rows.append(numbers)
    curve, cube = (int(settings.get(key, [0])[0]) for key in _SIZES)
    if not (curve or cube) or not all(
        size == 0 or 2 <= size <= most for size, most in zip((curve, cube), _SIZES.values())
    ):
        raise ValueError("it needs a LUT_3D_SIZE from 2 to 129, or a LUT_1D_SIZE from 2 to 65,536")
    if len(rows) != curve + cube**3:
        raise ValueError(f"it has {len(rows):,} rows, and its size calls for {curve + cube**3:,}")
    domain = [settings.get("DOMAIN_MIN", [0] * 3), settings.get("DOMAIN_MAX", [1] * 3)]
    ranges = [settings.get(f"LUT_{kind}_INPUT_RANGE") for kind in ("1D", "3D")]
    domains = np.array([np.outer(each, [1, 1, 1]) if each else domain for each in ranges], float)
    if (domains[:, 0] >= domains[:, 1]).any():
        raise ValueError("its domain is empty")
    entries = np.pad(rows, ((0, -len(rows) % _ROW), (0, 1))).reshape(-1, _ROW, 4)
    return Lut(Texture(entries), (curve, cube), domains.reshape(4, 3))


class ColorGrade(Post):
    """Maps the picture's sRGB colours through a lookup table."""

    class Params(PostParams):
        file: CubeFile = Field(description="A .cube file, 1D or 3D.", live=True)
        strength: Animated[Fraction] = Field(1, "How much of the change is made.")

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        entries, sizes, domains = self.params.file.load()
        strength = self.params.strength.at(canvas.tick)
        return canvas.filter(
            "post/grade.glsl",
            picture=picture,
            entries=entries,
            sizes=sizes,
            domains=domains,
            strength=strength,
        )
