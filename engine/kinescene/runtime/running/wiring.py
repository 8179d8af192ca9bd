"""Which forces and colliders act on which effects, and the order in which effects step."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar, cast

from kinescene.params.params import placement_of, walk
from kinescene.plugin.effect import Effect
from kinescene.plugin.influences import kills
from kinescene.runtime.running.following import FollowedFrames
from kinescene.runtime.running.running_plugin import Key, RunningPlugin
from kinescene.scene.description import Scene
from kinescene.scene.entries import EffectParams, Entry, ForceParams, Influence
from kinescene.scene.following import Following, chain_of, find_target, follow_of
from kinescene.scene.instances import lineage

Stepper = TypeVar("Stepper")


def is_aimed_at(params: Influence, effect: RunningPlugin[Effect], scene: Scene) -> bool:
    """One that names an effect, or an instance that it lies in, acts on it whatever those take and share."""
    if params.affects is not None:
        is_named = any(name in params.affects for name in (effect.key.name, *lineage(effect.instance)))
    else:
        kind = "forces" if isinstance(params, ForceParams) else "colliders"
        is_named = not scene.instances or scene.nesting.reaches(
            kind, placement_of(params).name, effect.instance
        )
    return is_named and (effect.plugin.can_be_killed or not kills(params))


def acts_on(effect: RunningPlugin[Effect], scene: Scene, key: Key, entry: Entry) -> bool:
    params = cast(Influence, entry)
    if key.owner not in ("", effect.key.name) or not is_aimed_at(params, effect, scene):
        return False
    if key.kind != "collider" or key.owner or params.affects or not (follow := follow_of(params)):
        return True
    # A collider on a body's back would push that body along for ever.
    carrier = find_target(scene, chain_of(scene, follow.target)[-1])
    return carrier.kind != "effect" or carrier.params.name != effect.key.name


def step_order(
    effects: Sequence[RunningPlugin[Effect]],
    scene: Scene,
    entries: Mapping[Key, Entry],
    frames: FollowedFrames,
) -> dict[RunningPlugin[Effect], list[RunningPlugin[Effect]]]:
    """Each with those that it follows or reads, and after them."""
    following = {
        key: entry for key, entry in entries.items() if isinstance(entry, Influence) and follow_of(entry)
    }

    def sources_of(effect: RunningPlugin[Effect]) -> list[RunningPlugin[Effect]]:
        params = cast(EffectParams, entries[effect.key])
        follows = [follow_of(entry) for key, entry in following.items() if acts_on(effect, scene, key, entry)]
        follows += (
            [value for _, value in walk(params) if isinstance(value, Following)] if frames.sources else []
        )
        read = [other for name in params.effects_read() for other in effects if other.key.name == name]
        return [source for source in (*map(frames.source_of, follows), *read) if source]

    needs = {effect: sources_of(effect) for effect in effects}
    return {effect: needs[effect] for (effect,) in turns_of(needs, ())}


def turns_of(
    needs: Mapping[Stepper, Sequence[Stepper]], together: Iterable[Sequence[Stepper]]
) -> list[list[Stepper]]:
    """Groups that step as one, each after those that it needs. In a circle, one goes by a guess at the other."""
    groups = {each: {each} for each in needs}
    for some in together:
        joined = set().union(*(groups[each] for each in some))
        groups.update(dict.fromkeys(joined, joined))
    turns, seen = [], set[Stepper]()

    def visit(first: Stepper) -> None:
        if first not in seen:
            members = [each for each in needs if each in groups[first]]
            seen.update(members)
            for source in (source for member in members for source in needs[member]):
                visit(source)
            turns.append(members)

    for each in needs:
        visit(each)
    return turns
