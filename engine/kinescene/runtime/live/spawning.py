"""Bring copies out of their pools, start and stop whole instances, and free those that have finished."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinescene.data.event import Event, as_triple
from kinescene.data.nodes import plain
from kinescene.errors import UsageError, quoted, suggest
from kinescene.logic.memory import Memory, Spawned
from kinescene.logic.variables import set_var, start_afresh
from kinescene.params.params import placement_of
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.scene.instances import lineage


def spawn(live: LiveScene, pool: str, position: Any, rotation: Any, values: Mapping[str, Any]) -> str:
    """Give the copy's name. A pool that has none left gives up its oldest."""
    scene, shared, memory = live.scene, live.shared, live.shared.signals.history.memory
    if problem := scene.check_pool(pool):
        raise UsageError(problem)
    copies = shared.signals.schedule.copies_of(pool)
    copy = min(copies, key=lambda each: memory.spawned[each].number if each in memory.spawned else -1)
    place = np.multiply(as_triple(position, "position"), placement_of(scene.nesting.instances[pool]).scale)
    angles = as_triple((0, 0, rotation) if np.ndim(rotation) == 0 else rotation, "rotation")
    if scene.space == "2d":
        place[2], angles = 0, (0.0, 0.0, angles[2])
    checked, own = Memory(), [name[len(copy) + 1 :] for name in scene.vars if name.startswith(f"{copy}/")]
    for name, value in values.items():
        if name not in own:
            raise UsageError(f"{quoted(pool)} has no var {quoted(name)}{suggest(name, own)}")
        set_var(checked, f"{copy}/{name}", scene.vars[f"{copy}/{name}"], None, value)
    live.note_action("spawn", pool, plain(position), plain(rotation), plain(values))
    number = max((each.number for each in memory.spawned.values()), default=0) + 1
    memory.spawned[copy] = Spawned(live.steps, number, tuple(place.tolist()), angles)
    _begin(live, copy, checked.values)
    return copy


def _begin(live: LiveScene, copy: str, values: Mapping[str, Any]) -> None:
    """With all that lies in it as its file has it."""
    shared, memory = live.shared, live.shared.signals.history.memory
    for inner in shared.signals.schedule.spawned_within(memory, copy):
        _free(live, inner)
    _forget(live, copy)
    start_afresh(memory, live.scene, shared.arrival)
    memory.values.update(values)
    memory.unsettled.difference_update(values)
    with live.gl():
        live.running.begin_instance(copy)


def _forget(live: LiveScene, instance: str) -> None:
    history, prefix = live.shared.signals.history, f"{instance}/"
    memory = history.memory
    for table in (memory.spellings, memory.written_states, memory.eases, history.fired, history.placed):
        for name in [name for name in table if f"{name}/".startswith(prefix)]:
            del table[name]
    for name in [name for name in memory.held if instance in lineage(live.scene.instance_at(name))]:
        del memory.held[name]
    memory.pending = [
        each for each in memory.pending if instance not in lineage(placement_of(each.source).name)
    ]
    for keys in (memory.waits, memory.spent):
        keys -= {key for key in keys if instance in lineage(key[2])}
    memory.true_since = {
        key: step for key, step in memory.true_since.items() if instance not in lineage(key[2])
    }


def _free(live: LiveScene, copy: str) -> None:
    del live.shared.signals.history.memory.spawned[copy]
    for name in live.scene.nesting.effects[copy]:
        live.running.effect_named[name].clock.is_hidden = True


def report_finished(live: LiveScene) -> None:
    """An instance has finished once all its effects have, and none of its actions is waiting."""
    shared, nesting = live.shared, live.scene.nesting
    memory, effects = shared.signals.history.memory, live.running.effect_named
    waiting = {each for pending in memory.pending for each in lineage(placement_of(pending.source).name)}
    for name, instance in nesting.instances.items():
        own = nesting.effects[name]
        is_finished = (
            bool(own)
            and not instance.has_copies
            and all(effects[each].clock.was_finished for each in own)
            and name not in waiting
            and shared.signals.schedule.has_begun(memory, name, live.steps - 1)
            and not shared.signals.schedule.has_events_to_come(memory, name, live.steps)
        )
        if is_finished and name not in memory.finished:
            shared.waiting.append(Event(f"{name}.finished", live.time))
        (memory.finished.add if is_finished else memory.finished.discard)(name)
        if is_finished and name in memory.spawned:
            _free(live, name)
