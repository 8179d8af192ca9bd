"""Picture files."""

import io
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

from kinescene.assets.footage import MAX_SIDE, Footage, is_video
from kinescene.assets.hdr import hdr_light, is_hdr
from kinescene.assets.svg import is_svg, rendered_svg
from kinescene.data.arrays import Array, unit
from kinescene.data.color import to_linear, to_srgb
from kinescene.data.texture import Texture, compact_texture

_SHAPE_SIDE = 768  # Pixels, along the longest.
_PIXELS_A_STRIP = 2**20


def open_image(source: Path | bytes, say: Callable[[str], None] = lambda remark: None) -> Image.Image:
    """Open a picture, refusing one too large before any pixel is decoded. A video gives its first frame."""
    if isinstance(source, Path) and is_video(source):
        if (footage := Footage(source)).is_beyond_srgb:
            say("its wide gamut or high dynamic range is left out, so it looks pale; convert it to Rec. 709")
        return Image.fromarray(footage.frame_at(0.0))
    if isinstance(source, Path) and is_hdr(source):
        return _clipped(hdr_light(source))
    if isinstance(source, Path) and is_svg(source):
        source = rendered_svg(source)
    too_large = ValueError(f"it is over the limit of {MAX_SIDE} pixels a side")
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(source) if isinstance(source, bytes) else source)
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise ValueError("it is not a picture in a known format") from None
    if max(image.size) > MAX_SIDE:
        image.close()
        raise too_large
    if image.format not in ("GIF", "MPO", "PSD") and getattr(image, "is_animated", False):
        say("only its first frame is shown; save it as a video or a GIF")
    if image.format == "PNG" and "transparency" in image.info:
        _scale_key(image)
    return image


def _clipped(light: Array) -> Image.Image:
    pixels = np.empty(light.shape, np.uint8)
    for rows in np.array_split(np.arange(len(light)), -(-light[..., 0].size // _PIXELS_A_STRIP)):
        strip = light[rows].astype(np.float32)
        strip[..., :3] = to_srgb(np.minimum(strip[..., :3] / np.maximum(strip[..., 3:], 1e-4), 1))
        pixels[rows] = np.minimum(strip, 1) * 255 + 0.5
    return Image.fromarray(pixels)


def _scale_key(png: Any) -> None:
    """Pillow brings the pixels of a PNG to 8 bits, and leaves its transparent colour as it was."""
    key, stored_as = png.info["transparency"], png.tile[0][3]
    if (most := {"1": 1, "L;2": 3, "L;4": 15}.get(stored_as)) and key <= most:
        png.info["transparency"] = key * 255 // most
    elif stored_as == "RGB;16B":
        png.info["transparency"] = tuple(part >> 8 for part in key)


def in_srgb(image: Image.Image) -> Image.Image:
    """Its colours as its own profile means them, such as a phone's Display P3."""
    if not (data := image.info.get("icc_profile")) or image.mode not in ("RGB", "RGBA", "CMYK", "P"):
        return image
    from PIL import ImageCms

    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        if ImageCms.getProfileDescription(profile).startswith("sRGB IEC"):
            return image
        colors = image if image.mode == "CMYK" else image.convert("RGBA")
        mode = "RGB" if image.mode == "CMYK" else "RGBA"
        return (
            ImageCms.profileToProfile(colors, profile, ImageCms.createProfile("sRGB"), outputMode=mode)
            or image
        )
    except (OSError, ImageCms.PyCMSError):  # Viewers pass over a damaged profile too.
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


def srgb_rows(image: Image.Image) -> Array:
    return _converted(image, np.float32, 4, _as_shares)[::-1]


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
    return compact_texture(_converted(image, dtype, 4, _premultiplied), texel_format)


def data_texture(image: Image.Image) -> Texture:
    """Its numbers as they are, for a map of something other than colour."""
    return compact_texture(
        _converted(image, np.uint8, 4, lambda strip: _as_shares(strip) * 255 + 0.5), "rgba8"
    )


def normal_texture(image: Image.Image) -> Texture:
    if any(np.ptp(_as_shares(strip[..., :3]), axis=2).max() >= 0.02 for _, strip in _strips(image)):
        return data_texture(image)
    heights = _converted(image, np.float32, 1, lambda strip: _as_shares(strip[..., 0]))[..., 0]
    normals = np.ones((*heights.shape, 4), np.float16)
    for rows in np.array_split(np.arange(image.height), -(-heights.size // _PIXELS_A_STRIP)):
        across = np.roll(heights[rows], 1, axis=1) - np.roll(heights[rows], -1, axis=1)
        slopes = np.dstack([across, heights[rows - 1] - heights[(rows + 1) % image.height]]) * (
            image.width / 100
        )
        normals[rows, :, :3] = unit(np.dstack([slopes, np.ones_like(across)])) / 2 + 0.5
    return compact_texture(normals, "rgba16f")


def shape_in(image: Image.Image) -> Array:
    """True in its opaque part, or with no transparency its bright part."""
    has_holes = any(_as_shares(strip[..., 3]).min() < 0.5 for _, strip in _strips(image))
    weights = np.array([0, 0, 0, 1] if has_holes else [0.299, 0.587, 0.114, 0], np.float32)
    levels = _converted(image, np.float32, 1, lambda strip: _as_shares(strip) @ weights)[::-1, :, 0]
    return shape_of(Image.fromarray(np.ascontiguousarray(levels)))


def shape_of(levels: Image.Image) -> Array:
    """Where a picture of floats is over a half, at the one size that shapes have, bottom row first."""
    scale = _SHAPE_SIDE / max(levels.size)
    size = (max(round(levels.width * scale), 1), max(round(levels.height * scale), 1))
    return np.asarray(levels.resize(size, Image.Resampling.BILINEAR))[::-1] > 0.5
