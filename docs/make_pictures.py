"""Make the manual's pictures and the gallery's thumbnails: python docs/make_pictures.py [PART...]"""

import re
import sys
from itertools import accumulate
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

import kinescene
from kinescene.scene.expansion import library as shipped

DOCS = Path(__file__).parent
IMAGES, SCENES = DOCS / "images", DOCS.parent / "scenes"
TILE = (320, 180)
# Each round of the README's film is three scenes side by side, each from this many seconds in.
FILM = ({"breaker": 0.3, "blaze": 2.5, "fox": 2}, {"hourglass": 2, "mill": 3, "cape": 2})
FILM_FPS, FILM_FRAMES = 20, 50
SHEET = (
    "campfire",
    "dissolve",
    "galaxy",
    "cubes",
    "drape",
    "reef",
    "fireworks",
    "dye",
    "car",
    "flag",
    "ribbons",
    "murmuration",
)
MOMENTS = {
    "breaker": 0.45,
    "dissolve": 2.5,
    "dye": 6,
    "fireworks": 4,
    "wrecking": 1.8,
    "cargo": 1.5,
    "exhibit": 5,
}
USUAL_MOMENT = 3
TUTORIAL_MOMENTS = (0, 1.35, 0.8, 1.1, 1.35)


def playing(scene, seconds):
    run = kinescene.load(scene)
    play_to(run, seconds)
    return run


def play_to(run, seconds):
    while run.time < seconds - 1e-6:
        run.step()


def picture(run, size):
    """Drawn twice as large, as small particles are otherwise lost."""
    return Image.fromarray(run.picture((2 * size[0], 2 * size[1]))[..., :3]).reduce(2)


def film():
    frames = []
    for starts in FILM:
        runs = {playing(name, start): start for name, start in starts.items()}
        for number in range(FILM_FRAMES):
            for run, start in runs.items():
                play_to(run, start + number / FILM_FPS)
            frames.append(Image.fromarray(np.hstack([picture(run, TILE) for run in runs])))
    frames[0].save(
        IMAGES / "showcase.webp",
        save_all=True,
        append_images=frames[1:],
        duration=1000 // FILM_FPS,
        quality=72,
    )


def gallery():
    names = sorted(path.stem for path in SCENES.glob("[!_]*.yaml"))
    pictures = {name: picture(playing(name, MOMENTS.get(name, USUAL_MOMENT)), TILE) for name in names}
    for name, image in pictures.items():
        image.resize((256, 144), Image.Resampling.LANCZOS).save(SCENES / f"thumbnails/{name}.jpg", quality=85)
    rows = [
        np.hstack([pictures[name] for name in SHEET[first : first + 4]]) for first in range(0, len(SHEET), 4)
    ]
    Image.fromarray(np.vstack(rows)).save(IMAGES / "gallery.jpg", quality=90)


def library():
    moments = {"explosion": 0.3, "puff": 0.45, "confetti": 0.9}
    tiles = [picture(playing(path, moments.get(name, 2)), TILE) for name, path in shipped().items()]
    rows = [np.hstack(tiles[first : first + 4]) for first in range(0, len(tiles), 4)]
    Image.fromarray(np.vstack(rows)).save(IMAGES / "library.jpg", quality=90)


def tutorial_scenes(page="tutorial.md"):
    """The reader's file after each step."""
    return list(accumulate(re.findall(r"```yaml\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)))


def tutorial():
    for number, (text, moment) in enumerate(zip(tutorial_scenes(), TUTORIAL_MOMENTS, strict=True), start=1):
        picture(playing(yaml.safe_load(text), moment), (640, 360)).save(
            IMAGES / f"tutorial-{number}.jpg", quality=88
        )
    game = yaml.safe_load(tutorial_scenes("tutorial-game.md")[2])
    picture(playing(game, 2.55), (640, 360)).save(IMAGES / "tutorial-game.jpg", quality=88)


def light():
    from kinescene.cli.main import app

    shot = "product --time 1 --size 1280x720 --samples 24 --supersample 2"
    app(["render", *shot.split(), "--out", str(path := IMAGES / "product.png")], standalone_mode=False)
    Image.open(path).convert("RGB").save(path.with_suffix(".jpg"), quality=93, subsampling=0)
    path.unlink()
    traced = DOCS.parent / "tests/light/traced"
    pairs = []
    for name, data in yaml.safe_load((traced / "scenes.yaml").read_text("utf-8"))["scenes"].items():
        reference = Image.open(traced / f"{name}.png")
        pairs.append(
            np.pad(
                np.hstack([kinescene.load(data).picture(reference.size)[..., :3], reference]),
                [(4, 4), (4, 4), (0, 0)],
                constant_values=255,
            )
        )
    Image.fromarray(np.vstack([np.hstack(pairs[k : k + 2]) for k in (0, 2, 4)])).save(
        IMAGES / "traced.jpg", quality=92
    )


def chart():
    """Of the rows of the performance page that have a peer. It needs matplotlib."""
    from matplotlib.figure import Figure

    cells = (line.split(" | ") for line in (DOCS / "performance.md").read_text("utf-8").split("\n"))
    rows = [row for row in cells if len(row) == 9 and re.fullmatch(r"[\d.]+", row[2])]
    rows = [
        row
        for row in rows
        if not re.match(r"itself|compute|an empty|all pairs|copying|one$|c13b09a|\d+ ms", row[1])
    ]
    labels = [f"{row[0][2:]}: {row[1]}" for row in rows]
    figure = Figure((11, 0.36 * len(rows) + 1), layout="constrained")
    axes = figure.subplots()
    colors = ["#e8702c" if "no" in row[7] else "#1f77d0" for row in rows]
    axes.barh(labels, [_ratio(row[4]) - 1 for row in rows], left=1, color=colors)
    axes.scatter([_ratio(row[6]) for row in rows], labels, marker="|", s=220, color="black", zorder=3)
    axes.axvline(1, color="grey")
    axes.set(xscale="log", xlabel="Times as fast on llvmpipe. Black is the target; orange misses it.")
    axes.invert_yaxis()
    figure.savefig(IMAGES / "benchmarks.png", dpi=100)


def _ratio(text):
    return 1 / float(text[2:]) if text.startswith("1/") else float(text.rstrip("×") or "nan")


PARTS = {part.__name__: part for part in (film, gallery, library, tutorial, light, chart)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
