"""Play a scene's music, which is then its clock."""

import io
import time
import wave
from collections.abc import Callable
from functools import cache
from typing import Any

from kinescene.assets.music import SAMPLE_RATE
from kinescene.data.arrays import Array
from kinescene.params.files import SoundFile


@cache
def has_sound_device() -> bool:
    try:
        from pyglet import media

        driver = media.get_audio_driver()
    except Exception:  # Each audio backend fails in its own way.
        return False
    return driver is not None and "Silent" not in type(driver).__name__


def source_of_samples(samples: Array) -> Any:
    """From stereo int16 rows at SAMPLE_RATE."""
    from pyglet import media

    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    data.seek(0)
    return media.load("sound.wav", data, streaming=False)


class Soundtrack:
    """With no sound device, or once the music has ended, the wall clock stands in."""

    def __init__(self, music: SoundFile, say: Callable[[str], None]) -> None:
        self.music = music
        self._player: Any = None
        self._position = 0.0
        self._since: float | None = None
        self.nbytes = 0
        if not has_sound_device():
            say("There is no sound device, so the show plays without its music.")
            return
        try:
            self._open_player()
        except Exception as error:  # The file may have changed since it was analysed.
            say(f"{error}; the show plays without its music")

    def _open_player(self) -> None:
        from pyglet import media

        self.nbytes = self.music.samples().nbytes
        self._source, self._player = source_of_samples(self.music.samples()), media.Player()

    @property
    def time(self) -> float:
        if self._since is None:
            return self._position
        if self._player and self._player.source and self._player.playing:
            self._position, self._since = self._player.time, time.perf_counter()
        return self._position + time.perf_counter() - self._since

    def play_from(self, seconds: float) -> None:
        """Start, unless it is already playing."""
        if self._since is not None:
            return
        self._position, self._since = seconds, time.perf_counter()
        if self._player and seconds < self._source.duration:
            player, self._player = self._player, None  # If the device has gone, it is not tried again.
            if player.source is None:
                player.queue(self._source)
            player.seek(seconds)
            player.play()
            self._player = player

    def stop(self) -> None:
        if self._since is not None:
            self._since = None
            if self._player:
                self._player.pause()
