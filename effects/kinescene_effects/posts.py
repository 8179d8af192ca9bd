"""The built-in post-processing steps."""

import math
from typing import Literal

from kinescene import (
    Animated,
    Canvas,
    Constant,
    Field,
    Fraction,
    NonNegative,
    Picture,
    Post,
    PostParams,
)


class Bloom(Post):
    """Bright light spills into its surroundings."""

    class Params(PostParams):
        strength: Animated[NonNegative] = Field(0.5, "How much of the spill is added.")
        threshold: Animated[NonNegative] = Field(0.5, "Light below this hardly spills; white is 1.")
        radius: Animated[Fraction] = Field(0.6, "From a tight glow at 0 to a wide haze at 1.")

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        params, tick = self.params, canvas.tick
        # The pyramid starts near 180 rows at any frame size, so the glow's width is a share of the frame.
        first = max(round(math.log2(canvas.size[1] / 180)), 1)
        levels, threshold = [picture], params.threshold.at(tick)
        for level in [*range(2 - first % 2, first, 2), *range(first, first + 5)]:
            levels.append(
                canvas.filter(
                    "post/bloom_down.glsl", shrink=2**level, picture=levels[-1], threshold=threshold
                )
            )
            threshold = 0.0
        glow = levels.pop()
        for level in range(first + 3, first - 1, -1):
            glow = canvas.filter(
                "post/bloom_up.glsl",
                shrink=2**level,
                picture=levels.pop(),
                wider=glow,
                radius=params.radius.at(tick),
            )
        return canvas.filter(
            "post/bloom_add.glsl", picture=picture, glow=glow, strength=params.strength.at(tick)
        )


class Tonemap(Post):
    """Rolls bright light off smoothly, where the screen would clip it."""

    CURVES = ("filmic", "reinhard", "exponential", "agx", "neutral")

    class Params(PostParams):
        exposure: Animated[NonNegative] = Field(1, "Multiplies the light first.")
        curve: Literal["filmic", "reinhard", "exponential", "agx", "neutral"] = Field(
            "filmic", "The roll-off. `agx` is Blender's, and `neutral` keeps a product's colours.", live=True
        )

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        curve = Constant(self.CURVES.index(self.params.curve))
        return canvas.filter(
            "post/tonemap.glsl", picture=picture, exposure=self.params.exposure.at(canvas.tick), curve=curve
        )


class Vignette(Post):
    """Darkens the corners."""

    class Params(PostParams):
        strength: Animated[Fraction] = Field(0.5, "How dark the corners get.")
        radius: Animated[Fraction] = Field(0.4, "Where it starts: 0 at the centre, 1 at the corners.")

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        strength, radius = self.params.strength.at(canvas.tick), self.params.radius.at(canvas.tick)
        return canvas.filter("post/vignette.glsl", picture=picture, strength=strength, radius=radius)


class Afterglow(Post):
    """Light lingers, so moving things leave fading tracks."""

    last: Picture | None = None

    class Params(PostParams):
        duration: float = Field(0.5, "Seconds until the brightest light is gone.", gt=0, le=60, live=True)
        strength: Animated[Fraction] = Field(1, "How much of the lingering light shows.")

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        fresh = canvas.elapsed is None or self.last is None or self.last.size != canvas.size
        self.last = canvas.filter(
            "post/afterglow.glsl",
            picture=picture,
            last=picture if fresh else self.last,
            faded=2.0 if fresh else (canvas.elapsed or 0.0) / self.params.duration,
            strength=self.params.strength.at(canvas.tick),
        )
        return self.last

    def memory(self) -> float:
        return self.params.duration * 1.05
