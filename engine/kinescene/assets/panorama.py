"""The light that a panorama sheds on surfaces of each roughness."""

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.texture import Texture, compact_texture, strips_of

LEVELS = 5  # As in shaders/lib/panorama.glsl.
_WIDTH, _HEIGHT = 192, 96


def blurred_by_roughness(panorama: Texture) -> Texture:
    """One above another, for a roughness of 1/5 to 1. The last is also what a matte surface gathers.

    Each is the panorama weighted by GGX's distribution and the cosine, for a view along the normal. That depends on
    longitude only through its difference, so it is a product of Fourier transforms along the rows.
    """
    spectra = np.fft.rfft(_shrunk(panorama), axis=1)
    latitudes = ((np.arange(_HEIGHT) + 0.5) / _HEIGHT - 0.5) * np.pi
    sines, cosines, turns = (
        np.sin(latitudes),
        np.cos(latitudes),
        np.cos(np.arange(_WIDTH) / _WIDTH * 2 * np.pi),
    )
    alignment = np.outer(sines, sines)[..., None] + np.outer(cosines, cosines)[..., None] * turns
    levels = []
    for alpha in (np.arange(1, LEVELS + 1) / LEVELS) ** 2:
        weights = (
            np.maximum(alignment, 0) * cosines[:, None] / ((1 + alignment) / 2 * (alpha**2 - 1) + 1) ** 2
        )
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        levels.append(
            np.fft.irfft(np.einsum("abk,bkc->akc", np.fft.rfft(weights).real, spectra), _WIDTH, axis=1)
        )
    return compact_texture(np.maximum(np.vstack(levels), 0).astype(np.float32), "rgba32f")


def _shrunk(panorama: Texture) -> Array:
    """By area, so that a small sun keeps its light."""
    across, up = (_shares(*sizes) for sizes in zip((_WIDTH, _HEIGHT), panorama.size))
    return np.tensordot(up, np.vstack([across @ strip for strip in strips_of(panorama)]), 1)


def _shares(count: int, source: int) -> Array:
    """How much of each of `count` equal parts lies in each of `source`."""
    edges = np.linspace(0, source, count + 1, dtype=np.float32)[:, None] - np.arange(source, dtype=np.float32)
    return np.diff(np.clip(edges, 0, 1), axis=0) * (count / source)
