"""Picture files."""

import warnings
from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from kinescene.data.arrays import Array, unit
from kinescene.data.color import to_linear
from kinescene.data.texture import Texture
from kinescene.scene.assets import Asset

MAX_SIDE = 8192


def open_image(path: Path) -> Image.Image:
    """Open a picture, refusing one too large before any pixel is decoded."""
    too_large = ValueError(f"it is over the limit of {MAX_SIDE} pixels a side")
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(path)
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise ValueError("it is not a picture in a known format") from None
    if max(image.size) > MAX_SIDE:
        image.close()
        raise too_large
    return image


def light_texture(srgb: Array) -> Texture:
    """Multiplied by alpha, so that edges filter cleanly."""
    pixels = srgb[::-1].copy()
    pixels[..., :3] = to_linear(pixels[..., :3]) * pixels[..., 3:]
    return Texture(pixels, repeat=True, mipmaps=True)


class ImageFile(Asset):
    """A parameter type for a picture."""

    def load(self) -> Array:
        """Rows of sRGB and alpha from 0 to 1, top row first."""
        with self.reading(), open_image(self.path) as image:
            ImageOps.exif_transpose(image, in_place=True)
            if image.mode[0] not in "IF":
                return np.asarray(image.convert("RGBA"), np.float32) / 255
            # Pillow's convert() clips 16-bit grey at 255 where it should scale.
            grey = np.clip(np.asarray(image, np.float32) / (1 if image.mode == "F" else 65535), 0, 1)
            opaque = np.asarray(image) != image.info.get("transparency", -1)
            return np.dstack([grey, grey, grey, opaque.astype(np.float32)])

    @cached_property
    def texture(self) -> Texture:
        """The picture in linear light, for a shader."""
        return light_texture(self.load())

    @cached_property
    def normal_texture(self) -> Texture:
        """The picture as a normal map. A grey one is taken as heights, white 1/50 of its width high."""
        pixels = self.load()[::-1, :, :3]
        if np.ptp(pixels, axis=2).max() < 0.02:
            height = pixels[..., 0] * pixels.shape[1] / 50
            slopes = [(np.roll(height, 1, axis) - np.roll(height, -1, axis)) / 2 for axis in (1, 0)]
            pixels = unit(np.dstack([*slopes, np.ones_like(height)])) / 2 + 0.5
        return Texture(pixels, repeat=True, mipmaps=True)
