"""An entry of `instances`, and what it means for the names, forces and colliders round it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ValidationInfo, model_validator

from kinescene.data.tick import Tick
from kinescene.errors import quoted, suggest
from kinescene.params.params import Field, Params, placement_of
from kinescene.params.placement import IN_INSTANCE, outer_name
from kinescene.params.values import Count, Name, Seconds, Text, Vec3, context_of, listed
from kinescene.scene.entries import EffectParams, NamesInScene
from kinescene.scene.following import AnchorParams

Kinds = Annotated[list[Literal["forces", "colliders"]], BeforeValidator(listed, Any)]


def instance_name(entry: dict[str, Any]) -> str:
    name = entry.get("name") or Path(str(entry.get("scene", ""))).stem
    return getattr(name, "text", str(name))


class Sharing(Params):
    takes: Kinds = Field(["forces", "colliders"], "Which of the outer scene's act on the instance.")
    shares: Kinds = Field([], "Which of its own act on the outer scene too.")


class InstanceShape(Params):
    """The keys that decide what an instance brings into a scene."""

    scene: Text = Field(
        description="A scene's file; a folder that has one of its own name; or a name from the library."
    )
    scale: float = Field(1, "Multiplies its lengths and speeds.", ge=1e-3, le=1e3)
    start: Seconds = Field(0, "When it appears. Its own time counts from there.")
    seed: int = Field(0, "Added to its scene's. Each further copy adds one more.", ge=0, lt=2**32)
    vars: dict[str, Any] = Field({}, "Values for its vars. A formula here reads the outer scene.")
    repeat: Annotated[list[Count], BeforeValidator(listed, int | list[int])] | None = Field(
        None,
        "So many copies in a row, or a block of [x, y, z]: `NAME/0` and so on.",
        min_length=1,
        max_length=3,
    )
    spacing: Vec3 | None = Field(None, "From one copy to the next; in a block, along each axis.")
    pool: int | None = Field(None, "Or so many copies, which are absent until they are spawned.", ge=1)


class InstanceParams(Sharing, InstanceShape, AnchorParams):
    """Another scene, placed in this one. It is also an anchor, which all that it brings follows."""

    name: Name = Field("", "Its own names get this before them: `NAME/sparks`. The default is its scene's.")
    present: bool = Field(True, "False leaves all of it out.")
    touches: NamesInScene = Field(
        [], "The effects and instances that its effects collide with. Its own name makes its copies collide."
    )
    watches: NamesInScene | None = Field(None, "What its sensors count, if they do not say.")

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, data: Any, info: ValidationInfo) -> Any:
        """Its name is its scene's, and what it takes and shares is as that scene's `as_instance` says."""
        if not isinstance(data, dict):
            return data
        name, context = instance_name(data), context_of(info)
        whole = context.within(data.get(IN_INSTANCE, context.placement.name)).placement.named(name)
        return {"name": name, **context.within(whole).sharing, **data}

    @property
    def has_copies(self) -> bool:
        return bool(self.repeat or self.pool)

    @property
    def may_move(self) -> bool:
        """Whether it is, or may come to be, anywhere but where its file has it."""
        places = (self.position, self.rotation)
        is_elsewhere = any(not value.is_constant or any(value.at(Tick())) for value in places)
        follows = self.follow is not None and self.follow.target != placement_of(self).name
        return is_elsewhere or follows or self.scale != 1 or self.has_copies

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        for key in ("touches", "watches"):
            for name in getattr(self, key) or ():
                if problem := scene.nesting.check_effects(name):
                    yield key, problem
        if self.follow and f"{self.follow.target}".startswith(f"{self.name}/"):
            yield "follow", "an instance cannot follow something that lies in it"
        if scene.space == "2d" and self.rotation.is_constant and any(self.rotation.at(Tick())[:2]):
            yield "rotation", "in a 2D scene, an instance turns about z"

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        if not self.repeat:
            yield "spacing", "it is for the copies of a `repeat`"
        if self.pool:
            yield "start", "a copy from a pool starts when it is spawned"


def lineage(instance: str) -> Iterator[str]:
    """An instance's name, and then that of each that it lies in."""
    while instance:
        yield instance
        instance = outer_name(instance)


class Nesting:
    """Which of a scene's effects lie in which of its instances."""

    def __init__(self, instances: Sequence[InstanceParams], effects: Sequence[EffectParams]) -> None:
        self.instances: Mapping[str, InstanceParams] = {each.name: each for each in instances}
        self.effects: dict[str, list[str]] = {name: [] for name in self.instances}
        self._owners: dict[str, str] = {}
        for effect in effects:
            self._owners[effect.name] = placement_of(effect).name
            for instance in lineage(self._owners[effect.name]):
                self.effects[instance].append(effect.name)

    def check_effects(self, name: str) -> str | None:
        """What is wrong with the name of an effect, or of an instance that stands for all of its own."""
        if name in self._owners or name in self.instances:
            return None
        kinds = "effect or instance" if self.instances else "effect"
        return f"no {kinds} is named {quoted(name)}{suggest(name, [*self._owners, *self.instances])}"

    def effects_named(self, names: Iterable[str]) -> list[str]:
        return [
            each
            for name in names
            for each in ([name] if name in self._owners else self.effects.get(name, ()))
        ]

    def is_copy(self, instance: str) -> bool:
        outer = self.instances.get(outer_name(instance))
        return bool(outer and outer.has_copies) and instance in self.instances

    def is_from_a_pool(self, instance: str) -> bool:
        return self.is_copy(instance) and bool(self.instances[outer_name(instance)].pool)

    def reaches(self, kind: str, owner: str, effect: str) -> bool:
        """Whether the `kind`, forces or colliders, of the instance `owner` act on the effects of another."""
        home = owner
        while home and kind in self._sharing(home).shares:
            home = outer_name(outer_name(home) if self.is_copy(home) else home)
        for instance in (*lineage(effect), ""):
            if instance == home or f"{owner}/".startswith(f"{instance}/"):
                return len(instance) >= len(home)
            if not instance or kind not in self._sharing(instance).takes:
                break
        return False

    def _sharing(self, instance: str) -> Sharing:
        return self.instances[outer_name(instance) if self.is_copy(instance) else instance]

    def touching_pairs(self) -> Iterator[tuple[str, str]]:
        """Those that instances' own `touches` make, whether or not the two can touch."""
        for instance in self.instances.values():
            for other in self.effects_named(instance.touches):
                for own in self.effects[instance.name]:
                    if self._copy_in(instance, own) != self._copy_in(instance, other):
                        yield own, other

    def _copy_in(self, instance: InstanceParams, effect: str) -> str | None:
        """The copy of an instance that an effect lies in. One with no copies is its own."""
        mine = (
            each
            for each in lineage(self._owners[effect])
            if (outer_name(each) if instance.has_copies else each) == instance.name
        )
        return next(mine, None)

    def for_any_copy(self, event: str) -> str | None:
        """`coins/taken`, for the event `coins/3/taken`; and `coins.finished`, for `coins/3.finished`."""
        owner = event.removesuffix(".finished")
        if owner != event and owner in self.instances and self.is_copy(owner):
            return f"{outer_name(owner)}.finished"
        copy = next((each for each in lineage(outer_name(event)) if self.is_copy(each)), None)
        return copy and outer_name(copy) + event[len(copy) :]
