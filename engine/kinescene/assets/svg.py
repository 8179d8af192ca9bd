"""SVG, drawn by resvg."""

import gzip
import html
import re
from pathlib import Path

from kinescene.assets.fonts import FAMILY, bundled_fonts
from kinescene.assets.text import ascii_compatible, decode

SIDE = 2048  # Pixels, along the longest.
_MOST_BYTES = 2**26
_LINKS = re.compile(r"""<(?:\w+:)?(?:image|feImage)\s[^<>]*?href\s*=\s*(["'])(?!data:|#)(.+?)\1""")
_FAMILIES = re.compile(
    r"""font-family\s*(?:=\s*"[^"]*|=\s*'[^']*|:(?:&\w+;|'[^'<>]*'|[^;"'}<>])*[^;"'}<>\s]'?)"""
)


def _with_fallback(families: re.Match[str]) -> str:
    """resvg sets a font that is not installed in a serif, and most drawings ask for a sans."""
    is_serif = re.search(r"(?i)serif|times|georgia|garamond", families[0])
    return families[0] if is_serif else f"{families[0]}, sans-serif"


def _text_of(path: Path) -> str:
    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    with gzip.open(path) if is_packed else path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise ValueError("it is over the limit of 64 MB")
    data = ascii_compatible(data)
    declared = re.match(rb"\s*<\?xml[^>]*?encoding=.(?!(?i:utf))([\w-]+)", data)
    return data.decode(declared[1].decode(), "replace") if declared else decode(data).text


def is_svg(path: Path) -> bool:
    return path.suffix.lower() in (".svg", ".svgz")


def linked_pictures(path: Path) -> list[str]:
    """The names of those that it does not hold itself."""
    return [html.unescape(link[2]) for link in _LINKS.finditer(_text_of(path))]


def rendered_svg(path: Path) -> bytes:
    """As a PNG file."""
    from resvg_py import svg_to_bytes

    text = _FAMILIES.sub(_with_fallback, _text_of(path))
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
