"""Pins: the points that they hold, the tethers to them, and how they follow something or jump."""

from functools import partial
from typing import Any

import numpy as np

from kinescene import Array, Constant, Movement, Points, Stage, Tick, Tie, placement_of
from kinescene_effects.cloth.cpu.loads import lead
from kinescene_effects.cloth.fabric import GRAVITY, Fabric
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.state import PINNED


def pin_moves(params: ClothParams, tick: Tick) -> Array:
    """Each pin's offset, and whether it still holds."""
    rows = [(*pin.offset.at(tick), pin.until is None or tick.time <= pin.until) for pin in params.pins]
    return np.array(rows or [(0, 0, 0, False)], np.float32)


def tethering(params: ClothParams, tick: Tick) -> dict[str, Any]:
    """The uniforms of tethers.glsl."""
    return {
        # They would hold torn pieces, and squeeze a balloon.
        "tethered": Constant(bool(params.pins) and not params.tear and params.pressure is None),
        # Elastic cloth may stretch as far as four times its own weight would take it.
        "tether_slack": 1
        + 4 * GRAVITY * placement_of(params).scale * max(params.size) * params.stretch.at(tick),
    }


def _tethers(fabric: Fabric, pins: Array) -> Array:
    """For each point, the nearest pin in each of the two nearest groups: index, distance, index, distance."""
    groups = [np.flatnonzero(pins == group) for group in np.unique(pins[pins >= 0])]
    if not groups:
        return np.zeros((len(pins), 4))
    distances, anchors = map(np.array, zip(*map(fabric.nearest_of, groups)))
    ranks = np.argsort(distances, axis=0, kind="stable")[[0, min(1, len(groups) - 1)]]
    points = np.arange(len(pins))
    return np.column_stack([table[rank, points] for rank in ranks for table in (anchors, distances)])


class Pins:
    """Where pins jump, or start away from the flat cloth, it goes with them and is not whipped along."""

    def __init__(self, stage: Stage, points: Points, fabric: Fabric, params: ClothParams) -> None:
        self.frames, self.points = stage.frames, points
        rest, held, pins = (
            fabric.rest(),
            [fabric.pinned(pin) for pin in params.pins],
            np.full(points.count, -1),
        )
        for number, rows in enumerate(held):
            pins[rows] = number
        is_pinned = pin_moves(params, stage.tick)[pins, 3] * (pins >= 0)
        points.write(pin=pins, state=PINNED * is_pinned, tethers=_tethers(fabric, pins))
        self.numbers, self.held = pins, np.zeros(points.count, bool)
        self.pulls = np.array([stage.can_pull(pin.follow) for pin in params.pins] or [False])
        self.rest = rest
        self.middles = np.array([rest[rows].mean(axis=0) for rows in held])
        writes = [name for name in ("position", "lead") if name in points.channels]
        self.lead = stage.kernel("cloth/lead.glsl", cpu=partial(lead, stage), writes=writes)
        offsets = [pin.offset.at(stage.tick) for pin in params.pins]
        self._move(params, stage.tick, [Movement(at, at, at, at) for at in offsets], is_first=True)

    def _homes(self, params: ClothParams) -> Array:
        """In an instance, a pin that follows nothing of its own follows that, from its place on the flat cloth."""
        return self.middles * [[bool(placement_of(params) and not pin.follow)] for pin in params.pins]

    def moves(self, params: ClothParams, tick: Tick) -> Array:
        """As `pin_moves` at the step's end. A pin that pulls on a body leaves its points free, for a tie to hold."""
        moves = pin_moves(params, tick.later(tick.dt))
        if params.pins and placement_of(params):
            moves[:, :3] += self._homes(params)
        moves[self.pulls, 3] = 0
        return moves

    def held_points(self, params: ClothParams, tick: Tick) -> Array:
        """The very same array for as long as it is true."""
        held = (self.moves(params, tick)[self.numbers, 3] > 0) & (self.numbers >= 0)
        self.held = self.held if np.array_equal(held, self.held) else held
        return self.held

    def ties(self, params: ClothParams, tick: Tick) -> list[Tie]:
        moves, ties = pin_moves(params, tick.later(tick.dt)), []
        for number, pin in enumerate(params.pins):
            if self.pulls[number] and pin.follow:
                rows = np.flatnonzero(self.numbers == number)
                places = self.rest[rows] - self.middles[number] + moves[number, :3]
                ties.append(Tie(rows, pin.follow, places, bool(moves[number, 3])))
        return ties

    def step(self, params: ClothParams, tick: Tick) -> None:
        self._move(params, tick, [pin.offset.movement(tick) for pin in params.pins], is_first=False)

    def _move(self, params: ClothParams, tick: Tick, offsets: list[Movement], *, is_first: bool) -> None:
        home = placement_of(params)
        numbers = [self.frames.number(pin.follow or home) for pin in params.pins]
        if not any(numbers) and not any(any(offset.jump) for offset in offsets):
            return
        holds = [pin.until is None or tick.time <= pin.until for pin in params.pins]
        held_by = {number for number, is_holding in zip(numbers, holds) if is_holding}
        homes = self._homes(params)
        self.lead(
            self.points,
            frames=self.frames,
            pin_count=Constant(len(numbers)),
            pin_middles=np.column_stack([self.middles, numbers]),
            pin_starts=np.column_stack([homes + [offset.start for offset in offsets], holds]),
            pin_jumps=np.array([offset.jump for offset in offsets]),
            pin_ends=homes + [offset.end for offset in offsets],
            turning_frame=held_by.pop() if len(held_by) == 1 else self.frames.number(home),
            is_first=is_first,
        )
