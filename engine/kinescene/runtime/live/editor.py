"""Set and get a running scene's values by their dotted keys, each by the cheapest way that is right."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from pydantic import BaseModel

from kinescene.data.color import Rgba
from kinescene.data.event import Event
from kinescene.data.nodes import KeyPath, copy_of, plain
from kinescene.data.scalars import as_text
from kinescene.data.tick import Tick
from kinescene.errors import SceneError, UsageError, quoted, suggest
from kinescene.logic.memory import Memory
from kinescene.logic.variables import set_var, vars_set_by_rules
from kinescene.params.animated import LiveValue, ValueKind, as_written, kind_of, live_value_of
from kinescene.params.asset import Asset
from kinescene.params.changes import is_live_change
from kinescene.params.mesh_file import MeshFile
from kinescene.params.on_surface import by_place
from kinescene.params.params import Params, placement_of, times, units_of
from kinescene.params.per_point import PerPoint, signals_of, written_as
from kinescene.params.placement import outer_name
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.runtime.live.spawning import move_spawned, spawned_place
from kinescene.scene.description import Scene, Source, set_source, source_of
from kinescene.scene.edits import written_at
from kinescene.scene.entries import EffectParams, Entry
from kinescene.scene.instances import lineage
from kinescene.scene.keys import PARTS, along, animated_in, split_last, state_owner, var_key, var_named
from kinescene.scene.loader import check_signal, context_for, validate

_DEEPEST = 16


@dataclass
class _Known:
    path: KeyPath
    live: LiveValue | None = None


class Editor:
    """A constant becomes a `LiveValue` the first time that it is set, and after that only its numbers change.

    Another live field is checked by itself. Anything else has the whole scene read again.
    """

    def __init__(self, simulation: LiveScene) -> None:
        self._simulation = simulation
        self._scene: Scene | None = None

    def _find(self, key: str, origin: str) -> _Known:
        scene = self._simulation.scene
        if scene is not self._scene:
            self._scene, self._known, self._owns_document = scene, dict[str, _Known](), False
            self._context = context_for(*source_of(scene)[:2])
        if key not in self._known:
            if not isinstance(key, str) or key.count(".") > _DEEPEST:
                raise UsageError(f"{origin}: {quoted(key)} is not a key such as 'sparks.emitter.rate'")
            self._known[key] = _Known(source_of(scene).document.key_path(key, origin))
        return self._known[key]

    def set(self, key: str, value: Any, jump: bool = False, origin: str = "set") -> None:
        if not self.set_quickly(key, value, jump, origin):
            self.set_all({key: value}, f"{origin}({key!r})")

    def set_all(self, changes: dict[str, Any], origin: str = "set") -> None:
        """All or none, by reading the whole scene again."""
        scene = self.edited(changes, origin)
        with (
            self._simulation.gl(),
            self._simulation.lifecycle.trying(scene, action=("set_all", plain(changes))),
        ):
            pass

    def edited(self, changes: dict[str, Any], origin: str) -> Scene:
        """The scene, read again with these changes."""
        source = source_of(self._simulation.scene)
        document = source.document.copy()
        for key, value in changes.items():
            key, value = self._whole(key, plain(value), origin)
            document.set_at(self._find(key, origin).path, value, origin)
        return validate(document, source.catalog, source.quality)

    def set_quickly(self, key: str, value: Any, jump: bool, origin: str) -> bool:
        """False, with nothing changed, if it takes the whole scene to tell what this does or what is wrong."""
        simulation = self._simulation
        if self._set_logic(key, value, jump):
            return True
        known = self._known.get(key) if simulation.scene is self._scene and type(key) is str else None
        if not (known and known.live and self._move(known.live, value, jump)):
            key, value = self._whole(key, plain(value), origin)
            if self._set_logic(key, value, jump):  # It was one part of a spawned copy's place.
                return True
            if not self._set_field(self._find(key, origin), value, jump, origin):
                return False
        simulation.note_edit(key, value, jump)
        self._take_back_from_rules(key, origin)
        return True

    def _take_back_from_rules(self, key: str, origin: str) -> None:
        """What is set from outside replaces what a rule had set."""
        shared, memory = self._simulation.shared, self._memory
        if not shared.journal.is_muted and (memory.held or memory.eases or shared.before_rules):
            path = self._find(key, origin).path
            memory.held.pop(".".join(map(str, path)), None)
            memory.eases.pop(key, None)
            shared.before_rules.pop(path, None)

    @property
    def _memory(self) -> Memory:
        return self._simulation.shared.signals.history.memory

    def _set_logic(self, key: str, value: Any, jump: bool) -> bool:
        """True if the key is the state's, or a var's."""
        simulation, scene = self._simulation, self._simulation.scene
        if place := spawned_place(simulation, key):
            move_spawned(simulation, *place[:2], plain(value))
            simulation.note_action("set", key, plain(value), jump)
            return True
        if (owner := state_owner(scene, key)) is not None:
            if event := self.enter_state(owner, value):
                simulation.shared.waiting.append(event)
            simulation.note_action("set", key, value, jump)
        elif found := var_named(scene, key):
            (name, part), var = found, scene.vars[found[0]]
            if var.kind.is_formula and not (var.lag or var.sum):
                raise UsageError(
                    f"{quoted(name)} follows a formula; to replace that, set {var_key(name)}.value"
                )
            set_var(self._memory, name, var, part, plain(value))
            self._memory.eases.pop(key, None)
            simulation.shared.signals.jumped.update(f"{name}.{k}" for k in range(var.kind.size * jump))
            is_spawned = any(map(scene.nesting.is_from_a_pool, lineage(outer_name(name))))
            if var.moves_by_itself or is_spawned or scene.scripts or name in vars_set_by_rules(scene):
                simulation.note_action("set", key, plain(value), jump)
            else:  # It is a setting, and lasts through a restart as any other value does.
                simulation.shared.arrival.values[name] = var.spelling, self._memory.values[name]
                simulation.note_edit(key, value, jump)
        return owner is not None or bool(found)

    def enter_state(self, instance: str, given: Any) -> Event | None:
        """Give the event of that, unless it is already there."""
        scene, states = self._simulation.scene, self._memory.states
        if problem := scene.check_state(name := f"{instance}/" * bool(instance) + str(as_text(given))):
            raise UsageError(problem)
        owner = scene.owner_of_state(name)
        was, states[owner] = states.get(owner), name
        return None if was == name else Event(scene.event_of_state(name), self._simulation.time)

    def set_by_rule(self, key: str, value: Any) -> None:
        """A restart undoes it, and a checkpoint keeps it."""
        scene = self._simulation.scene
        if found := var_named(scene, key):
            set_var(self._memory, found[0], scene.vars[found[0]], found[1], value)
            return
        key, value = self._whole(key, value, "set")
        if place := spawned_place(self._simulation, key):
            move_spawned(self._simulation, *place[:2], value)
            return
        path = self._find(key, "set").path
        *holders, old = along(scene, path)
        held = animated_in(old) if len(holders) == len(path) else None
        if held and (live := live_value_of(held)) and (kept := self._as_kind(live.kind, value)) is not None:
            self._memory.held[live.name] = kept
        elif len(holders) < len(path) or held or plain(old) != plain(value):
            data = source_of(scene).document.data
            depth = next((k for k in range(1, len(path)) if written_at(data, path[:k]) is None), len(path))
            written, before = copy_of(written_at(data, path[:depth])), self._simulation.shared.before_rules
            self.set(key, value)
            before.setdefault(path[:depth], written)

    def _as_kind(self, kind: ValueKind, value: Any) -> Any:
        """None if it is no constant. An ease may overshoot, so its numbers are held to the range."""
        parts = value if isinstance(value, tuple) else (value,)
        if (
            len(parts) == kind.size
            and isinstance(value, Rgba) == kind.color
            and all(type(x) is float for x in parts)
        ):
            return kind.value(parts)
        with suppress(TypeError, ValueError):
            return kind.value(kind.parts(value, self._context))
        return None

    def is_color(self, key: str) -> bool:
        scene = self._simulation.scene
        if found := var_named(scene, key):
            return scene.vars[found[0]].kind.name == "color"
        held = animated_in(along(scene, self._find(key, "set").path)[-1])
        return bool(held and kind_of(held).color)

    def _move(self, live: LiveValue, value: Any, jump: bool) -> bool:
        try:
            live.value = live.kind.value(live.kind.parts(value, self._context))
        except (TypeError, ValueError):
            return False
        if jump:
            self._simulation.shared.signals.jumped.add(live.name)
        return True

    def _whole(self, key: str, value: Any, origin: str) -> tuple[str, Any]:
        """For a key such as `position.x`, the key and value of the whole vector."""
        if not (part := self._part_named(key, origin)):
            return key, value
        path = self._find(part[0], origin).path
        written: Any = source_of(self._simulation.scene).document.data
        for step in path:
            written = written[int(step)] if isinstance(written, list) else (written or {}).get(step)
        held = animated_in(along(self._simulation.scene, path)[-1])
        if held and (held.is_constant or live_value_of(held)):
            parts = list(self.get(part[0]))
        elif isinstance(written, list):
            parts = [*plain(written), 0][: max(len(written), part[1] + 1)]
        else:
            raise UsageError(f"{origin}: {quoted(part[0])} is one formula or curve, so set it whole")
        parts[part[1]] = value
        return part[0], parts

    def _part_named(self, key: str, origin: str) -> tuple[str, int] | None:
        whole, last = split_last(key)
        if not whole or last not in PARTS:
            return None
        try:
            path = self._find(whole, origin).path
        except SceneError:  # The whole key gives a better message.
            return None
        *holders, value = along(self._simulation.scene, path)
        if value is None and len(holders) == len(path) and last in "xyz":
            raise UsageError(f"{origin}: {quoted(whole)} has no value yet, so set it whole")
        is_vector = (held := animated_in(value)) and kind_of(held).size > max(PARTS[last], 1)
        return (whole, PARTS[last]) if is_vector else None

    def _set_field(self, known: _Known, value: Any, jump: bool, origin: str) -> bool:
        scene, name = self._simulation.scene, known.path[-1]
        *holders, old = along(scene, known.path)
        if len(holders) != len(known.path) or not isinstance(holders[-1], Params) or old is None:
            return False
        held, was = animated_in(old), None
        known.live = live_value_of(held) if held else None
        if known.live and self._move(known.live, value, jump):
            return True
        if held:
            was = as_written(held, self._simulation.tick)
            live = LiveValue(".".join(map(str, known.path)), kind_of(held), was)
            value = live if self._move(live, value, jump) else value
        changed = self._with_field(holders, known.path, value)
        if changed is None or name == "follow":
            return False
        self._keep_in_document(changed, known.path, value, origin)
        if isinstance(value, LiveValue):
            known.live, goal, value.value = value, value.value, was
            self._simulation.shared.signals.add_value(value)
            value.value = goal
        else:
            for other in self._known.values():
                other.live = None if other.path == known.path else other.live
        self._scene = changed
        self._simulation.running.take_values_of(changed, known.path)
        return True

    def _with_field(self, holders: list[Any], path: KeyPath, value: Any) -> Scene | None:
        """A copy of the scene that shares all else with it, if the value is sound and needs nothing rebuilt."""
        model, name = holders[-1].model_copy(), str(path[-1])
        clocks = [isinstance(each, EffectParams) for each in holders if isinstance(each, Entry)]
        context = replace(self._context.within(placement_of(model).name), on_own_clock=any(clocks[-1:]))
        try:
            type(model).__pydantic_validator__.validate_assignment(model, name, value, context=context)
        except ValueError:
            return None
        new = getattr(model, name)
        if isinstance(new, BaseModel | list | Asset | None) or not is_live_change(holders[-1], model):
            return None
        copies = [model]
        for holder, part in zip(reversed(holders[:-1]), reversed(path[:-1])):
            if isinstance(holder, list):
                copies.append([*holder[: int(part)], copies[-1], *holder[int(part) + 1 :]])
            else:
                copies.append(holder.model_copy(update={part: copies[-1]}))
        scene, signals = copies[-1], signals_of(new)
        if any(kind == "mouse" or check_signal(scene, kind, each) for kind, each in signals):
            return None
        checked = [each for each in copies[:-1] or copies if isinstance(each, Params)]
        return None if any(True for each in checked for _ in each.check(scene)) else scene

    def _keep_in_document(self, scene: Scene, path: KeyPath, value: Any, origin: str) -> None:
        source = source_of(scene)
        if not self._owns_document:
            source, self._owns_document = Source(source.document.copy(), *source[1:]), True
            set_source(scene, source)
        source.document.set_at(path, value, origin)

    def get(self, key: str) -> Any:
        """What varies in time is given as it is now, and what varies by point as it was written."""
        if (value := self._get_logic(key)) is not None:
            return value
        if part := self._part_named(key, "get"):
            return self.get(part[0])[part[1]]
        path = self._find(key, "get").path
        *holders, value = along(self._simulation.scene, path)
        if len(holders) < len(path) and isinstance(value, MeshFile) and value.extrusion:
            *inner, value = along(value.extrusion, path[len(holders) :])
            holders += inner
        if len(holders) < len(path):
            known = type(value).model_fields if isinstance(value, BaseModel) else ()
            missing = path[len(holders)]
            raise UsageError(f"get({key!r}): there is no {quoted(missing)} there{suggest(missing, known)}")
        return _as_given(_unscaled(holders[-1], path[-1], value), self._simulation.readout.tick_for(path))

    def _get_logic(self, key: str) -> Any:
        """The state, a var or a sensor's reading. None for any other key."""
        scene, memory = self._simulation.scene, self._memory
        if (instance := state_owner(scene, key)) is not None:
            return memory.states.get(instance, "").removeprefix(f"{instance}/")
        if place := spawned_place(self._simulation, key):
            return place[2]
        if key == "vars":
            return {name: self.get(var_key(name)) for name in scene.vars}
        if found := var_named(scene, key):
            value: Any = memory.values[found[0]]
            value = (*value, 1.0)[:4] if scene.vars[found[0]].kind.name == "color" else value
            return value if found[1] is None else value[found[1]]
        owner, last = split_last(key)
        if last in ("count", "center", "velocity") and not check_signal(scene, "sensor", f"{owner}.count"):
            read = partial(self._simulation.shared.signals, "sensor", time=0.0)
            return int(read(key)) if last == "count" else tuple(read(f"{key}.{k}") for k in range(3))
        return None


def _unscaled(holder: object, name: str | int, value: Any) -> Any:
    """A plain value as `set` would take it, without its instance's scale."""
    unit = units_of(type(holder)).get(str(name)) if isinstance(holder, Params) else None
    return times(value, 1 / placement_of(cast(Params, holder)).factor(unit)) if unit else value


def _as_given(value: Any, tick: Tick) -> Any:
    value = by_place(value) or value
    if held := animated_in(value):
        value = as_written(held, tick)
    if isinstance(value, BaseModel):
        names = type(value).model_fields
        return {name: _as_given(_unscaled(value, name, getattr(value, name)), tick) for name in names}
    if isinstance(value, dict):
        return {key: _as_given(item, tick) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_given(item, tick) for item in value]
    if isinstance(value, PerPoint):
        return plain(written_as(value))
    return value.srgb() if isinstance(value, Rgba) else value.given if isinstance(value, Asset) else value
