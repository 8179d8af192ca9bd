"""Emitters: they give birth into rings of their own, from which the pool's dead slots are filled."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from kinescene import Event, Points, Stage, Tick
from kinescene_effects.liquid.adoption import Adoption, Brood
from kinescene_effects.liquid.params import LiquidEmitter, LiquidParams
from kinescene_effects.liquid.taps import Tap
from kinescene_effects.particles.source import Nursery, Source, Turn

_BORN = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1}
_LEAST_RING = 8192


class Pouring:
    def __init__(self, stage: Stage, params: LiquidParams, drops: Points, width: float) -> None:
        self.width, self.axes = width, 2 if stage.is_2d else 3
        spouts, self.known = params.spouts(), (params, [each.as_particles() for each in params.spouts()])
        ring = drops.count if any(spout.bursts for spout in spouts) else min(drops.count, _LEAST_RING)
        tinted = {"tint": 4, "scale": 1} if "tint" in drops.channels else {}
        self.born = stage.points(ring * len(spouts), _BORN | tinted, publish=False)
        nursery = Nursery(stage, self.born, self.known[1])
        self.sources = [
            Source(nursery, k, emitter, range(k * ring, (k + 1) * ring), params.thinning, takes_color=False)
            for k, emitter in enumerate(self.known[1])
        ]
        self.taps = [Tap(stage, width) if spout.is_tap else None for spout in spouts]
        self.adoption = Adoption(stage, drops, self.born)
        self.adopted = [0] * len(spouts)

    def _turns(self, params: LiquidParams, tick: Tick) -> list[Turn]:
        if self.known[0] is not params:
            self.known = params, [each.as_particles() for each in params.spouts()]
        return [Turn(*pair, params.lifetime, tick, 0.0) for pair in zip(self.sources, self.known[1])]

    def begin(self, params: LiquidParams, tick: Tick, traits: list[dict[str, Any]]) -> None:
        for turn, tap in zip(self._turns(params, tick), self.taps):
            if not tap:
                turn.begin(params.start - params.prewarm)
        self._adopt(params, tick, traits)

    def rehearse(self, params: LiquidParams, tick: Tick, traits: list[dict[str, Any]]) -> None:
        for turn in self._turns(params, tick):
            turn.rehearse()
        self._adopt(params, tick, traits)

    def pour(
        self, params: LiquidParams, tick: Tick, events: Sequence[Event], traits: list[dict[str, Any]]
    ) -> bool:
        """Whether any were born."""
        for turn, tap, spout in zip(self._turns(params, tick), self.taps, params.spouts()):
            if tap:
                tap.run(turn, spout)
            else:
                turn.emit(params.start - params.prewarm, events)
        return self._adopt(params, tick, traits)

    def _adopt(self, params: LiquidParams, tick: Tick, traits: list[dict[str, Any]]) -> bool:
        broods = list(self._broods(params, tick, traits))
        self.adoption.take(broods)
        return bool(broods)

    def _broods(self, params: LiquidParams, tick: Tick, traits: list[dict[str, Any]]) -> Iterable[Brood]:
        taken = 0
        for k, (source, own) in enumerate(zip(self.sources, traits)):
            total, slots = source.schedule.born, source.slots
            count, self.adopted[k] = min(total - self.adopted[k], len(slots)), total
            if count:
                tap = self.taps[k]
                room, held = (0.0, tap.held) if tap else (self._room(params.spouts()[k], count, tick), 0.0)
                first = (total - count) % (2**30 // len(slots) * len(slots))
                makeup, tint = (own["heaviness"], own["viscosity"]), own["tint"] or (1, 1, 1, 1)
                yield Brood((slots.start, len(slots)), first, count, taken, room, held, makeup, tint)
                taken += count

    def _room(self, spout: LiquidEmitter, count: int, tick: Tick) -> float:
        """How much its shape must swell, for what it sweeps in the step to hold so many."""
        speed = math.hypot(*(spout.velocity.shared(tick) or (0,))) + abs(sum(spout.speed)) / 2
        across = 2 * (spout.radius.at(tick) if spout.radius else float(spout.shape != "cone"))
        sides = {
            "point": (0, 0, 0),
            "sphere": (0.8 * across,) * 3,
            "cone": (0.9 * across, 0, 0.9 * across),
            "ring": (3 * across, 0, 0),
            "line": (math.dist(spout.position.at(tick), spout.to.at(tick)), 0, 0),
            "box": spout.size or (1, 1, 1),
        }.get(spout.shape, (1e3 * self.width, 0, 1e3 * self.width))
        least, *others = sorted(sides[: self.axes])
        # A steady flow must fit the stream's width; a burst has room round it too.
        rooms = self.width * np.geomspace(0.5, 200, 64)
        length = least + speed * tick.dt + 1.6 * rooms * (1 if spout.bursts else 0.1)
        volumes = length * np.prod([side + 1.6 * rooms for side in others], axis=0)
        return float(rooms[min(int(np.searchsorted(volumes, count * self.width**self.axes)), len(rooms) - 1)])
