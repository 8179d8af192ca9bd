"""What lies behind a scene, beyond a plain colour."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from kinescene.assets.includes import included_by
from kinescene.assets.side_files import SideFiles
from kinescene.assets.text import read_text
from kinescene.params.animated import Animated
from kinescene.params.asset import Asset, note_side_files
from kinescene.params.image_file import ImageFile
from kinescene.params.params import Field, Params
from kinescene.params.values import Fraction, NonNegative


class ShaderFile(Asset):
    def load(self) -> str:
        return self._code

    @cached_property
    def _code(self) -> str:
        with self.reading():
            note_side_files(self, SideFiles(self.path.parent, included_by(self.path, self.path.parent)))
            return read_text(self.path)


class BackdropParams(Params):
    image: ImageFile | None = Field(None, "A picture or a video, enlarged to cover the frame.")
    panorama: ImageFile | None = Field(None, "Or an equirectangular picture, which also lights the solids.")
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
