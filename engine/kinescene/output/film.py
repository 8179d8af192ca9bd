"""Make a film's frames offscreen. Each is the same, whichever frames were made before it."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinescene.assets.music import SAMPLE_RATE
from kinescene.data.arrays import Array
from kinescene.gpu.context import current_device
from kinescene.logic.sound import mix
from kinescene.output.cut import Cut, Part
from kinescene.output.video import sound_between
from kinescene.render.effort import Sample
from kinescene.render.exposure import Depth, Exposure
from kinescene.render.renderer import Renderer
from kinescene.runtime.live.journal import Replay
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene

DEFAULT_FPS = 30
_ON_THE_STEP = 1e-6  # Steps.


@dataclass(frozen=True)
class Format:
    size: tuple[int, int]
    fps: float = DEFAULT_FPS
    transparent: bool = False
    depth: Depth = "8"
    supersample: int = 1
    shutter: float = 0.0  # The share of each frame for which it is open.
    samples: int = 16
    cut: Cut = field(default_factory=Cut)
    is_sampled: bool = False  # Whether it takes its `samples` even with no shutter.

    def moments_of(self, number: float) -> list[float]:
        count = self.samples if self.shutter or self.is_sampled else 1
        return [(number + self.shutter * (k + 0.5) / count) / self.fps for k in range(count)]

    @property
    def is_plain(self) -> bool:
        """Whether each frame is one picture, as the window would draw it."""
        is_one_scene = len(self.cut.turns) == 1 and not self.cut.loop
        return (
            is_one_scene
            and self.depth == "8"
            and self.supersample == 1
            and not (self.shutter or self.is_sampled)
        )


class Shot(NamedTuple):
    pixels: Array
    sound: Array | None


class Film:
    """It is quickest to ask for frames in order: going back starts a scene again."""

    def __init__(self, scenes: Sequence[Scene], start: Callable[[Scene], Simulation], form: Format) -> None:
        self.scenes, self._start, self.form = scenes, start, form
        self._viewers: dict[tuple[int, bool], Viewer] = {}
        self._next = 0.0  # The number of the frame that would follow the last one drawn.
        self.has_sound = any(scene.has_sound for scene in scenes)
        self.first = self._viewer(form.cut.parts_at(0.0)[-1]).simulation
        self.device = device = current_device()
        self._exposure = None if form.is_plain else Exposure(device, form.size, form.supersample, form.depth)
        self._renderer = self._exposure.renderer if self._exposure else Renderer(device, form.size)

    def shoot(self, number: float) -> Shot:
        with self.device.in_use():
            self._lead_up_to(number)
            self._expose(number)
            form = self.form
            pixels = (
                self._exposure.pixels(transparent=form.transparent)
                if self._exposure
                else self._renderer.pixels()
            )
        return Shot(pixels, self._sound(number) if self.has_sound else None)

    def _lead_up_to(self, number: float) -> None:
        """Draw the earlier frames that post steps still remember."""
        if number == self._next:
            return
        if number < self._next:
            self.close()
            self._next = 0.0
        viewers = list(map(self._viewer, self.form.cut.parts_at(number / self.form.fps)))
        memory = max(
            sum(each.plugin.memory() for each in viewer.simulation.running.posts) for viewer in viewers
        )
        first = max(math.floor(number - memory * self.form.fps) - 1, 0) if memory else math.ceil(number)
        for viewer in self._viewers.values() if first > self._next else ():
            viewer.forget()
        for earlier in range(max(first, math.ceil(self._next)), math.ceil(number - _ON_THE_STEP)):
            self._expose(earlier)

    def _viewer(self, part: Part) -> Viewer:
        if (key := part.player) not in self._viewers:
            self._viewers[key] = Viewer(
                self._start(self.scenes[part.scene]), transparent=self.form.transparent
            )
        return self._viewers[key]

    def _expose(self, number: float) -> None:
        moments = self.form.moments_of(number)
        if self._exposure:
            self._exposure.clear()
        for index, parts in enumerate(map(self.form.cut.parts_at, moments)):
            self._let_go_of_those_before(parts)
            for part in parts:
                viewer = self._viewer(part)
                viewer.sample = Sample(_shuffled(index, len(moments)), len(moments))
                self._draw(viewer, part.time)
                if self._exposure:
                    self._exposure.add(part.weight / len(moments), part.wipe, inverts=part.is_wiped_out)
        self._next = number + 1

    def _let_go_of_those_before(self, parts: list[Part]) -> None:
        for scene, is_echo in list(self._viewers):
            if scene < min((part.scene for part in parts if part.is_echo == is_echo), default=0):
                self._viewers.pop((scene, is_echo)).simulation.close()

    def _draw(self, viewer: Viewer, time: float) -> None:
        simulation = viewer.simulation
        steps = math.ceil((exact := time * simulation.scene.rate) - _ON_THE_STEP)
        simulation.step(steps - simulation.turns)
        viewer.rewind = steps - exact if steps - exact > _ON_THE_STEP else 0.0
        viewer.draw(self._renderer)

    def _sound(self, number: float) -> Array:
        begin, end = (round(each / self.form.fps * SAMPLE_RATE) for each in (number, number + 1))
        later = {part.player: part.loudness for part in self.form.cut.parts_at(end / SAMPLE_RATE)}
        total = np.zeros((end - begin, 2))
        for part in self.form.cut.parts_at(number / self.form.fps):
            samples = self._samples_of(part, len(total))
            total += (
                samples
                * np.linspace(part.loudness, later.get(part.player, part.loudness), len(total), False)[
                    :, None
                ]
            )
        return total.round().clip(-32768, 32767).astype(np.int16)

    def _samples_of(self, part: Part, count: int) -> Array:
        viewer = self._viewers.get(part.player)
        scene = viewer.simulation.scene if viewer else self.scenes[part.scene]
        first = round(max(part.time - (_seconds_behind(viewer.simulation) if viewer else 0), 0) * SAMPLE_RATE)
        music = sound_between(scene, first / SAMPLE_RATE, (first + count) / SAMPLE_RATE)
        if not (
            viewer
            and (scene.rules or scene.scripts or viewer.simulation.shared.signals.history.memory.voices)
        ):
            return music
        # Sounds may begin within the frame, so the scene takes now the steps that the next frame needs.
        simulation = viewer.simulation
        simulation.step(
            math.ceil((part.time + 1 / self.form.fps) * scene.rate - _ON_THE_STEP) - simulation.turns
        )
        first = round((part.time - _seconds_behind(simulation)) * SAMPLE_RATE)
        return music + mix(simulation.shared.signals.history.memory.voices, first, count)

    def close(self) -> None:
        while self._viewers:
            self._viewers.popitem()[1].simulation.close()


def _shuffled(index: int, count: int) -> int:
    """So that a sample's place on a light or the lens does not go with its moment. The first stays first."""
    stride = next(each for each in itertools.count(round(0.38 * count)) if math.gcd(each, count) == 1)
    return index * stride % count


def _seconds_behind(simulation: Simulation) -> float:
    """A performance may have looped, or a rule changed the scene, so that its time is no longer the film's."""
    skipping = journal.turns_to_skip if isinstance(journal := simulation.shared.journal, Replay) else 0
    return (simulation.turns + skipping - simulation.steps) / simulation.scene.rate
