"""The base class of post-processing steps, and what they work with."""

from typing import TYPE_CHECKING, Any, ClassVar

from kinescene.data.tick import Tick
from kinescene.scene.entries import PostParams
from kinescene.world.plugin import Plugin

if TYPE_CHECKING:
    from kinescene.gpu.objects import Framebuffer
    from kinescene.render.view import View


class Canvas:
    """Runs shaders over whole pictures. Pictures are in linear light, with premultiplied alpha."""

    def __init__(self, view: "View", elapsed: float | None) -> None:
        self._view = view
        self._passes = 0
        self.size = view.camera.size
        self.tick: Tick = view.tick
        # Scene seconds since the frame before, or None if there was none, or time jumped.
        self.elapsed = elapsed

    def filter(self, shader: str, /, *, shrink: int = 1, **uniforms: Any) -> Any:
        """A new picture, `shrink` times smaller than the frame, from a shader's `vec4 shade(vec2 uv)`.

        It stays valid through the next frame, so a step can keep it and look back one frame.
        """
        view, device = self._view, self._view._frame.device
        size = (max(self.size[0] // shrink, 1), max(self.size[1] // shrink, 1))
        self._passes += 1
        pair: list[Framebuffer] = view._kept.get(self._passes, [])
        if not pair or pair[0].size != size:
            pair = view._kept[self._passes] = [device.framebuffer(device.image(size, "rgba16f"))]
        if any(value is pair[0].image for value in uniforms.values()):  # It would read what it writes.
            pair[1:] = pair[1:] or [device.framebuffer(device.image(size, "rgba16f"))]
            pair.reverse()
        program = view._shader(
            shader, vertex=("engine/cover.vert",), fragment=(shader, "engine/image_main.glsl")
        )
        program.use(uniforms, self.tick)
        pair[0].bind()
        device.cover()
        return pair[0].image


class Post(Plugin):
    """A step applied to the finished picture."""

    Params: ClassVar[Any] = PostParams

    def apply(self, picture: Any, canvas: Canvas) -> Any:
        """Return the changed picture."""
        raise NotImplementedError

    def memory(self) -> float:
        """How many seconds of earlier frames still show. `render` draws those first."""
        return 0.0
