"""Where the shaders, gallery scenes and content that ship with Kinescene are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout keeps them at its root.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

SHADERS = _ROOT / "shaders"
GALLERY = _ROOT / "scenes"
