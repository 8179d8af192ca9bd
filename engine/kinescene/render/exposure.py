"""Sum many pictures into one frame, in linear light: for motion blur, smooth edges and transitions."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.render.renderer import Renderer

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Depth = Literal["8", "16", "half"]


class Exposure:
    """Draw into `renderer`, which is `block` times as fine as the frame, and then `add` that."""

    def __init__(self, device: "Device", size: tuple[int, int], block: int, depth: Depth) -> None:
        self.device, self.block, self.depth = device, block, depth
        self.renderer = Renderer(device, (size[0] * block, size[1] * block), is_negative=True)
        self._light, self._print = (device.framebuffer(device.image(size, "rgba32f")) for _ in range(2))
        self._expose, self._develop = (
            device.image_shader(name, device.bundled(f"render/frame/{name}.glsl"), "engine/cover.vert")
            for name in ("expose", "develop")
        )

    def clear(self) -> None:
        self._light.clear((0.0, 0.0, 0.0, 0.0))

    def add(self, weight: float, wipe: float = 1.0, *, inverts: bool = False) -> None:
        self._light.bind()
        values = {"block": self.block, "weight": weight, "wipe": wipe, "inverts": float(inverts)}
        self._expose.use(
            values | {"negative": self.renderer.output.image, "keeps_range": self.depth == "half"}, Tick()
        )
        self.device.add_up("triangles", 3)

    def pixels(self, *, transparent: bool) -> Array:
        """RGBA, top row first. Whole numbers are sRGB with straight alpha; halves are linear and premultiplied."""
        if self.depth == "half":
            pixels = self._light.image.download()[::-1].astype(np.float16)
        else:
            self._print.bind()
            self._develop.use({"light": self._light.image, "is_transparent": transparent}, Tick())
            self.device.cover()
            kind = np.dtype(f"uint{self.depth}")
            pixels = (
                self._print.image.download()[::-1].clip(0, 1) * (2 ** int(self.depth) - 1) + 0.5
            ).astype(kind)
        self.device.check()
        return pixels
