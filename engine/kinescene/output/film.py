"""Render a run of frames, offscreen or from the window."""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

from kinescene.gpu.context import current_device
from kinescene.output.files import unused_path
from kinescene.output.video import frame_sink, sound_between, take_sink
from kinescene.render.renderer import Renderer
from kinescene.runtime.live.journal import Replay
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer

DEFAULT_FPS = 30


class Film:
    """Frame k shows the scene at k / fps seconds, whichever frame the film starts from."""

    def __init__(
        self, simulation: Simulation, size: tuple[int, int], fps: float, transparent: bool = False
    ) -> None:
        self.simulation, self.fps = simulation, fps
        self.renderer = Renderer(current_device(), size)
        self.viewer = Viewer(simulation, transparent=transparent)

    def shoot(self, time: float) -> None:
        self.simulation.step(round(time * self.simulation.scene.rate) - self.simulation.turns)
        self.viewer.draw(self.renderer)

    def lead_up_to(self, time: float) -> None:
        """Draw the earlier frames that post-processing still remembers at `time`."""
        memory = sum(instance.plugin.memory() for instance in self.simulation.running.posts)
        for number in (
            range(max(math.floor((time - memory) * self.fps) - 1, 0), math.ceil(time * self.fps - 1e-6))
            if memory
            else ()
        ):
            self.shoot(number / self.fps)

    def write(self, path: Path, frames: range, progress: Callable[[range], Iterable[int]]) -> None:
        scene, fps, renderer = self.simulation.scene, self.fps, self.renderer
        sink = frame_sink(
            path, renderer.size, fps, sound=scene.music is not None, transparent=self.viewer.transparent
        )
        with renderer.device.in_use(), sink as add:
            self.lead_up_to(frames.start / fps)
            for number in progress(frames):
                self.shoot(number / fps)
                # A performance may have looped, so that the scene's time is no longer the film's.
                behind = min(self._steps_behind() / scene.rate, number / fps)
                sound = sound_between(scene, number / fps - behind, (number + 1) / fps - behind)
                add(number, renderer.pixels(), sound)

    def _steps_behind(self) -> int:
        journal = self.simulation.shared.journal
        held = journal.turns_to_skip if isinstance(journal, Replay) else 0
        return self.simulation.turns + held - self.simulation.steps


class Recording:
    """The window's record key. Time moves one frame for each frame drawn, so the video is smooth."""

    def __init__(self, title: str, size: tuple[int, int]) -> None:
        self.path, self.size, self.frames = unused_path(Path("recordings"), title, ".mp4"), size, 0
        self._open = ExitStack()
        self._add = self._open.enter_context(take_sink(self.path, size, DEFAULT_FPS))

    def add(self, renderer: Renderer, simulation: Simulation, silent: bool) -> None:
        """If it raises, the file is closed, and holds the take so far."""
        sound = sound_between(simulation.scene, simulation.time, simulation.time + 1 / DEFAULT_FPS)
        pixels = renderer.pixels()
        try:
            self._add(self.frames, pixels, sound * (not silent))
        except Exception as error:
            self._open.__exit__(type(error), error, error.__traceback__)
            raise
        self.frames += 1

    def finish(self) -> None:
        self._open.close()
