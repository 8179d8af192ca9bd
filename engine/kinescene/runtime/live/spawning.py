"""Bring copies out of their pools, start and stop whole instances, and free those that have finished."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinescene.data.arrays import Triple
from kinescene.data.event import Event, as_triple
from kinescene.data.nodes import plain
from kinescene.errors import UsageError, quoted, suggest
from kinescene.logic.memory import Memory, Spawned
from kinescene.logic.variables import set_var, start_afresh
from kinescene.params.params import placement_of
from kinescene.params.placement import outer_name
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.scene.instances import lineage


def spawn(live: LiveScene, pool: str, position: Any, rotation: Any, values: Mapping[str, Any]) -> str:
    """Give the copy's name. A pool that has none left gives up its oldest."""
    scene, shared, memory = live.scene, live.shared, live.shared.signals.history.memory
    if problem := scene.check_pool(pool):
        raise UsageError(problem)
    copies = shared.signals.schedule.copies_of(pool)
    copy = min(copies, key=lambda each: memory.spawned[each].number if each in memory.spawned else -1)
    place, angles = _checked_place(live, pool, position, rotation)
    checked, own = Memory(), [name[len(copy) + 1 :] for name in scene.vars if name.startswith(f"{copy}/")]
    for name, value in values.items():
        if name not in own:
            raise UsageError(f"{quoted(pool)} has no var {quoted(name)}{suggest(name, own)}")
        set_var(checked, f"{copy}/{name}", scene.vars[f"{copy}/{name}"], None, value)
    live.note_action("spawn", pool, plain(position), plain(rotation), plain(values))
    _begin(live, copy, checked.values, place, angles)
    return copy


def _checked_place(live: LiveScene, pool: str, position: Any, rotation: Any) -> tuple[Triple, Triple]:
    scale = placement_of(live.scene.nesting.instances[pool]).scale
    x, y, z = (part * scale for part in as_triple(position, "position"))
    angles = as_triple((0, 0, rotation) if np.ndim(rotation) == 0 else rotation, "rotation")
    return ((x, y, 0.0), (0.0, 0.0, angles[2])) if live.scene.space == "2d" else ((x, y, z), angles)


def spawned_place(live: LiveScene, key: object) -> tuple[str, str, Triple] | None:
    """For the `position` or `rotation` of a copy that is out of its pool: that copy, which of the two, and its value."""
    memory = live.shared.signals.history.memory
    copy, _, which = str(key).rpartition(".") if memory.spawned else ("", "", "")
    if which not in ("position", "rotation") or not (
        copy in memory.spawned and memory.spawned[copy].position
    ):
        return None
    scale = placement_of(live.scene.nesting.instances[outer_name(copy)]).scale if which == "position" else 1
    return copy, which, tuple(part / scale for part in getattr(memory.spawned[copy], which))


def move_spawned(live: LiveScene, copy: str, which: str, value: Any) -> None:
    spawned = live.shared.signals.history.memory.spawned
    given = {"position": (0, 0, 0), "rotation": 0} | {which: value}
    place, angles = _checked_place(live, outer_name(copy), **given)
    was = spawned[copy]
    spawned[copy] = Spawned(
        *was[:2], *((place, was.rotation) if which == "position" else (was.position, angles))
    )


def tell_instance(live: LiveScene, name: str, verb: str) -> bool:
    """Do its own part of a verb. True if its effects are then to be told too."""
    nesting, shared = live.scene.nesting, live.shared
    memory, instance = shared.signals.history.memory, nesting.instances[name]
    if instance.has_copies:
        copies = [each for each in nesting.instances if outer_name(each) == name]
        for each in (each for each in copies if not instance.pool or each in memory.spawned):
            tell_instance(live, each, verb)
        return verb not in ("start", "restart")
    is_live = shared.signals.schedule.is_live(memory, name, live.steps)
    if verb == "restart" or (verb == "start" and (not is_live or name in memory.finished)):
        if nesting.is_from_a_pool(name) and name not in memory.spawned:
            raise UsageError(
                f"{quoted(name)} is in its pool; spawn {quoted(outer_name(name))} to bring a copy out"
            )
        _begin(live, name, {}, *memory.spawned.get(name, Spawned(0, 0))[2:])
    elif verb in ("stop", "clear"):
        memory.stopping.add(name)
        _drop_actions(memory, name)
    return verb not in ("start", "restart")


def _begin(
    live: LiveScene, name: str, values: Mapping[str, Any], position: Triple | None, rotation: Triple | None
) -> None:
    """With all that lies in it as its file has it."""
    shared, memory = live.shared, live.shared.signals.history.memory
    number = max((each.number for each in memory.spawned.values()), default=0) + 1
    _forget(live, name)
    memory.spawned[name] = Spawned(live.steps, number, position, rotation)
    start_afresh(memory, live.scene, shared.arrival)
    memory.values.update(values)
    memory.unsettled.difference_update(values)
    with live.gl():
        live.running.begin_instance(name)


def _drop_actions(memory: Memory, instance: str) -> None:
    memory.pending = [
        each for each in memory.pending if instance not in lineage(placement_of(each.source).name)
    ]


def _forget(live: LiveScene, instance: str) -> None:
    history, prefix = live.shared.signals.history, f"{instance}/"
    memory = history.memory
    for table in (
        memory.spawned,
        memory.spellings,
        memory.written_states,
        memory.eases,
        history.fired,
        history.placed,
    ):
        for name in [name for name in table if f"{name}/".startswith(prefix)]:
            del table[name]
    for name in [name for name in memory.held if instance in lineage(live.scene.instance_at(name))]:
        del memory.held[name]
    _drop_actions(memory, instance)
    for names in (memory.stopping, memory.gone, memory.finished):
        names -= {name for name in names if instance in lineage(name)}
    for keys in (memory.waits, memory.spent):
        keys -= {key for key in keys if instance in lineage(key[2])}
    memory.true_since = {
        key: step for key, step in memory.true_since.items() if instance not in lineage(key[2])
    }


def report_finished(live: LiveScene) -> None:
    """An instance has finished once all its effects have, and it has been stopped or has nothing more to do.

    One that was stopped is then gone, and a copy from a pool goes back to that.
    """
    shared, nesting = live.shared, live.scene.nesting
    memory, effects, schedule = (
        shared.signals.history.memory,
        live.running.effect_named,
        shared.signals.schedule,
    )
    waiting = {each for pending in memory.pending for each in lineage(placement_of(pending.source).name)}
    for name, instance in nesting.instances.items():
        own = nesting.effects[name]
        is_finished = (
            not instance.has_copies
            and all(effects[each].clock.was_finished for each in own)
            and (
                name in memory.stopping
                or (
                    bool(own)
                    and name not in waiting
                    and schedule.has_begun(memory, name, live.steps - 1)
                    and not schedule.has_events_to_come(memory, name, live.steps)
                )
            )
        )
        if is_finished and name not in memory.finished:
            shared.waiting.append(Event(f"{name}.finished", live.time))
        (memory.finished.add if is_finished else memory.finished.discard)(name)
        if is_finished and (name in memory.stopping or nesting.is_from_a_pool(name)):
            memory.spawned.pop(name, None)
            memory.stopping.discard(name)
            memory.gone.add(name)
            for each in own:
                effects[each].clock.is_hidden = True
