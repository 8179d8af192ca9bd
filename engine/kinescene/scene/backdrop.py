"""What lies behind a scene, beyond a plain colour."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any

from pydantic import ValidationInfo, WrapValidator

from kinescene.assets.includes import included_by
from kinescene.assets.side_files import SideFiles
from kinescene.assets.text import read_text
from kinescene.bundled_files import PANORAMAS
from kinescene.errors import quoted
from kinescene.params.animated import Animated
from kinescene.params.asset import Asset, note_side_files
from kinescene.params.image_file import ImageFile
from kinescene.params.params import Field, Params
from kinescene.params.values import Fraction, NonNegative, context_of


class ShaderFile(Asset):
    def load(self) -> str:
        return self._code

    @cached_property
    def _code(self) -> str:
        with self.reading():
            note_side_files(self, SideFiles(self.path.parent, included_by(self.path, self.path.parent)))
            return read_text(self.path)


def _built_in_or_file(value: Any, as_file: Any, info: ValidationInfo) -> Any:
    """A built-in one has no suffix. A file of that very name comes first."""
    if not isinstance(value, str) or not value.isalnum() or (context_of(info).folder / value).is_file():
        return as_file(value)
    if value not in (names := sorted(path.stem for path in PANORAMAS.glob("*.hdr"))):
        raise ValueError(f"expected a picture's file, or one of {', '.join(names)}, not {quoted(value)}")
    file = ImageFile(PANORAMAS / f"{value}.hdr")
    file.given = str(value)
    return file


class BackdropParams(Params):
    image: ImageFile | None = Field(None, "A picture or a video, enlarged to cover the frame.")
    panorama: Annotated[ImageFile, WrapValidator(_built_in_or_file)] | None = Field(
        None,
        "Or an equirectangular picture, which also lights the solids: a file, or studio, daylight, sunset or night.",
    )
    shader: ShaderFile | None = Field(None, "Or GLSL with `vec4 shade(vec2 uv)`, or Shadertoy's `mainImage`.")
    values: list[Animated[float]] = Field(
        [], "For a shader, which reads them as `values[0]` and so on.", max_length=16
    )
    brightness: Animated[NonNegative] = Field(1, "Multiplies it, and a panorama's light.")
    blur: Animated[Fraction] = Field(0, "How soft a picture or a panorama looks.")
    rotation: Animated[float] = Field(0, "Turns a panorama about y, degrees.")
    light: Animated[NonNegative] = Field(1, "Multiplies a panorama's light alone.")
    visible: bool = Field(True, "False keeps only a panorama's light.", live=True)

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if sum(each is not None for each in (self.image, self.panorama, self.shader)) != 1:
            yield "", "give one of image, panorama and shader"
