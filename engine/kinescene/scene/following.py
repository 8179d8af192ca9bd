"""What `follow` may name, and anchors, which exist only to be followed."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Protocol

from pydantic import BeforeValidator

from kinescene.errors import quoted, suggest
from kinescene.params.animated import Animated
from kinescene.params.params import Field, Params, engines_own
from kinescene.params.values import Angles, Name, Vec3


class Following(Params):
    target: Name = Field(
        description="`mouse`, an anchor, an instance, a collider, or a point of an effect: `crates.lid`."
    )
    turn: bool | None = Field(None, "Turn with it too. The default is true, except for the camera.")

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        try:
            kind, params, point = find_target(scene, chain_of(scene, self.target)[0])
        except ValueError as error:
            yield "", str(error)
            return
        if kind == "effect" and (problem := params.check_point(point or "0")):
            yield "", f"{quoted(self.target)}: {problem}"


class InstancesOwn(Following):
    """What the things in an instance follow by default. A fault further out is that instance's own to report."""

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        return ()


def _as_following(value: Any) -> Any:
    return value if isinstance(value, dict | Following) else {"target": value}


Follow = Annotated[Following, BeforeValidator(_as_following, str | Following)]


def follow_field(what: str) -> Any:
    return Field(None, f"What it moves with. {what} then in that thing's frame.", live=True)


class AnchorParams(Params):
    name: Name = Field(description="What `follow` and `set` call it.")
    position: Animated[Vec3] = Field([0, 0, 0], "Where it is.", unit="m")
    rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    present: bool = Field(
        True, "False switches off the emitters, forces and colliders that follow it.", live=True
    )
    follow: Follow | None = follow_field("Its position and rotation are")


class Followable(Protocol):
    """The lists of a scene that `follow` can name an entry of."""

    @property
    def anchors(self) -> Sequence[AnchorParams]: ...
    @property
    def instances(self) -> Sequence[AnchorParams]: ...
    @property
    def colliders(self) -> Sequence[Any]: ...
    @property
    def effects(self) -> Sequence[Any]: ...


class Target(NamedTuple):
    """`params` are those of the anchor, collider or effect."""

    kind: Literal["mouse", "anchor", "collider", "effect"]
    params: Any = None
    point: str = ""


def follow_of(params: Params | None) -> Following | None:
    return engines_own(params, "follow", None) if params else None


def find_target(scene: Followable, name: str) -> Target:
    if instance := next((each for each in scene.instances if each.name == name), None):
        return Target("anchor", instance)
    colliders = [*scene.colliders, *(each for effect in scene.effects for each in effect.colliders)]
    found = [Target("anchor", anchor) for anchor in scene.anchors if anchor.name == name]
    found += [Target("collider", collider) for collider in colliders if collider.name == name]
    found += [Target("effect", effect) for effect in scene.effects if effect.name == name]
    found += [Target("mouse")] * (name == "mouse")
    if len(found) > 1:
        raise ValueError(f"{len(found)} things are named {quoted(name)}; give this one a name of its own")
    owners = [effect for effect in scene.effects if name.startswith(f"{effect.name}.")]
    if owners and not found:
        owner = max(owners, key=lambda effect: len(effect.name))
        found = [Target("effect", owner, name[len(owner.name) + 1 :])]
    if not found:
        known = {
            "mouse",
            *(
                each.name
                for group in (scene.anchors, scene.instances, colliders, scene.effects)
                for each in group
            ),
        }
        outer, _, point = name.partition(".")
        inside = [
            f"{each.name}.{point}" for each in scene.effects if point and each.name.startswith(f"{outer}/")
        ]
        hint = f"; name its effect too, as in '{inside[0]}'" if inside else suggest(name, known)
        raise ValueError(f"there is no {quoted(name)} to follow{hint}")
    return found[0]


def chain_of(scene: Followable, name: str) -> list[str]:
    """The name of a target, then of what that follows, and so on."""
    first = find_target(scene, name)
    if first.kind == "effect" or not follow_of(first.params):
        return [name]
    followers: list[Any] = [
        *scene.anchors,
        *scene.instances,
        *scene.colliders,
        *(each for effect in scene.effects for each in effect.colliders),
    ]
    leaders, chain = (
        {each.name: follow.target for each in followers if (follow := follow_of(each))},
        {name: None},
    )
    while name in leaders:
        if (name := leaders[name]) in chain:
            raise ValueError(f"these follow one another in a circle: {' -> '.join([*chain, name])}")
        chain[name] = None
    return list(chain)
