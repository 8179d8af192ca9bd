"""Make every other file in this folder, and the example game's map and pictures: python content/make.py"""

from pathlib import Path

import cavern
import creature
import drawings
import figure
import harbour
import hourglass
import models
import music
import paintings
import pictures
import skies
import sounds
import woods

if __name__ == "__main__":
    for maker in (
        pictures,
        models,
        music,
        sounds,
        figure,
        creature,
        woods,
        paintings,
        drawings,
        skies,
        hourglass,
        harbour,
    ):
        maker.make(Path(__file__).parent)
    cavern.make(Path(__file__).parents[1] / "examples/cavern")
