"""The marble game's sounds."""

import wave
from pathlib import Path

import numpy as np

from music import NOISE, RATE, filtered, seconds


def bell(note, length, decay):
    """A struck bar, whose upper partials die first."""
    t, frequency = seconds(length), 440 * 2 ** ((note - 69) / 12)
    partials = (np.sin(2 * np.pi * frequency * k * t) * np.exp(-t * k / decay) / k**2 for k in (1, 2, 4))
    return sum(partials) * np.minimum(t / 0.001, 1)


def fanfare():
    mix = np.zeros(int(1.3 * RATE))
    for number, note in enumerate((72, 76, 79, 84)):
        first, sound = int(number * 0.1 * RATE), bell(note, 1, 0.3)
        mix[first : first + len(sound)] += sound
    return mix


def make(folder: Path) -> None:
    knock, fall = seconds(0.12), seconds(0.6)
    sounds = {
        "knock": bell(57, 0.12, 0.03) + filtered(NOISE[: len(knock)], 2500) * np.exp(-knock / 0.006),
        "point": bell(88, 0.4, 0.1),
        "fall": np.sin(2 * np.pi * 260 * (1 - np.exp(-fall / 0.4))) * np.sin(np.pi * fall / 0.6),
        "fanfare": fanfare(),
    }
    for name, sound in sounds.items():
        sound *= np.minimum(np.arange(len(sound))[::-1] / (0.03 * RATE), 1)
        with wave.open(str(folder / f"{name}.wav"), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes((sound / np.abs(sound).max() * 20_000).astype("<i2").tobytes())
