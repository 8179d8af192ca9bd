"""glTF's older materials, of diffuse and specular colours, as metallic and roughness."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from kinescene.data.arrays import Array
from kinescene.data.color import to_linear, to_srgb

_DIELECTRIC = 0.04  # What a surface that is no metal reflects, seen straight on.
_BRIGHTNESS = np.array([0.299, 0.587, 0.114], np.float32)
_ROWS_AT_ONCE = 128


class Converted(NamedTuple):
    color: Array  # Linear RGBA.
    roughness: Array
    metallic: Array


def converted(diffuse: Array, specular_gloss: Array) -> Converted:
    """The metallic m and colour c for which diffuse × (1 − specular) = 0.96 c (1 − m) and specular = mix(0.04, c, m).

    Eliminating c gives a quadratic in m, which is solved for the colours' brightness.
    """
    specular = specular_gloss[..., :3]
    scattered = diffuse[..., :3] * (1 - specular.max(axis=-1, keepdims=True)) / (1 - _DIELECTRIC)
    dull, shiny = (np.sqrt(each**2 @ _BRIGHTNESS)[..., None] for each in (scattered, specular))
    b, c = dull + shiny - 2 * _DIELECTRIC, _DIELECTRIC - shiny
    root = (np.sqrt(np.maximum(b * b - 4 * _DIELECTRIC * c, 0)) - b) / (2 * _DIELECTRIC)
    metallic = np.clip(root, 0, 1) * (shiny > _DIELECTRIC)
    # The two equations add up to this.
    color = np.clip(scattered + np.maximum(specular - _DIELECTRIC * (1 - metallic), 0) * (metallic > 0), 0, 1)
    return Converted(
        np.concatenate([color, diffuse[..., 3:]], -1), 1 - specular_gloss[..., 3], metallic[..., 0]
    )


def converted_maps(
    images: list[Image.Image | None], factors: list[list[float]]
) -> tuple[Image.Image, Image.Image]:
    """A colour map and a metallic-roughness map, from the diffuse and the specular-glossiness one or either."""
    size = max((image.size for image in images if image), key=lambda size: size[0] * size[1])
    whole = [(image or Image.new("RGBA", (1, 1), "white")).convert("RGBA") for image in images]
    # A band at a time, as Pillow would weigh colours by the alpha, which here is glossiness.
    given = [np.dstack([np.asarray(band.resize(size)) for band in image.split()]) for image in whole]
    color, metal_rough = np.zeros((2, size[1], size[0], 4), np.uint8)
    for top in range(0, size[1], _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        shares = (each[rows] / np.float32(255) for each in given)
        linear = (np.dstack([to_linear(each[..., :3]), each[..., 3]]) for each in shares)
        result = converted(*(each * factor for each, factor in zip(linear, factors)))
        color[rows] = np.dstack([to_srgb(result.color[..., :3]), result.color[..., 3]]) * 255 + 0.5
        metal_rough[rows, :, 1:3] = np.clip(np.dstack(result[1:]), 0, 1) * 255 + 0.5
    return Image.fromarray(color), Image.fromarray(metal_rough[..., :3])
