"""The particle effect: a pool, its emitters, and how it is drawn."""

from collections.abc import Iterable
from functools import partial

from kinescene import Effect, Points, Stage, Tick, View
from kinescene_effects.particles.births import emitter_uniforms, give_birth
from kinescene_effects.particles.params import Emitter, ParticleParams
from kinescene_effects.particles.schedule import Batch, Schedule
from kinescene_effects.pymunk_points import PymunkPoints


class Particles(Effect):
    """Points that are born at emitters, follow the scene's forces, bounce off its colliders and die."""

    Params = ParticleParams
    params: ParticleParams
    channels = ("position", "velocity", "age", "lifetime")

    def setup(self, stage: Stage) -> None:
        params = self.params
        self.stage = stage
        self.points = stage.points(params.count, {"position": 3, "age": 1, "velocity": 3, "lifetime": 1})
        self.bodies = PymunkPoints(params.count, stage) if stage.backend == "cpu" and stage.is_2d else None
        self.move = stage.kernel("particles/step.glsl", cpu=self._move_on_cpu)
        self.birth = stage.kernel("particles/birth.glsl", cpu=partial(give_birth, stage))
        self.schedule = Schedule(range(params.count))
        emitter = params.sources()[0]
        self._emit(emitter, self.schedule.at_start(emitter, params.start, stage.tick), stage.tick, 0.0)

    def step(self, tick: Tick) -> None:
        self.move(self.points)
        emitter = self.params.sources()[0]
        self._emit(emitter, self.schedule.during(emitter, self.params.start, tick), tick, tick.dt)

    def _emit(self, emitter: Emitter, batches: Iterable[Batch], tick: Tick, dt: float) -> None:
        uniforms = None
        for batch in batches:
            uniforms = uniforms or emitter_uniforms(emitter, self.params.lifetime, tick, dt)
            self.birth(
                self.points,
                batch.slots,
                serial=batch.serial,
                first_age=batch.age,
                interval=batch.interval,
                **uniforms,
            )

    def _move_on_cpu(self, points: Points) -> None:
        world, tick, probe = self.stage.world, self.stage.tick, points.probe()
        start = probe.position.copy(order="K")
        (self.bodies or world).fly(probe, tick)
        world.collide(start, probe.position, probe.velocity, tick)
        points["age"] += tick.dt

    def draw(self, view: View) -> None:
        params, tick = self.params, view.tick
        view.points(
            self.points,
            color=params.color,
            size=params.size,
            opacity=params.opacity,
            brightness=params.brightness.at(tick),
            blend=params.blend,
            texture=params.texture.texture if params.texture else None,
            angle=params.angle,
            softness=params.softness.at(tick),
            stretch=params.stretch.at(tick),
        )
