"""The parts of one step: events, inputs, and then the effects, each on its own clock."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from numbers import Real
from typing import TYPE_CHECKING, cast

import numpy as np

from kinescene.data.event import Event, at_time, event_from
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.plugin.base import Plugin
from kinescene.plugin.effect import Effect
from kinescene.plugin.input import Input
from kinescene.runtime.coupling.touching import Touching
from kinescene.runtime.live.reports import Address
from kinescene.runtime.running.following import FollowedFrames
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState

if TYPE_CHECKING:
    from kinescene.gpu.driver.timer import GpuTimer

Ticks = Mapping[RunningPlugin[Effect], Tick]  # Of the effects that step, in their order.
_PLAIN = Event("", 0.0)[2:]
_UNTIMED = nullcontext()


def sense_pointer(shared: SharedState) -> bool:
    """Record the mouse, or replay it. True if it is over the scene."""
    pointer, journal = shared.pointer, shared.journal
    state = journal.sense("mouse", lambda: vars(pointer))
    if journal.is_replaying and state:
        vars(pointer).update({key: tuple(v) if isinstance(v, list) else v for key, v in state.items()})
    return pointer.pressed or pointer.inside


def take_events(shared: SharedState, until: int) -> list[Event]:
    """Those waiting, the reports that are due, and the timeline's from now to a step."""
    now, scene, history = shared.tick.time, shared.scene, shared.signals.history
    start, end = ((step - 1e-6) / scene.rate for step in (shared.tick.step, until))
    events = list(shared.waiting)
    shared.waiting.clear()
    if shared.reports.is_wanted and (scene.timeline.heard or shared.reports.listeners):
        shared.reports.catch_up(shared.device, shared.tick.step)
    if history.inbox:
        letters = sorted(history.inbox, key=lambda letter: letter[:2])
        events += [letter.event for letter in letters if letter.due <= shared.tick.step]
        history.inbox[:] = [letter for letter in letters if letter.due > shared.tick.step]
    events = [each if each.time == now else at_time(each, now) for each in events]
    shared.signals.hear(events)
    if scene.instances:
        shared.signals.hear(
            inner := list(shared.signals.schedule.timed_events(history.memory, shared.tick, until))
        )
        events += inner
    timed = scene.timeline.between(start, end)
    history.placed.update({event.name: event for event in timed if event[2:] != _PLAIN})
    return events + timed


def own_ticks(effects: Iterable[RunningPlugin[Effect]], tick: Tick) -> Ticks:
    """Move the clocks of the effects that are on through a step."""
    ticks = {}
    for effect in effects:
        if pace := effect.pace(tick):
            ticks[effect] = effect.clock.tick_at(tick, pace)
        effect.clock.pass_step(tick.dt, pace)
    return ticks


def announce(
    events: Sequence[Event], hearers: Iterable[RunningPlugin[Plugin]], tick: Tick, ticks: Ticks
) -> None:
    for hearer in hearers if events else ():
        own = ticks.get(cast(RunningPlugin[Effect], hearer)) if isinstance(hearer.plugin, Effect) else tick
        if own is tick:
            hearer.call(hearer.plugin.on_events, events)
        elif own:
            times = [own.time + (event.time - tick.time) * own.dt / tick.dt for event in events]
            hearer.call(hearer.plugin.on_events, [at_time(each, time) for each, time in zip(events, times)])


def update_inputs(shared: SharedState, inputs: Sequence[RunningPlugin[Input]], tick: Tick) -> list[Event]:
    """Give the events that they fire. A replay puts in what they gave when it was recorded."""
    journal = shared.journal
    for source in inputs:
        plugin = source.plugin
        source.call(plugin.update, tick)
        if not isinstance(value := plugin.value, Real | np.bool_ | np.ndarray):
            plugin.value = 0.0
            source.fail(KinesceneError(f"its value must be a number, not {value!r}"))
        if journal.is_recording or journal.is_replaying:
            reading = journal.sense(f"input {source.key.name}", lambda p=plugin: [p.value, p.signals])  # type: ignore[misc]
            if reading and journal.is_replaying:
                plugin.value, plugin.signals = reading
    fired, shared.from_inputs = shared.from_inputs, []
    heard = journal.sense("events", lambda: fired) if inputs else ()
    return [event_from([each[0], tick.time, *each[2:]]) for each in heard or ()]


