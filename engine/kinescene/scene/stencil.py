"""A flat shape from an image or a line of text, and its signed distance field."""

import io
from collections.abc import Iterable
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from kinescene.data.arrays import Array, unit
from kinescene.scene.assets import Asset
from kinescene.scene.images import ImageFile, shape_of
from kinescene.scene.params import Field, Params

if TYPE_CHECKING:
    from kinescene.scene.description import Scene

_BORDER = 4  # Empty pixels round the picture, so that a shape that reaches its edge has an outline there.


@cache
def font(size: int, style: str = "Regular") -> ImageFont.FreeTypeFont:
    """Liberation Sans, which arcade carries, so that text is the same on every machine."""
    arcade: Any = find_spec("arcade")
    folder = Path(arcade.origin).parent / "resources/system/fonts/ttf/Liberation"
    return ImageFont.truetype(folder / f"Liberation_Sans_{style}.ttf", size)


class FontFile(Asset):
    def load(self) -> ImageFont.FreeTypeFont:
        return self._font

    @cached_property
    def _font(self) -> ImageFont.FreeTypeFont:
        with self.reading():  # From a copy, as FreeType would map the file, which may then be cut short.
            return ImageFont.truetype(io.BytesIO(self.path.read_bytes()), 160)


class Stencil(Params):
    """Parameters that name a flat shape. Mix it into a model, and call `mask`."""

    image: ImageFile | None = Field(
        None, "The shape is its opaque part, or with no transparency its bright part."
    )
    text: str | None = Field(None, "Or some text.", max_length=200)
    font: FontFile | None = Field(None, "A TrueType or OpenType file. The default is Liberation Sans Bold.")
    invert: bool = Field(False, "Take the other part of the picture.")

    def check(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        if (self.image is None) == (self.text is None):
            yield "", "give an image or a text, one of the two"

    def mask(self) -> Array:
        """True in the shape, bottom row first."""
        mask = (self.image._shape if self.image else shape_of(self._lettering())) != self.invert
        if not mask.any():
            raise self.error(
                "image" if self.image else "text",
                "the shape is empty" + "; try invert: true" * bool(self.image and not self.invert),
            )
        return mask

    def _lettering(self) -> Image.Image:
        style: dict[str, Any] = {
            "font": self.font.load() if self.font else font(160, "Bold"),
            "align": "center",
        }
        left, top, right, bottom = map(
            round, ImageDraw.Draw(Image.new("L", (1, 1))).textbbox((0, 0), self.text or "", **style)
        )
        picture = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
        ImageDraw.Draw(picture).text((-left, -top), self.text or "", 255, **style)
        return Image.fromarray(np.asarray(picture, np.float32) / 255)

    def sample(self, random: Array, size: Any) -> Array:
        """A point in the shape for each row of three random numbers, centred, in the plane z = 0."""
        mask = self.mask()
        rows, columns = np.nonzero(mask)
        picked = (random[:, 0].astype(float) * len(rows)).astype(np.intp)
        place = (np.column_stack([columns[picked], rows[picked]]) + random[:, 1:3]) / mask.shape[::-1] - 0.5
        return np.pad(place * extent_of(mask, size), ((0, 0), (0, 1)))


def extent_of(mask: Array, size: Any) -> Array:
    """Width and height. Equal sides, as one number gives, are the longest side, and keep the proportions."""
    width, height = (2, 2) if size is None else size[:2]
    return (
        np.array(mask.shape[::-1]) * width / max(mask.shape) if width == height else np.array([width, height])
    )


def distance_field(mask: Array, extent: Array) -> tuple[Array, Array]:
    """Pixels of distance, outward direction and depth, and the extent that they cover.

    Depth runs from 0 at the outline to 1 on the shape's ridge, however thick the shape is there.
    """
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    pixel, mask = extent[::-1] / mask.shape, np.pad(mask, _BORDER)
    outside, inside = (distance_transform_edt(part, pixel) for part in (~mask, mask))
    distance = gaussian_filter(outside - inside + np.where(mask, 0.5, -0.5) * pixel.min(), 1, mode="nearest")
    slope = np.dstack(np.gradient(distance, *pixel)[::-1])
    steepness = np.linalg.norm(slope, axis=2)
    ridge = mask & ((steepness < 0.6) | (inside == inside.max()))
    depth = inside / (inside + distance_transform_edt(~ridge, pixel) + 1e-12)
    # A slight lean, so that a point exactly on a ridge outside does not balance there.
    return np.dstack([distance, unit(slope + 1e-3), depth]), (pixel * mask.shape)[::-1]
