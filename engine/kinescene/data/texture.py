"""Pictures held on the host and uploaded when a shader first reads them."""

import numpy as np

from kinescene.data.arrays import Array


class Texture:
    """Rows of pixels with 1 to 4 parts each, bottom row first, to pass to a `sampler2D`."""

    def __init__(self, pixels: Array, *, repeat: bool = False, mipmaps: bool = False) -> None:
        self.repeat = repeat
        self.mipmaps = mipmaps
        self._version = 0
        self.update(pixels)

    def update(self, pixels: Array) -> None:
        """Replace the picture."""
        self.pixels = np.ascontiguousarray(np.atleast_3d(pixels), np.float32)
        self._version += 1

    def sample(self, uv: Array) -> Array:
        """Bilinear samples, clamped at the edges: the twin of GLSL's `texture`."""
        size = np.array(self.pixels.shape[1::-1])
        texel = np.clip(np.nan_to_num(uv) * size - 0.5, 0, size - 1)
        low = texel.astype(np.intp)
        (x0, y0), (x1, y1) = low.T, np.minimum(low + 1, size - 1).T
        fx, fy = (texel - low).T[..., None]
        below = self.pixels[y0, x0] * (1 - fx) + self.pixels[y0, x1] * fx
        above = self.pixels[y1, x0] * (1 - fx) + self.pixels[y1, x1] * fx
        return below * (1 - fy) + above * fy