def step_effects(
    shared: SharedState, frames: FollowedFrames, touching: Touching | None, ticks: Ticks
) -> None:
    tick, timer = shared.tick, shared.timer if not shared.reports.is_muted else None
    frames.begin_step(tick, lambda effect: ticks[effect].dt if effect in ticks else 0.0)
    members: list[RunningPlugin[Effect]] = []
    for turn in touching.turns(tick, ticks) if touching else zip(ticks):
        if turn[0].workspace.batch:
            members += turn if turn[0] in ticks else ()
            continue
        if members:
            _step_batches(shared, frames, members, ticks, timer)
        with timer.measuring(*(each.key.name for each in turn)) if timer else _UNTIMED:
            if touching:
                touching.step(turn, ticks, frames.after_step_of)
            else:
                _step_alone(shared, frames, turn[0], ticks[turn[0]])
                shared.run_passes()
    if members:
        _step_batches(shared, frames, members, ticks, timer)


def _step_alone(
    shared: SharedState, frames: FollowedFrames, effect: RunningPlugin[Effect], own: Tick
) -> None:
    shared.call_at(own, effect.call, effect.plugin.step, own)
    if frames.sources:
        shared.run_passes()
        shared.call_at(own, frames.after_step_of, effect, own.dt)


def _step_batches(
    shared: SharedState,
    frames: FollowedFrames,
    members: list[RunningPlugin[Effect]],
    ticks: Ticks,
    timer: "GpuTimer | None",
) -> None:
    """Their kernel calls wait until all have stepped. The list is then emptied."""
    assert shared.device
    queue = shared.device.batch_queue
    with timer.measuring(*(each.key.name for each in members)) if timer else _UNTIMED:
        queue.is_open = True
        try:
            for effect in members:
                shared.call_at(own := ticks[effect], effect.call, effect.plugin.step, own)
                if frames.sources:  # An edit may have made something follow it.
                    shared.call_at(own, frames.after_step_of, effect, own.dt)
        finally:
            queue.is_open = False
            shared.run_passes()
    members.clear()


def report_finished(shared: SharedState, effects: Iterable[RunningPlugin[Effect]]) -> None:
    """Once the scene has gone on to its next step, in which it then hears of them."""
    shared.reports.steps += 1
    for effect in effects:
        was_finished, effect.clock.was_finished = effect.clock.was_finished, effect.is_finished()
        if effect.clock.was_finished and not was_finished:
            shared.reports.add(
                effect.key.name,
                "finished",
                effect.key.name,
                Address(shared.signals.history.inbox, shared.tick.step),
            )


def prewarm_effects(
    shared: SharedState,
    frames: FollowedFrames,
    touching: Touching | None,
    runs: Mapping[RunningPlugin[Effect], range],
) -> None:
    """Take the steps that each would have taken before its start. Those that start together do so together."""
    was_muted, shared.reports.is_muted = shared.reports.is_muted, True
    shared.reports.is_prewarming = True
    try:
        for step in sorted(set().union(*runs.values())):
            now = shared.tick_of(step)
            tick = Tick(step, now.time, now.dt, now.signals)  # Live values have no past there.
            ticks = {effect: effect.clock.tick_at(tick) for effect, run in runs.items() if step in run}
            shared.begin_epoch()
            with np.errstate(all="ignore"):
                shared.call_at(tick, step_effects, shared, frames, touching, ticks)
    finally:
        shared.reports.is_muted, shared.reports.is_prewarming = was_muted, False
