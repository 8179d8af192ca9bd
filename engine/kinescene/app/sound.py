"""Play a scene's music, which is then its clock."""

import io
import time
import wave
from collections.abc import Callable
from functools import cache
from typing import Any

from kinescene.scene.music import SAMPLE_RATE, SoundFile


@cache
def _has_sound_device() -> bool:
    try:
        from pyglet import media

        driver = media.get_audio_driver()
    except Exception:  # Each audio backend fails in its own way.
        return False
    return driver is not None and "Silent" not in type(driver).__name__


class Soundtrack:
    """With no sound device, or once the music has ended, the wall clock stands in."""

    def __init__(self, music: SoundFile, say: Callable[[str], None]) -> None:
        self.music = music
        self._player: Any = None
        self._position = 0.0
        self._since: float | None = None
        if not _has_sound_device():
            say("There is no sound device, so the show plays without its music.")
            return
        from pyglet import media

        data = io.BytesIO()
        with wave.open(data, "wb") as file:
            file.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(music.samples().tobytes())
        data.seek(0)
        self._source, self._player = media.load("music.wav", data, streaming=False), media.Player()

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
            if self._player.source is None:
                self._player.queue(self._source)
            self._player.seek(seconds)
            self._player.play()

    def stop(self) -> None:
        if self._since is not None:
            self._since = None
            if self._player:
                self._player.pause()
