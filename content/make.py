"""Make every other file in this folder: python content/make.py"""

from pathlib import Path

import pictures

if __name__ == "__main__":
    pictures.make(Path(__file__).parent)
