"""A flat shape from an image or a line of text."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from kinescene.assets.fonts import lettering
from kinescene.assets.images import shape_of
from kinescene.data.arrays import Array
from kinescene.params.files import FontFile
from kinescene.params.image_file import ImageFile, shape_in
from kinescene.params.lettering import check_glyphs
from kinescene.params.params import Field, Params


class Stencil(Params):
    """Parameters that name a flat shape. Mix it into a model, and call `mask`."""

    image: ImageFile | None = Field(
        None, "The shape is its opaque part, or with no transparency its bright part."
    )
    text: str | None = Field(None, "Or some text.", max_length=200)
    font: FontFile | None = Field(None, "A TrueType or OpenType file. The default is Liberation Sans Bold.")
    invert: bool = Field(False, "Take the other part of the picture.")

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if (self.image is None) == (self.text is None):
            yield "", "give an image or a text, one of the two"
        yield from check_glyphs(self.text, self.font)

    def mask(self) -> Array:
        """True in the shape, bottom row first."""
        face = self.font.load() if self.font else None
        for key, message in check_glyphs(self.text, self.font):
            raise self.error(key, message)
        mask = (
            shape_in(self.image) if self.image else shape_of(lettering(self.text or "", face))
        ) != self.invert
        if not mask.any():
            raise self.error(
                "image" if self.image else "text",
                "the shape is empty" + "; try invert: true" * bool(self.image and not self.invert),
            )
        return mask

    def sample(self, random: Array, size: Sequence[float] | None) -> Array:
        """A point in the shape for each row of three random numbers, centred, in the plane z = 0."""
        mask = self.mask()
        rows, columns = np.nonzero(mask)
        picked = (random[:, 0].astype(float) * len(rows)).astype(np.intp)
        place = (np.column_stack([columns[picked], rows[picked]]) + random[:, 1:3]) / mask.shape[::-1] - 0.5
        return np.pad(place * self.extent_of(mask, size), ((0, 0), (0, 1)))

    @staticmethod
    def extent_of(mask: Array, size: Sequence[float] | None) -> Array:
        """Width and height. Equal sides, as one number gives, are the longest side, and keep the proportions."""
        width, height = (2, 2) if size is None else size[:2]
        return (
            np.array(mask.shape[::-1]) * width / max(mask.shape)
            if width == height
            else np.array([width, height])
        )
