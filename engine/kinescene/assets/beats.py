"""Find the beats of some music, by Ellis's method ("Beat Tracking by Dynamic Programming", 2007)."""

import numpy as np

from kinescene.data.arrays import Array

_SLOWEST, _USUAL, _FASTEST = 50, 120, 220  # Beats a minute.
_TIGHTNESS = 100.0  # The cost of a gap that is e times the period.


def period_of(flux: Array, rate: float) -> float | None:
    """In measurements: the lag at which the flux is most like itself, favouring the usual tempo by octaves."""
    lags = np.arange(int(60 * rate / _FASTEST), min(int(60 * rate / _SLOWEST), len(flux) // 2))
    if not len(lags) or not flux.std():
        return None
    likeness = np.fft.irfft(np.abs(np.fft.rfft(flux - flux.mean(), 2 * len(flux))) ** 2)[lags]
    return float(lags[(likeness * np.exp(-0.5 * np.log2(lags * _USUAL / (60 * rate)) ** 2)).argmax()])


def track_beats(flux: Array, rate: float, bpm: float | None = None) -> list[float]:
    """Their times. `flux` is the strength of onsets, measured `rate` times a second."""
    from scipy.ndimage import gaussian_filter1d

    strength = gaussian_filter1d(flux.astype(float), 0.008 * rate)
    period = 60 * rate / bpm if bpm else period_of(strength, rate)
    if period is None or not strength.std():
        return []
    strength = strength / strength.std()
    # Each moment's score is that of the best run of beats that ends there. A block depends only on earlier ones.
    gaps = np.arange(round(period / 2), round(2 * period) + 1)
    costs, lead = _TIGHTNESS * np.log(gaps / period) ** 2, gaps[-1]
    scores, before = np.concatenate([np.zeros(lead), strength]), np.zeros(len(strength), int)
    for first in range(0, len(strength), gaps[0]):
        block = np.arange(first, min(first + gaps[0], len(strength)))
        offers = scores[lead + block[:, None] - gaps] - costs
        scores[lead + block] += offers.max(axis=1)
        before[block] = block - gaps[offers.argmax(axis=1)]
    ending = min(round(period), len(strength))
    beats = [len(strength) - ending + int(scores[-ending:].argmax())]
    while before[beats[-1]] >= 0:
        beats.append(int(before[beats[-1]]))
    # The run goes on through any silence at either end.
    found = np.array(beats[::-1])
    heard = np.flatnonzero(strength[found] > 0.25 * np.sqrt(np.mean(strength[found] ** 2)))
    return (found[heard[0] : heard[-1] + 1] / rate).tolist() if len(heard) else []
