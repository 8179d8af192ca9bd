"""The measures of assets/music.py, for sound as it arrives."""

import math
from collections import deque

import numpy as np

from kinescene.assets.music import ANALYSIS_RATE, BANDS, HOP, RELEASE_SECONDS, band_levels, spectral_flux
from kinescene.data.arrays import Array

_WIDTH = 1024
_MEMORY_SECONDS = 30  # A file's levels fill the range of the whole track, and these that of about so long.
_HOPS_A_SECOND = ANALYSIS_RATE // HOP
_CONFIRMING_HOPS = 2  # A peak of flux is known to be one this much later.
_HOPS_BETWEEN_ONSETS = 10


class MusicMeter:
    """Feed it mono samples from -1 to 1. `levels` has `loudness`, `bass` and the rest, each from 0 to 1.

    Sound below `floor` decibels, against a full-scale sine, is not turned up to fill the range.
    """

    NAMES = tuple(BANDS)

    def __init__(self, rate: float, floor: float = -50.0) -> None:
        import av

        self.levels = dict.fromkeys(BANDS, 0.0)
        self._rate, self._floor = round(rate), 10 ** (floor / 20)
        self._resampler = av.AudioResampler("flt", "mono", ANALYSIS_RATE)
        self._sound = np.zeros(_WIDTH - HOP, np.float32)
        self._before = np.zeros((2, 257))
        self._held, self._ceilings = np.zeros((2, len(BANDS)))
        self._recent = np.zeros((_MEMORY_SECONDS * _HOPS_A_SECOND, len(BANDS)), np.float32)
        self._flux = deque([0.0] * 100, maxlen=100)
        self._loudest = self._largest_flux = 0.0
        self._hops, self._last_onset = 0, -_HOPS_BETWEEN_ONSETS

    def hear(self, samples: Array) -> int:
        """Give the number of onsets in them."""
        import av

        if not len(samples):
            return 0
        frame = av.AudioFrame.from_ndarray(np.nan_to_num(samples).astype(np.float32)[None], "flt", "mono")
        frame.sample_rate = self._rate
        sound = np.concatenate(
            [self._sound, *(block.to_ndarray()[0] for block in self._resampler.resample(frame))]
        )
        count = (len(sound) - _WIDTH) // HOP + 1
        self._sound = sound[max(count, 0) * HOP :]
        if count < 1:
            return 0
        windows = np.lib.stride_tricks.sliding_window_view(sound, _WIDTH)[::HOP]
        fading = math.exp(-count / _HOPS_A_SECOND / _MEMORY_SECONDS)
        self._loudest = max(self._loudest * fading, float(np.abs(sound).max()), self._floor)
        self._largest_flux *= fading
        self._measure(band_levels(windows))
        flux, self._before = spectral_flux(windows[:, -512:] / self._loudest, self._before)
        return sum(map(self._is_onset, flux.tolist()))

    def _measure(self, levels: Array) -> None:
        first, filled = self._hops, min(self._hops + len(levels), len(self._recent))
        self._recent[(first + np.arange(len(levels))) % len(self._recent)] = levels
        is_over = (levels > self._ceilings).any() and filled < 2 * _HOPS_A_SECOND
        if is_over or first // 20 != (first + len(levels)) // 20:
            recent = self._recent[:filled]
            # A full-scale sine has a level of about 0.3 × the window's width.
            least = max(0.02 * recent.max(), 0.3 * _WIDTH * self._floor)
            rank = int(0.99 * filled)
            self._ceilings = np.maximum(np.partition(recent, rank, axis=0)[rank], least)
        kept = math.exp(-1 / _HOPS_A_SECOND / RELEASE_SECONDS)
        for row in np.minimum(levels / np.maximum(self._ceilings, 1e-9), 1):
            self._held = np.maximum(self._held * kept, row)
        self.levels = dict(zip(BANDS, self._held.tolist()))

    def _is_onset(self, flux: float) -> bool:
        self._hops += 1
        self._flux.append(flux)
        self._largest_flux = max(self._largest_flux, flux)
        peak = self._flux[-1 - _CONFIRMING_HOPS]
        stands_out = peak > 1.5 * sum(self._flux) / len(self._flux) + max(0.06 * self._largest_flux, 1)
        if not stands_out or self._hops - self._last_onset < _HOPS_BETWEEN_ONSETS:
            return False
        if (
            peak < max(list(self._flux)[-_HOPS_BETWEEN_ONSETS - _CONFIRMING_HOPS :])
            or self._loudest <= self._floor
        ):
            return False
        self._last_onset = self._hops
        return True
