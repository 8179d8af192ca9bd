"""Turn depth frames into maps of presence and velocity."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Stage, Texture, Tick
from kinescene_effects.depth import cpu
from kinescene_effects.depth.params import DepthParams

CHANNELS = ("position", "velocity", "presence")
_MOST_TAPS = 4


def metres_in_a_unit(params: DepthParams, frame: Array) -> float:
    return params.unit or (1.0 if frame.dtype.kind == "f" else 0.02 if frame.dtype.itemsize == 1 else 0.001)


class Maps:
    def __init__(self, stage: Stage, params: DepthParams) -> None:
        self.stage, self.cells = stage, params.resolution
        count = math.prod(self.cells)
        self.points = stage.points(
            count, {"position": 3, "nearness": 1, "velocity": 3, "presence": 1}, publish=CHANNELS
        )
        self.reduced = stage.points(count, {"nearness": 1, "missing": 1}, publish=False)
        self.steadied = stage.points(
            count, {"value": 4, "level": 1, "background": 1, "known": 1}, publish=False
        )
        self.halfway, self.blurred, self.sums = (
            stage.points(count, {"value": 4}, publish=False) for _ in range(3)
        )
        self.run = {
            name: stage.kernel(f"depth/{name}.glsl", cpu=getattr(cpu, name))
            for name in ("reduce", "steady", "blur", "slopes", "publish")
        }
        self.frame = Texture(np.zeros((2, 2)))
        self.frames_seen = 0
        self.is_clear = False
        self.clear(params, stage.tick)

    def placement(self, params: DepthParams, tick: Tick) -> tuple[Any, Any]:
        center, extent = self.stage.framing
        return params.position.at(tick) if params.position else center, params.size or extent

    def take(self, frame: Array, interval: float, params: DepthParams, tick: Tick) -> None:
        """Process a frame that came `interval` seconds after the last."""
        height, width = frame.shape
        left, top, right, bottom = params.crop
        cells = self.cells
        run = self.run
        if self.frame.pixels.shape[:2] != frame.shape:
            self.frames_seen = 0
        self.frame.update(np.nan_to_num(frame, posinf=0) if frame.dtype.kind == "f" else frame)
        start, end = (right, left) if params.mirror else (left, right)
        # Frames have their top row first, and maps their bottom row.
        window = (
            start * width,
            bottom * height,
            (end - start) * width / cells[0],
            (top - bottom) * height / cells[1],
        )
        taps = tuple(min(max(round(abs(side)), 1), _MOST_TAPS) for side in window[2:])
        shared: dict[str, Any] = {"cells": cells, "far": params.far.at(tick)}
        metres = metres_in_a_unit(params, frame)
        run["reduce"](
            self.reduced,
            frame=self.frame,
            window=window,
            taps=taps,
            metres=metres,
            near=params.near.at(tick),
            fresh=not self.frames_seen,
            **shared,
        )
        shared.update(noise=params.noise.at(tick), adoption=-math.expm1(-interval / params.adapt.at(tick)))
        run["steady"](
            self.steadied,
            reduced=self.reduced,
            fresh=not self.frames_seen,
            open_space=np.count_nonzero(frame[::8, ::8]) < frame[::8, ::8].size / 3,
            has_background=params.background,
            **shared,
        )
        self._blur(self.steadied, self.blurred, params, tick)
        run["slopes"](self.sums, source=self.blurred, cells=cells)
        self._blur(self.sums, self.sums, params, tick)
        self._publish(params, tick, interval, 1.0)
        self.frames_seen, self.is_clear = self.frames_seen + 1, False

    def clear(self, params: DepthParams, tick: Tick) -> None:
        """Nobody is there, and the next frame does not follow from the last."""
        if not self.is_clear:
            self._publish(params, tick, 1.0, 0.0)
        self.frames_seen, self.is_clear = 0, True

    def _sigma(self, params: DepthParams, tick: Tick) -> float:
        return min(max(params.smoothing.at(tick) * self.cells[0], 0.5), 50)

    def _blur(self, source: Any, result: Any, params: DepthParams, tick: Tick) -> None:
        self.run["blur"](
            self.halfway, source=source, cells=self.cells, along=(1, 0), sigma=self._sigma(params, tick)
        )
        self.run["blur"](
            result, source=self.halfway, cells=self.cells, along=(0, 1), sigma=self._sigma(params, tick)
        )

    def _publish(self, params: DepthParams, tick: Tick, interval: float, gain: float) -> None:
        (center, extent), sigma = self.placement(params, tick), self._sigma(params, tick)
        self.run["publish"](
            self.points,
            sums=self.sums,
            blurred=self.blurred,
            cells=self.cells,
            center=center,
            extent=extent,
            per_second=np.divide(extent, self.cells) / interval,
            least_slope=0.5
            * params.noise.at(tick)
            / sigma,  # About that of a blurred step just over the noise.
            most_cells=3 * sigma,  # Slopes say nothing of a jump wider than the blur.
            gain=gain,
        )
