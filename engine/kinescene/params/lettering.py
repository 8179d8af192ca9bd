"""Text, and the font that it is set in."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from kinescene.assets.fonts import missing_glyphs, typeset
from kinescene.data.color import to_srgb
from kinescene.data.texture import Texture, compact_texture, sampled_as
from kinescene.data.tick import Tick
from kinescene.errors import quoted, suggest
from kinescene.params.files import FontFile
from kinescene.params.params import Field, Params, placement_of
from kinescene.params.variable import LONGEST_TEXT, check_braces, names_in_braces


def check_glyphs(text: str | None, font: FontFile | None) -> Iterable[tuple[str, str]]:
    if text and (missing := missing_glyphs(text, font.load() if font else None)):
        whose = quoted(font.path.name) if font else "the default font"
        letters = ", ".join(f"{letter} (U+{ord(letter):04X})" for letter in missing[:4])
        yield "text", f"{whose} has no {letters}; give a `font` that has {'them' if missing[1:] else 'it'}"


class Lettering(Params):
    """Parameters for text to show. Mix it into a model, and call `typeset`."""

    text: str = Field(
        description="One line or several. `{score}` shows that var, and `{time:.1f}` gives it a form.",
        max_length=2000,
        live=True,
    )
    font: FontFile | None = Field(
        None, "A TrueType or OpenType file. The default is Liberation Sans Bold.", live=True
    )
    align: Literal["left", "center", "right"] = Field(
        "center", "The side of its lines that is at `position`.", live=True
    )

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        yield from check_glyphs(self.text, self.font)
        if problem := check_braces(self.text, scene.vars):
            yield "text", problem

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        yield from super().unused_keys(scene)
        for inside in re.findall(r"\{([^{}:]*)(?::[^{}]*)?\}", self.text):
            named = [
                word for word in re.findall(r"\w+", inside) if placement_of(self).named(word) in scene.vars
            ]
            if named and not re.fullmatch(r"[\w/]+", inside):
                yield (
                    "text",
                    f"braces take just a var's name, as in {{{named[0]}}}, so these are shown as they are",
                )
        for name in names_in_braces(self.text):
            if placement_of(self).named(name) not in scene.vars and "did you" in (
                hint := suggest(name, scene.vars)
            ):
                yield "text", f"no var is named {quoted(name)}, so its braces are shown as they are{hint}"

    def typeset(self, pixels: int, tick: Tick | None = None) -> tuple[Texture, tuple[float, ...]]:
        """White letters at about so many pixels to the em, and their left, bottom, right and top in ems.

        With a `tick`, braces that name a var are filled.
        """
        named = f"{placement_of(self).name}\n{self.text}"
        text = tick.signals("filled", named, tick.time) if tick and "{" in self.text else None
        return _typeset(self.text if text is None else text[:LONGEST_TEXT], self.font, self.align, pixels)


@lru_cache(maxsize=64)
def _typeset(text: str, font: FontFile | None, align: str, pixels: int) -> tuple[Texture, tuple[float, ...]]:
    picture, box = typeset(text, font.load() if font else None, align, pixels)
    levels = np.linspace(0, 1, 256)
    premultiplied = (np.column_stack([*[to_srgb(levels)] * 3, levels]) * 255 + 0.5).astype(np.uint8)
    return sampled_as(
        compact_texture(premultiplied[np.asarray(picture)[::-1]], "srgba8"), ("clamp", "clamp")
    ), box
