"""The parameters of cloth."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args

from annotated_types import Ge, Le
from pydantic import BeforeValidator

from kinescene import (
    Animated,
    Color,
    EffectParams,
    Field,
    Follow,
    Material,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Seconds,
    Size2,
    Vec3,
    suggest,
)

Side = Annotated[int, Ge(2), Le(4096)]
Place = Literal[
    "top", "bottom", "left", "right", "top-left", "top-right", "bottom-left", "bottom-right", "center"
]


class Pin(Params):
    at: Place | None = Field(None, "An edge, a corner or the centre.")
    point: tuple[int, int] | None = Field(None, "Or one point: [column, row], from [0, 0] at the top left.")
    every: int = Field(1, "Along an edge, pin only every so many points, and both ends.", ge=1)
    offset: Animated[Vec3] = Field([0, 0, 0], "How far it has moved from where it lies on the flat cloth.")
    follow: Follow | None = Field(
        None, "What it moves with. The pin's middle is then at `offset` in that thing's frame."
    )
    until: Seconds | None = Field(None, "When it lets go.", live=True)


def _as_pin(value: Any) -> Any:
    return {"at": value} if isinstance(value, str) else {"point": value} if isinstance(value, list) else value


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value, value]


class ClothParams(EffectParams):
    has_surface = True

    resolution: Annotated[tuple[Side, Side], BeforeValidator(_as_pair, int | tuple[Side, Side])] = Field(
        [64, 64], "Points across and down."
    )
    size: Size2 = Field([2, 2], "Width and height, metres.")
    position: Vec3 = Field([0, 0, 0], "The centre.")
    plane: Literal["xy", "xz"] = Field("xy", "Upright, or lying flat with its top toward -z.")
    pins: list[Annotated[Pin, BeforeValidator(_as_pin, Place | tuple[int, int] | Pin)]] = Field(
        [], "What holds it: places such as top-left or top, points, or mappings.", max_length=32
    )
    stretch: Animated[NonNegative] = Field(
        0, "Compliance, s²/m². Hung up, its top stretches by g × height × this."
    )
    shear: Animated[NonNegative] = Field(0.02, "Compliance of the diagonals; larger is looser.")
    bend: Animated[NonNegative] = Field(0.02, "Compliance against folding; larger is limper.")
    damping: Animated[NonNegative] = Field(
        60, "How fast jitter between neighbouring points dies, per second."
    )
    tear: Positive | None = Field(None, "A link breaks when stretched by this share, such as 0.5.")
    wind: PerPoint[Vec3] | None = Field(
        None, "The air's velocity, m/s. Without it there is no air.", live=True
    )
    density: Animated[Positive] = Field(0.3, "kg/m². Lighter cloth follows the air more.")
    friction: Animated[NonNegative] = Field(0.5, "Combined with a collider's as the geometric mean.")
    thickness: Animated[NonNegative] = Field(0.01, "The gap that it keeps from colliders, metres.")
    draggable: bool = Field(True, "Whether the mouse can pull it.")
    substep_rate: float | None = Field(
        None, "Solver steps a second: 480, or more if it tears.", ge=1, le=100_000, live=True
    )
    style: Literal["solid", "net"] = Field("solid", "Draw the surface, or just the threads.", live=True)
    color: PerPoint[Color] = Field("white", "Multiplies the material's colour.")
    material: Material = Field({"roughness": 0.8}, "Its look, on both sides.")

    def scaled(self, share: float) -> Self:
        sides = [max(round(side * share**0.5), 2) for side in self.resolution]
        ratios = [(new - 1) / (old - 1) for new, old in zip(sides, self.resolution)]
        pins = [
            pin.model_copy(
                update={
                    "point": pin.point and tuple(round(at * ratio) for at, ratio in zip(pin.point, ratios)),
                    "every": max(round(pin.every * ratios[0]), 1),
                }
            )
            for pin in self.pins
        ]
        return self.model_copy(update={"resolution": tuple(sides), "pins": pins})

    def check_point(self, name: str) -> str | None:
        count = self.resolution[0] * self.resolution[1]
        if name in get_args(Place) or (name.isdecimal() and int(name) < count):
            return None
        return f"its points are 0 to {count - 1}, and places such as top-left{suggest(name, get_args(Place))}"

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if scene.space == "2d" and self.plane != "xy":
            yield "plane", "a 2D scene has only the plane xy"
        for index, pin in enumerate(self.pins):
            if (pin.at is None) == (pin.point is None):
                yield f"pins.{index}", "a pin needs `at` or `point`, one of the two"
            elif pin.point and not all(0 <= at < side for at, side in zip(pin.point, self.resolution)):
                yield (
                    f"pins.{index}",
                    "this point is off the cloth, which runs from [0, 0] to [{}, {}]".format(
                        *(side - 1 for side in self.resolution)
                    ),
                )
