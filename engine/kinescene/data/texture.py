"""Pictures held on the host and uploaded when a shader first reads them."""

from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.color import to_linear


class Texture:
    """Rows of pixels with 1 to 4 parts each, bottom row first, to pass to a `sampler2D`."""

    def __init__(self, pixels: Array, *, repeat: bool = False, mipmaps: bool = False) -> None:
        self.repeat = repeat
        self.mipmaps = mipmaps
        self._version = 0
        self.update(pixels)

    def update(self, pixels: Array) -> None:
        """Replace the picture."""
        self._texels: Array = np.ascontiguousarray(np.atleast_3d(pixels), np.float32)
        self._format = (
            "rgba16f" if self.mipmaps else {1: "r32f", 2: "rg32f"}.get(self._texels.shape[2], "rgba32f")
        )
        vars(self).pop("pixels", None)
        self._planes: Array | None = None  # A row a part, made for `sample`.
        self._version += 1

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self._texels.shape[1], self._texels.shape[0]

    @classmethod
    def _of_file(cls, texels: Array, texel_format: str) -> "Texture":
        """Bytes or half floats, which stay as they are on the host and on the GPU."""
        texture = cls(np.zeros((1, 1)), repeat=True, mipmaps=True)
        texture._texels, texture._format = texels, texel_format
        return texture

    @cached_property
    def pixels(self) -> Array:
        """What a shader reads, as float32."""
        if self._texels.dtype != np.uint8:
            return np.asarray(self._texels, np.float32)
        levels = np.linspace(0, 1, 256, dtype=np.float32)
        pixels = (to_linear(levels) if self._format == "srgba8" else levels)[self._texels]
        pixels[..., 3] = levels[self._texels[..., 3]]
        return pixels

    @property
    def _nbytes(self) -> int:
        """On the host and on the GPU together."""
        return round(self._texels.nbytes * (2 + self.mipmaps / 3))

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


def _between(shares: Array, size: int) -> tuple[Array, Array, Array]:
    """The texels on either side along one axis, and how far it is from the first to the second."""
    texel = np.clip(np.nan_to_num(shares) * size - 0.5, 0, size - 1)
    low = texel.astype(np.intp)
    return low, np.minimum(low + 1, size - 1), (texel - low).astype(np.float32)
