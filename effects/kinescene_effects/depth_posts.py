"""The post steps that read the solids' depth."""

from typing import Any

from kinescene import (
    Animated,
    Canvas,
    Constant,
    Field,
    Fraction,
    NonNegative,
    Picture,
    Positive,
    Post,
    PostParams,
)


class AmbientOcclusion(Post):
    """Darkens creases and contacts between solids, so that piles have depth."""

    class Params(PostParams):
        radius: Animated[Positive] = Field(0.5, "How far a solid shades others, metres.")
        strength: Animated[NonNegative] = Field(1, "How dark it gets.")

    def apply_to_solids(self, picture: Picture, canvas: Canvas) -> Picture:
        params, tick, depth = self.params, canvas.tick, canvas.depth
        radius, shrink = params.radius.at(tick), 1 + (canvas.size[1] > 400)
        shade = canvas.filter(
            "post/occlusion.glsl", shrink=shrink, depth=depth, radius=radius, shrinking=shrink
        )
        return canvas.filter(
            "post/occlusion_apply.glsl",
            picture=picture,
            shading=shade,
            depth=depth,
            radius=radius,
            shrinking=shrink,
            strength=params.strength.at(tick),
        )


class DepthOfField(Post):
    """Blurs solids, the backdrop and sprites by their distance from the plane in focus."""

    class Params(PostParams):
        focus: Animated[Positive] | None = Field(
            None, "Metres from the camera. The default is at its target."
        )
        blur: Animated[Fraction] = Field(
            0.3, "From none at 0 to a far background a twelfth of the frame across."
        )

    def apply_to_solids(self, picture: Picture, canvas: Canvas) -> Picture:
        params, tick, depth = self.params, canvas.tick, canvas.depth
        focus = params.focus.at(tick) if params.focus else canvas.camera.distance
        if not (radius := 0.04 * params.blur.at(tick) * canvas.size[1]):
            return picture
        radius = canvas.open_aperture(focus, radius)
        canvas.defocus_points(focus, radius)
        lens: dict[str, Any] = {"focus": focus, "far_radius": radius}
        shrink = max(round(radius / 4), 1 + (radius > 3))
        small = canvas.filter("post/defocus_down.glsl", shrink=shrink, picture=picture, shrinking=shrink)
        circles = canvas.filter("post/defocus_circles.glsl", shrink=shrink, depth=depth, **lens)
        spread: dict[str, Any] = {"circles": circles, "far_radius": radius, "shrinking": shrink}
        blurred, nearness = (
            canvas.filter(
                "post/defocus_gather.glsl",
                shrink=shrink,
                picture=small,
                wants_color=Constant(wanted),
                **spread,
            )
            for wanted in (True, False)
        )
        return canvas.filter(
            "post/defocus_mix.glsl", picture=picture, blurred=blurred, nearness=nearness, depth=depth, **lens
        )
