"""SVG, drawn by resvg."""

import gzip
import re
from pathlib import Path

from kinescene.assets.fonts import FAMILY, bundled_fonts
from kinescene.assets.text import ascii_compatible

SIDE = 2048  # Pixels, along the longest.
_MOST_BYTES = 2**26
_FAMILIES = re.compile(
    r"""font-family\s*(?:=\s*"[^"]*|=\s*'[^']*|:(?:&\w+;|'[^'<>]*'|[^;"'}<>])*[^;"'}<>\s]'?)"""
)


def _with_fallback(families: re.Match[str]) -> str:
    """resvg sets a font that is not installed in a serif, and most drawings ask for a sans."""
    is_serif = re.search(r"(?i)serif|times|georgia|garamond", families[0])
    return families[0] if is_serif else f"{families[0]}, sans-serif"


def rendered_svg(path: Path) -> bytes:
    """As a PNG file."""
    from resvg_py import svg_to_bytes

    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    with gzip.open(path) if is_packed else path.open("rb") as file:
        data = ascii_compatible(file.read(_MOST_BYTES))
    declared = re.match(rb"\s*<\?xml[^>]*?encoding=.(?!(?i:utf))([\w-]+)", data)
    text = data.decode(declared[1].decode() if declared else "utf-8", "replace")
    text = _FAMILIES.sub(_with_fallback, text)
    return bytes(
        svg_to_bytes(
            re.sub(r"^\s*<\?xml.*?\?>", "", text, flags=re.DOTALL),
            width=SIDE,
            height=SIDE,
            dpi=96,
            resources_dir=str(path.parent),
            skip_system_fonts="text" not in text,
            font_dirs=[str(bundled_fonts())],
            font_family=FAMILY,
            sans_serif_family=FAMILY,
            serif_family="Liberation Serif",
            monospace_family="Liberation Mono",
        )
    )
