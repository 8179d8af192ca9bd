"""Keep a scene's vars: start them, set them, and move those that follow a formula."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from kinescene.data.color import Rgba
from kinescene.data.tick import Tick
from kinescene.errors import UsageError, quoted
from kinescene.logic.memory import Arrival, Memory
from kinescene.params.animated import Animated, animated_signals
from kinescene.params.variable import Spelled, Value, VarParams
from kinescene.scene.description import Scene
from kinescene.scene.keys import var_key, var_named
from kinescene.scene.logic.actions import SetAction


def parts_of(value: Any) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)


def start_afresh(memory: Memory, scene: Scene, arrival: Arrival) -> None:
    """Start what is new, or has been edited. The rest goes on as it was."""
    for name in memory.values.keys() - scene.vars.keys():
        del memory.values[name]
        memory.spellings.pop(name, None)
    memory.unsettled &= scene.vars.keys()
    for name, var in scene.vars.items():
        if memory.spellings.get(name) == var.spelling:
            continue
        memory.spellings[name], (spelling, value) = var.spelling, arrival.values.get(name, ("", 0.0))
        memory.eases.pop(var_key(name), None)
        first = value if spelling == var.spelling else var.start if var.lag or var.sum else None
        if first is None and var.kind.is_formula and not var.sum:
            memory.unsettled.add(name)
        is_zero = var.kind.is_formula or var.sum
        memory.values[name] = (
            first if first is not None else var.held([0.0] * var.kind.size) if is_zero else var.value
        )
    for instance, first in scene.first_states.items():
        if memory.written_states.get(instance) != first or memory.states[instance] not in scene.known_states:
            memory.states[instance] = memory.written_states[instance] = first


def set_var(memory: Memory, name: str, var: VarParams, part: int | None, value: Any) -> None:
    if part is not None:
        value = [value if k == part else old for k, old in enumerate(parts_of(memory.values[name]))]
    try:
        if isinstance(value, Spelled) and value.word:
            value = value.word
        if var.kind.name == "color" and (isinstance(value, Rgba | Spelled) or part is not None):
            # A formula's colour may be brighter than any that can be written.
            parts = value.srgb() if isinstance(value, Rgba) else value
            memory.values[name] = Spelled(parts_of(var.held(parts[: var.kind.size])))
        else:
            memory.values[name] = var.checked(value)
    except (TypeError, ValueError) as error:
        raise UsageError(f"the var {quoted(name)}: {error}") from None


def vars_set_by_rules(scene: Scene) -> set[str]:
    keys = [action.set for rule in scene.rules for action in rule.do if isinstance(action, SetAction)]
    return {found[0] for key in keys if (found := var_named(scene, key))}


def carried_over(
    memory: Memory, old: Scene, new: Scene, names: Iterable[str] | None
) -> dict[str, tuple[str, Value]]:
    """As `Arrival.values`. A var that is of another kind in the new scene starts afresh."""
    kept = Memory()
    for name in old.vars if names is None else names:
        if name in new.vars and old.vars[name].kind[:2] == new.vars[name].kind[:2]:
            with suppress(UsageError):
                set_var(kept, name, new.vars[name], None, memory.values[name])
    return {name: (new.vars[name].spelling, value) for name, value in kept.values.items()}


class Followers:
    """The vars that move by themselves, each after those that it reads. In a circle, one reads a step late."""

    def __init__(self, variables: Mapping[str, VarParams]) -> None:
        self._ordered: dict[str, VarParams] = {}
        seen = set[str]()

        def visit(name: str) -> None:
            if name not in seen and (var := variables[name]).moves_by_itself:
                seen.add(name)
                read = animated_signals(var.value) if isinstance(var.value, Animated) else ()
                for other in sorted(signal[:-2] for kind, signal in read if kind == "var"):
                    visit(other)
                self._ordered[name] = var

        for name in variables:
            visit(name)

    def settle(self, memory: Memory, tick: Tick) -> None:
        for name, var in self._ordered.items() if memory.unsettled else ():
            if name in memory.unsettled:
                memory.values[name] = var.held(parts_of(var.value.at(tick)))
        memory.unsettled.clear()

    def advance(self, memory: Memory, tick: Tick) -> None:
        """To the end of the step."""
        if not self._ordered:
            return
        middle, end = tick.later(tick.dt / 2), tick.later(tick.dt)
        for name, var in self._ordered.items():
            given = var.value.at(middle if var.lag or var.sum else end) if var.kind.is_formula else var.value
            pairs = zip(parts_of(memory.values[name]), parts_of(given))
            share = -math.expm1(-tick.dt / var.lag) if var.lag else 1.0
            memory.values[name] = var.held(
                [now + new * tick.dt if var.sum else now * (1 - share) + new * share for now, new in pairs]
            )
