"""The parameters of what surrounds the effects: camera, lights, ground and materials."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
from annotated_types import Ge, Le, Len

from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated
from kinescene.params.image_file import ImageFile
from kinescene.params.params import Field, Params
from kinescene.params.values import Color, Count, Direction, Fraction, NonNegative, Positive, Vec3
from kinescene.scene.following import Follow, follow_field

# Each result is kept with its colour, so that no other can be given the same id.
_applied: WeakKeyDictionary[Mesh, dict[object, tuple[Mesh, object]]] = WeakKeyDictionary()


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

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.follow and self.follow.target == "mouse":
            yield "follow", "the camera would chase the mouse for ever; use mouse_screen in a formula"
        if self.position and self.position == self.target and scene.space == "3d":
            yield "position", "the camera stands on its own target, so it has no direction"


class Material(Params):
    """How a surface takes light."""

    color: Animated[Color] = Field("white", "Multiplies the textures.")
    texture: ImageFile | None = Field(None, "A picture on the surface.", live=True)
    texture2: ImageFile | None = Field(None, "A second picture, mixed in by `blend`.", live=True)
    blend: Animated[Fraction] = Field(0.5, "0 shows `texture`, 1 shows `texture2`.")
    tiling: Animated[Positive] = Field(1, "How many times the pictures repeat.")
    normal_map: ImageFile | None = Field(
        None, "A tangent-space normal map, green up, or a grey bump map.", live=True
    )
    bump: Animated[float] = Field(1, "Strength of the normal map.")
    normal_tiling: Animated[Positive] | None = Field(
        None, "Repeats of the normal map. The default is `tiling`."
    )
    roughness: Animated[Fraction] = Field(0.6, "0 is polished, 1 is matte.")
    metallic: Animated[Fraction] = Field(0, "How far highlights take the surface's colour.")
    glow: Animated[NonNegative] = Field(0, "Light given off, as a multiple of the colour.")
    lit: bool = Field(True, "False shows the plain colour, with no light or shadow.", live=True)

    def applied_to(self, mesh: Mesh) -> Mesh:
        """With this texture and, as at time 0, this colour, for `colors_at`. It is the same object while they stay."""
        texture, color = self.texture.texture if self.texture else None, self.color.at(Tick())
        if not texture and min(color[:3]) == 1:
            return mesh
        known = _applied.setdefault(mesh, {})
        if (key := (texture, color if self.color.is_constant else id(self.color))) not in known:
            colors = np.ones((len(mesh.vertices), 4)) if mesh.colors is None else mesh.colors
            known[key] = (
                replace(mesh, texture=texture or mesh.texture, colors=colors * (*color[:3], 1)),
                self.color,
            )
        return known[key][0]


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


class LightParams(Params):
    type: Literal["sun", "point", "ambient"] = Field("sun", "The first sun casts the shadows.")
    color: Animated[Color] = Field("white", "Its colour.")
    intensity: Animated[NonNegative] = Field(1, "Brightness; for a point light, at one metre.")
    direction: Animated[Direction] = Field([-0.5, -1, -0.6], "The way a sun shines.")
    position: Animated[Vec3] = Field([0, 3, 0], "Where a point light is.", unit="m")
    shadows: bool = Field(True, "Whether a sun casts shadows.")
    follow: Follow | None = follow_field("Its position and direction are")


class GroundParams(Params):
    height: Animated[float] = Field(0, "Its y. It is only drawn: add a plane collider to make it solid.")
    material: Material = Field({"color": "#3a3f4a", "roughness": 0.9}, "Its look.")
    grid: Animated[NonNegative] = Field(0, "Spacing of grid lines, metres; 0 for none.")
