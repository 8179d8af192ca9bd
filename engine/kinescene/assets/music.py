"""Sound files: their samples, and their loudness, frequency bands and onsets over time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.assets.footage import open_media
from kinescene.data.arrays import Array

SAMPLE_RATE = 48_000
LONGEST_SECONDS = 3600
ANALYSIS_RATE, HOP = 24_000, 120  # 200 measurements a second.
RELEASE_SECONDS = 0.12
ONSET_DECAY_SECONDS = 0.15
BANDS = {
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
    flux: Array  # The strength of onsets at each measurement.

    def level(self, name: str, time: float) -> float:
        levels, place = self.levels[name], time * ANALYSIS_RATE / HOP
        if not 0 <= place < len(levels) - 1:
            return 0.0
        return float(levels[int(place)] + (levels[int(place) + 1] - levels[int(place)]) * (place % 1))


def read_samples(path: Path) -> Array:
    """Stereo int16 rows at SAMPLE_RATE."""
    return _decode(path, "s16", "stereo", SAMPLE_RATE).reshape(-1, 2)


def _decode(path: Path, form: str, layout: str, rate: int) -> Array:
    import av

    with path.open("rb") as data, open_media(data) as media:
        if not media.streams.audio:
            raise ValueError("it has no sound in it")
        blocks, count = [], 0
        # Files that were joined may change their rate or channels on the way.
        for _, frames in groupby(
            _frames(media), lambda each: (each.format.name, each.layout.name, each.rate)
        ):
            resampler = av.AudioResampler(form, layout, rate)
            for block in chain.from_iterable(map(resampler.resample, chain(frames, [None]))):
                blocks.append(block.to_ndarray().ravel())
                count += block.samples
                if max(count / rate, (media.duration or 0) / av.time_base) > LONGEST_SECONDS:
                    raise ValueError("it is over the limit of one hour")
        if not blocks:
            raise ValueError("none of its sound can be decoded")
        return np.concatenate(blocks)


def _frames(media: Any) -> Iterator[Any]:
    """A damaged packet gives silence of its length, so that what follows stays in time."""
    import av

    last = None
    with suppress(av.InvalidDataError):  # The container itself is broken from here on.
        for packet in media.demux(audio=0):
            try:
                frames = packet.decode()
            except av.FFmpegError:
                samples = round(min((packet.duration or 0) * packet.time_base, 1) * last.rate) if last else 0
                frames = [_silence(last, samples)] if samples else []
            for last in frames:
                yield last


def _silence(like: Any, samples: int) -> Any:
    frame = type(like)(format=like.format.name, layout=like.layout.name, samples=samples)
    frame.rate = like.rate
    for plane in frame.planes:
        plane.update((b"\x80" if like.format.name.startswith("u8") else b"\0") * plane.buffer_size)
    return frame


def analyse(path: Path) -> Analysis:
    # In a file of floats, one NaN would spread to every level.
    sound = np.nan_to_num(_decode(path, "flt", "mono", ANALYSIS_RATE), copy=False, posinf=0, neginf=0)
    levels = np.vstack([band_levels(block) for block in _windows(sound, 1024)])
    # Each band fills its own range, but one with next to nothing in it is not blown up.
    ceilings = np.maximum(np.quantile(levels, 0.99, axis=0), 0.02 * levels.max() + 1e-9)
    # Rise at once and fall off exponentially: a running maximum, in logarithms.
    decay = np.arange(len(levels))[:, None] * HOP / ANALYSIS_RATE / RELEASE_SECONDS
    held = np.exp(np.maximum.accumulate(np.log(np.clip(levels / ceilings, 1e-9, 1)) + decay) - decay)
    flux = _flux(sound)
    return Analysis(dict(zip(BANDS, held.T)), _onsets(flux), len(sound) / ANALYSIS_RATE, flux)


def _windows(sound: Array, width: int) -> Iterator[Array]:
    """Blocks of windows, with window k centred on sample k × HOP."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(sound, width // 2), width)[::HOP]
    return (windows[first : first + 2048] for first in range(0, len(windows), 2048))


def _spectra(windows: Array) -> Array:
    return np.abs(np.fft.rfft(windows * np.hanning(windows.shape[1]).astype(np.float32)))


@cache
def _filters(width: int) -> Array:
    frequencies = np.fft.rfftfreq(width, 1 / ANALYSIS_RATE)
    return np.array([(low <= frequencies) & (frequencies < high) for low, high in BANDS.values()], np.float32)


def band_levels(windows: Array) -> Array:
    """A row for each window, and a column for each of BANDS."""
    return np.sqrt(_spectra(windows) ** 2 @ _filters(windows.shape[1]).T)


def spectral_flux(windows: Array, before: Array) -> tuple[Array, Array]:
    """How much each window's spectrum rises over that of two earlier. `before` passes from one call to the next."""
    from scipy.ndimage import maximum_filter1d

    joined = np.vstack([before, np.log1p(_spectra(windows))])
    return np.maximum(joined[2:] - maximum_filter1d(joined[:-2], 3, axis=1), 0).sum(axis=1), joined[-2:]


def _flux(sound: Array) -> Array:
    rises, before = [], np.zeros((2, 257))
    for block in _windows(sound / (np.abs(sound).max() + 1e-9), 512):
        rise, before = spectral_flux(block, before)
        rises.append(rise)
    return np.concatenate(rises)


def _onsets(flux: Array) -> list[float]:
    """Peaks of spectral flux that stand out from the half second round them."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    peaks = (flux == maximum_filter1d(flux, 21)) & (
        flux > 1.5 * uniform_filter1d(flux, 101) + max(0.06 * flux.max(), 1)
    )
    return (np.flatnonzero(peaks) * HOP / ANALYSIS_RATE).tolist()
