"""Play the sounds that a scene's rules make, each through a player of its own."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kinescene.assets.music import SAMPLE_RATE
from kinescene.logic.sound import Knot, Voice
from kinescene.window.sound import has_sound_device, source_of_samples

_LATEST = 0.25  # Seconds. A sound that began longer ago, as during a seek, is left out.
_LONGEST = 600  # Seconds of a sound that are played.


class _Playing(NamedTuple):
    player: Any
    pitch: float  # That which is baked into its samples.


class Voices:
    """Not every driver can pan or pitch, so both are baked into the samples. A loop's volume then follows its voice."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._is_off = say, False
        self._playing: dict[int, _Playing] = {}
        self._latest = 0  # The number of the last voice that was begun.

    def follow(self, voices: Sequence[Voice], time: float) -> None:
        if self._is_off or not (voices or self._playing):
            return
        try:
            if not has_sound_device():
                raise OSError("there is no sound device")
            self._follow({voice.number: voice for voice in voices}, time)
        except Exception as error:  # Each audio backend fails in its own way.
            self._is_off, self._playing = True, {}
            self._say(f"{error}, so the scene plays without its sounds")

    def _follow(self, voices: dict[int, Voice], time: float) -> None:
        for number, (player, _) in list(self._playing.items()):
            voice = voices.get(number)
            # One that ends by itself is left to its player, as a slow scene falls behind the wall clock.
            if player.source is None or (time >= voice.end and voice.fade if voice else player.loop):
                self._playing.pop(number).player.delete()
        for number, voice in voices.items():
            is_new = number > self._latest and time - voice.start < _LATEST
            if number not in self._playing and (is_new or (voice.action.loop and time < voice.end)):
                self._begin(voice)
            if playing := self._playing.get(number):
                fading = min((voice.end - time) / voice.fade, 1.0) if voice.fade else 1.0
                playing.player.volume = fading * _volume_of(voice)
                playing.player.pitch = voice.pitch / playing.pitch
        self._latest = max(self._latest, *voices, 0)

    def _begin(self, voice: Voice) -> None:
        from pyglet import media

        seconds = min(len(voice.action.sound.load()) / SAMPLE_RATE / voice.pitch, _LONGEST)
        gains = np.divide(voice.knots[-1][2:], _volume_of(voice)) if _volume_of(voice) else (1.0, 1.0)
        alone = Voice(0, voice.action, None, (Knot(0.0, 0.0, *gains),), voice.pitch, 0.0, math.inf)
        samples = alone.samples_at(np.arange(max(round(seconds * SAMPLE_RATE), 1)) / SAMPLE_RATE)
        player = media.Player()
        player.queue(source_of_samples(samples.clip(-32768, 32767).astype(np.int16)))
        player.loop, player.volume = voice.action.loop, _volume_of(voice)
        player.play()
        self._playing[voice.number] = _Playing(player, voice.pitch)

    def stop(self) -> None:
        """A loop starts again when it is next followed."""
        while self._playing:
            self._playing.popitem()[1].player.delete()


def _volume_of(voice: Voice) -> float:
    return min(max(voice.knots[-1][2:]), 1.0)
