"""Turn depth frames into maps of presence and velocity."""

import math

import numpy as np

from kinescene import Array, Cells, Stage, Texture, Tick
from kinescene_effects.depth import cpu
from kinescene_effects.depth.params import DepthParams
from kinescene_effects.depth.settings import Flow, Reading, Steadying

CHANNELS = ("position", "velocity", "presence")
_MOST_TAPS = 4
_READINGS, _TERMS = {"level": 1, "change": 1, "presence": 1}, {"drift": 2, "steepness": 1}


def metres_in_a_unit(params: DepthParams, frame: Array) -> float:
    return params.unit or (1.0 if frame.dtype.kind == "f" else 0.02 if frame.dtype.itemsize == 1 else 0.001)


class _Blur:
    def __init__(self, stage: Stage, shader: str, halfway: Cells) -> None:
        self._kernel, self._halfway = stage.kernel(shader, cpu=cpu.blur), halfway

    def __call__(self, source: Cells, result: Cells, sigma: float) -> None:
        self._kernel(self._halfway, source=source, along=(1, 0), sigma=sigma)
        self._kernel(result, source=self._halfway, along=(0, 1), sigma=sigma)


class Maps:
    def __init__(self, stage: Stage, params: DepthParams) -> None:
        def scratch(channels: dict[str, int]) -> Cells:
            return stage.cells(params.resolution, channels, publish=False)

        self.stage = stage
        self.cells = stage.cells(
            params.resolution, {"velocity": 3, "presence": 1, "nearness": 1}, publish=CHANNELS
        )
        self.reduced = scratch({"nearness": 1, "missing": 1})
        self.steadied = scratch(_READINGS | {"held": 1, "background": 1, "known": 1})
        self.blurred, self.terms = scratch(_READINGS), scratch(_TERMS)
        self.blur_readings = _Blur(stage, "depth/blur_readings.glsl", scratch(_READINGS))
        self.blur_terms = _Blur(stage, "depth/blur_terms.glsl", scratch(_TERMS))
        self.reduce, self.steady, self.slopes, self.publish = (
            stage.kernel(f"depth/{twin.__name__}.glsl", cpu=twin)
            for twin in (cpu.reduce, cpu.steady, cpu.slopes, cpu.publish)
        )
        self.frame = Texture(np.zeros((2, 2)))
        self.frames_seen = 0
        self.is_clear = False
        self.revision, self.interval = 0, 0.0  # Counts their changes; and the seconds that the last spans.
        self.place(params, stage.tick)
        self.clear(params, stage.tick)

    def place(self, params: DepthParams, tick: Tick) -> None:
        center, extent = self.stage.framing
        self.placement = params.position.at(tick) if params.position else center, params.size or extent
        self.cells.place(*self.placement)

    def take(self, frame: Array, interval: float, params: DepthParams, tick: Tick) -> None:
        """Process a frame that came `interval` seconds after the last."""
        if self.frame.size[::-1] != frame.shape:
            self.frames_seen = 0
        self.frame.update(np.nan_to_num(frame, posinf=0) if frame.dtype.kind == "f" else frame)
        self.reduce(self.reduced, frame=self.frame, reading=self._reading(frame, params, tick))
        steadying = Steadying(
            noise=params.noise.at(tick),
            far=params.far.at(tick),
            adoption=-math.expm1(-interval / params.adapt.at(tick)),
            fresh=not self.frames_seen,
            has_background=params.background,
            open_space=bool(np.count_nonzero(frame[::8, ::8]) < frame[::8, ::8].size / 3),
        )
        self.steady(self.steadied, reduced=self.reduced, steadying=steadying)
        self.blur_readings(self.steadied, self.blurred, self._sigma(params, tick))
        self.slopes(self.terms, source=self.blurred)
        self.blur_terms(self.terms, self.terms, self._sigma(params, tick))
        self._publish(params, tick, interval, 1.0)
        self.frames_seen, self.is_clear = self.frames_seen + 1, False

    def _reading(self, frame: Array, params: DepthParams, tick: Tick) -> Reading:
        (height, width), (left, top, right, bottom) = frame.shape, params.crop
        start, end = (right, left) if params.mirror else (left, right)
        # Frames have their top row first, and maps their bottom row.
        size = (end - start) * width / self.cells.shape[0], (top - bottom) * height / self.cells.shape[1]
        across, up = (min(max(round(abs(side)), 1), _MOST_TAPS) for side in size)
        return Reading(
            corner=(start * width, bottom * height),
            cell_size=size,
            taps=(across, up),
            metres=metres_in_a_unit(params, frame),
            near=params.near.at(tick),
            far=params.far.at(tick),
            fresh=not self.frames_seen,
        )

    def clear(self, params: DepthParams, tick: Tick) -> None:
        """Nobody is there, and the next frame does not follow from the last."""
        if not self.is_clear:
            self._publish(params, tick, 1.0, 0.0)
        self.frames_seen, self.is_clear = 0, True

    def _sigma(self, params: DepthParams, tick: Tick) -> float:
        return min(max(params.smoothing.at(tick) * self.cells.shape[0], 0.5), 50)

    def _publish(self, params: DepthParams, tick: Tick, interval: float, gain: float) -> None:
        (width, height), sigma = self.cells.spacing, self._sigma(params, tick)
        flow = Flow(
            per_second=(width / interval, height / interval),
            least_slope=0.5 * params.noise.at(tick) / sigma,  # That of a blurred step just over the noise.
            most_cells=3 * sigma,  # Slopes say nothing of a jump wider than the blur.
            gain=gain,
        )
        self.publish(self.cells, terms=self.terms, blurred=self.blurred, flow=flow)
        self.revision, self.interval = self.revision + 1, interval
