"""Compare a gallery scene's picture with the one that is stored for it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from kinescene.bundled_files import GALLERY, gallery_moments
from kinescene.runtime.playback import Playback

SIZE = (384, 216)  # As drawn. Halving that evens out how drivers treat edges.
# In 8-bit levels: over the whole picture, and over its worst block, so that one missing object fails too.
MEAN_TOLERANCE, BLOCK_TOLERANCE, BLOCK = 1.0, 10.0, 12


class Likeness(NamedTuple):
    mean: float
    worst_block: float
    sheet: Image.Image  # What was expected, what was found, and their difference amplified eight times.

    @property
    def is_alike(self) -> bool:
        return self.mean <= MEAN_TOLERANCE and self.worst_block <= BLOCK_TOLERANCE

    def __str__(self) -> str:
        return f"off by {self.mean:.2f} levels on average, and by {self.worst_block:.1f} in the worst block"


def reference_of(name: str) -> Path:
    return GALLERY / "references" / f"{name}.png"


def play_to_its_moment(scene: Playback, name: str) -> None:
    while scene.time < gallery_moments()[name] - 1e-6:
        scene.step()


def small_picture(scene: Playback) -> Image.Image:
    return Image.fromarray(scene.picture(SIZE)[..., :3]).reduce(2)


def compared(picture: Image.Image, expected: Image.Image) -> Likeness:
    found, wanted = (np.asarray(image.convert("RGB"), np.float32) for image in (picture, expected))
    difference = np.abs(found - wanted)
    blocks = np.asarray(Image.fromarray(difference.mean(axis=2)).reduce(BLOCK))
    sheet = np.hstack([wanted, found, np.minimum(8 * difference, 255)])
    return Likeness(float(difference.mean()), float(blocks.max()), Image.fromarray(sheet.astype(np.uint8)))
