"""Make every other file in this folder: python content/make.py"""

from pathlib import Path

import figure
import models
import music
import pictures

if __name__ == "__main__":
    for maker in (pictures, models, music, figure):
        maker.make(Path(__file__).parent)
