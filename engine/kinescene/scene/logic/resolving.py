"""Check each rule's actions against the rest of its scene, and turn their values into formulas."""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

from kinescene.data.nodes import KeyPath, plain
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, SceneError, quoted, suggest
from kinescene.params.animated import Animated, LiveValue, as_written, kind_of, shared_kind
from kinescene.params.params import Params, placement_of
from kinescene.params.per_point import PerPoint, kind_of_each
from kinescene.params.placement import outer_name
from kinescene.params.values import Color, Context
from kinescene.params.variable import check_braces, computed, numbers_of
from kinescene.scene.description import Scene, source_of
from kinescene.scene.document import Document
from kinescene.scene.keys import PARTS, along, animated_in, split_last, state_owner, var_named
from kinescene.scene.logic.actions import VERBS, Action, CallAction, FireAction, SetAction, SpawnAction
from kinescene.scene.logic.rules import RuleParams

Complaint = tuple[KeyPath, str]
_FIXED = ("rules", "scripts", "states", "rate", "space", "seed", "version", "vars")


def actions_of(scene: Scene) -> Iterator[tuple[KeyPath, Action]]:
    for number, rule in enumerate(scene.rules):
        for place, action in enumerate(rule.do):
            yield ("rules", number, "do", place), action


class Resolver:
    """`read` validates a document, to try the values that have no type of their own to be checked by."""

    def __init__(self, scene: Scene, context: Context, read: Callable[[Document], object]) -> None:
        self._scene, self._outermost, self._context, self._read = scene, context, context, read
        self._document = source_of(scene).document
        # The constants that rules set. As live values, they can change with nothing rebuilt.
        self.live_values: dict[KeyPath, LiveValue] = {}
        self._key = ""  # Of the action at hand, the one to blame.

    def complaints(self) -> Iterator[Complaint]:
        for path, action in actions_of(self._scene):
            yield from (((*path, key), why) for key, why in self.resolve(action))
        for number, rule in enumerate(self._scene.rules):
            yield from ((("rules", number, "where", key), why) for key, why in self._where(rule))

    def resolve(self, action: Action) -> Iterator[tuple[str, str]]:
        self._context = self._outermost.within(placement_of(action).name)
        try:
            if isinstance(action, SpawnAction):
                self._spawn(action)
            elif isinstance(action, SetAction):
                self._set(action)
            elif isinstance(action, CallAction):
                self._call(action)
        except SceneError as error:
            yield self._key, error.problems[0].message
        except (KinesceneError, ValueError) as error:
            yield self._key, str(error)

    def _spawn(self, action: SpawnAction) -> None:
        self._key, prefix = "spawn", f"{action.spawn}/0/"
        if problem := self._scene.check_pool(action.spawn):
            raise ValueError(problem)
        own = [name.removeprefix(prefix) for name in self._scene.vars if name.startswith(prefix)]
        for name, value in action.vars.items():
            try:
                if name not in own:
                    raise ValueError(f"{quoted(action.spawn)} has no var {quoted(name)}{suggest(name, own)}")
                action.values[name] = self._for_var(value, prefix + name, None)
            finally:
                self._key = "vars"

    def _set(self, action: SetAction) -> None:
        scene, self._key = self._scene, "set"
        if state_owner(scene, action.set) is not None and "/" not in action.set:
            raise ValueError("to change the state, write {state: NAME}")
        if (owner := state_owner(scene, action.set)) is not None:
            self._key, action.values["to"] = "to", action.to
            if problem := scene.check_state(f"{owner}/{action.to}"):
                raise ValueError(problem)
            return
        if found := var_named(scene, action.set):
            if action.over and not scene.vars[found[0]].kind.size:
                raise ValueError("text cannot be eased")
            action.values["to"] = self._for_var(action.to, *found)
            return
        whole, last = split_last(action.set)
        path = self._document.key_path(whole, "set") if last in PARTS and "." in whole else ()
        vector = animated_in(along(scene, path)[-1])
        is_part = vector is not None and kind_of(vector).size > max(PARTS[last], 1)
        path = path if is_part else self._document.key_path(action.set, "set")
        if outer_name(str(path[0])):
            raise ValueError(f"an instance has no {quoted(action.set.rpartition('/')[2])} of its own to set")
        if path[0] in _FIXED:
            known = suggest(action.set, [f"vars.{name}" for name in scene.vars]) * (path[0] == "vars")
            raise ValueError(f"a rule cannot set {quoted(action.set)}{known}")
        *holders, old = along(scene, path)
        if len(holders) < len(path) and isinstance(old, Params):
            missing = path[len(holders)]
            raise ValueError(f"there is no {quoted(missing)} there{suggest(missing, type(old).model_fields)}")
        self._key = "to"
        if (
            len(holders) == len(path)
            and isinstance(old, Animated | PerPoint)
            and self._is_one_value(action, old)
        ):
            kind = numbers_of(1) if is_part else kind_of_each(old)
            action.values["to"] = Animated(action.to, kind, self._context)
            self._make_live(path, holders[-1], animated_in(old))
        else:
            action.values["to"] = self._for_any_key(action, path, old if len(holders) == len(path) else None)

    def _is_one_value(self, action: SetAction, old: Animated[Any] | PerPoint[Any]) -> bool:
        """Keyframes, a gradient or a formula of the point take the old value's place, and are not worked out."""
        if isinstance(action.to, dict):
            return False
        return isinstance(old, Animated) or bool(
            animated_in(PerPoint(action.to, kind_of_each(old), self._context))
        )

    def _make_live(self, path: KeyPath, holder: object, old: Animated[Any] | None) -> None:
        field = type(holder).model_fields.get(str(path[-1])) if isinstance(holder, Params) else None
        if old and old.is_constant and field and field.json_schema_extra != {"live": False}:
            self.live_values[path] = LiveValue(
                ".".join(map(str, path)), kind_of(old), as_written(old, Tick())
            )

    def _for_var(self, given: Any, name: str, part: int | None) -> Any:
        var = self._scene.vars[name]
        if var.kind.is_formula and not (var.lag or var.sum):
            raise ValueError(f"{quoted(name)} follows a formula, so setting it would do nothing")
        self._key = "to"
        if not var.kind.size:
            if problem := check_braces(text := str(var.checked(given)), self._scene.vars):
                raise ValueError(problem)
            if re.search(r"""\b(var|input|sensor|event)\(['"]""", text):
                raise ValueError(
                    f"{quoted(name)} is text, so it takes no formula; to show a var, write {{NAME}}"
                )
            return text
        if var.kind.name == "color" and part is None:
            value = Animated[Any](given, shared_kind(Color), self._context)
            return var.checked(given) if value.is_constant else value
        to = float(given) if isinstance(given, bool) else given
        value = Animated[Any](to, numbers_of(var.kind.size if part is None else 1), self._context)
        return var.checked(to) if value.is_constant and part is None else value

    def _for_any_key(self, action: SetAction, path: KeyPath, old: object) -> Any:
        if action.over:
            raise ValueError(
                f"{quoted(action.set)} cannot be eased to this; only a value that may vary in time can"
            )
        if isinstance(action.to, str) and isinstance(old, bool | int | float) and "(" in action.to:
            return computed(action.to, self._context)
        document = self._document.copy()
        document.set_at(path, action.to, "to")
        self._read(document)
        return action.to

    def _call(self, action: CallAction) -> None:
        name, _, method = action.call.rpartition(".")
        effects, self._key = {effect.name: effect for effect in self._scene.effects}, "call"
        if name in self._scene.nesting.instances:
            if method not in VERBS or action.model_extra:
                raise ValueError(f"an instance takes just {', '.join(VERBS)}, with no other keys")
            return
        if name not in effects:
            raise ValueError(
                f"no effect is named {quoted(name)}{suggest(name, effects)}"
                if name
                else "write the effect and its command, as in crates.push"
            )
        plugin = source_of(self._scene).catalog.find("effect", effects[name].type)
        commands = {each: value for each, value in inspect.getmembers(plugin) if _is_command(value)}
        if method not in (known := [*commands, *VERBS]):
            raise ValueError(f"{quoted(name)} has no command {quoted(method)}{suggest(method, known)}")
        parameters = (
            list(inspect.signature(commands[method]).parameters.values())[1:] if method in commands else []
        )
        named = {
            each.name: each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        }
        given = action.model_extra or {}
        for key in (key for key, each in named.items() if each.default is each.empty and key not in given):
            raise ValueError(f"{method} needs `{key}`")
        for self._key, value in given.items():
            if self._key not in named and not any(each.kind is each.VAR_KEYWORD for each in parameters):
                raise ValueError(f"{method} takes no such key{suggest(self._key, named)}")
            wanted = str(named[self._key].annotation) if self._key in named else ""
            action.values[self._key] = value = self._argument(value, takes_text="str" in wanted)
            if (
                (self._key == "body" or (self._key == "name" and _is_built_in(effects[name])))
                and isinstance(value, str)
                and (problem := effects[name].check_point(value))
            ):
                raise ValueError(problem)

    def _argument(self, value: Any, *, takes_text: bool) -> Any:
        """Text is a formula if it calls a function. A bare word is one only where a name would not do."""
        if not any(isinstance(part, str) for part in (value if isinstance(value, list) else [value])):
            return plain(value)
        try:
            return computed(value, self._context) if "(" in str(value) or not takes_text else plain(value)
        except ValueError:
            if "('" in str(value) or '("' in str(value) or ("(" in str(value) and not takes_text):
                raise
            return plain(value)

    def _where(self, rule: RuleParams) -> Iterator[tuple[str, str]]:
        scene, known = self._scene, ("effect", "body", "other", "joint", "clip")
        effects, named = {effect.name: effect for effect in scene.effects}, placement_of(rule).named
        events = [each for each, alias in scene.timeline.aliases.items() if alias in rule.event] + rule.event
        for key, wanted in rule.where.items():
            owners = [effects[name] for event in events if (name := event.rpartition(".")[0]) in effects]
            if key not in known and all(_is_built_in(owner) for owner in owners):
                yield key, f"no event has this detail{suggest(key, known)}"
            colliders = [each.name for effect in scene.effects for each in effect.colliders]
            colliders += [each.name for each in scene.colliders]
            for name in (
                each for each in (wanted if isinstance(wanted, list) else [wanted]) if isinstance(each, str)
            ):
                others = [*effects, *scene.nesting.instances] * (key != "body") + colliders * (key == "other")
                is_body = key != "effect" and any(
                    not each.check_point(name) for each in owners or scene.effects
                )
                owner, _, point = named(name).rpartition(".")
                is_body = is_body or (
                    key == "other" and owner in effects and not effects[owner].check_point(point)
                )
                if key in known[:3] and named(name) not in others and not is_body:
                    is_other = key == "body" and named(name) in (*colliders, *effects)
                    hint = (
                        "; a collider or an effect goes under `other`" if is_other else suggest(name, others)
                    )
                    yield key, f"{'no body' if is_other else 'nothing'} is named {quoted(name)}{hint}"
            if (
                key == "body"
                and isinstance(wanted, int)
                and owners
                and all(each.check_point(str(wanted)) for each in owners)
            ):
                yield key, f"there is no body {wanted}"


def _is_command(member: object) -> bool:
    return getattr(member, "kinescene_changes_it", False) is True


def _is_built_in(effect: Any) -> bool:
    return type(effect).__module__.startswith("kinescene_effects.")


def unheard_events(scene: Scene) -> Iterator[Complaint]:
    """Ask once the whole scene has been checked, as that tells which events are listened for."""
    timeline = scene.timeline
    known = timeline.heard | timeline.times.keys()
    for path, action in actions_of(scene):
        # What an instance fires is for whichever scene it is placed in.
        if isinstance(action, FireAction) and not placement_of(action) and action.fire not in known:
            hint = suggest(action.fire, sorted({*timeline.heard, *timeline.times}))
            hint = hint if "did you" in hint else "; if only a script or a program does, list it under events"
            yield (*path, "fire"), f"nothing hears the event {quoted(action.fire)}{hint}"
