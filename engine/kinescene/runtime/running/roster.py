"""Which plugins a scene's description calls for, and which of those that are running an edit can keep."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import cast

from kinescene.params.animated import Animated, LiveValue, live_value_of
from kinescene.params.changes import is_live_change
from kinescene.params.params import engines_own, walk
from kinescene.params.per_point import PerPoint, same_for_all
from kinescene.physics.sensors.sensor import Sensor
from kinescene.plugin.base import Plugin, folder_of_class
from kinescene.plugin.script import Script
from kinescene.runtime.running.faults import describe_exception
from kinescene.runtime.running.running_plugin import Key, RunningPlugin
from kinescene.scene.description import Scene, source_of
from kinescene.scene.entries import Entry
from kinescene.scene.instances import InstanceParams


def made_plugin(kind: type[Plugin], params: Entry) -> Plugin:
    if issubclass(kind, Script) and hasattr(kind, "update") and kind.step is Script.step:
        raise params.error(
            "type", f"{kind.__name__} has an `update`, which nothing calls; a script's is `step`"
        )
    try:
        return kind(params)
    except Exception as error:
        cause = describe_exception(error, folder_of_class(kind))
        raise params.error(
            "type", f"{kind.__name__} could not be made ({cause}); set it up in `setup`"
        ) from error


def shape_key(sensor: str) -> Key:
    """Of the collider that is a sensor's shape. No effect is its owner, so none meets it."""
    return Key("collider", "\0sensor", sensor, 0)


def entries_of(scene: Scene) -> Iterator[tuple[Key, Entry]]:
    """In the order of set-up: each kind may rely on those before it."""
    groups: list[tuple[str, str, Sequence[Entry]]] = [("input", "", scene.inputs)]
    for kind in ("force", "collider"):
        groups.append((kind, "", getattr(scene, f"{kind}s")))
        groups += [(kind, effect.name, getattr(effect, f"{kind}s")) for effect in scene.effects]
    groups += [("collider", shape_key(sensor.name).owner, [sensor]) for sensor in scene.sensors]
    groups += [("effect", "", scene.effects), ("sensor", "", scene.sensors)]
    for kind, owner, entries in [*groups, ("script", "", scene.scripts), ("post", "", scene.post)]:
        seen: Counter[str] = Counter()
        for params in entries:
            yield Key(kind, owner, params.name, seen[params.name]), params
            seen[params.name] += 1


def plugin_types(scene: Scene) -> dict[Key, type[Plugin]]:
    find = source_of(scene).catalog.find
    return {
        key: Sensor if key.kind == "sensor" else cast(type[Plugin], find(key.kind, params.type))
        for key, params in entries_of(scene)
    }


def live_values_of(scene: Scene) -> list[LiveValue]:
    held = [same_for_all(value) if isinstance(value, PerPoint) else value for _, value in walk(scene)]
    return [live for each in held if isinstance(each, Animated) and (live := live_value_of(each))]


def instances_moved(old: Scene, new: Scene) -> set[str]:
    """Those whose plugins start afresh, as an edit has changed where or when they do. One that is played, as by
    `set` or a formula, carries on."""

    def start_of(scene: Scene, each: InstanceParams) -> object:
        places = [value if value.is_constant else None for value in (each.position, each.rotation)]
        return places, each.follow, each.present, each.start, each.scale, scene.seed_of(each.name)

    was = {each.name: start_of(old, each) for each in old.instances}
    return {each.name for each in new.instances if was.get(each.name) != start_of(new, each)}


def starts_alike(old: Entry, new: Entry) -> bool:
    return all(engines_own(old, name, 0) == engines_own(new, name, 0) for name in ("start", "autostart"))


def can_keep(
    instance: RunningPlugin[Plugin], plugin_type: type[Plugin], params: Entry, changed: frozenset[Path]
) -> bool:
    return (
        type(instance.plugin) is plugin_type
        and not instance.failed
        and not instance.workspace.files.used & changed
        and is_live_change(instance.plugin.params, params)
    )
