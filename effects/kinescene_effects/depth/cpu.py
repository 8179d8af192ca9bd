"""The NumPy twins of shaders/depth."""

import math

import numpy as np

from kinescene import Array, Cells, Texture, length, limited
from kinescene_effects.depth.settings import Flow, Reading, Steadying

_PATIENCE = 8


def reduce(cells: Cells, frame: Texture, reading: Reading) -> None:
    columns, rows = (
        (corner + (np.arange(count * taps) + 0.5) * size / taps).astype(int)
        for corner, size, count, taps in zip(reading.corner, reading.cell_size, cells.shape, reading.taps)
    )
    depth = frame.pixels[rows][:, columns, 0] * reading.metres
    is_reading = (depth > 0) & (depth >= reading.near)
    total, valid = (
        values.reshape(cells.shape[1], reading.taps[1], cells.shape[0], reading.taps[0])
        .sum(axis=(1, 3))
        .ravel()
        for values in (is_reading / np.clip(depth, 1e-9, reading.far), is_reading)
    )
    has_reading = valid * 2 > math.prod(reading.taps)
    cells["missing"] = np.where(has_reading, 0, _PATIENCE if reading.fresh else cells["missing"] + 1)
    cells["nearness"] = np.where(
        has_reading, total / np.maximum(valid, 1), cells["nearness"] * (cells["missing"] < _PATIENCE)
    )


def _around(cells: Cells, channel: str, *reaches: int) -> Array:
    return np.array([cells.neighbor(channel, way) for reach in reaches for way in ((reach, 0), (0, reach))])


def steady(cells: Cells, reduced: Cells, steadying: Steadying) -> None:
    now, is_first, noise, far = reduced["nearness"], steadying.fresh, steadying.noise, steadying.far
    beside = _around(reduced, "nearness", -1, 1)
    contrast = (np.abs(beside - now) * (beside > 0)).max(axis=0)
    fits_the_room = (np.abs(_around(cells, "background", -8, -2, 2, 8) - now) < 3 * noise).any(axis=0)
    adopts = is_first | ((cells["known"] == 0) & (now > 0) & fits_the_room)
    cells["known"] = np.maximum(cells["known"] * (not is_first), now > 0)
    now = np.where(now > 0, now, 1 / far if is_first else cells["background"])
    before = np.where(adopts, now, cells["held"])
    background = np.where(adopts, 1 / far if steadying.open_space else now, cells["background"])
    band = noise + 0.3 * contrast
    cells["held"] = level = np.clip(before, now - band, now + band)
    cells["background"] = np.minimum(level, background + (level - background) * steadying.adoption)
    u = np.clip((level - cells["background"]) / (1.5 * noise) - 1, 0, 1)
    presence = u * u * (3 - 2 * u) if steadying.has_background else now > 1.001 / far
    cells.write(level=(level + before) / 2, change=level - before, presence=presence)


def blur(cells: Cells, source: Cells, along: tuple[int, int], sigma: float) -> None:
    from scipy.ndimage import gaussian_filter1d

    for name in cells.channels.keys() - {"position"}:
        values = source[name].reshape(*cells.shape, -1, order="F")
        blurred = gaussian_filter1d(
            values, sigma, axis=along[1], mode="nearest", radius=math.ceil(2.5 * sigma)
        )
        cells[name] = blurred.reshape(cells[name].shape, order="F")


def slopes(cells: Cells, source: Cells) -> None:
    slope = (_around(source, "level", 1) - _around(source, "level", -1)) / 2
    cells.write(drift=(-source["change"] * slope).T, steepness=(slope**2).sum(axis=0))


def publish(maps: Cells, terms: Cells, blurred: Cells, flow: Flow) -> None:
    moved = limited(terms["drift"] / (terms["steepness"][:, None] + flow.least_slope**2), flow.most_cells)
    maps["velocity"][:, :2] = flow.gain * (0.4 * maps["velocity"][:, :2] + 0.6 * moved * flow.per_second)
    maps.write(presence=flow.gain * blurred["presence"], nearness=blurred["level"])


def map_fade(uv: Array) -> Array:
    return np.maximum(1 - 20 * length(uv - np.clip(uv, 0, 1)), 0).astype(np.float32)[:, None]
