import numpy as np

from kinescene import Animated, Count, Effect, EffectParams, Field, Points, Stage, Tick, View


class Embers(Effect):
    """Points that drift upward and follow the scene's forces."""

    type_name = "embers"

    class Params(EffectParams):
        count: Count = Field(10_000, "How many points there are.")
        lift: Animated[float] = Field(1.5, "Upward acceleration, m/s².")

    def setup(self, stage: Stage) -> None:
        self.stage = stage
        self.points = stage.points(self.params.count, {"position": 3, "age": 1, "velocity": 3, "lifetime": 1})
        index = np.arange(self.params.count)
        angle, radius = 2 * np.pi * stage.random(index, 0), np.sqrt(stage.random(index, 1))
        self.homes = stage.world.confine(np.column_stack([radius * np.cos(angle), 0 * angle, radius * np.sin(angle)]))
        lifetime = 2 + 2 * stage.random(index, 2)
        self.points.write(position=self.homes, lifetime=lifetime, age=lifetime * stage.random(index, 3))
        self.rise = stage.kernel("embers.glsl", cpu=self.rise_on_cpu)

    def step(self, tick: Tick) -> None:
        self.rise(self.points, lift=self.params.lift.at(tick))

    def draw(self, view: View) -> None:
        view.points(self.points, color=["gold", "orangered", "darkred"], opacity=[0, 1, 0.8, 0], size=0.025)

    def rise_on_cpu(self, points: Points, lift: float) -> None:
        """The shader's NumPy twin. Only `--backend cpu` needs it."""
        tick = self.stage.tick
        self.stage.world.advance(points, tick, extra=(0, lift, 0))
        points["age"] += tick.dt
        spent = points["age"] >= points["lifetime"]
        points["position"][spent] = self.homes[spent]
        points["velocity"][spent] = 0
        points["age"][spent] = 0
