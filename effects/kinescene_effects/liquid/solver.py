"""Take a liquid through a step: its intervals, and their substeps."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from kinescene import Grid, Points, Stage
from kinescene_effects.liquid import cpu, cpu_walls
from kinescene_effects.liquid.law import LISTED, REACH, SUBSTEPS_AN_INTERVAL, LiquidLaw

_PAGES = 8  # Of six neighbours each.
_KERNELS = ("feel", "ahead", "squeeze", "admit", "push", "move")
_WRITES = {
    "feel": ["push", "clearance"],
    "admit": ["slack"],
    "make_way": ["lifetime", "away", "cover"],
    "move": [
        "position",
        "age",
        "velocity",
        "lifetime",
        "clearance",
        "slack",
        "foam",
        "is_new",
        "away",
        "cover",
    ],
}


class Solver:
    def __init__(self, stage: Stage, drops: Points) -> None:
        self.stage, self.drops, new = stage, drops, partial(stage.points, drops.count, publish=False)
        self.ahead, self.pressed = (
            new({"position": 3, "is_new": 1}),
            new({"position": 3, "strain": 1, "squeeze": 1, "usual": 1}),
        )
        self.loads = new({"acceleration": 3, "churning": 1})
        self.run = {
            name: stage.kernel(
                f"liquid/{name}.glsl", cpu=partial(getattr(twins, name), stage), writes=_WRITES.get(name)
            )
            for name, twins in (*((name, cpu) for name in _KERNELS), ("make_way", cpu_walls))
        }
        self.lists: Any = cpu.Pairs()
        if stage.backend != "cpu":
            self.lists = new({f"page{k}": 4 for k in range(_PAGES)})
            self.grid, self.sorted = Grid(stage, drops.count), new({"position": 3, "id": 1})
            self.run |= {name: stage.kernel(f"liquid/{name}.glsl") for name in ("sort", "list")}

    def make_way(self, law: LiquidLaw, leeway: float) -> None:
        self.run["make_way"](self.drops, leeway=leeway, law=law)

    def steps(
        self, law: LiquidLaw, substeps: int, own_substeps: int, *, has_newborns: bool
    ) -> Iterator[None]:
        """Pauses before the first substep, and after each. Of more than its own, some only move it on."""
        self.run["feel"](self.drops)
        every = max(substeps // own_substeps, 1)
        law = replace(law, lead=(every - 1) * law.substep / 2)
        if has_newborns:
            self.make_way(law, 0.2 * law.spacing)
        yield
        intervals = -(-own_substeps // SUBSTEPS_AN_INTERVAL)
        for interval in range(intervals):
            first, end = (
                min(-(-substeps * each // (intervals * every)) * every, substeps)
                for each in (interval, interval + 1)
            )
            self._list(law, (end - first) * law.substep / 2)
            if has_newborns and not interval:
                self._admit(law)
            yield from self._interval(law, end - first, every, (substeps - first) * law.substep)

    def _list(self, law: LiquidLaw, seconds: float) -> None:
        reach = law.reach * LISTED[self.stage.is_2d] / REACH[self.stage.is_2d]
        self.run["ahead"](self.ahead, drops=self.drops, seconds=seconds, hides_dead=True)
        if isinstance(self.lists, cpu.Pairs):
            self.lists.renew(self.ahead["position"], reach)
        else:
            self.grid.build(self.ahead, reach)
            self.run["sort"](self.sorted, ahead=self.ahead, near=self.grid)
            self.run["list"](
                self.lists, ahead=self.ahead, sorted=self.sorted, near=self.grid, reach=reach, law=law
            )

    def _admit(self, law: LiquidLaw) -> None:
        self.run["squeeze"](self.pressed, drops=self.drops, places=self.drops, lists=self.lists, law=law)
        self.run["admit"](self.drops, pressed=self.pressed, ahead=self.ahead, lists=self.lists, law=law)

    def _interval(self, law: LiquidLaw, substeps: int, every: int, early: float) -> Iterator[None]:
        run, drops, shared = self.run, self.drops, {"drops": self.drops, "lists": self.lists, "law": law}
        # A push that lasts for several substeps is worked out for the middle of them.
        forces = [run["ahead"].on(self.ahead, drops=drops, seconds=law.lead, hides_dead=False)] * (every > 1)
        forces.append(run["squeeze"].on(self.pressed, places=self.ahead if every > 1 else drops, **shared))
        forces.append(run["push"].on(self.loads, pressed=self.pressed, **shared))
        moving: dict[str, Any] = {"loads": self.loads, "pressed": self.pressed, "law": law}
        pushes = self.stage.rounds(-(-substeps // every), *forces)
        moves = self.stage.rounds(substeps, run["move"].on(drops, early=early, **moving))
        if self.stage.backend == "cpu":  # A twin is not told its `repetition`.
            moves = (run["move"](drops, early=early - k * law.substep, **moving) for k in range(substeps))
        for number in range(substeps):
            if not number % every:
                next(pushes)
            next(moves)
            yield
