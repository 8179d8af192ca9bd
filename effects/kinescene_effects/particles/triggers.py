"""Find which of a sub-emitter's parents have fired: the uniforms of shaders/particles/trigger.glsl."""

from kinescene import Constant, Points, Stage, Struct, Uniforms
from kinescene_effects.particles.params import Emitter

_MOST_ROWS_A_POINT = 32


class Trigger(Struct):
    """Which slots of the pool are a sub-emitter's parents, and what makes one fire."""

    first: int
    end: int
    on_death: bool
    least_impact: float


class Triggers:
    """Where a brood has many parents to watch, passes narrow them down first, so no slot looks at them all."""

    def __init__(self, stage: Stage, pool: Points) -> None:
        self.stage, self.pool = stage, pool
        self.narrow = None if stage.backend == "cpu" else stage.kernel("particles/candidates.glsl")
        self.sets: dict[int, Points] = {}  # By their size.

    def fired(self, emitter: Emitter, parents: range, broods: int) -> Uniforms:
        values: Uniforms = {
            "trigger": Trigger(parents.start, parents.stop, emitter.trigger == "death", emitter.impact)
        }
        if self.narrow:
            values |= {"pool": self.pool, "candidates": self._set(1), "is_narrowed": Constant(False)}
        rows_a_brood = -(-len(parents) // broods)
        while self.narrow and rows_a_brood > _MOST_ROWS_A_POINT:
            rows_a_brood = -(-rows_a_brood // _MOST_ROWS_A_POINT)
            fewer = self._set(rows_a_brood * broods)
            self.narrow(fewer, None, 1, **values)
            values |= {"candidates": fewer, "is_narrowed": Constant(True)}
        return values

    def _set(self, count: int) -> Points:
        if count not in self.sets:
            self.sets[count] = self.stage.points(count, {"parent": 1}, publish=False)
        return self.sets[count]
