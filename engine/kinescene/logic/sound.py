"""The sounds that a scene is making, on its own clock, and their mix."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kinescene.assets.music import SAMPLE_RATE
from kinescene.data.arrays import Array, Pair
from kinescene.data.event import Event
from kinescene.scene.logic.actions import SoundAction

MOST_VOICES = 64
_CLICK_SECONDS = 0.005  # A sound that stops any faster than this clicks.
_KEPT_SECONDS = 2.0  # A film mixes a frame's sound once the scene has played through that frame.


class Knot(NamedTuple):
    """How a voice is at one moment. Between knots, it changes evenly."""

    time: float
    played: float  # Seconds of its file.
    left: float
    right: float


class Voice(NamedTuple):
    """One playing of a sound."""

    number: int  # Each is greater than those before it.
    action: SoundAction
    event: Event | None  # What its formulas read.
    knots: tuple[Knot, ...]
    pitch: float  # From the last knot on.
    start: float
    end: float
    fade: float = 0.0  # The seconds before its end over which it dies away, if it was stopped.

    def stopped(self, time: float, over: float = 0.0) -> "Voice":
        over = max(over, _CLICK_SECONDS)
        return Voice(*self[:6], time + over, over) if time + over < self.end else self

    def changed(self, time: float, gains: Pair, pitch: float) -> "Voice":
        last = self.knots[-1]
        knot = Knot(time, last.played + (time - last.time) * pitch, *gains)
        first = int(len(self.knots) > 1 and self.knots[1].time < time - _KEPT_SECONDS)
        return Voice(*self[:3], (*self.knots[first:], knot), pitch, *self[5:])

    def earlier_by(self, seconds: float) -> "Voice":
        knots = tuple(Knot(knot.time - seconds, *knot[1:]) for knot in self.knots)
        return Voice(*self[:3], knots, self.pitch, self.start - seconds, self.end - seconds, self.fade)

    def samples_at(self, times: Array) -> Array:
        """Stereo rows, on the scale of int16."""
        source, (when, played, *gains) = self.action.sound.load(), np.transpose(self.knots)
        place = (np.interp(times, when, played) + np.maximum(times - when[-1], 0) * self.pitch) * SAMPLE_RATE
        row, share = np.floor(place).astype(int), (place % 1)[:, None]
        before, after = (
            source.take(row + k, axis=0, mode="wrap" if self.action.loop else "clip") for k in (0, 1)
        )
        level = (times >= self.start) * np.clip((self.end - times) / (self.fade or 1e-9), 0, 1)
        loudness = np.column_stack([np.interp(times, when, gain) * level for gain in gains])
        return (before * (1 - share) + after * share) * loudness


def begin(
    voices: list[Voice],
    number: int,
    action: SoundAction,
    event: Event | None,
    time: float,
    gains: Pair,
    pitch: float,
) -> None:
    """Add a voice. The oldest of its sound, or of all, makes room for it."""
    playing = [k for k, voice in enumerate(voices) if not voice.fade and voice.end > time]
    alike = [k for k in playing if voices[k].action.sound == action.sound]
    most = action.voices or (1 if action.loop else 8)
    for k in {*alike[: max(len(alike) + 1 - most, 0)], *playing[: max(len(playing) + 1 - MOST_VOICES, 0)]}:
        voices[k] = voices[k].stopped(time)
    end = math.inf if action.loop else time + len(action.sound.load()) / SAMPLE_RATE / pitch
    voices.append(Voice(number, action, event, (Knot(time, 0.0, *gains),), pitch, time, end))
    # One that is stopped as it starts, as when a hundred bodies land at once, was never heard.
    voices[:] = [
        voice
        for voice in voices
        if voice.end > time - _KEPT_SECONDS and not (voice.fade and voice.end - voice.fade <= voice.start)
    ]


def gains_of(volume: float, offset: Array | None = None, reference: float = 1.0) -> Pair:
    """Left and right, for a sound at an `offset` along the camera's right, up and backward.

    In the middle, both are `volume`. Their power stays the same across the field, and falls by the inverse
    square law beyond the `reference` distance.
    """
    if offset is None:
        return volume, volume
    distance = max(float(np.linalg.norm(offset)), 1e-9)
    angle = (1 + offset[0] / distance) * math.pi / 4
    level = volume * math.sqrt(2) * min(reference / distance, 1.0)
    return level * math.cos(angle), level * math.sin(angle)


def mix(voices: Iterable[Voice], first: int, count: int) -> Array:
    """So many stereo samples from the sample `first` of the scene's time."""
    times, total = np.arange(first, first + count) / SAMPLE_RATE, np.zeros((count, 2))
    for voice in voices if count else ():
        if voice.start <= times[-1] and voice.end > times[0]:
            total += voice.samples_at(times)
    return total
