"""Compare pictures within a tolerance, and store the gallery's: python tests/likeness.py [SCENE...]"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

import kinescene

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests/gallery/pictures"
DIFFERENCES = ROOT / "picture-differences"
GALLERY = sorted(path.stem for path in (ROOT / "scenes").glob("[!_]*.yaml"))
SIZE = (384, 216)
# Late enough to show the scene, and early enough that rounding has not yet taken a flock or a pile apart.
SECONDS = {
    "blaze": 0.3,
    "breaker": 0.05,
    "cape": 0.05,
    "cargo": 0.3,
    "dissolve": 1,
    "dye": 0.3,
    "fireworks": 2.5,
    "hourglass": 0.25,
    "intro": 2,
    "mill": 0.15,
    "ribbons": 1.5,
    "visitor": 1.5,
}
USUAL_SECONDS = 0.75
# In 8-bit levels: over the whole picture, and over its worst block, so that one missing object fails too.
MEAN_TOLERANCE, BLOCK_TOLERANCE, BLOCK = 1.0, 10.0, 12


def small_picture(scene):
    return Image.fromarray(scene.picture(SIZE)[..., :3]).reduce(2)


def gallery_picture(name, backend="compute"):
    scene = kinescene.load(name, backend=backend)
    while scene.time < SECONDS.get(name, USUAL_SECONDS) - 1e-6:
        scene.step()
    return small_picture(scene)


def assert_alike(picture, expected, name):
    """On failure it writes both, beside their difference amplified eight times."""
    found, wanted = (np.asarray(image.convert("RGB"), np.float32) for image in (picture, expected))
    assert found.shape == wanted.shape
    difference = np.abs(found - wanted)
    blocks = np.asarray(Image.fromarray(difference.mean(axis=2)).reduce(BLOCK))
    mean, worst = difference.mean(), blocks.max()
    print(f"{name}: off by {mean:.2f} levels on average, and by {worst:.2f} in the worst block")
    if mean > MEAN_TOLERANCE or worst > BLOCK_TOLERANCE:
        DIFFERENCES.mkdir(exist_ok=True)
        path = DIFFERENCES / f"{name}.png"
        sheet = np.hstack([wanted, found, np.minimum(8 * difference, 255)])
        Image.fromarray(sheet.astype(np.uint8)).save(path)
        raise AssertionError(
            f"{name} is off by {mean:.2f} levels, and by {worst:.1f} in its worst block; "
            f"{path} shows what was expected, what was found and their difference"
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or GALLERY:
        gallery_picture(name).save(STORED / f"{name}.png", optimize=True)
