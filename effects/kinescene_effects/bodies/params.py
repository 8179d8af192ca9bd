"""The parameters of the bodies effect."""

from collections.abc import Iterable
from typing import Self

from kinescene import EffectParams, Field, NonNegative, Positive, Scene, placement_of, suggest
from kinescene_effects.bodies.body_params import Body
from kinescene_effects.bodies.joint_params import Joint

MOST_PARTS = 250_000


class BodiesParams(EffectParams):
    can_touch_itself = can_be_placed = True

    bodies: list[Body] = Field(
        description="Each entry is a body, or a block of copies.", min_length=1, max_length=4096
    )
    joints: list[Joint] = Field([], "Joined bodies do not collide with each other.", max_length=16384)
    draggable: bool = Field(True, "Whether the mouse can pull them.")
    sleep: bool = Field(
        True, "Whether bodies that have come to rest are left alone until disturbed.", live=True
    )
    impact: NonNegative = Field(
        0.5, "The least closing speed, m/s, that is reported as a collision.", live=True, unit="m/s"
    )
    strain: Positive | None = Field(
        None, "Colour edges and links by strain: red or blue at this much.", live=True
    )
    substep_rate: float | None = Field(
        None,
        "Solver steps a second: 960, or more for small bodies and unlike masses.",
        ge=60,
        le=100_000,
        live=True,
    )

    _written_copies: tuple[int, ...] = ()  # Of each entry, once it has been `scaled`.

    def find(self, reference: str, *, as_written: bool = False) -> tuple[int, int]:
        """The entry that a joint names, and which copy or point of it. `as_written` counts as at full quality."""
        written = self._written_copies if as_written else ()
        if reference.isdecimal():
            number = int(reference)
            for index, body in enumerate(self.bodies):
                if number < (copies := written[index] if written else body.copies):
                    return index, number * (len(body.points) if body.shape == "links" else 1)
                number -= copies
            raise ValueError(f"there is no body {reference}; they are numbered from 0")
        names = [body.name for body in self.bodies]
        name, _, suffix = (reference, "", "0") if reference in names else reference.rpartition(".")
        if name not in names or not suffix.isdecimal():
            raise ValueError(f"no body is named '{reference}'{suggest(reference, filter(None, names))}")
        body = self.bodies[index := names.index(name)]
        copies = written[index] if written else body.copies
        if int(suffix) >= (limit := copies * (len(body.points) if body.shape == "links" else 1)):
            raise ValueError(f"'{name}' runs from {name}.0 to {name}.{limit - 1}")
        return index, int(suffix)

    def split(self, reference: str, effects: Iterable[str]) -> tuple[str, str]:
        """The effect and the body that a joint's `to` names. Its own bodies' names come first."""
        whole = placement_of(self).named(reference)
        others = [name for name in (*effects, *self.touches) if whole.startswith(f"{name}.")]
        if not others or not self.check_point(reference):
            return self.name, reference
        return (effect := max(others, key=len)), whole[len(effect) + 1 :]

    def check_point(self, name: str) -> str | None:
        try:
            self.find(name)
        except ValueError as error:
            return str(error)
        return None

    def scaled(self, share: float) -> Self:
        """Fewer copies, from the top down. With joints, only bodies that have no name, and never renumbered."""
        if any(name.isdecimal() for joint in self.joints for name in (joint.body, joint.to or "")):
            return self
        bodies = []
        for body in self.bodies:
            across, up, deep = body.repeat
            layers = max(round(up * share), 1)
            side = min(up * share / layers, 1) ** (0.5 if deep > 1 else 1)
            repeat = (max(round(across * side), 1), layers, max(round(deep * side), 1))
            bodies.append(body if body.name and self.joints else body.model_copy(update={"repeat": repeat}))
        smaller = self.model_copy(update={"bodies": bodies})
        smaller._written_copies = self._written_copies or tuple(body.copies for body in self.bodies)
        return smaller

    @property
    def most_parts(self) -> int:
        return sum(
            body.copies
            * (len(body.points) + len(body.pairs) if body.shape == "links" else 1 + len(body.pieces))
            for body in self.bodies
        )

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.most_parts > MOST_PARTS:
            yield "bodies", f"this is {self.most_parts:,} bodies; the limit is {MOST_PARTS:,}"
        for index, joint in enumerate(self.joints):
            try:
                ends = self._ends_of(joint, scene)
            except ValueError as error:
                yield f"joints.{index}", str(error)
                continue
            if len({(params.name, found) for params, found in ends}) < len(ends):
                yield f"joints.{index}", "this joins a body to itself"
            if any(params.bodies[entry].pool for params, (entry, _) in ends):
                yield f"joints.{index}", "a body from a pool cannot have joints"

    def _ends_of(self, joint: Joint, scene: Scene) -> "list[tuple[BodiesParams, tuple[int, int]]]":
        """The effect of each of its bodies, with what `find` gives there."""
        ends: list[tuple[BodiesParams, tuple[int, int]]] = [(self, self.find(joint.body))]
        if not joint.to:
            return ends
        effects = {effect.name: effect for effect in scene.effects}
        name, body = self.split(joint.to, effects)
        if name == self.name and (fault := self.check_point(body)) and self.touches:
            raise ValueError(f"{fault}; for another effect's body, write `{self.touches[0]}.NAME`")
        other = self if name == self.name else effects.get(name)
        if not isinstance(other, BodiesParams):
            raise ValueError(f"'{name}' is not a bodies effect, so it has no bodies to join")
        if other is not self and name not in scene.touched_by(self.name):
            raise ValueError(
                f"to join a body of '{name}', this effect must touch it: write `touches: [{name}]`"
            )
        return [*ends, (other, other.find(body, as_written=True))]

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        names = set()
        for index, body in enumerate(self.bodies):
            if body.name and body.name in names:
                yield f"bodies.{index}.name", f"'{body.name}' already names an earlier body"
            names.add(body.name)
        for index, joint in enumerate(self.joints):
            ends = self._ends_of(joint, scene) if joint.motor else ()
            if ends and all(params.bodies[entry].fixed for params, (entry, _) in ends):
                yield (
                    f"joints.{index}.motor",
                    "a motor cannot move a fixed body; give that a `turn` or an `offset`",
                )
