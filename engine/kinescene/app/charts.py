"""Small line charts and captions, drawn with Pillow so that no plotting library need be installed."""

from collections.abc import Mapping, Sequence

import numpy as np
from PIL import Image, ImageDraw

from kinescene.scene.stencil import font

_COLORS = ("#1f77d0", "#e8702c")
_WIDTH, _HEIGHT = 1000, 640  # Twice the size that is saved, which smooths the lines.
_LEFT, _RIGHT, _TOP, _BOTTOM = 130, 950, 130, 540


def line_chart(
    title: str,
    x_label: str,
    x: Sequence[float],
    lines: Mapping[str, Sequence[float | None]],
    *,
    log: bool = False,
) -> Image.Image:
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    draw = ImageDraw.Draw(image)
    draw.text((30, 22), title[:60], "black", font(30, "Bold"))
    draw.text(((_LEFT + _RIGHT) / 2, 600), x_label, "#444", font(24), "mm")
    forward, back = (np.log10, lambda value: 10**value) if log else (np.asarray, float)
    xs, ys = forward(np.array(x, float)), forward(np.array(list(lines.values()), float))
    known = np.append(ys[np.isfinite(ys)], [] if log else 0)
    across, up = (
        (xs.min(), max(xs.max(), xs.min() + 1e-9)),
        (known.min(), known.max() + 0.05 * np.ptp(known) + 1e-12),
    )
    for share in np.linspace(0, 1, 5):
        row, column = _BOTTOM + share * (_TOP - _BOTTOM), _LEFT + share * (_RIGHT - _LEFT)
        draw.line((_LEFT, row, _RIGHT, row), "#e2e2e2", 2)
        draw.text((_LEFT - 12, row), _number(back(np.interp(share, (0, 1), up))), "#444", font(22), "rm")
        draw.text(
            (column, _BOTTOM + 14), _number(back(np.interp(share, (0, 1), across))), "#444", font(22), "ma"
        )
    for index, (label, values) in enumerate(zip(lines, ys)):
        points = [
            (np.interp(a, across, (_LEFT, _RIGHT)), np.interp(b, up, (_BOTTOM, _TOP)))
            for a, b in zip(xs, values)
            if np.isfinite(b)
        ]
        draw.line(points, _COLORS[index], 8 - 4 * index, "curve")
        draw.text((_LEFT + 400 * index, 76), label[:32], _COLORS[index], font(24, "Bold"))
    return image.reduce(2)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def tiled(images: Sequence[Image.Image], columns: int) -> Image.Image:
    (width, height), columns = images[0].size, min(columns, len(images))
    sheet = Image.new("RGB", (width * columns, height * -(-len(images) // columns)), "white")
    for index, image in enumerate(images):
        sheet.paste(image, (index % columns * width, index // columns * height))
    return sheet


def captioned(image: Image.Image, text: str) -> Image.Image:
    draw, style = ImageDraw.Draw(image), font(max(image.height // 36, 10))
    left, top, right, bottom = draw.textbbox((16, 14), text, style)
    draw.rectangle((left - 8, top - 6, right + 8, bottom + 6), "#0a0c12")
    draw.text((16, 14), text, "white", style)
    return image
