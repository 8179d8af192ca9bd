"""Make every other file in this folder, and the example game's map and pictures: python content/make.py"""

from pathlib import Path

import cavern
import figure
import models
import music
import pictures

if __name__ == "__main__":
    for maker in (pictures, models, music, figure):
        maker.make(Path(__file__).parent)
    cavern.make(Path(__file__).parents[1] / "examples/cavern")
