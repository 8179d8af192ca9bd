"""The particle effect: a pool, its emitters, and how it is drawn."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinescene import Balls, Constant, Effect, Event, Points, Stage, Tick, View, length
from kinescene_effects.particles.grains import Grains, substep_rate_of
from kinescene_effects.particles.life import (
    carry,
    fragile_slots,
    live_through,
    take_correction,
    tell_of_birth_step,
)
from kinescene_effects.particles.look import Appearance
from kinescene_effects.particles.morph import Morphing
from kinescene_effects.particles.params import Emitter, ParticleParams
from kinescene_effects.particles.schedule import has_births_to_come, share_out
from kinescene_effects.particles.source import Nursery, Source, Turn
from kinescene_effects.particles.trails import Trails
from kinescene_effects.pymunk_points import PymunkPoints

_POINTS_WORTH_A_PASS = 4096  # Stepping this many of the dead costs no more than passing them over.
# A batch's births visit every slot, which would cost a larger pool more than a pass does.
_MOST_POINTS_IN_A_BATCH = 4096
_COUNTS = [Constant(count) for count in range(17)]


class Particles(Effect):
    """Points that are born at emitters, follow the scene's forces, bounce off its colliders and die."""

    Params = ParticleParams
    params: ParticleParams
    channels = ("position", "velocity", "age", "lifetime")
    can_be_killed = True

    @property
    def is_chaotic(self) -> bool:  # type: ignore[override]
        return self.params.are_grains

    def batch_key(self) -> Hashable | None:
        params = self.params
        if params.morph or params.are_grains or params.trail or params.count > _MOST_POINTS_IN_A_BATCH:
            return None
        shapes = [
            (each.shape, each.parent is None, any(burst.event for burst in each.bursts))
            for each in params.sources()
        ]
        return params.count, *shapes, *params.fixed_at_setup()

    def setup(self, stage: Stage) -> None:
        params, emitters = self.params, self.params.sources()
        self.stage = stage
        self.looks: tuple[ParticleParams | None, list[Appearance]] = (None, [])
        takes_colors = params.fixed_at_setup()
        morphs_color = any(
            takes and not (e.file or e.model or e.image) for takes, e in zip(takes_colors, emitters)
        )
        morphs_color &= bool(params.morph)
        layout = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1}
        # Whether it died in this step, and how hard, where and how long ago it hit something.
        has_children = any(emitter.parent for emitter in emitters)
        layout |= {"died": 1, "impact": 1, "struck_since": 1, "struck_at": 3} if has_children else {}
        layout |= {"goal": 3, "sway": 3} if params.morph else {}
        # Where it began the step and its velocity at the end, before the engine corrected that.
        is_heavy = bool(params.mass) and stage.is_touched and not params.are_grains
        layout |= {"set_out": 3, "flown": 3} if is_heavy else {}
        layout |= {"has_moved": 1} if params.are_grains else {}
        changing = [name for name in layout if name != "lifetime"]
        has_events = any(burst.event for emitter in emitters for burst in emitter.bursts)
        layout |= {"tint": 4, "scale": 1} if has_events or any(takes_colors) else {}
        changing += ["tint"] * morphs_color
        self.points = stage.points(params.count, layout, publish=self.channels)
        self.grains = Grains(stage, self.points, changing) if params.are_grains else None
        is_plain = not (params.morph or self.grains or stage.is_touched)
        uses_pymunk = stage.backend == "cpu" and stage.is_2d and is_plain
        self.bodies = PymunkPoints(params.count, stage) if uses_pymunk else None
        self.solver_name = "pymunk" if self.bodies else ""
        # Only a collider can change a lifetime, and storing is much of a step's cost.
        self.move, self.move_and_break = (
            stage.kernel("particles/step.glsl", cpu=self._move_on_cpu, writes=writes)
            for writes in (changing, [*changing, "lifetime"])
        )
        self.take_correction = (
            stage.kernel(
                "particles/corrected.glsl",
                cpu=partial(take_correction, stage),
                writes=[name for name in (*changing, "lifetime") if name not in ("set_out", "flown")],
            )
            if is_heavy
            else None
        )
        self.carry = stage.kernel(
            "particles/carry.glsl", cpu=partial(carry, stage), writes=["position", "velocity"]
        )
        self.nursery = Nursery(stage, self.points, emitters)
        shares = share_out(params.count, [emitter.share for emitter in emitters])
        self.sources = [
            Source(self.nursery, number, emitter, slots, params.thinning, takes_color=takes_colors[number])
            for number, (emitter, slots) in enumerate(zip(emitters, shares))
        ]
        # Seconds stepped, now and in the last steps: the dead need two more to be heard of and forgotten.
        self.clocks = deque([0.0], maxlen=3)
        self._begin()
        self.morphing = (
            Morphing(stage, params.morph, params.count, takes_color=morphs_color) if params.morph else None
        )
        if self.morphing and params.morph:
            goals = self.morphing.goal_uniforms(params.morph, stage.tick, 0.0)
            self.morphing.arrange(self.points, jump=not (params.emitter or params.emitters), **goals)
        self.trails = Trails(stage, self.points, params.trail) if params.trail else None

    def _begin(self) -> None:
        self.events: list[Event] = []
        self.is_emitting, self.time = True, self.stage.tick.time
        for turn in self._turns(self.stage.tick):
            turn.begin(self._start)
        self.living = [source.living(self.clocks[0]) for source in self.sources]

    @property
    def _start(self) -> float:
        return self.params.start - self.params.prewarm

    def _turns(self, tick: Tick) -> list[Turn]:
        pairs = zip(self.sources, self.params.sources())
        return [
            Turn(source, emitter, self.params.lifetime, tick, self.clocks[-1]) for source, emitter in pairs
        ]

    def rehearse(self) -> None:
        for turn in self._turns(self.stage.tick):
            turn.rehearse()

    def wind_down(self) -> bool:
        self.is_emitting = False
        return True

    def start_again(self) -> bool:
        if not self.morphing:
            self._begin()
        return not self.morphing

    def has_played_out(self) -> bool:
        if any(self.living):
            return False
        tick = self.stage.tick.later(self.time - self.stage.tick.time)
        return not self.is_emitting or not any(
            has_births_to_come(emitter, self._start, tick) for emitter in self.params.sources()
        )

    def on_events(self, events: Sequence[Event]) -> None:
        self.events += events

    def step(self, tick: Tick) -> None:
        for _ in self.share_step(tick, tick.substeps(self.substep_rate(tick, 0.0))):
            pass

    def touchable(self) -> Balls | None:
        params, tick, grains = self.params, self.stage.tick, self.grains
        if not params.mass or not self.stage.is_touched:
            return None
        points, friction = grains.motion if grains else self.points, params.friction.at(tick)
        return Balls(points, self._radius(tick), params.mass, friction=friction, in_substeps=bool(grains))

    def _radius(self, tick: Tick) -> float:
        radius = self.params.radius_at(tick)
        assert radius
        return radius

    def substep_rate(self, tick: Tick, load: float) -> float:
        return (self.params.substep_rate or substep_rate_of(self._radius(tick))) if self.grains else 0.0

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        self.clocks.append(self.clocks[-1] + tick.dt)
        self.time = tick.time + tick.dt
        if not (any(self.living) or self.morphing):
            yield from [None] * (substeps + 1 if self.grains else 1)
        elif self.grains:
            self._carry_local(tick)
            rate, friction = self.substep_rate(tick, 0.0), self.params.friction.at(tick)
            yield from self.grains.move(substeps, rate, self._radius(tick), friction, **self._fragile())
        else:
            self._carry_local(tick)
            self._move(tick)
            yield
            if self.take_correction:
                self.take_correction(self.points, None, 1, **self._fragile())
        self._give_birth(tick)

    def _give_birth(self, tick: Tick) -> None:
        turns = self._turns(tick)
        # Sub-emitters go first, before a birth can take the slot of a parent that has just died.
        for turn in reversed(turns):
            if turn.emitter.parent and self.living[parent := self._parent_of(turn.emitter)]:
                turn.have_offspring(self.sources[parent].slots)
        for turn in turns if self.is_emitting else ():
            turn.emit(self._start, self.events)
        self.events = []
        self.living = [source.living(self.clocks[0]) for source in self.sources]
        if self.trails:
            self.trails.step(tick.dt, self._runs())

    def _parent_of(self, emitter: Emitter) -> int:
        return [other.name for other in self.params.sources()].index(emitter.parent)

    def _runs(self) -> list[range]:
        """Runs of slots that hold all of the living."""
        runs: list[range] = []
        for run in sorted((run for each in self.living for run in each), key=lambda run: run.start):
            joins = bool(runs) and run.start - runs[-1].stop <= _POINTS_WORTH_A_PASS
            runs.append(range(runs.pop().start, run.stop) if joins else run)
        spared = self.points.count - sum(map(len, runs))
        is_worth_it = (
            spared > max(self.points.count // 2, _POINTS_WORTH_A_PASS) and self.stage.backend != "cpu"
        )
        return runs if is_worth_it or not runs else [range(self.points.count)]

    def _fragile(self) -> dict[str, Any]:
        pairs = zip(self.sources, self.params.sources())
        spans = [(source.slots.start, source.slots.stop) for source, emitter in pairs if emitter.fragile]
        return {"fragile_count": _COUNTS[len(spans)], "fragile_spans": tuple(spans)}

    def _move(self, tick: Tick) -> None:
        params, fragile = self.params, self._fragile()
        morph = self.morphing.step_uniforms(params.morph, tick) if self.morphing and params.morph else {}
        move = self.move_and_break if fragile["fragile_spans"] or self.stage.world.can_kill else self.move
        for run in [range(self.points.count)] if morph else self._runs():
            move(self.points, None if len(run) == self.points.count else run, 1, **fragile, **morph)

    def _carry_local(self, tick: Tick) -> None:
        for emitter, runs in zip(self.params.sources(), self.living):
            if emitter.local:
                self._carry(self._ancestor_of(emitter), runs, tick)

    def _ancestor_of(self, emitter: Emitter) -> Emitter:
        for _ in self.sources:  # Emitters may be one another's parents.
            emitter = self.params.sources()[self._parent_of(emitter)] if emitter.parent else emitter
        return emitter

    def _carry(self, emitter: Emitter, runs: list[range], tick: Tick) -> None:
        frames, movement = self.stage.frames, emitter.position.movement(tick)
        frame, shift = frames.number(emitter.follow), tuple(np.add(movement.stride, movement.jump).tolist())
        for run in runs if any(shift) or frames.may_move(frame) else ():
            self.carry(self.points, run, frames=frames, frame=frame, shift=shift)

    def _move_on_cpu(
        self, points: Points, fragile_count: Constant, fragile_spans: Sequence[tuple[int, int]], **morph: Any
    ) -> None:
        tick, p = self.stage.tick, {name: points[name] for name in points.channels}
        was = {name: p[name].copy("K") for name in (p if "died" in p else ["position"])}
        if self.morphing:
            self.morphing.move_on_cpu(points, **morph)
        else:
            (self.bodies or self.stage.world).fly(points.probe(), tick)
        is_fragile = fragile_slots(points.count, fragile_spans)
        live_through(self.stage, p, was["position"], was.get("velocity", p["velocity"]), tick.dt, is_fragile)
        if "died" in p:
            tell_of_birth_step(p, was, tick.dt)
        if "flown" in p:
            points.write(set_out=was["position"], flown=p["velocity"])

    def point_width(self) -> float:
        radius = self.params.radius_at(self.stage.tick)
        return 2 * radius if radius else super().point_width()

    def measures(self) -> dict[str, float]:
        speeds = length(self.points.read("velocity"))[self.points.alive()]
        return {"alive": len(speeds), "mean speed, m/s": speeds.mean() if len(speeds) else 0.0}

    def draw(self, view: View) -> None:
        params, launches = self.params, self.nursery.launches
        if self.looks[0] is not params:
            self.looks = params, [params.look_of(emitter) for emitter in params.sources()]
        factors: dict[str, Any] = {"tint": "tint", "scale": "scale"} if "tint" in self.points.channels else {}
        factors |= {"largest_scale": launches.largest_scale} if launches else {}
        for appearance, source, runs in zip(self.looks[1], self.sources, self.living):
            if not runs:
                continue
            look = appearance.at(view, is_2d=self.stage.is_2d)
            if look["blend"] == "additive":
                look["brightness"] *= min(1 / source.schedule.thinning, 4)
            if look["mesh"] or look["lit"]:
                source.locate(view)
            is_sparse = len(source.slots) - sum(map(len, runs)) >= _POINTS_WORTH_A_PASS
            for run in runs if is_sparse and not look["sort"] else [source.slots]:
                if self.trails and params.trail and look["blend"] != "haze":
                    self.trails.draw(view, params.trail, run, look, is_tinted=bool(factors))
                appearance.draw(view, self.points, run, look, factors)
