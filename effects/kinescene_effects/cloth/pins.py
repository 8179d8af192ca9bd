"""Pins that follow something or jump. The twin of shaders/cloth/lead.glsl."""

from functools import partial

import numpy as np

from kinescene import Array, Constant, Frames, Movement, Points, Stage, Tick
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.sheet import PINNED, Sheet


class Pins:
    """Where pins jump, or start away from the flat cloth, the cloth goes with them and is not whipped along."""

    def __init__(self, stage: Stage, points: Points, sheet: Sheet, params: ClothParams) -> None:
        self.frames, self.points, self.sheet = stage.frames, points, sheet
        rest = sheet.rest()
        self.middles = np.array([rest[np.unique(sheet.pinned(pin))].mean(axis=0) for pin in params.pins])
        writes = [name for name in ("position", "lead") if name in points.channels]
        self.lead = stage.kernel("cloth/lead.glsl", cpu=partial(_lead_on_cpu, stage, rest), writes=writes)
        offsets = [pin.offset.at(stage.tick) for pin in params.pins]
        self._move(params, stage.tick, [Movement(at, at, at, at) for at in offsets], is_first=True)

    def step(self, params: ClothParams, tick: Tick) -> None:
        self._move(params, tick, [pin.offset.movement(tick) for pin in params.pins], is_first=False)

    def _move(self, params: ClothParams, tick: Tick, offsets: list[Movement], *, is_first: bool) -> None:
        numbers = [self.frames.number(pin.follow) for pin in params.pins]
        if not any(numbers) and not any(any(offset.jump) for offset in offsets):
            return
        holds = [pin.until is None or tick.time <= pin.until for pin in params.pins]
        held_by = {number for number, is_holding in zip(numbers, holds) if is_holding}
        self.lead(
            self.points,
            frames=self.frames,
            pin_count=Constant(len(numbers)),
            pin_middles=np.column_stack([self.middles, numbers]),
            pin_starts=np.column_stack([[offset.start for offset in offsets], holds]),
            pin_jumps=np.array([offset.jump for offset in offsets]),
            pin_ends=np.array([offset.end for offset in offsets]),
            turning_frame=held_by.pop() if len(held_by) == 1 else 0,
            is_first=is_first,
            resolution=params.resolution,
            top_left=self.sheet.top_left,
            rightward=self.sheet.rightward,
            downward=self.sheet.downward,
        )


def _lead_on_cpu(
    stage: Stage,
    rest: Array,
    points: Points,
    frames: Frames,
    pin_middles: Array,
    pin_starts: Array,
    pin_jumps: Array,
    pin_ends: Array,
    turning_frame: int,
    is_first: bool,
    **lattice: object,
) -> None:
    pins, position, places = points["pin"].astype(int), points["position"], np.zeros((2, len(pin_ends), 3))
    for k, (middle, frame) in enumerate(zip(pin_middles[:, :3], pin_middles[:, 3].astype(int))):
        start = pin_starts[k, :3] + middle * (not frame)
        places[0, k] = middle if is_first else frames.before(frame).framed_point(start - pin_jumps[k])
        places[1, k] = frames.path(frame, 0).framed_point(start)
        if frame:
            flat = rest[pins == k] + pin_ends[k]
            points["lead"][pins == k] = frames.path(frame).framed_point(flat - middle) - flat
    if not (holds := pin_starts[:, 3] > 0).any():
        return
    before, after = places[:, holds].mean(axis=1)

    def shift_of(points: Array) -> Array:
        arms = points - before
        unturned = arms if is_first else frames.before(turning_frame).unframed_vector(arms)
        return after - before + frames.path(turning_frame, 0).framed_vector(unturned) - arms

    is_pinned = points["state"].astype(int) & PINNED > 0
    own_jumps = (places[1] - places[0] - shift_of(places[0]))[pins] * is_pinned[:, None]
    position += stage.world.confine(shift_of(position) + own_jumps)
