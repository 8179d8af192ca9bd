"""Flat things: text and pictures, in the scene or on the screen."""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from kinescene import (
    Angles,
    Animated,
    Color,
    Effect,
    EffectParams,
    Field,
    Follow,
    Fraction,
    ImageFile,
    Lettering,
    NonNegative,
    Scene,
    Stage,
    Texture,
    Tick,
    Vec3,
    View,
    placement_of,
)

_MOST_FRAMES = 8
_MIDDLE_OF_THE_SCREEN = (0.5, 0.5, 0.0)
Place = Annotated[
    Vec3, BeforeValidator(lambda v: [*v, 0] if isinstance(v, list | tuple) and len(v) == 2 else v)
]


class SheetParams(EffectParams):
    can_touch, can_be_placed = False, True

    screen: bool = Field(False, "Over the finished picture. Sizes are then shares of its height.", live=True)
    position: Animated[Place] | None = Field(
        None, "On the screen, [x, y] from 0 to 1, from the bottom left. The default is the middle."
    )
    rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    facing: Literal["scene", "camera"] = Field("scene", "Face +z, or turn to the camera.", live=True)
    follow: Follow | None = Field(
        None, "What it moves with. It is then placed in that thing's frame.", live=True
    )
    color: Animated[Color] = Field("white", "Multiplies it.")
    opacity: Animated[Fraction] = Field(1, "From 0 to 1.")
    brightness: Animated[NonNegative] = Field(
        1, "Multiplies the light; in the scene, beyond white if need be."
    )
    blend: Literal["alpha", "additive", "solid"] = Field(
        "alpha",
        "Cover what is behind, add light, or be a cut-out that hides by depth, as a floor or a wall does.",
        live=True,
    )

    def follows_its_instance(self) -> bool:
        return not self.screen

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        for key in ("position", "size") if self.screen else ():
            value = getattr(self, key, None)
            if value and value.is_constant and np.abs(value.at(Tick())).max() > _MOST_FRAMES:
                yield key, "on the screen this is a share of the frame, such as 0.1, and not pixels"
        if self.screen and self.follow:
            yield (
                "follow",
                "only what is in the scene can follow; leave `screen` out, and give `facing: camera`",
            )


class _Sheet(Effect):
    channels = ()

    def setup(self, stage: Stage) -> None:
        self.frames = stage.frames

    def show(self, view: View, texture: Texture, box: Sequence[float]) -> None:
        params, tick = self.params, view.tick
        *light, alpha = params.color.at(tick)
        middle = _MIDDLE_OF_THE_SCREEN if params.screen else (0.0, 0.0, 0.0)
        scale = 1.0 if params.screen else placement_of(params).scale
        if opacity := alpha * params.opacity.at(tick):
            view.picture(
                texture,
                [side * scale for side in box],
                position=[x * scale for x in params.position.at(tick)] if params.position else middle,
                rotation=params.rotation.at(tick),
                color=(*(part * params.brightness.at(tick) for part in light), opacity),
                blend=params.blend,
                faces_camera=params.facing == "camera",
                on_screen=params.screen,
                follow=(self.frames, self.frames.number(params.follow)),
            )


class Text(_Sheet):
    """A title, a label or a score."""

    class Params(Lettering, SheetParams):
        size: Animated[NonNegative] | None = Field(None, "The font's size: 1 metre, or 0.1 on the screen.")

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            return *Lettering.check(self, scene), *SheetParams.check(self, scene)

    def draw(self, view: View) -> None:
        params, camera = self.params, view.camera
        size = params.size.at(view.tick) if params.size else 0.1 if params.screen else 1.0
        pixels = size * (
            camera.size[1] if params.screen else camera.pixels_per_metre * (1 + camera.perspective)
        )
        # In powers of two, so that text that grows is not set again in every frame.
        texture, box = params.typeset(2 ** math.ceil(math.log2(min(max(pixels, 32), 512))), view.tick)
        self.show(view, texture, [side * size for side in box])


class Image(_Sheet):
    """A picture, an SVG drawing or a video."""

    class Params(SheetParams):
        image: ImageFile = Field(description="A video plays from the effect's start, and loops.", live=True)
        size: Animated[NonNegative] | None = Field(None, "Its longest side: 2 metres, or 0.5 on the screen.")

    def draw(self, view: View) -> None:
        params = self.params
        size = params.size.at(view.tick) if params.size else 0.5 if params.screen else 2.0
        texture = params.image.texture_at(max(view.tick.time - params.start, 0))
        x, y = (side * size / max(texture.size) / 2 for side in texture.size)
        self.show(view, texture, (-x, -y, x, y))
