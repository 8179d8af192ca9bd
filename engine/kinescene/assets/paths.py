"""Paths as scenes write them."""

import os
from pathlib import Path


def resolve_path(name: str, folder: Path) -> Path:
    """A path as written in a scene, on whichever system."""
    return folder / os.path.expanduser(name.replace("\\", "/").replace("\0", ""))
