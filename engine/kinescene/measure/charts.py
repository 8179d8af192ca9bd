"""Small line charts and captions, drawn with Pillow so that no plotting library need be installed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from kinescene.assets.fonts import font

_COLORS = ("#1f77d0", "#e8702c")
_WIDTH, _HEIGHT = 1000, 640  # Twice the size that is saved, which smooths the lines.
_LEFT, _RIGHT, _TOP, _BOTTOM = 130, 950, 130, 540


class _Axis:
    """Maps values to pixels, over a range that ends on round numbers."""

    def __init__(self, values: Any, pixels: tuple[int, int], log: bool) -> None:
        values = np.asarray(values, float).ravel()
        values = values[np.isfinite(values) & ((values > 0) | (not log))]
        low, high = (values.min(), values.max()) if len(values) else (1.0, 1.0)
        self.ticks = _log_ticks(low, high) if log else _even_ticks(low, high)
        self.pixels, self.scale = pixels, np.log if log else np.asarray

    def __call__(self, value: float) -> float:
        return float(np.interp(self.scale(value), self.scale([self.ticks[0], self.ticks[-1]]), self.pixels))


def _even_ticks(low: float, high: float) -> list[float]:
    rough = (high - low or abs(high) or 1) / 6
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / step + 1e-9)
    return [k * step for k in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    factors = (1,) if high > 100 * low else (1, 2, 5)
    ticks = [factor * 10.0**power for power in range(-12, 13) for factor in factors]
    first = max(index for index, tick in enumerate(ticks) if tick <= low)
    return ticks[first : next(k for k, tick in enumerate(ticks) if tick >= high and k > first) + 1]


def line_chart(
    title: str,
    x_label: str,
    x: Sequence[float],
    lines: Mapping[str, Sequence[float | None]],
    *,
    log: bool = False,
    mark: float | None = None,
) -> Image.Image:
    """`mark` is an x to draw an upright line at."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    draw = ImageDraw.Draw(image)
    draw.text((30, 22), title[:64], "black", font(28, "Bold"))
    draw.text(((_LEFT + _RIGHT) / 2, 600), x_label, "#444", font(24), "mm")
    ys = np.array(list(lines.values()), float)
    column_of, row_of = _Axis(x, (_LEFT, _RIGHT), log), _Axis(np.append(ys, 0), (_BOTTOM, _TOP), log)
    for tick in row_of.ticks:
        draw.line((_LEFT, row_of(tick), _RIGHT, row_of(tick)), "#e2e2e2", 2)
        draw.text((_LEFT - 12, row_of(tick)), number(tick), "#444", font(22), "rm")
    for tick in column_of.ticks:
        draw.text((column_of(tick), _BOTTOM + 14), number(tick), "#444", font(22), "ma")
    if mark is not None and mark > min(x):
        draw.line((column_of(mark), _TOP, column_of(mark), _BOTTOM), "#888", 2)
    for index, (label, values) in enumerate(zip(lines, ys)):
        points = [
            (column_of(a), row_of(b)) for a, b in zip(x, values) if b > 0 or (np.isfinite(b) and not log)
        ]
        width = 8 - 4 * index  # The second is thinner, so both show where they agree.
        if points:
            draw.line(points, _COLORS[index], width, "curve")
        for point in points if len(points) < 12 else ():
            draw.circle(point, width + 3, _COLORS[index])
        draw.text((_LEFT + 400 * index, 76), label[:32], _COLORS[index], font(24, "Bold"))
    return image.reduce(2)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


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
