"""Depth clips of a figure who walks past, waving, with a real sensor's holes. One has an empty room before and after."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

WIDTH, HEIGHT, FRAMES = 240, 135, 240


def frame(number: int) -> np.ndarray:
    t = number / 30
    image = Image.new("I", (WIDTH, HEIGHT), 4000)
    draw = ImageDraw.Draw(image)

    def limb(start, angle, length, thickness):
        end = start + length * np.array([np.sin(angle), np.cos(angle)])
        draw.line([*start, *end], 2000, thickness)
        for joint in (start, end):
            draw.circle(joint.tolist(), thickness / 2 - 0.5, 2000)
        return end

    hip = np.array([-35 + 310 * number / FRAMES, 78 + 1.5 * np.cos(10 * t)])
    neck = limb(hip, np.pi - 0.05, 32, 19)
    draw.circle((neck + (2, -19)).tolist(), 8, 2000)
    for side in (1, -1):
        stride = side * 0.5 * np.sin(5 * t)
        limb(limb(hip, stride, 27, 11), stride - 0.35 - 0.3 * side * np.cos(5 * t), 27, 8)
        wave = side * (1.6 + 0.9 * np.sin(3.2 * t + side))
        limb(limb(neck + (6 * side, -2), wave, 21, 8), wave + 0.5 * side, 20, 6)
    holes = np.random.default_rng(number).random((HEIGHT, WIDTH)) < 0.002
    return np.where(holes, 0, np.asarray(image)).astype(np.uint16)


def make(folder: Path) -> None:
    walk = np.array([frame(number) for number in range(FRAMES)])
    np.savez_compressed(folder / "figure.npz", depth=walk)
    empty = np.full((2 * 30, HEIGHT, WIDTH), 4000, np.uint16)
    np.savez_compressed(folder / "visit.npz", depth=np.concatenate([empty, walk, empty, empty]))
