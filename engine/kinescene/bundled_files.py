"""Where the shaders, gallery scenes and content that ship with Kinescene are."""

from functools import cache
from pathlib import Path

import yaml

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout keeps them at its root.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

SHADERS = _ROOT / "shaders"
GALLERY = _ROOT / "scenes"
PANORAMAS = _ROOT / "content/panoramas"
LIBRARY = GALLERY / "library"


@cache
def gallery_moments() -> dict[str, float]:
    """The gallery's scenes in order, each with the second at which its reference picture is taken."""
    return yaml.safe_load((GALLERY / "_gallery.yaml").read_text("utf-8"))
