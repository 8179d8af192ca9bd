"""Compare pictures within a tolerance, and store the gallery's: python tests/likeness.py [SCENE...]"""

import sys
from pathlib import Path

import kinescene
from kinescene.measure.likeness import compared, play_to_its_moment, reference_of, small_picture
from support import GPU

ROOT = Path(__file__).parents[1]
DIFFERENCES = ROOT / "picture-differences"
GALLERY = sorted(path.stem for path in (ROOT / "scenes").glob("[!_]*.yaml"))


def gallery_picture(name, backend=GPU):
    play_to_its_moment(scene := kinescene.load(name, backend=backend), name)
    return small_picture(scene)


def assert_alike(picture, expected, name):
    assert picture.size == expected.size
    found = compared(picture, expected)
    print(f"{name}: {found}")
    if not found.is_alike:
        DIFFERENCES.mkdir(exist_ok=True)
        found.sheet.save(path := DIFFERENCES / f"{name}.png")
        raise AssertionError(
            f"{name} is {found}; {path} shows what was expected, what was found and their difference"
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or GALLERY:
        gallery_picture(name).save(reference_of(name), optimize=True)
