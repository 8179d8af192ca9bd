"""The parameters of a ribbon wall."""

from collections.abc import Iterable
from typing import Literal, Self

from kinescene import (
    Animated,
    Color,
    EffectParams,
    Field,
    Fraction,
    ImageFile,
    Name,
    NonNegative,
    PerPoint,
    Positive,
    Scene,
    Size2,
    Vec3,
)
from kinescene_effects.depth.params import check_input

_PALETTE = {
    "by": "p.x - 0.3 * p.y + 0.3 * (seed - 0.5)",
    "values": ["#12d8d0", "#1e7bff", "#7a3df5", "#ff3d8f", "#ff9a3d"],
    "range": [-1.3, 1.3],
}


class RibbonParams(EffectParams):
    can_be_placed = True

    strips: int = Field(160, "How many ribbons.", ge=1, le=20_000)
    anchors: int = Field(50, "Simulated points on each side of each.", ge=2, le=4096)
    subdivisions: int = Field(2, "Points drawn between each pair of anchors.", ge=0, le=32)
    input: Name | None = Field(
        None, "A depth input, spread over the whole wall. Without one the mouse drives it."
    )
    slant: float = Field(30, "Degrees from upright.", ge=-75, le=75)
    gap: Fraction = Field(0.25, "The share of the spacing that is left empty.")
    width: Positive | None = Field(None, "Or each ribbon's width along x, metres.", unit="m")
    size: Size2 | None = Field(
        None,
        "Width and height in the scene. Without it the wall fills the view, whatever its shape.",
        unit="m",
    )
    position: Vec3 | None = Field(None, "Its centre. The default is the camera's target.", unit="m")
    frequency: Animated[Positive] = Field(1.1, "Of the spring back to rest, Hz.")
    damping: Animated[NonNegative] = Field(0.3, "Its damping ratio; 1 does not swing.")
    ripple: Animated[NonNegative] = Field(
        0.3, "How fast a push travels along a ribbon, in wall heights a second."
    )
    push: Animated[float] = Field(6, "Acceleration for each m/s of movement, per second.")
    variation: float = Field(0.06, "How far masses differ, as a share.", ge=0, le=0.5)
    color: PerPoint[Color] | None = Field(
        None, "A palette. Here p runs from -1 to 1, seed is the strip's and life runs along it.", live=True
    )
    image: ImageFile | None = Field(None, "A picture across all the strips.")
    shading: Animated[Fraction] = Field(0.8, "How far movement brightens them.")
    style: Literal["filled", "wireframe", "both"] = Field("filled", "How they are drawn.", live=True)
    debug: bool = Field(False, "Show anchors and the points between, and publish those as `curve`.")

    def palette(self) -> PerPoint[Color] | None:
        return self.color or (_WHITE if self.image else _COLORFUL).color

    def scaled(self, share: float) -> Self:
        return self.model_copy(
            update={
                "strips": max(round(self.strips * share**0.5), 1),
                "anchors": max(round(self.anchors * share**0.5), 2),
            }
        )

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.input and (problem := check_input(scene, self.input)):
            yield "input", problem


_WHITE, _COLORFUL = (RibbonParams.model_validate({"color": color}) for color in ("white", _PALETTE))
