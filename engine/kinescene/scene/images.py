"""Picture files."""

import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from kinescene.data.arrays import Array, unit
from kinescene.data.color import to_linear, to_srgb
from kinescene.data.texture import Texture
from kinescene.scene.assets import Asset

MAX_SIDE = 8192
_SHAPE_SIDE = 768  # Pixels, along the longest.
_PIXELS_A_STRIP = 2**20
_SHARED = ("texture", "normal_texture")
# However many entries and scenes name a file, it is decoded once.
_textures: WeakValueDictionary[tuple[Hashable, str], Texture] = WeakValueDictionary()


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


def _strips(image: Image.Image) -> Iterator[tuple[slice, Array]]:
    """RGBA rows a few at a time, top first: bytes, or floats from 0 to 1 for deep grey."""
    rows = max(_PIXELS_A_STRIP // image.width, 1)
    for top in range(0, image.height, rows):
        strip = image.crop((0, top, image.width, min(top + rows, image.height)))
        if image.mode[0] not in "IF":
            yield slice(top, top + rows), np.asarray(strip.convert("RGBA"))
            continue
        # Pillow's convert() clips 16-bit grey at 255 where it should scale.
        grey = np.clip(np.asarray(strip, np.float32) / (1 if image.mode == "F" else 65535), 0, 1)
        opaque = np.asarray(strip) != image.info.get("transparency", -1)
        yield slice(top, top + rows), np.dstack([grey, grey, grey, opaque.astype(np.float32)])


def _as_shares(strip: Array) -> Array:
    return strip / np.float32(255) if strip.dtype == np.uint8 else strip


def _converted(image: Image.Image, dtype: type, parts: int, convert: Callable[[Array], Array]) -> Array:
    """Bottom row first. Only the result is ever whole in memory."""
    result: Array = np.empty((image.height, image.width, parts), dtype)
    for rows, strip in _strips(image):
        result[::-1][rows] = np.atleast_3d(convert(strip))
    return result


def _premultiplied(strip: Array) -> Array:
    """In linear light and multiplied by alpha, so that edges filter cleanly; bytes are then encoded again."""
    if strip.dtype == np.uint8 and strip[..., 3].min() == 255:
        return strip
    pixels = _as_shares(strip)
    pixels[..., :3] = to_linear(pixels[..., :3]) * pixels[..., 3:]
    if strip.dtype != np.uint8:
        return pixels
    pixels[..., :3] = to_srgb(pixels[..., :3])
    return pixels * 255 + 0.5


def light_texture(image: Image.Image) -> Texture:
    dtype, texel_format = (np.float16, "rgba16f") if image.mode[0] in "IF" else (np.uint8, "srgba8")
    return Texture._of_file(_converted(image, dtype, 4, _premultiplied), texel_format)


def _normal_texture(image: Image.Image) -> Texture:
    if any(np.ptp(_as_shares(strip[..., :3]), axis=2).max() >= 0.02 for _, strip in _strips(image)):
        return Texture._of_file(_converted(image, np.uint8, 4, lambda strip: strip), "rgba8")
    heights = _converted(image, np.float32, 1, lambda strip: _as_shares(strip[..., 0]))[..., 0]
    normals = np.ones((*heights.shape, 4), np.float16)
    for rows in np.array_split(np.arange(image.height), -(-heights.size // _PIXELS_A_STRIP)):
        across = np.roll(heights[rows], 1, axis=1) - np.roll(heights[rows], -1, axis=1)
        slopes = np.dstack([across, heights[rows - 1] - heights[(rows + 1) % image.height]]) * (
            image.width / 100
        )
        normals[rows, :, :3] = unit(np.dstack([slopes, np.ones_like(across)])) / 2 + 0.5
    return Texture._of_file(normals, "rgba16f")


def _shape_levels(image: Image.Image) -> Array:
    has_holes = any(_as_shares(strip[..., 3]).min() < 0.5 for _, strip in _strips(image))
    weights = np.array([0, 0, 0, 1] if has_holes else [0.299, 0.587, 0.114, 0], np.float32)
    return _converted(image, np.float32, 1, lambda strip: _as_shares(strip) @ weights)[::-1, :, 0]


class ImageFile(Asset):
    """A parameter type for a picture."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        # Holding on to what is already decoded saves a live edit from decoding it again.
        vars(self).update({name: found for name in _SHARED if (found := _textures.get((self._stamp, name)))})

    @contextmanager
    def _opened(self) -> Iterator[Image.Image]:
        with self.reading(), open_image(self.path) as image:
            ImageOps.exif_transpose(image, in_place=True)
            yield image

    def load(self) -> Array:
        """Rows of sRGB and alpha from 0 to 1, top row first."""
        with self._opened() as image:
            return _converted(image, np.float32, 4, _as_shares)[::-1]

    def _verify(self) -> None:
        with self._opened() as image:
            image.load()

    def _texture_bytes(self, *, as_normals: bool) -> int:
        """What a texture of it will take on the host and the GPU, from the file's header."""
        if made := vars(self).get(_SHARED[as_normals]):
            return made._nbytes
        with self.reading(), open_image(self.path) as image:
            is_deep = image.mode[0] in "IF" or (as_normals and image.mode[0] in "1L")
            return round(image.width * image.height * (8 if is_deep else 4) * (2 + 1 / 3))

    def _shared(self, name: str, make: Callable[[Image.Image], Texture]) -> Texture:
        texture = _textures.get((self._stamp, name))
        if texture is None:
            with self._opened() as image:
                texture = _textures[self._stamp, name] = make(image)
        return texture

    @cached_property
    def texture(self) -> Texture:
        """The picture in linear light, for a shader."""
        return self._shared("texture", light_texture)

    @cached_property
    def normal_texture(self) -> Texture:
        """The picture as a normal map. A grey one is taken as heights, white 1/50 of its width high."""
        return self._shared("normal_texture", _normal_texture)

    @cached_property
    def _shape(self) -> Array:
        """True in its opaque part, or with no transparency its bright part. Kept, for when a scene restarts."""
        with self._opened() as image:
            return shape_of(Image.fromarray(np.ascontiguousarray(_shape_levels(image))))


def shape_of(levels: Image.Image) -> Array:
    """Where a picture of floats is over a half, at the one size that shapes have, bottom row first."""
    scale = _SHAPE_SIDE / max(levels.size)
    size = (max(round(levels.width * scale), 1), max(round(levels.height * scale), 1))
    return np.asarray(levels.resize(size, Image.Resampling.BILINEAR))[::-1] > 0.5
