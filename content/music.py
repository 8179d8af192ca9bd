"""The intro's music: 18 bars at 120 beats a minute, in A minor."""

from pathlib import Path

import av
import numpy as np
from scipy.signal import butter, sosfilt

RATE, BEAT, BARS = 48_000, 0.5, 18
CHORDS = [(57, 60, 64), (53, 57, 60), (48, 52, 55), (55, 59, 62)]  # Am, F, C and G, as MIDI notes.
NOISE = np.random.default_rng(1).uniform(-1, 1, 4 * RATE)


def seconds(length):
    return np.arange(int(length * RATE)) / RATE


def filtered(sound, frequency, kind="lowpass"):
    return sosfilt(butter(2, frequency, kind, fs=RATE, output="sos"), sound)


def saw(note, length, cutoff, attack, decay):
    t, frequency = seconds(length), 440 * 2 ** ((note - 69) / 12)
    voices = sum(2 * (t * frequency * detune % 1) - 1 for detune in (0.996, 1, 1.004)) / 3
    return (
        filtered(voices, cutoff)
        * np.minimum(t / attack, 1)
        * np.exp(-t / decay)
        * np.minimum((length - t) / 0.05, 1)
    )


def compose():
    mix = np.zeros((int((BARS * 4 * BEAT + 4) * RATE), 2))

    def play(sound, beat, gain, pan=0.0):
        first = int(beat * BEAT * RATE)
        mix[first : first + len(sound)] += gain * np.outer(sound, (1 - pan, 1 + pan))

    t = seconds(0.4)
    kick = np.sin(2 * np.pi * (48 * t + 3.2 * (1 - np.exp(-t / 0.03)))) * np.exp(-t / 0.11)
    snare, hat = (
        filtered(NOISE[: len(t)], low, "highpass") * np.exp(-t / decay)
        for low, decay in ((1200, 0.06), (7000, 0.02))
    )
    for bar in range(BARS):
        chord, start = CHORDS[bar % 4 if bar < 16 else 0], 4 * bar
        for voice, note in enumerate(chord):
            play(saw(note, 2.3, 900 + 60 * bar, 0.5, 3), start, 0.13, (voice - 1) * 0.6)
        for step in range(16 if 2 <= bar < 17 else 0):
            pluck = saw(chord[step % 3] + 12 * (1 + step // 3 % 2), 0.3, 1500 + 200 * bar, 0.003, 0.07)
            play(pluck, start + step / 4, 0.12, -0.4)
            play(pluck, start + step / 4 + 0.75, 0.05, 0.8)
        for beat in range(4 if 5 <= bar < 16 else 0):
            play(kick, start + beat, 0.6)
            play(hat, start + beat + 0.5, 0.2, 0.3)
            play(snare, start + beat, 0.28 * (beat % 2))
            play(saw(chord[0] - 24, 0.24, 500, 0.005, 0.2), start + beat + 0.5, 0.45)
    for bar in (5, 9, 16):  # A rising wind into each new part.
        play(filtered(NOISE[: 2 * RATE], 3000) * (seconds(2) / 2) ** 3, 4 * bar - 4, 0.22)
    play(kick, 64, 0.8)
    mix = mix[: int(BARS * 4 * BEAT * RATE)]
    return np.tanh(1.2 * mix) * np.minimum(np.arange(len(mix))[::-1] / (1.5 * RATE), 1)[:, None] * 0.9


def make(folder: Path) -> None:
    frame = av.AudioFrame.from_ndarray(
        compose().astype(np.float32).reshape(1, -1), format="flt", layout="stereo"
    )
    frame.sample_rate, frame.pts = RATE, 0
    with av.open(str(folder / "intro.ogg"), "w") as file:
        stream = file.add_stream("libopus", RATE, layout="stereo")
        stream.codec_context.bit_rate = 96_000
        file.mux([*stream.encode(frame), *stream.encode(None)])
