"""Which of a scene's effects touch which, by their own `touches` and by their instances'."""

from collections.abc import Sequence
from functools import cached_property

from kinescene.errors import quoted
from kinescene.params.params import engines_own
from kinescene.scene.entries import Catalog, EffectParams
from kinescene.scene.instances import Nesting


def nothing_to_touch(one: str, other: str) -> str:
    return (
        f"{quoted(one)} and {quoted(other)} have nothing to touch each other with; "
        "one must be bodies, a cloth, a model, or particles with a `mass`"
    )


class Touches:
    def __init__(self, effects: Sequence[EffectParams], nesting: Nesting, catalog: Catalog) -> None:
        self._effects, self._nesting, self._catalog = effects, nesting, catalog

    def check(self, effect: EffectParams, name: str) -> str | None:
        others = {each.name: each for each in self._effects}
        if name not in others:
            return self._nesting.check_effects(name)
        if name == effect.name:
            return None if effect.can_touch_itself else f"an effect of type {effect.type} cannot touch itself"
        for each in (effect, others[name]):
            if not each.can_touch:
                return f"an effect of type {each.type} touches nothing"
        return (
            None
            if any(map(self._is_touchable, (effect, others[name])))
            else nothing_to_touch(effect.name, name)
        )

    def _is_touchable(self, effect: EffectParams) -> bool:
        """The base class of effects gives None, and is the last that has the method."""
        bases = getattr(self._catalog.find("effect", effect.type), "__mro__", ())
        return sum("touchable" in vars(base) for base in bases) > 1 and effect.is_touchable()

    @cached_property
    def others(self) -> dict[str, tuple[str, ...]]:
        """An instance stands for those of its effects that can touch the other."""
        effects = {effect.name: effect for effect in self._effects}
        written = [
            (name, each) for name, effect in effects.items() for each in engines_own(effect, "touches", ())
        ]
        wholes = [(name, each) for name, other in written for each in self._nesting.effects.get(other, ())]
        touchable = {
            name for name, effect in effects.items() if self._nesting.instances and self._is_touchable(effect)
        }
        found: dict[str, set[str]] = {name: set() for name in effects}
        for pair in [*wholes, *self._nesting.touching_pairs()]:
            if all(effects[each].can_touch for each in pair) and touchable.intersection(pair):
                written.append(pair)
        for one, other in written:
            if one != other and other in effects:
                found[one].add(other)
                found[other].add(one)
        return {
            name: tuple(each for each in effects if each in others)
            for name, others in found.items()
            if others
        }
