"""The base class of post-processing steps, and what they work with."""

from typing import Any, ClassVar

from kinescene.data.binding import FLAGS, Picture, Uniform
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.plugin.base import Plugin
from kinescene.render.camera import Camera
from kinescene.render.painter import Painter
from kinescene.scene.entries import PostParams


class Canvas:
    """Runs shaders over whole pictures. Pictures are in linear light, with premultiplied alpha."""

    def __init__(self, painter: Painter, elapsed: float | None) -> None:
        self._painter = painter
        self.size = painter.frame.camera.size
        self.tick: Tick = painter.tick
        # Scene seconds since the frame before, or None if there was none, or time jumped.
        self.elapsed = elapsed
        self.camera: Camera = painter.frame.camera

    @property
    def depth(self) -> Picture:
        """Metres along the line of sight to the nearest solid, in red. See shaders/lib/depth.glsl."""
        if not (distances := self._painter.frame.distances):
            raise KinesceneError("there is no depth until the solids have been drawn")
        return distances()

    def defocus_points(self, focus: float, blur: float) -> None:
        """From `apply_to_solids`: blur this frame's sprites, each by its own distance.

        `focus` is in metres, and `blur` is the radius in pixels of what lies very far behind that.
        """
        self._painter.frame.uniforms.update(has_lens=FLAGS[True], lens=(focus, blur))

    def open_aperture(self, focus: float, blur: float) -> float:
        """From `apply_to_solids`: have a rendered frame's samples look through a lens, as `defocus_points` describes.

        It gives the radius of the blur that they leave for this step to add. In a window that is all of it.
        """
        frame = self._painter.frame
        if frame.sample.total == 1 or not self.camera.perspective:
            return blur
        frame.aperture = focus, blur
        return blur * frame.sample.blur_left / 1.5

    def filter(self, shader: str, /, *, shrink: int = 1, **uniforms: Uniform) -> Picture:
        """A new picture, `shrink` times smaller than the frame, from a shader's `vec4 shade(vec2 uv)`.

        It stays valid through the next frame, so a step can keep it and look back one frame.
        """
        if shrink < 1:
            raise KinesceneError(f"shrink is 1 or more, not {shrink!r}")
        size = (max(self.size[0] // shrink, 1), max(self.size[1] // shrink, 1))
        return self._painter.lend(self._painter.filter(shader, size, uniforms))


class Post(Plugin):
    """A step applied to the finished picture."""

    Params: ClassVar[Any] = PostParams

    def paint_behind(self, canvas: Canvas) -> Picture | None:
        """Return a picture to lie over the background, and behind all else."""
        return None

    def apply_to_solids(self, picture: Picture, canvas: Canvas) -> Picture:
        """Return the changed picture, before sprites and other blended things are drawn on it."""
        return picture

    def apply(self, picture: Picture, canvas: Canvas) -> Picture:
        """Return the changed picture."""
        return picture

    def memory(self) -> float:
        """How many seconds of earlier frames still show. `render` draws those first."""
        return 0.0
