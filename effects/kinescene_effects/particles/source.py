"""One emitter at work: its share of the pool, and its births."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinescene import Event, Mesh, Points, Span, Stage, Tick, View, placement_of
from kinescene_effects.particles import births
from kinescene_effects.particles.emission import Emission, birth_uniforms, emission_of, is_steady
from kinescene_effects.particles.figures import samples_of
from kinescene_effects.particles.launches import MOST_A_PASS, Launches
from kinescene_effects.particles.params import Burst, Emitter
from kinescene_effects.particles.schedule import Batch, Schedule
from kinescene_effects.particles.triggers import Triggers

_FEWEST_SAMPLES, _FEWEST_MASKED = 16_384, 131_072
_CORNERS = Mesh(2 * Mesh.cube().vertices)


class Nursery:
    """What the emitters of one pool share."""

    def __init__(self, stage: Stage, pool: Points, emitters: Sequence[Emitter]) -> None:
        self.stage, self.pool = stage, pool
        emits_at_events = any(burst.event for emitter in emitters for burst in emitter.bursts)
        by_distance = any(emitter.per_meter for emitter in emitters)
        twins: dict[str, Any] = {
            "birth": births.give_birth,
            "silhouette": any(each.shape == "silhouette" for each in emitters) and births.leave_silhouette,
            "offspring": "died" in pool.channels and births.have_offspring,
            "launch": emits_at_events and births.launch,
            "odometer": by_distance and births.count_distance,
            "wake": by_distance and births.leave_wake,
        }
        self.run = {
            name: stage.kernel(f"particles/{name}.glsl", cpu=partial(twin, stage))
            for name, twin in twins.items()
            if twin
        }
        self.triggers = Triggers(stage, pool)
        self.launches = Launches(stage) if emits_at_events else None


class Source:
    """Births by distance have a ring of their own: all the slots, or half if there is a rate or a burst too."""

    def __init__(
        self,
        nursery: Nursery,
        number: int,
        emitter: Emitter,
        slots: range,
        thinning: float,
        *,
        takes_color: bool,
    ) -> None:
        self.nursery, self.slots, stage = nursery, slots, nursery.stage
        self.first_serial = number * 2**26  # So that emitters do not share their random numbers.
        split = len(slots) // 2 * bool(emitter.rate or emitter.bursts) if emitter.per_meter else len(slots)
        self.schedule, self.wake = Schedule(slots[:split], thinning), slots[split:]
        self.odometer = (
            stage.points(1, dict.fromkeys(("serial", "births", "owed", "gain"), 1), publish=False)
            if self.wake
            else None
        )
        self.unseen_until = -math.inf  # When the births that only the GPU knows of will all be dead.
        count = max(len(slots), _FEWEST_MASKED if emitter.birth_mask else _FEWEST_SAMPLES)
        self.samples = samples_of(
            stage, emitter, count, wants_color=takes_color, is_masked=bool(emitter.birth_mask)
        )
        self._latest: Emission | None = None
        self._is_box, self._is_round = emitter.shape == "box", emitter.shape in ("sphere", "ring")
        self._reads_events: tuple[Emitter | None, bool] = (None, False)
        self._steady: tuple[Emitter | None, Span | None, Emission | None] = (None, None, None)

    def emission(self, emitter: Emitter, lifetime: Span | None, tick: Tick, dt: float) -> Emission:
        is_known = self._steady[0] is emitter and self._steady[1] == lifetime
        emission = (is_known and self._steady[2]) or emission_of(
            self.nursery.stage, emitter, lifetime, tick, dt
        )
        if not is_known:
            self._steady = emitter, lifetime, emission if is_steady(emitter) else None
        self._latest = emission
        return emission

    def locate(self, view: View) -> None:
        """Where its particles are born, if that is known here."""
        emission = self._latest
        if emission and not emission.frame:
            reach = (
                [side / 2 for side in emission.box_size]
                if self._is_box
                else [emission.radius * self._is_round] * 3
            )
            view.locate(_CORNERS, position=emission.end, transform=reach)

    def reads_events(self, emitter: Emitter) -> bool:
        if self._reads_events[0] is not emitter:
            self._reads_events = emitter, emitter.reads_events()
        return self._reads_events[1]

    def living(self, time: float) -> list[range]:
        """The runs of slots outside which all had died by then."""
        unseen = [self.wake or self.slots] if self.unseen_until >= time and self.slots else []
        return self.schedule.living(time) + unseen


class Turn:
    """A source's births in one step. `clock` is the pool's own time at the end of it."""

    def __init__(
        self, source: Source, emitter: Emitter, lifetime: Span | None, tick: Tick, clock: float
    ) -> None:
        self.source, self.emitter, self.lifetime, self.tick = source, emitter, lifetime, tick
        self.pool, self.run, self.stage = source.nursery.pool, source.nursery.run, source.nursery.stage
        longest = (emitter.lifetime or lifetime or (0, math.inf))[1]
        # Ages are summed in float32, and so run a little slow or fast.
        self.all_dead_by = clock + longest * (1 + 1e-7 * longest / tick.dt)
        self._shared: dict[str, Any] | None = None

    def _uniforms(self, tick: Tick, dt: float) -> dict[str, Any]:
        emission = self.source.emission(self.emitter, self.lifetime, tick, dt)
        return birth_uniforms(self.stage, self.emitter, emission, self.source.samples, tick, dt)

    @property
    def uniforms(self) -> dict[str, Any]:
        self._shared = self._shared or self._uniforms(self.tick, self.tick.dt)
        return self._shared

    def begin(self, start: float) -> None:
        """The births that are there from the first."""
        self._shared = self._uniforms(self.tick, 0.0)
        self._emit(self.source.schedule.at_start(self.emitter, start, self.tick))

    def rehearse(self) -> None:
        if self.emitter.rate or self.emitter.bursts:
            self._emit(self.source.schedule.take(1, 0.0))
        if self.source.odometer:
            self._leave_wake(self.source.odometer, 1.0)

    def emit(self, start: float, events: Sequence[Event]) -> None:
        if not self.source.samples.surface()[1]:
            return
        self._emit(self.source.schedule.during(self.emitter, start, self.tick))
        for burst in self.emitter.bursts if events else ():
            if own := [event for event in events if event.name == burst.event]:
                self._answer(burst, own)
        if self.source.odometer and self.emitter.per_meter and self._may_move():
            self._leave_wake(
                self.source.odometer, self.emitter.per_meter.at(self.tick.later(self.tick.dt / 2))
            )

    def _may_move(self) -> bool:
        emission = self.uniforms["emission"]
        return not emission.start == emission.middle == emission.end or self.stage.frames.may_move(
            emission.frame
        )

    def _emit(self, batches: Iterable[Batch]) -> None:
        birth = self.run["silhouette" if self.emitter.shape == "silhouette" else "birth"]
        for batch in batches:
            serial = batch.serial + self.source.first_serial
            birth(
                self.pool,
                batch.slots,
                1,
                serial=serial,
                first_age=batch.age,
                interval=batch.interval,
                **self.uniforms,
            )
        self.source.schedule.note_births(self.all_dead_by)

    def _answer(self, burst: Burst, events: list[Event]) -> None:
        tick, schedule = self.tick, self.source.schedule
        if self.emitter.shape == "silhouette":
            for event in events:
                self._emit(
                    schedule.take(
                        schedule.size_of(burst, tick.with_event(event)), tick.time + tick.dt - event.time
                    )
                )
        elif self.source.reads_events(self.emitter):
            for event in events:
                moment = tick.with_event(event)
                uniforms = self._uniforms(moment, tick.dt)
                for name in ("early_velocity", "late_velocity", "mask"):
                    uniforms[name] = uniforms[name].with_event(event)
                self._launch(burst, [event], moment, uniforms)
        else:
            for first in range(0, len(events), MOST_A_PASS):
                self._launch(burst, events[first : first + MOST_A_PASS], tick, self.uniforms)

    def _launch(self, burst: Burst, events: list[Event], tick: Tick, uniforms: dict[str, Any]) -> None:
        launches, schedule = self.source.nursery.launches, self.source.schedule
        assert launches
        ends = schedule.size_of(burst, tick) * np.arange(1, len(events) + 1)
        overwritten = max(int(ends[-1]) - len(schedule.slots), 0)
        axis, inherit = uniforms["emission"].late_axis, burst.inherit.at(tick)
        home = placement.pose(tick) if (placement := placement_of(self.emitter)) else None
        launches.fill(events, ends - overwritten, axis, inherit, tick.time + tick.dt, home)
        for batch in schedule.take(int(ends[-1]), 0.0):
            numbers = {"serial": batch.serial + self.source.first_serial, "first": batch.first - overwritten}
            self.run["launch"](
                self.pool,
                batch.slots,
                1,
                launches=launches.table,
                launch_count=len(events),
                **numbers,
                **uniforms,
            )
        schedule.note_births(self.all_dead_by)

    def _leave_wake(self, odometer: Points, per_meter: float) -> None:
        source = self.source
        path = {name: self.uniforms[name] for name in ("emission", "frames", "is_framed")}
        period = 2**24 // len(source.wake) * len(source.wake)
        self.run["odometer"](odometer, per_meter=per_meter * source.schedule.thinning, period=period, **path)
        self.run["wake"](
            self.pool, source.wake, 1, serial=source.first_serial + 2**25, odometer=odometer, **self.uniforms
        )
        source.unseen_until = max(source.unseen_until, self.all_dead_by)

    def have_offspring(self, parents: range) -> None:
        emitter, slots = self.emitter, self.source.slots
        broods = max(len(slots) // emitter.each, 1)
        self.run["offspring"](
            self.pool,
            slots[: broods * emitter.each],
            times=1,
            serial=(placement_of(emitter).step(self.tick) * self.pool.count + slots.start) % 2**30,
            each=emitter.each,
            broods=broods,
            turn=tuple(placement_of(emitter).pose(self.tick).turn.tolist()),
            **self.source.nursery.triggers.fired(emitter, parents, broods),
            **self.uniforms,
        )
        self.source.unseen_until = max(self.source.unseen_until, self.all_dead_by)
