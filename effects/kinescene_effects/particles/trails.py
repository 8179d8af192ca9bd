"""Keep and draw where particles have been."""

from typing import Any

from kinescene import Material, Points, Stage, View
from kinescene_effects.particles.params import Trail


class Trails:
    """The history is a ring of rows, each a copy of the pool's positions."""

    def __init__(self, stage: Stage, pool: Points, trail: Trail) -> None:
        self.pool, self.dt = pool, stage.tick.dt
        self.stride = max(round(trail.length / trail.segments / self.dt), 1)
        self.rows = max(round(trail.length / (self.stride * self.dt)), 1) + 1
        self.history = stage.points(pool.count * self.rows, {"position": 3}, publish=False)
        self.remember = stage.kernel("particles/remember.glsl", cpu=_remember_on_cpu)
        self.material = Material(lit=False)
        self.steps = -1
        self.step()

    def step(self) -> None:
        self.steps += 1
        if self.steps % self.stride == 0:
            first = self.steps // self.stride % self.rows * self.pool.count
            self.remember(self.history, range(first, first + self.pool.count), pool=self.pool)

    def draw(self, view: View, trail: Trail, slots: range, look: dict[str, Any]) -> None:
        view.surface(
            "particles/trail.glsl",
            len(slots) * self.rows * 6,
            self.material,
            paint="particles/trail_paint.glsl",
            pool=self.pool,
            history=self.history,
            first=slots.start,
            rows=self.rows,
            newest=self.steps // self.stride % self.rows,
            since_newest=self.steps % self.stride * self.dt,
            interval=self.stride * self.dt,
            width=trail.width.at(view.tick),
            **{name: look[name] for name in ("color", "size", "opacity", "brightness", "blend")},
        )


def _remember_on_cpu(history: Points, span: range, pool: Points) -> None:
    history["position"][span.start : span.stop] = pool["position"]
