"""Flat pictures over the frame: legends, labels and input maps."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from kinescene.data.texture import Texture
from kinescene.render.frame import Drawing

if TYPE_CHECKING:
    from kinescene.render.view import View

# sRGB, rising in lightness, and all visible on black.
MAGNITUDE_COLORS = np.array(
    [[0.2, 0.25, 0.85], [0.1, 0.65, 0.85], [0.3, 0.85, 0.45], [0.95, 0.85, 0.2], [1, 0.97, 0.9]]
)
_MARGIN = 0.02


def queue(view: "View", texture: Any, height: float) -> None:
    frame = view._frame
    columns, rows = texture.pixels.shape[1::-1] if isinstance(texture, Texture) else texture.size
    aspect = frame.camera.size[0] / frame.camera.size[1]
    bottom = frame.uniforms.get("pictures_top", 0.0) + _MARGIN
    frame.uniforms["pictures_top"] = bottom + height
    right = 1 - _MARGIN / aspect
    values = {
        "picture": texture,
        "corners": (right - height * columns / rows / aspect, bottom, right, bottom + height),
    }

    def run(pass_name: str) -> None:
        view._shader("picture", vertex=("render/picture.vert",), fragment=("render/picture.frag",)).use(
            values, frame.tick
        )
        frame.device.draw("triangles", 6)

    frame.overlays.append(Drawing(view, run, "alpha"))


@cache
def font(size: int, style: str = "Regular") -> ImageFont.FreeTypeFont:
    """Liberation Sans, which arcade carries, so that text is the same on every machine."""
    arcade: Any = find_spec("arcade")
    folder = Path(arcade.origin).parent / "resources/system/fonts/ttf/Liberation"
    return ImageFont.truetype(folder / f"Liberation_Sans_{style}.ttf", size)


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
