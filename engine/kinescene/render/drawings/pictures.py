"""Flat pictures over the frame: legends, labels and input maps."""

from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from kinescene.assets.fonts import font
from kinescene.data.binding import Uniforms
from kinescene.data.texture import Texture
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

# sRGB, rising in lightness, and all visible on black.
MAGNITUDE_COLORS = np.array(
    [[0.2, 0.25, 0.85], [0.1, 0.65, 0.85], [0.3, 0.85, 0.45], [0.95, 0.85, 0.2], [1, 0.97, 0.9]]
)
_MARGIN = 0.02


def queue(painter: Painter, shader: str, shape: float, height: float, values: Uniforms) -> None:
    frame = painter.frame
    aspect, bottom = frame.camera.size[0] / frame.camera.size[1], frame.insets_top + _MARGIN
    frame.insets_top, right = bottom + height, 1 - _MARGIN / aspect
    corners = {"inset_low": (right - height * shape / aspect, bottom), "inset_high": (right, bottom + height)}

    def run(pass_name: str) -> None:
        program = painter.shader(
            shader, vertex=("render/flat/inset.vert",), fragment=(shader, "render/flat/inset.frag")
        )
        program.use(values, painter.tick, corners)
        frame.device.draw("triangles", 6)

    frame.overlays.append(Drawing(painter.on_error, run, "alpha"))


@lru_cache(maxsize=16)
def legend(title: str, low: float, high: float) -> Texture:
    """The key to colour by magnitude."""
    image = Image.new("RGBA", (480, 128), (10, 12, 18, 210))
    stops = np.linspace(0, 439, len(MAGNITUDE_COLORS))
    bar = np.column_stack([np.interp(range(440), stops, part) for part in MAGNITUDE_COLORS.T])
    image.paste(Image.fromarray(np.tile(bar * 255, (24, 1, 1)).astype(np.uint8)), (20, 52))
    draw = ImageDraw.Draw(image)
    draw.text((20, 12), title[:34], font=font(28))
    for x, value, anchor in ((20, low, "la"), (240, (low + high) / 2, "ma"), (460, high, "ra")):
        draw.text((x, 84), f"{value:.3g}", font=font(28), anchor=anchor)
    return Texture(np.asarray(image)[::-1] / 255, mipmaps=True)
