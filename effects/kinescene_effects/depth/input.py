"""The depth input."""

import math
import time
from collections.abc import Iterator
from itertools import count
from typing import Any, ClassVar

import numpy as np

from kinescene import Array, Input, Stage, Tick, Uniforms, View
from kinescene_effects.depth import cameras, cpu
from kinescene_effects.depth.clips import checked
from kinescene_effects.depth.maps import CHANNELS, Maps, metres_in_a_unit
from kinescene_effects.depth.params import SourceParams
from kinescene_effects.depth.visitors import Visitors


class Depth(Input):
    """A depth camera or a clip, as maps of where people are and how they move. Its value is their number.

    For another camera, extend this with `Params` that extend `DepthParams`, and write `frames`.
    """

    Params: ClassVar[Any] = SourceParams
    channels = CHANNELS

    _count: float = 0.0
    _own_value: float | None = None

    def frames(self) -> Iterator[Array]:
        """Open the camera and yield its frames, top row first. This runs on a thread, and may block."""
        return cameras.built_in_frames(self.params.webcam)

    def setup(self, stage: Stage) -> None:
        self.stage, self.maps = stage, Maps(stage, self.params)
        self.visitors = Visitors()
        self.file: Any = getattr(self.params, "file", None)
        self.capture = None if self.file or stage.is_replaying else cameras.Capture(self.frames)
        self.shown: float = -1  # The number of the last frame taken, or its time if live.
        if self.file:
            self.fps = self.params.fps or self.file.load().fps or 30

    def update(self, tick: Tick) -> None:
        self._take_frame(tick)
        if any(map(self.stage.is_heard, ("value", "enter", "exit"))):
            self._count_visitors(tick)

    def _count_visitors(self, tick: Tick) -> None:
        cells = self.maps.cells
        if maps := self.stage.read_delayed(cells):
            for kind, place in self.visitors.count(maps, cells, cells.read("position"), tick.dt):
                self.stage.fire(f"{self.params.name}.{kind}", position=place)
        self.signals, self._count = {**self.signals, **self.visitors.signals}, self.visitors.signals["count"]

    @property
    def value(self) -> float:
        """The number of visitors, unless a subclass sets one of its own."""
        return self._count if self._own_value is None else self._own_value

    @value.setter
    def value(self, value: float) -> None:
        self._own_value = value

    def _take_frame(self, tick: Tick) -> None:
        self.maps.place(self.params, tick)
        if not self.file:
            self._follow_camera(tick)
            return
        number, length = math.floor(tick.time * self.fps + 1e-6), self.file.load().length
        if number >= length and not self.params.loop:
            self.maps.clear(self.params, tick)
        elif number != self.shown:
            if number // length != self.shown // length:
                self.maps.clear(self.params, tick)  # The cut back to the start is not movement.
            self.maps.take(self._read(number % length), (number - self.shown) / self.fps, self.params, tick)
            self.shown = number

    def _read(self, index: int) -> Array:
        with self.file.reading():
            return checked(self.file.load().frame(index))

    def _follow_camera(self, tick: Tick) -> None:
        when, frame = self.stage.sense(self._look) or (None, None)
        if when is None:
            self.maps.clear(self.params, tick)
        elif frame is not None and when != self.shown:
            self.maps.take(np.asarray(frame), min(max(when - self.shown, 1 / 120), 0.5), self.params, tick)
            self.shown = when

    def _look(self) -> tuple[float, Array | None] | None:
        """The newest frame's time, with the frame if it is new, or None while there is no picture."""
        assert self.capture
        newest = self.capture.newest()
        self.problem = self.capture.problem and f"{self.capture.problem}; trying again"
        if not self.problem and self.capture.is_slow_to_open:
            self.problem = "waiting for the camera to open"
        if self.problem or newest is None:
            return None
        return newest[0], newest[1] if newest[0] != self.shown else None

    def record(self) -> Iterator[tuple[float, Array]]:
        for number in count():
            if self.file:
                if number >= self.file.load().length:
                    return
                when, frame = number / self.fps, self._read(number)
            else:
                assert self.capture
                while (newest := self.capture.newest()) is None or newest[0] == self.shown:
                    if self.capture.problem:
                        raise self.params.error("", f"the source failed: {self.capture.problem}")
                    time.sleep(0.002)
                when, frame = newest
                self.shown = when
            millimetres = np.nan_to_num(frame * (1000 * metres_in_a_unit(self.params, frame)), posinf=0)
            yield when, np.clip(millimetres + 0.5, 0, 65535).astype(np.uint16)

    def uniforms(self, tick: Tick) -> Uniforms:
        """What a kernel that includes depth/maps.glsl needs. `maps` is a cell grid."""
        cells, (center, extent) = self.maps.cells, self.maps.placement
        return {"maps": cells, "map_cells": cells.shape, "map_center": center, "map_extent": extent}

    def map_at(self, uv: Array) -> Array:
        """Rows of velocity x, y and presence: the twin of `map_at` there. Only on the cpu backend."""
        cells, (center, extent) = self.maps.cells, self.maps.placement
        positions = center[:2] + (uv - 0.5) * extent
        found = np.column_stack(
            [cells.sample("velocity", positions)[:, :2], cells.sample("presence", positions)]
        )
        return found * cpu.map_fade(uv)

    def draw_overlay(self, view: View) -> None:
        across, up = self.maps.cells.shape
        view.inset("depth/inset.glsl", 2 * across / up, height=0.2, **self.uniforms(view.tick))

    def suspend(self) -> None:
        if self.capture:
            self.capture.close()

    def resume(self) -> None:
        if self.capture:
            self.capture.open()

    def close(self) -> None:
        if capture := getattr(self, "capture", None):
            capture.close()
