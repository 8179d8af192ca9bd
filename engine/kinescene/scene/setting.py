"""The parameters of what surrounds the effects: camera, lights, ground and materials."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le, Len

from kinescene.data.tick import Tick
from kinescene.params.animated import Animated
from kinescene.params.params import Field, Params
from kinescene.params.values import (
    Color,
    Count,
    Direction,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Size2,
    Vec3,
)
from kinescene.scene.following import Follow, follow_field
from kinescene.scene.material import Material

MOST_LIGHTS = 128


class CameraParams(Params):
    position: Animated[Vec3] | None = Field(
        None, "Where it stands. The default is [0, 2, 6] from the target."
    )
    target: Animated[Vec3] | None = Field(None, "What it looks at. The default is the origin.")
    fov: Animated[Annotated[float, Ge(1), Le(170)]] = Field(45, "Vertical field of view, degrees.")
    roll: Animated[float] = Field(0, "Turn about the line of sight, degrees.")
    height: Animated[Positive] | None = Field(
        None, "Metres from the bottom of the view to the top, with no perspective. 10 in a 2D scene."
    )
    follow: Follow | None = follow_field("Its position and target are")
    model: Name | None = Field(
        None, "Look through a camera in a model's file: `set` for its first, or `set.Closeup`.", live=True
    )

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        for key in ("position", "target", "follow") if self.model else ():
            yield key, "the model's camera has its own place"

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.model and (problem := scene.check_camera(self.model)):
            yield "model", problem
        if self.follow and self.follow.target == "mouse":
            yield "follow", "the camera would chase the mouse for ever; use mouse_screen in a formula"
        if self.position and self.position == self.target and scene.space == "3d":
            yield "position", "the camera stands on its own target, so it has no direction"


class Flipbook(Params):
    """A texture that is a sheet of frames, row by row from the top left."""

    grid: Annotated[list[Annotated[Count, Le(256)]], Len(2, 2)] = Field(
        description="[columns, rows].", live=True
    )
    count: Count | None = Field(None, "How many frames it has, if the last row is not full.", live=True)
    fps: NonNegative | None = Field(
        None, "Frames a second, looping. The default is once over life.", live=True
    )
    shuffle: bool = Field(False, "Each starts at a random frame. With `fps: 0` it stays there.", live=True)
    blend: bool = Field(True, "Fade from each frame to the next.", live=True)

    def __eq__(self, other: object) -> bool:
        """Whichever instance each is written in, so that their sprites can be drawn at once."""
        return isinstance(other, Flipbook) and vars(self) == vars(other)

    __hash__ = Params.__hash__

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.count and self.count > (room := self.grid[0] * self.grid[1]):
            yield "count", f"the grid holds {room} frames"


# The keys that each type of light has no use for.
_UNUSED_BY = {
    "sun": ("position", "radius", "size", "softness", "target"),
    "point": ("direction", "angle", "size", "softness", "target"),
    "spot": ("size",),
    "area": ("angle", "radius", "softness"),
    "ambient": ("position", "direction", "angle", "radius", "range", "size", "softness", "target"),
}


class LightParams(Params):
    type: Literal["sun", "point", "spot", "area", "ambient"] = Field("sun", "What kind of light it is.")
    color: Animated[Color] = Field("white", "Its colour.")
    intensity: Animated[NonNegative] = Field(
        1,
        "1 shows a facing surface at its own colour. For a point, spot or area light, that is at one metre.",
    )
    direction: Animated[Direction] = Field([-0.5, -1, -0.6], "The way a sun, a spot or an area light shines.")
    position: Animated[Vec3] = Field([0, 3, 0], "Where a point, spot or area light is.", unit="m")
    target: Animated[Vec3] | None = Field(
        None, "What a spot or an area light points at, in place of a `direction`.", unit="m"
    )
    angle: Animated[Annotated[float, Ge(0), Le(90)]] | None = Field(
        None, "Degrees from the axis to the edge of a spot's cone (30), or of a sun's disc (0)."
    )
    softness: Animated[Fraction] = Field(0.2, "The share of a spot's angle over which it fades out.")
    radius: Animated[NonNegative] = Field(0, "Of a point or spot light. It softens shadows.", unit="m")
    size: Animated[Size2] = Field(1, "An area light's [width, height]. Its width lies level.", unit="m")
    range: Animated[Positive] | None = Field(
        None,
        "How far its light reaches. For a sun, how far its shadows reach from the camera's target.",
        unit="m",
    )
    shadows: bool = Field(
        True, "Whether it casts shadows. Any light but the first sun does only if this is written.", live=True
    )
    follow: Follow | None = follow_field("Its position and direction are")

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.target and "direction" in self.model_fields_set:
            yield "target", "give a direction or a target, not both; `null` clears a target"
        if self.target and self.target == self.position:
            yield "target", "the light stands on its own target, so it has no direction"
        if self.type == "spot" and self.angle and self.angle.is_constant and not self.angle.at(Tick()):
            yield "angle", "a spot needs an angle above 0"
        if self.type == "sun" and self.angle and self.angle.is_constant and self.angle.at(Tick()) > 45:
            yield "angle", "a sun's disc reaches at most 45 degrees from its axis"

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        kind = f"{'an' if self.type[0] == 'a' else 'a'} {self.type}{' light' * (self.type != 'sun')}"
        for key in _UNUSED_BY[self.type]:
            yield key, f"{kind} has none"
        if scene.space == "2d" and self.shadows:
            yield "shadows", "a 2D scene has none"
        elif self.type == "ambient" and self.shadows:
            yield "shadows", "ambient light casts none; see the `ambient_occlusion` post step"


class GroundParams(Params):
    height: Animated[float] = Field(0, "Its y. It is only drawn: add a plane collider to make it solid.")
    material: Material = Field({"color": "#3a3f4a", "roughness": 0.9}, "Its look.")
    grid: Animated[NonNegative] = Field(0, "Spacing of grid lines, metres; 0 for none.")
    reach: Animated[Positive] | None = Field(
        None, "How far from the camera's target it is solid. The default is as far as what is placed on it."
    )
