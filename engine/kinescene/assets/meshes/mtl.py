"""Wavefront MTL, with the extension for physically based materials."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from kinescene.assets.images import light_texture, normal_texture
from kinescene.assets.side_files import SideFiles, spellings
from kinescene.assets.text import ascii_compatible, decode
from kinescene.data.color import to_linear
from kinescene.data.finish import PLAIN, Finish, Role
from kinescene.data.texture import Texture, sampled_as
from kinescene.errors import quoted

_UNREAD_MAPS = (
    b"map_ks",
    b"map_ns",
    b"map_pr",
    b"map_pm",
    b"map_ps",
    b"map_refl",
    b"refl",
    b"disp",
    b"decal",
)
_UNREAD_NUMBERS = (b"ps", b"pc", b"aniso")  # Sheen, clear coat and anisotropy.
_OPTION = re.compile(
    rb"-(o|s|t|mm|bm|boost|texres)((?:\s+[-+]?[\d.,]+(?:e[-+]?\d+)?(?=\s))+)\s+|-(\w+)\s+(on|off|[rgbmlz]|sphere)\s+"
)


def statements(data: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each line's number, its first word in lower case, and the rest."""
    carried = b""
    for number, line in enumerate(ascii_compatible(data).splitlines(), start=1):
        line, carried = carried + line.strip(), b""
        if line.endswith(b"\\") and line[:1] in b"vf":
            carried = line[:-1] + b" "
        elif line and line[:1] != b"#":
            key, *rest = line.split(None, 1)
            yield number, key.lower(), b"".join(rest)


def numbers_in(text: bytes, least: int) -> list[float]:
    """Some exporters write the decimal comma of their machine's language."""
    try:
        numbers = list(map(float, text.partition(b"#")[0].replace(b",", b".").split()))
    except ValueError:
        numbers = []
    if len(numbers) < least:
        raise ValueError(f"expected {least} number{'s' * (least > 1)}, not {quoted(decode(text).text)}")
    return numbers


class Look(NamedTuple):
    finish: Finish = PLAIN
    color: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    uv_scale: tuple[float, ...] = (1.0, 1.0)
    uv_shift: tuple[float, ...] = (0.0, 0.0)


class _Written(NamedTuple):
    library: Path
    is_linear: bool  # Blender writes its colours so, and others write sRGB.
    values: dict[bytes, bytes]

    def numbers(self, key: bytes) -> list[float]:
        try:
            return numbers_in(self.values[key], 1) if key in self.values else []
        except ValueError as error:
            raise ValueError(f"{self.library.name}: {key.decode()}: {error}") from None

    def color(self, key: bytes, default: float) -> list[float]:
        parts = ((self.numbers(key) or [default]) * 3)[:3]
        return parts if self.is_linear else [float(to_linear(part)) for part in parts]


class Materials:
    def __init__(self, files: SideFiles) -> None:
        self._files, self._written = files, dict[str, _Written]()
        self._has_library = False
        self._textures: dict[object, Texture | None] = {}

    def read_library(self, names: bytes) -> None:
        """One file whose name may have spaces, or else several."""
        files = self._files
        whole = files.find(spellings(names.strip(b'"')))
        for name in [names] if whole else re.split(rb"(?i)(?<=\.mtl)\s+", names):
            if not (path := whole or files.find(spellings(name))):
                files.say(f"its materials' file {quoted(decode(name).text)} is missing")
                continue
            self._has_library = True
            data, values = files.read(path), dict[bytes, bytes]()
            for _, key, rest in statements(data):
                if key == b"newmtl":
                    values = {}
                    self._written.setdefault(
                        decode(rest).text, _Written(path, b"# Blender" in data[:40], values)
                    )
                values[key] = rest

    def named(self, name: bytes) -> Look:
        if not (written := self._written.get(decode(name).text)):
            if self._has_library and name.lower() not in (b"", b"(null)", b"none", b"default"):
                self._files.say(f"its material {quoted(decode(name).text)} is missing")
            return Look()
        unread = [key for key in _UNREAD_MAPS if key in written.values]
        unread += [key for key in _UNREAD_NUMBERS if key in written.values and any(written.numbers(key))]
        unread += [b"map_d"] * (b"map_d" in written.values and b"map_kd" not in written.values)
        if unread:
            self._files.say(f"its materials are drawn without {b', '.join(unread).decode()}")
        bump = next((key for key in (b"norm", b"map_bump", b"bump") if key in written.values), b"")
        keys: dict[Role, bytes] = {"color": b"map_kd", "glow": b"map_ke", "normals": bump}
        maps = {role: texture for role, key in keys.items() if (texture := self._texture(written, role, key))}
        opacity = (
            written.numbers(b"d") or [1 - each for each in written.numbers(b"tr") if each < 1] or [1.0]
        )[0]
        # Blender's relation, by which an exponent of 1,000 is a mirror.
        shine = [1 - math.sqrt(min(max(each / 1000, 0), 1)) for each in written.numbers(b"ns")]
        red, green, blue = written.color(b"ke", float("glow" in maps))
        finish = Finish(
            maps,
            roughness=next(iter(written.numbers(b"pr") or shine), None),
            metallic=next(iter(written.numbers(b"pm")), None),
            bump=_options(written.values.get(bump, b""))[1].get(b"bm", [1.0])[0],
            glow=(red, green, blue),
            alpha="blend" if opacity < 1 else "cutout",
        )
        options = _options(written.values.get(b"map_kd", b""))[1]
        # Beside a texture, exporters write a Kd of black or grey that they do not mean.
        color = [1.0] * 3 if "color" in maps else written.color(b"kd", 1.0)
        return Look(
            finish, (*color, opacity), (*options.get(b"s", ()), 1, 1)[:2], (*options.get(b"o", ()), 0, 0)[:2]
        )

    def _texture(self, written: _Written, role: Role, key: bytes) -> Texture | None:
        statement, holes = written.values.get(key), written.values.get(b"map_d") if role == "color" else None
        if statement and (known := (written.library, role, statement, holes)) not in self._textures:
            image, mask = (self._picture(written, each) for each in (statement, holes))
            if image and mask and not mask.has_transparency_data:
                image = image.convert("RGBA")
                image.putalpha(mask.convert("L").resize(image.size))
            texture = (normal_texture if role == "normals" else light_texture)(image) if image else None
            is_clamped = b"clamp" in _options(statement)[1]
            self._textures[known] = (
                sampled_as(texture, ("clamp", "clamp")) if texture and is_clamped else texture
            )
        return self._textures[known] if statement else None

    def _picture(self, written: _Written, statement: bytes | None) -> Image.Image | None:
        return self._files.picture(spellings(_options(statement)[0]), written.library) if statement else None


def _options(statement: bytes) -> tuple[bytes, dict[bytes, list[float]]]:
    """A map's file name, and the options round it."""
    options = {}
    for numeric, numbers, switch, state in _OPTION.findall(statement + b" "):
        if state != b"off":
            options[numeric or switch] = numbers_in(numbers, 0)
    return _OPTION.sub(b"", statement + b" ").strip().strip(b'"'), options
