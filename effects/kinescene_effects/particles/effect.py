"""The particle effect: a pool, its emitters, and how it is drawn."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from kinescene import Animated, Constant, Effect, Points, Stage, Tick, View, length
from kinescene_effects.particles.births import emitter_uniforms, give_birth, have_offspring, leave_silhouette
from kinescene_effects.particles.morph import Morphing, spread_over
from kinescene_effects.particles.params import Emitter, ParticleParams
from kinescene_effects.particles.schedule import Batch, Schedule, share_out
from kinescene_effects.particles.trails import Trails
from kinescene_effects.particles.triggers import Triggers
from kinescene_effects.pymunk_points import PymunkPoints

_FEWEST_SAMPLES = 16_384


class Particles(Effect):
    """Points that are born at emitters, follow the scene's forces, bounce off its colliders and die."""

    Params = ParticleParams
    params: ParticleParams
    channels = ("position", "velocity", "age", "lifetime")

    def setup(self, stage: Stage) -> None:
        params, emitters = self.params, self.params.sources()
        self.stage = stage
        self.events: list[tuple[str, float]] = []
        self.looks: tuple[ParticleParams | None, list[dict[str, Any]]] = (None, [])
        layout = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1}
        # Whether it died in this step, and how hard it hit something.
        layout |= {"died": 1, "impact": 1} if any(emitter.parent for emitter in emitters) else {}
        layout |= {"goal": 3, "sway": 3} if params.morph else {}
        self.points = stage.points(params.count, layout, publish=self.channels)
        self.bodies = (
            PymunkPoints(params.count, stage)
            if stage.backend == "cpu" and stage.is_2d and not params.morph
            else None
        )
        self.solver_name = "pymunk" if self.bodies else ""
        # Only a fragile particle's lifetime changes, and storing is much of a step's cost.
        self.move, self.move_and_break = (
            stage.kernel("particles/step.glsl", cpu=self._move_on_cpu, writes=writes)
            for writes in ([name for name in layout if name != "lifetime"], None)
        )
        self.birth = stage.kernel("particles/birth.glsl", cpu=partial(give_birth, stage))
        self.outline = stage.kernel("particles/silhouette.glsl", cpu=partial(leave_silhouette, stage))
        self.offspring = stage.kernel("particles/offspring.glsl", cpu=partial(have_offspring, stage))

        self.triggers = Triggers(stage, self.points)
        shares = [emitter.share for emitter in emitters]
        self.schedules = [Schedule(slots, params.thinning) for slots in share_out(params.count, shares)]
        self.samples = [
            self._samples(emitter, len(schedule.slots)) for emitter, schedule in zip(emitters, self.schedules)
        ]
        for index, emitter in enumerate(emitters):
            self._emit(
                index, self.schedules[index].at_start(emitter, params.start, stage.tick), stage.tick, 0.0
            )
        self.morphing = Morphing(stage, params.morph, params.count) if params.morph else None
        if self.morphing and params.morph:
            goals = self.morphing.goal_uniforms(params.morph, stage.tick, 0.0)
            self.morphing.arrange(self.points, jump=not (params.emitter or params.emitters), **goals)
        self.trails = Trails(stage, self.points, params.trail) if params.trail else None

    def _samples(self, emitter: Emitter, slots: int) -> Points:
        is_sampled = emitter.shape in ("mesh", "distance_map")
        samples = self.stage.points(
            max(slots, _FEWEST_SAMPLES) if is_sampled else 1, {"position": 3}, publish=False
        )
        if is_sampled:
            samples.write(position=spread_over(emitter, samples.count, self.stage))
        return samples

    def on_event(self, name: str, time: float) -> None:
        self.events.append((name, time))

    def step(self, tick: Tick) -> None:
        params, emitters = self.params, self.params.sources()
        fragile = [
            (s.slots.start, s.slots.stop) for s, emitter in zip(self.schedules, emitters) if emitter.fragile
        ]
        morph = self.morphing.step_uniforms(params.morph, tick) if self.morphing and params.morph else {}
        move = self.move_and_break if fragile else self.move
        move(self.points, None, 1, fragile_count=Constant(len(fragile)), fragile_spans=fragile, **morph)
        # Sub-emitters go first, before a birth can take the slot of a parent that has just died.
        for index in reversed(range(len(emitters))):
            if emitters[index].parent:
                self._emit_offspring(index, tick)
        for index, emitter in enumerate(emitters):
            self._emit(
                index, self.schedules[index].during(emitter, params.start, tick, self.events), tick, tick.dt
            )
        self.events = []
        if self.trails:
            self.trails.step()

    def _uniforms(self, index: int, tick: Tick, dt: float) -> dict[str, object]:
        emitter = self.params.sources()[index]
        values = {**emitter_uniforms(emitter, self.samples[index], self.params.lifetime, tick, dt)}
        if emitter.shape == "silhouette":
            values["maps"] = self.stage.input(emitter.input).uniforms(tick)["maps"]
        return values

    def _emit(self, index: int, batches: Iterable[Batch], tick: Tick, dt: float) -> None:
        emitter, birth, uniforms = self.params.sources()[index], self.birth, None
        if emitter.shape == "silhouette":
            birth = self.outline
        for batch in batches:
            uniforms = uniforms or self._uniforms(index, tick, dt)
            serial = batch.serial + index * 2**26  # So that emitters do not share their random numbers.
            birth(
                self.points,
                batch.slots,
                times=1,
                serial=serial,
                first_age=batch.age,
                interval=batch.interval,
                **uniforms,
            )

    def _emit_offspring(self, index: int, tick: Tick) -> None:
        emitters, slots = self.params.sources(), self.schedules[index].slots
        emitter, broods = emitters[index], max(len(slots) // emitters[index].each, 1)
        parents = self.schedules[[other.name for other in emitters].index(emitter.parent)].slots
        self.offspring(
            self.points,
            slots[: broods * emitter.each],
            times=1,
            serial=(tick.step * self.points.count + slots.start) % 2**30,
            each=emitter.each,
            broods=broods,
            **self.triggers.fired(emitter, parents, broods),
            **self._uniforms(index, tick, tick.dt),
        )

    def _move_on_cpu(
        self, points: Points, fragile_count: Constant, fragile_spans: list[tuple[int, int]], **morph: Any
    ) -> None:
        world = self.stage.world
        tick = self.stage.tick
        probe = points.probe()
        start, was_alive = probe.position.copy(order="K"), points.alive()
        if self.morphing:
            self.morphing.move_on_cpu(points, **morph)
        else:
            (self.bodies or world).fly(probe, tick)
        before = probe.velocity.copy(order="K")
        world.collide(start, probe.position, probe.velocity, tick)
        points["age"] += tick.dt
        for first, end in fragile_spans:
            broken = first + np.flatnonzero((probe.velocity != before)[first:end].any(axis=1))
            points["lifetime"][broken] = np.minimum(points["lifetime"][broken], points["age"][broken])
        if self.morphing:
            points["sway"] += probe.velocity - before
        if "died" in points.channels:
            points.write(died=was_alive & ~points.alive(), impact=length(probe.velocity - before) * was_alive)

    def measures(self) -> dict[str, float]:
        speeds = length(self.points.read("velocity"))[self.points.alive()]
        return {"alive": len(speeds), "mean speed, m/s": speeds.mean() if len(speeds) else 0.0}

    def draw(self, view: View) -> None:
        params = self.params
        if self.looks[0] is not params:
            self.looks = params, [params.look_of(emitter) for emitter in params.sources()]
        for written, schedule in zip(self.looks[1], self.schedules):
            look = {
                name: value.at(view.tick) if isinstance(value, Animated) else value
                for name, value in written.items()
            }
            if look["blend"] == "additive":
                look["brightness"] *= min(1 / schedule.thinning, 4)
            if self.trails and params.trail and schedule.slots:
                self.trails.draw(view, params.trail, schedule.slots, look)
            view.points(self.points, span=schedule.slots, **look)
