"""Keep and draw where particles have been."""

from collections import deque
from typing import Any

from kinescene import Material, Points, Stage, View
from kinescene_effects.particles.params import Trail


class Trails:
    """The history is a ring of rows, each a copy of the pool's positions."""

    def __init__(self, stage: Stage, pool: Points, trail: Trail) -> None:
        self.pool, dt = pool, stage.tick.dt
        self.interval = max(round(trail.length / trail.segments / dt), 1) * dt
        self.rows = max(round(trail.length / self.interval), 1) + 1
        self.history = stage.points(pool.count * self.rows, {"position": 3}, publish=False)
        self.remember = stage.kernel("particles/remember.glsl", cpu=_remember_on_cpu)
        self.material = Material(lit=False)
        # Seconds between rows. They differ from the interval when the effect's speed does.
        self.gaps = deque([self.interval], maxlen=self.rows)
        self.newest, self.since_newest = -1, 0.0
        self.step(self.interval, [range(pool.count)])

    def step(self, dt: float, runs: list[range]) -> None:
        """`runs` hold all of the living."""
        self.since_newest += dt
        if self.since_newest < self.interval - 1e-9:
            return
        self.gaps.append(self.since_newest)
        self.newest, self.since_newest = (self.newest + 1) % self.rows, 0.0
        row = self.newest * self.pool.count
        for run in runs:
            self.remember(self.history, range(row + run.start, row + run.stop), pool=self.pool, row=row)

    def draw(self, view: View, trail: Trail, slots: range, look: dict[str, Any], *, is_tinted: bool) -> None:
        view.surface(
            "particles/tinted_trail.glsl" if is_tinted else "particles/trail.glsl",
            len(slots) * self.rows * 6,
            self.material,
            paint="particles/trail_paint.glsl",
            points=self.pool,
            history=self.history,
            first=slots.start,
            rows=self.rows,
            newest=self.newest,
            since_newest=self.since_newest,
            interval=max(self.gaps),
            width=trail.width.at(view.tick),
            blend="alpha" if look["blend"] in ("alpha", None) else "additive",
            **{name: look[name] for name in ("color", "size", "opacity", "brightness")},
        )


def _remember_on_cpu(history: Points, span: range, pool: Points, row: int) -> None:
    history["position"][span.start : span.stop] = pool["position"][span.start - row : span.stop - row]
