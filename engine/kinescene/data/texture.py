"""Pictures held on the host and uploaded when a shader first reads them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.color import to_linear

Wrap = Literal["repeat", "clamp", "mirror"]


@dataclass(frozen=True, eq=False)
class Texels:
    """A texture's pixels as they are stored, on the host and on the GPU. An update makes a new one."""

    array: Array
    format: str
    has_mipmaps: bool
    wraps: tuple[Wrap, Wrap] = ("repeat", "repeat")  # If its texture repeats at all.
    is_smooth: bool = True

    @property
    def nbytes(self) -> int:
        """In both places together."""
        return round(self.array.nbytes * (2 + self.has_mipmaps / 3))


class Texture:
    """Rows of pixels with 1 to 4 parts each, bottom row first, to pass to a `sampler2D`."""

    def __init__(self, pixels: Array, *, repeat: bool = False, mipmaps: bool = False) -> None:
        self.repeat = repeat
        self.mipmaps = mipmaps
        self.update(pixels)

    def update(self, pixels: Array) -> None:
        """Replace the picture."""
        array = np.ascontiguousarray(np.atleast_3d(pixels), np.float32)
        stored_as = "rgba16f" if self.mipmaps else {1: "r32f", 2: "rg32f"}.get(array.shape[2], "rgba32f")
        self._texels = Texels(array, stored_as, self.mipmaps)
        self._planes: Array | None = None  # A row a part, made for `sample`.
        vars(self).pop("pixels", None)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self._texels.array.shape[1], self._texels.array.shape[0]

    @cached_property
    def pixels(self) -> Array:
        """What a shader reads, as float32."""
        return _as_read(self._texels.array, self._texels.format)

    def sample(self, uv: Array) -> Array:
        """Bilinear samples, clamped at the edges: the twin of GLSL's `texture`."""
        height, width, parts = self.pixels.shape
        planes = self._planes = (
            self.pixels.reshape(-1, parts).T.copy() if self._planes is None else self._planes
        )
        (x0, x1, fx), (y0, y1, fy) = _between(uv[:, 0], width), _between(uv[:, 1], height)
        below, above = (
            planes.take(row + x0, axis=1) * (1 - fx) + planes.take(row + x1, axis=1) * fx
            for row in (y0 * width, y1 * width)
        )
        return (below + (above - below) * fy).T

    def nearest(self, uv: Array) -> Array:
        """The texels nearest to some places. Unlike `sample`, it makes no copy of the picture."""
        texels, places = self._texels, []
        for shares, size, wrap in zip(np.nan_to_num(uv.T), self.size, texels.wraps):
            if self.repeat and wrap != "clamp":
                shares = shares % 1 if wrap == "repeat" else 1 - np.abs(shares % 2 - 1)
            places.append(np.clip(shares * size, 0, size - 1).astype(np.intp))
        return _as_read(texels.array[places[1], places[0]], texels.format)


def texels_of(texture: Texture) -> Texels:
    return texture._texels


def compact_texture(array: Array, stored_as: str) -> Texture:
    """One of a file's bytes or half floats, which stay as they are."""
    texture = Texture(np.zeros((1, 1)), repeat=True, mipmaps=True)
    texture._texels = Texels(array, stored_as, has_mipmaps=True)
    return texture


def sampled_as(texture: Texture, wraps: tuple[Wrap, Wrap], is_smooth: bool = True) -> Texture:
    copy = Texture(np.zeros((1, 1)), repeat=True, mipmaps=texture.mipmaps)
    copy._texels = replace(texture._texels, wraps=wraps, is_smooth=is_smooth)
    return copy


def take_texels(texture: Texture, other: Texture) -> None:
    """Give a texture another's picture, and keep its place on the GPU."""
    texture._texels, texture._planes = other._texels, None
    vars(texture).pop("pixels", None)


def strips_of(texture: Texture, rows: int = 64) -> Iterator[Array]:
    """Its `pixels`, a few rows at a time."""
    texels = texture._texels
    return (
        _as_read(texels.array[top : top + rows], texels.format) for top in range(0, texture.size[1], rows)
    )


def _as_read(array: Array, stored_as: str) -> Array:
    if array.dtype != np.uint8:
        return np.asarray(array, np.float32)
    levels = np.linspace(0, 1, 256, dtype=np.float32)
    pixels = (to_linear(levels) if stored_as == "srgba8" else levels)[array]
    pixels[..., 3] = levels[array[..., 3]]
    return pixels


def _between(shares: Array, size: int) -> tuple[Array, Array, Array]:
    """The texels on either side along one axis, and how far it is from the first to the second."""
    texel = np.clip(np.nan_to_num(shares) * size - 0.5, 0, size - 1)
    low = texel.astype(np.intp)
    return low, np.minimum(low + 1, size - 1), (texel - low).astype(np.float32)
