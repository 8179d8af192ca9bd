"""The parameter type for meshes: a file's, or one that is extruded from some text or a drawing."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from PIL import Image
from pydantic import GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from kinescene.assets import images
from kinescene.assets.fonts import LETTERING_SIZE, font, typeset
from kinescene.assets.meshes import read_model
from kinescene.assets.meshes.extrusion import extruded
from kinescene.assets.side_files import SideFiles
from kinescene.assets.svg import is_svg
from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh
from kinescene.data.model import Model
from kinescene.data.nodes import plain
from kinescene.data.texture import sampled_as
from kinescene.params.asset import Asset, new_side_files, note_side_files, side_files_of, whole_stamp_of
from kinescene.params.files import FontFile
from kinescene.params.image_file import ImageFile
from kinescene.params.lettering import check_glyphs
from kinescene.params.params import Field, Params
from kinescene.params.values import NonNegative, Positive, context_of

_PIXELS_AN_EM = 800
# However many entries and scenes name a file, it is decoded once.
_models: WeakValueDictionary[Hashable, Model] = WeakValueDictionary()


class Extrusion(Params):
    """Lengths are in ems of the text, or in heights of the drawing."""

    text: str | None = Field(None, "One line or several.", max_length=200)
    font: FontFile | None = Field(None, "A TrueType or OpenType file. The default is Liberation Sans Bold.")
    image: ImageFile | None = Field(None, "Or an SVG, or the opaque part of any picture, with its colours.")
    depth: Positive = Field(0.2, "From its front to its back.")
    bevel: NonNegative = Field(0.015, "The radius that its edges are rounded to.")
    colored: bool = Field(True, "False leaves a drawing of several colours white, for a material to colour.")


class MeshFile(Asset):
    """A parameter type for an OBJ, PLY, STL, glTF or OFF file, an SVG, or the keys of an `Extrusion`."""

    def __init__(self, path: Path, extrusion: Extrusion | None = None) -> None:
        super().__init__(path)
        self.extrusion = extrusion = extrusion or (Extrusion.model_validate({}) if is_svg(path) else None)
        if extrusion:
            self._stamp += (extrusion.text, extrusion.depth, extrusion.bevel, extrusion.colored)  # type: ignore[assignment]
        if known := _models.get(whole_stamp_of(self)):
            vars(self)["model"] = known

    def load(self) -> Mesh:
        """All its parts as one mesh, in their pose at rest."""
        return self.model.at_rest

    @cached_property
    def model(self) -> Model:
        """With its nodes, skins, morph targets, clips, lights and cameras."""
        note_side_files(self, side_files_of(self))  # Another entry may have found them since this was made.
        if known := _models.get(whole_stamp_of(self)):
            return known
        files = new_side_files(self)
        try:
            with self.reading():
                model = (
                    Model.of(_solid(self.extrusion, self.path, files))
                    if self.extrusion
                    else read_model(self.path, files)
                )
        finally:
            note_side_files(self, files)
        _models[whole_stamp_of(self)] = model
        return model

    @classmethod
    def _validate(cls, value: object, info: ValidationInfo) -> Asset:
        if not isinstance(value, dict):
            return super()._validate(value, info)
        keys = Extrusion.model_validate(value, context=context_of(info))
        if (keys.text is None) == (keys.image is None) or (keys.font and keys.image):
            raise ValueError("to extrude a shape, give a `text` with any `font`, or else an `image`")
        for _, message in check_glyphs(keys.text, keys.font):
            raise ValueError(message)
        if keys.text is not None and not keys.text.strip():
            raise ValueError("the text to extrude is empty")
        if "bevel" in keys.model_fields_set and keys.bevel > keys.depth / 2:
            raise ValueError(f"a bevel is at most half the depth, which here is {keys.depth / 2:g}")
        source = keys.image or keys.font
        file = cls(source.path if source else Path(str(font(LETTERING_SIZE, "Bold").path)), keys)
        file.given = plain(value)
        return file

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        forms: list[Any] = [core_schema.str_schema(), handler.generate_schema(Extrusion)]
        return core_schema.with_info_plain_validator_function(
            cls._validate, json_schema_input_schema=core_schema.union_schema(forms)
        )


def _solid(keys: Extrusion, path: Path, files: SideFiles) -> Mesh:
    if keys.text is not None:
        picture, (left, _, right, _) = typeset(
            keys.text, keys.font.load() if keys.font else None, "center", _PIXELS_AN_EM
        )
        return extruded(
            np.asarray(picture)[::-1] / 255, (right - left) / picture.width, keys.depth, keys.bevel
        )
    with images.open_image(path, files.say) as image:
        picture = images.in_srgb(image).convert("RGBA")
    if not (box := picture.getbbox()):
        raise ValueError("it is wholly transparent")
    if not is_svg(path) and picture.getchannel("A").getextrema()[0] > 127:  # type: ignore[operator]
        coverage = np.asarray(picture.convert("L"))[::-1] / 255  # As for any shape, its bright part.
        rows = np.nonzero(coverage >= coverage.max() / 2)[0]
        return extruded(coverage, 1 / (int(rows[-1] - rows[0]) + 1), keys.depth, keys.bevel)
    pixels = np.asarray(picture.crop(box))
    mesh = extruded(pixels[::-1, :, 3] / 255, 1 / len(pixels), keys.depth, keys.bevel)
    colors = _spread(pixels)
    # A drawing in one colour, as most logos are, is left white for its material to colour.
    if not keys.colored or np.ptp(colors, axis=(0, 1)).max() < 8:
        return mesh
    return replace(
        mesh, texture=sampled_as(images.light_texture(Image.fromarray(colors)), ("clamp", "clamp"))
    )


def _spread(pixels: Array) -> Array:
    """Each clear pixel takes the colour of the nearest opaque one, as the walls lie on the line between them."""
    from scipy import ndimage

    is_clear = pixels[..., 3] < min(250, pixels[..., 3].max())
    return pixels[..., :3][
        tuple(ndimage.distance_transform_edt(is_clear, return_distances=False, return_indices=True))
    ]
