"""Textures for the gallery."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw


def flag(sky: str, sun: str, waves: tuple[str, ...]) -> Image.Image:
    """A sun over the sea, drawn large and scaled down to smooth its edges."""
    image = Image.new("RGB", (1536, 1024), sky)
    draw = ImageDraw.Draw(image)
    draw.ellipse((260, 170, 860, 770), sun)
    x = np.linspace(0, 1536, 200)
    for k, color in enumerate(waves):
        crest = 620 + 105 * k + 30 * np.sin(x / 82 + 1.3 * k)
        draw.polygon([(0, 1024), *zip(x, crest), (1536, 1024)], color)
    return image.resize((768, 512), Image.Resampling.LANCZOS)


def weave() -> Image.Image:
    """A normal map of threads going over and under, which tiles."""
    u, v = np.meshgrid(*[np.arange(128) / 128 * 8 * np.pi] * 2)
    height = np.abs(np.sin(u)) * (1 + np.sin(v) * np.sign(np.sin(u))) + np.abs(np.sin(v)) * (
        1 - np.sin(u) * np.sign(np.sin(v))
    )
    normal = np.dstack(
        [*(np.roll(height, 1, axis) - np.roll(height, -1, axis) for axis in (1, 0)), np.ones_like(u)]
    )
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    return Image.fromarray((normal * 127.5 + 127.5).astype(np.uint8))


def tartan() -> Image.Image:
    colors = [(176, 30, 48), (24, 38, 74), (176, 30, 48), (240, 200, 110), (176, 30, 48), (20, 70, 66)]
    half = np.repeat(colors, [48, 22, 10, 4, 10, 34], axis=0)
    threads = np.vstack([half, half[::-1]])
    return Image.fromarray(((threads[:, None] + threads[None]) // 2).astype(np.uint8))


def crate() -> Image.Image:
    """Planks in a nailed frame, with a brace across."""
    u, v = np.meshgrid(*[(np.arange(256) + 0.5) / 256] * 2)
    rim, brace = 0.5 - np.maximum(abs(u - 0.5), abs(v - 0.5)), abs(u - v) / 2**0.5
    is_frame, is_upright = rim < 0.13, abs(u - 0.5) > abs(v - 0.5)
    is_brace = ~is_frame & (brace < 0.065)
    across = np.select([is_frame & is_upright, is_frame, is_brace], [u, v, brace], v)
    along = np.where(is_frame & is_upright, v, u)
    grain = np.sin(310 * across + 2.5 * np.sin(7 * along + 40 * across)) * np.sin(83 * across + along)
    planks = 0.78 + 0.06 * np.sin(np.floor(v * 5) * 2.4) - 0.4 * (abs(v * 5 % 1 - 0.5) > 0.465)
    shadow = 1 - 0.55 * np.exp(-np.maximum(np.minimum(rim - 0.13, brace - 0.065), 0) / 0.014)
    light = np.where(is_frame | is_brace, 1.0, planks * shadow) * (1 + 0.07 * grain)
    light *= 1 - 0.7 * (np.hypot(abs(u - 0.5) - 0.42, abs(v - 0.5) - 0.42) < 0.014)
    return Image.fromarray((light[..., None] * (214, 158, 98)).astype(np.uint8))


def sash() -> Image.Image:
    """A long silk, dyed from saffron to indigo, with gold borders."""
    dyes = np.array(
        [(255, 178, 48), (244, 92, 44), (206, 24, 84), (122, 30, 140), (34, 62, 168), (16, 150, 160)]
    )
    along, across = np.linspace(len(dyes) - 1, 0, 512), np.abs(np.linspace(-1, 1, 256))
    silk = np.column_stack([np.interp(along, range(len(dyes)), part) for part in dyes.T])
    is_gold = (across > 0.9) | (np.abs(across - 0.82) < 0.016)
    return Image.fromarray(np.where(is_gold[:, None], (255, 222, 150), silk[:, None]).astype(np.uint8))


def make(folder: Path) -> None:
    flag("#f6e7c8", "#e8452c", ("#3fb6c4", "#f6e7c8", "#1e78a8", "#14335f")).save(folder / "flag_day.png")
    flag("#1b1f4b", "#ffd98a", ("#8a4fc9", "#1b1f4b", "#e0558f", "#ff9a5a")).save(folder / "flag_night.png")
    weave().save(folder / "weave.png")
    tartan().save(folder / "tartan.png")
    sash().save(folder / "sash.png")
    crate().save(folder / "crate.png")
