"""Give births the pool's dead slots, so that pouring never takes liquid from elsewhere."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from kinescene import Points, Stage, Struct
from kinescene_effects.particles.shapes import in_ball

_FULL = "the liquid has no room left, so its emitters wait; raise it, or drain some by `lifetime` or `kills`"


class Brood(Struct):
    """One emitter's births in a step."""

    ring: tuple[int, int]  # Its first row, and its size.
    first: int
    count: int
    first_rank: int  # How many of the dead slots earlier emitters take.
    room: float  # Each is scattered this far.
    held: float  # Seconds for which it keeps its velocity, as if still in a pipe.
    makeup: tuple[float, float]
    tint: tuple[float, float, float, float]


class Adoption:
    def __init__(self, stage: Stage, drops: Points, born: Points) -> None:
        self.drops, self.born = drops, born
        self.block = max(math.isqrt(drops.count), 16)
        self.blocks = stage.points(-(-drops.count // self.block), {"dead": 1}, publish=False)
        self.before = stage.points(self.blocks.count + 1, {"dead": 1, "turned_away": 1}, publish=False)
        self.ranks = stage.points(drops.count, {"rank": 1}, publish=False)
        stage.warn_if(self.before, "turned_away", (1, 1e30), "count", _FULL)
        twins = {
            "vacancies": _count,
            "vacancies_before": _add_up,
            "rank": _rank,
            "adopt": partial(_adopt, stage),
        }
        self.run = {name: stage.kernel(f"liquid/{name}.glsl", cpu=twin) for name, twin in twins.items()}  # type: ignore[arg-type]

    def take(self, broods: Sequence[Brood]) -> None:
        if births := float(sum(brood.count for brood in broods)):
            run, drops = self.run, self.drops
            run["vacancies"](self.blocks, drops=drops, block=self.block)
            run["vacancies_before"](self.before, blocks=self.blocks, births=births)
            run["rank"](self.ranks, drops=drops, before=self.before, block=self.block, births=births)
            for brood in broods:
                run["adopt"](drops, born=self.born, ranks=self.ranks, brood=brood)


def _count(blocks: Points, drops: Points, block: int) -> None:
    blocks["dead"] = np.add.reduceat((~drops.alive()).astype(int), np.arange(0, drops.count, block))


def _add_up(before: Points, blocks: Points, births: float) -> None:
    before["dead"] = np.concatenate([[0], np.cumsum(blocks["dead"])])
    before["turned_away"][-1] = births - before["dead"][-1]


def _rank(ranks: Points, drops: Points, before: Points, block: int, births: float) -> None:
    is_dead = ~drops.alive()
    ranks["rank"] = np.where(is_dead, np.cumsum(is_dead) - 1, -1)


def _adopt(stage: Stage, drops: Points, born: Points, ranks: Points, brood: Brood) -> None:
    numbers = ranks["rank"].astype(int) - brood.first_rank
    slots = np.flatnonzero((numbers >= 0) & (numbers < brood.count))
    serials = brood.first + numbers[slots]
    rows = brood.ring[0] + serials % brood.ring[1]
    values = {name: born[name][rows] for name in born.channels} | {"slack": 0, "foam": 0, "is_new": 1}
    values["position"] += brood.room * in_ball(stage.random(serials, (50, 51, 52)), stage.is_2d)
    values |= {"heaviness": brood.makeup[0], "viscosity": brood.makeup[1], "held": brood.held}
    values["tint"] = np.multiply(values.get("tint", 1), brood.tint)
    for name in values.keys() & drops.channels.keys():
        drops[name][slots] = values[name]
