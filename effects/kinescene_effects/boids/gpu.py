"""A flock's step on the GL backends."""

from kinescene import Constant, Grid, Points, Stage, Tick
from kinescene_effects.boids.params import BoidParams
from kinescene_effects.boids.settings import flight_of, mouse_fear_of, reactions, rules_of

_PAIRS_A_PASS = 2**29  # Windows resets a GPU that spends two seconds on one pass.


class GpuFlock:
    def __init__(self, stage: Stage, flock: Points, params: BoidParams) -> None:
        self.stage, self.flock = stage, flock
        all_pairs = params.neighbors == "all"
        self.near = Grid(stage, flock.count, exhaustive=all_pairs)
        # Both are in grid order. Members next to each other then do equal work on the same memory.
        # The rules read the sorted copy many times, and a buffer is read faster than a 2D texture.
        self.sorted = (
            flock if all_pairs else stage.points(flock.count, publish=False, transform_feedback=True)
        )
        self.urges = stage.points(flock.count, {"steering": 3}, publish=False, transform_feedback=all_pairs)
        self.gather, self.rules, self.react, self.fly = (
            stage.kernel(f"boids/{name}.glsl") for name in ("gather", "rules", "react", "fly")
        )
        self.other_grids: dict[tuple[str, int], Grid] = {}

    def step(self, params: BoidParams, tick: Tick) -> None:
        rules = rules_of(params, tick)
        self.near.build(self.flock, rules.radius)
        if self.sorted is not self.flock:
            self.gather(self.sorted, flock=self.flock, near=self.near)
        everyone = range(self.flock.count)
        batch = _PAIRS_A_PASS // len(everyone) if params.neighbors == "all" else len(everyone)
        for first in everyone[::batch]:
            self.rules(
                self.urges, everyone[first : first + batch], flock=self.sorted, near=self.near, rules=rules
            )
        for name, radius, strength in reactions(params, tick):
            if name != "mouse":
                others = self.stage.channel(f"{name}.position")[0]
                if (name, others.count) not in self.other_grids:
                    self.other_grids[name, others.count] = Grid(self.stage, others.count)
                near = self.other_grids[name, others.count]
                near.build(others, radius, skip_dead=True)
                self.react(
                    self.urges, flock=self.sorted, others=others, near=near, radius=radius, strength=strength
                )
        self.fly(
            self.flock,
            urges=self.urges,
            near=self.near,
            wraps=Constant(params.edges == "wrap"),
            flight=flight_of(params, self.stage, tick),
            mouse=mouse_fear_of(params, self.stage, tick),
        )
