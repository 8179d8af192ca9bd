"""The parameters of a joint."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator

from kinescene import (
    Animated,
    Direction,
    Field,
    Follow,
    NonNegative,
    Params,
    Positive,
    Scene,
    Vec3,
    placement_of,
)

_APPLIES_TO = {
    "limits": ("hinge", "slider", "rod", "spring"),
    "cone": ("ball", "pin"),
    "twist": ("ball", "pin"),
    "motor": ("hinge", "slider"),
    "spring": ("hinge", "slider", "ball", "pin"),
}


def _not_a_rope(value: object) -> object:
    if value == "rope":
        raise ValueError("for a rope, write a rod with `limits: [0, length]`")
    return value


class Motor(Params):
    speed: Animated[float] = Field(0, "Degrees a second on a hinge, and m/s on a slider.")
    strength: Animated[NonNegative] = Field(
        1e9, "The most that it can give: N m on a hinge, and N on a slider."
    )


class Spring(Params):
    stiffness: NonNegative = Field(0, "Toward where it starts: N m a radian, or N/m on a slider.")
    damping: NonNegative = Field(0, "N m s a radian, or N s/m on a slider.")


class Joint(Params):
    type: Annotated[
        Literal["pin", "ball", "hinge", "slider", "weld", "rod", "spring"], BeforeValidator(_not_a_rope)
    ] = Field(description="A pin is a ball joint to the world.")
    body: str = Field(description="A body's name, `name.3`, or its number among all the bodies.")
    to: str | None = Field(
        None, "The other body, or `EFFECT.BODY` in an effect that it touches. The default is the world."
    )
    at: Vec3 | None = Field(None, "Where it is on `body`, in world space at the start.", unit="m")
    anchor: Animated[Vec3] | None = Field(
        None,
        "Where a rod or spring ends, or a pin is. On the world, a formula may move it; a program should use `follow`.",
        live=False,
        unit="m",
    )
    follow: Follow | None = Field(
        None, "What its end on the world moves with. `anchor` is then in that thing's frame."
    )
    axis: Direction = Field(
        [0, 0, 1], "What a hinge turns about, a slider runs along, or a ball's cone lies round."
    )
    length: NonNegative | None = Field(
        None, "Of a rod or a spring at rest. The default is as it starts.", live=True, unit="m"
    )
    stiffness: Positive = Field(1000, "Of a spring, N/m.", live=True, unit="N/m")
    damping: NonNegative = Field(0, "Of a spring, N s/m.", live=True, unit="N s/m")
    limits: tuple[float, float] | None = Field(
        None,
        "[lowest, highest]: degrees or metres from the start for a hinge or slider, and lengths for a rod or spring.",
        live=True,
    )
    cone: float | None = Field(
        None, "How many degrees a ball or pin may swing from its `axis`.", gt=0, lt=180, live=True
    )
    twist: tuple[float, float] | None = Field(
        None,
        "[lowest, highest]: degrees that a ball or pin may turn about its `axis`, from the start.",
        live=True,
    )
    motor: Motor | None = Field(None, "Drives a hinge or a slider. With no speed, it is a brake.", live=True)
    spring: Spring | None = Field(None, "On a hinge, a slider, a ball or a pin.", live=True)
    break_force: Positive | None = Field(None, "It breaks under this many newtons.", live=True, unit="N")
    break_torque: Positive | None = Field(
        None, "It breaks under this many newton metres.", live=True, unit="N m"
    )
    thickness: NonNegative = Field(0.03, "A rod or spring is drawn this thick.", unit="m")

    def follows_its_instance(self) -> bool:
        return False

    def factor(self, of_a_slider: str, of_a_hinge: str) -> float:
        """For its instance's scale, of a value whose unit depends on its type."""
        return placement_of(self).factor(
            of_a_slider if self.type in ("slider", "rod", "spring") else of_a_hinge
        )

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.type == "pin" and self.to:
            yield "to", "a pin joins a body to the world; between two bodies use a ball"
        if self.type in ("rod", "spring") and not (self.to or self.anchor or self.follow):
            yield "type", f"a {self.type} needs its other end: `to` or `anchor`"
        if self.follow and self.to:
            yield "follow", "only an end on the world can follow"
        if self.follow and self.type in ("rod", "spring") and self.length is None:
            yield "length", f"a {self.type} that follows needs its `length`"
        if self.to and self.anchor and not self.anchor.is_constant:
            yield "anchor", "only an anchor on the world can move"
        for key, types in _APPLIES_TO.items():
            if getattr(self, key) is not None and self.type not in types:
                yield (
                    key,
                    f"a {self.type} takes no `{key}`; a {', a '.join(types[:-1])} or a {types[-1]} does",
                )
        if self.limits:
            yield from self._check_limits(*self.limits)
        if self.twist and not self.twist[0] <= 0 <= self.twist[1]:
            yield (
                "twist",
                "the lowest comes first; they count from where the body starts, so they must include 0",
            )
        if self.twist and scene.space == "2d":
            yield "twist", "in a 2D scene a ball is a hinge; write a hinge with `limits`"
        if scene.space == "2d" and self.type == "slider" and self.axis[2]:
            yield "axis", "in a 2D scene, a slider needs an `axis` in the plane, such as [1, 0]"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.type != "spring":
            hint = (
                "write `spring: {stiffness, damping}`"
                if self.type in _APPLIES_TO["spring"]
                else "use a spring"
            )
            yield from ((key, f"a {self.type} is rigid; {hint}") for key in ("stiffness", "damping"))
        if self.type not in ("rod", "spring"):
            yield from ((key, "only a rod or a spring has one") for key in ("length", "thickness"))
        elif self.type == "rod" and self.limits and not self.follow:
            yield "length", "the rod's `limits` give its lengths"
        if self.type not in ("hinge", "slider") and not (self.cone or self.twist):
            yield "axis", "only a hinge, a slider, a `cone` or a `twist` has one"
        elif scene.space == "2d" and self.type == "hinge" and any(self.axis[:2]):
            yield "axis", "in a 2D scene, a hinge turns about z"

    def _check_limits(self, low: float, high: float) -> Iterable[tuple[str, str]]:
        if low > high:
            yield "limits", "the lowest comes first"
        elif self.type in ("hinge", "slider") and not low <= 0 <= high:
            yield "limits", "these count from where the body starts, so they must include 0"
        elif self.type in ("rod", "spring") and low < 0:
            yield "limits", "these are lengths, so they cannot be negative"
