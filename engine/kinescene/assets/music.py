"""Sound files: their samples, and their loudness, frequency bands and onsets over time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from kinescene.data.arrays import Array

SAMPLE_RATE = 48_000
LONGEST_SECONDS = 3600
_ANALYSIS_RATE, _HOP = 24_000, 120  # 200 measurements a second.
_RELEASE_SECONDS = 0.12
_BANDS = {
    "loudness": (0, 12_000),
    "bass": (20, 200),
    "mid": (200, 2500),
    "treble": (2500, 12_000),
    **{f"band{k}": (45 * 2**k, 90 * 2**k) for k in range(8)},
}


@dataclass(frozen=True)
class Analysis:
    levels: dict[str, Array]  # Each from 0 to 1.
    onsets: list[float]
    duration: float

    def level(self, name: str, time: float) -> float:
        levels, place = self.levels[name], time * _ANALYSIS_RATE / _HOP
        if not 0 <= place < len(levels) - 1:
            return 0.0
        return float(levels[int(place)] + (levels[int(place) + 1] - levels[int(place)]) * (place % 1))


def read_samples(path: Path) -> Array:
    """Stereo int16 rows at SAMPLE_RATE."""
    return _decode(path, "s16", "stereo", SAMPLE_RATE).reshape(-1, 2)


def _decode(path: Path, form: str, layout: str, rate: int) -> Array:
    import av

    # A file object, and no protocols, so that a playlist in disguise cannot make FFmpeg open anything else.
    with (
        path.open("rb") as data,
        av.open(data, "r", options={"protocol_whitelist": "none"}) as media,
    ):
        if not media.streams.audio:
            raise ValueError("it has no sound in it")
        resampler, blocks, count = av.AudioResampler(form, layout, rate), [], 0
        for frame in chain(media.decode(audio=0), [None]):
            for block in resampler.resample(frame):
                blocks.append(block.to_ndarray().ravel())
                count += block.samples
            if max(count / rate, (media.duration or 0) / av.time_base) > LONGEST_SECONDS:
                raise ValueError("it is over the limit of one hour")
        return np.concatenate(blocks)


def analyse(path: Path) -> Analysis:
    sound = _decode(path, "flt", "mono", _ANALYSIS_RATE)
    frequencies = np.fft.rfftfreq(1024, 1 / _ANALYSIS_RATE)
    filters = np.array(
        [(low <= frequencies) & (frequencies < high) for low, high in _BANDS.values()], np.float32
    )
    levels = np.sqrt(np.vstack([block**2 @ filters.T for block in _spectra(sound, 1024)]))
    # Each band fills its own range, but one with next to nothing in it is not blown up.
    ceilings = np.maximum(np.quantile(levels, 0.99, axis=0), 0.02 * levels.max() + 1e-9)
    # Rise at once and fall off exponentially: a running maximum, in logarithms.
    decay = np.arange(len(levels))[:, None] * _HOP / _ANALYSIS_RATE / _RELEASE_SECONDS
    held = np.exp(np.maximum.accumulate(np.log(np.clip(levels / ceilings, 1e-9, 1)) + decay) - decay)
    return Analysis(dict(zip(_BANDS, held.T)), _onsets(sound), len(sound) / _ANALYSIS_RATE)


def _spectra(sound: Array, width: int) -> Iterator[Array]:
    """Blocks of magnitude spectra, with window k centred on sample k × _HOP."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(sound, width // 2), width)[::_HOP]
    taper = np.hanning(width).astype(np.float32)
    return (
        np.abs(np.fft.rfft(windows[first : first + 2048] * taper)) for first in range(0, len(windows), 2048)
    )


def _onsets(sound: Array) -> list[float]:
    """Peaks of spectral flux that stand out from the half second round them."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    rises, before = [], np.zeros((2, 257))
    for block in _spectra(sound / (np.abs(sound).max() + 1e-9), 512):
        joined = np.vstack([before, np.log1p(block)])
        rises.append(np.maximum(joined[2:] - maximum_filter1d(joined[:-2], 3, axis=1), 0).sum(axis=1))
        before = joined[-2:]
    flux = np.concatenate(rises)
    peaks = (flux == maximum_filter1d(flux, 21)) & (
        flux > 1.5 * uniform_filter1d(flux, 101) + max(0.06 * flux.max(), 1)
    )
    return (np.flatnonzero(peaks) * _HOP / _ANALYSIS_RATE).tolist()
