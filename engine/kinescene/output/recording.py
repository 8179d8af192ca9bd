"""Record the window as it plays."""

from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from kinescene.assets.music import SAMPLE_RATE
from kinescene.errors import KinesceneError
from kinescene.logic.sound import mix
from kinescene.output.files import unused_path
from kinescene.output.film import DEFAULT_FPS
from kinescene.output.video import sound_between, take_sink
from kinescene.render.renderer import Renderer
from kinescene.runtime.simulation import Simulation


class Recording:
    """The window's record key. Time moves one frame for each frame drawn, so the video is smooth."""

    def __init__(self, title: str, size: tuple[int, int]) -> None:
        self.path, self.size, self.frames = unused_path(Path("recordings"), title, ".mp4"), size, 0
        self._open = ExitStack()
        self._add = self._open.enter_context(take_sink(self.path, size, DEFAULT_FPS))

    def add(self, renderer: Renderer, simulation: Simulation, silent: bool) -> None:
        """If it raises, the file is closed, and holds the take so far."""
        sound = sound_between(simulation.scene, simulation.time, simulation.time + 1 / DEFAULT_FPS)
        # What the next frame will sound has yet to happen, so the rules' sounds come a frame late.
        voices, now = simulation.shared.signals.history.memory.voices, round(simulation.time * SAMPLE_RATE)
        sound = (sound + mix(voices, now - len(sound), len(sound))).clip(-32768, 32767).astype(np.int16)
        pixels = renderer.pixels()
        try:
            self._add(self.frames, pixels, sound * (not silent))
        except Exception as error:
            self._open.__exit__(type(error), error, error.__traceback__)
            raise
        self.frames += 1

    def finish(self) -> None:
        self._open.close()

    def discard(self) -> None:
        with suppress(KinesceneError):
            self.finish()
        self.path.unlink(missing_ok=True)
