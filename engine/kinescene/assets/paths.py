"""Paths as scenes write them."""

import os
from contextvars import ContextVar
from pathlib import Path

# On a worker of a cluster, the folder that stands for the root of the sender's disk, and the sender's home.
transplants: ContextVar[tuple[Path, str] | None] = ContextVar("transplants", default=None)


def resolve_path(name: str, folder: Path) -> Path:
    """A path as written in a scene, on whichever system."""
    name = name.replace("\\", "/").replace("\0", "")
    if moved := transplants.get():
        root, home = moved
        name = home + name[1:] if name.startswith("~/") else name
        if name.startswith("/") or name[1:3] == ":/":
            return root / rootless(name)
    return folder / os.path.expanduser(name)


def rootless(whole_path: str) -> str:
    """As a path within a folder."""
    return whole_path.replace("\\", "/").replace(":", "").lstrip("/")
