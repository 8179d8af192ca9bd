"""The parameters of a material. They mean what glTF's do."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any
from weakref import WeakKeyDictionary

import numpy as np
from annotated_types import Ge, Le

from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.errors import quoted
from kinescene.params.animated import Animated
from kinescene.params.image_file import ImageFile
from kinescene.params.mesh_file import MeshFile
from kinescene.params.on_surface import OnSurface, by_place
from kinescene.params.params import Field, Params, walk
from kinescene.params.per_point import may_have_alpha
from kinescene.params.values import Color, Fraction, NonNegative, Positive
from kinescene.scene.backdrop import ShaderFile

_Share = Annotated[Fraction, "surface"]
_SETS_ALPHA = re.compile(r"\.\s*color\b(?!\s*\.\s*[rgbxyz]+\b)|\bdiscard\b|#\s*include")
_NEEDS = {
    "transmission": ("thickness",),
    "thickness": ("attenuation_color", "attenuation_distance"),
    "clearcoat": ("clearcoat_roughness",),
    "sheen": ("sheen_color", "sheen_roughness"),
    "shader": ("values",),
}
# Each result is kept with its colour, so that no other can be given the same id.
_applied: WeakKeyDictionary[Mesh, dict[object, tuple[Mesh, object]]] = WeakKeyDictionary()


class Material(Params):
    """How a surface takes light."""

    color: OnSurface[Annotated[Color, "surface"]] = Field("white", "Multiplies the textures.")
    texture: ImageFile | None = Field(None, "A picture on the surface.", live=True)
    texture2: ImageFile | None = Field(None, "A second picture, mixed in by `blend`.", live=True)
    blend: Animated[Fraction] = Field(0.5, "0 shows `texture`, 1 shows `texture2`.")
    tiling: Animated[Positive] = Field(1, "How many times the pictures repeat.")
    normal_map: ImageFile | None = Field(
        None, "A tangent-space normal map, green up, or a grey bump map.", live=True
    )
    bump: Animated[float] = Field(1, "Strength of the normal map.")
    normal_tiling: Animated[Positive] | None = Field(
        None, "Repeats of the normal map. The default is `tiling`."
    )
    roughness: OnSurface[_Share] = Field(0.6, "0 is polished, 1 is matte.")
    metallic: OnSurface[_Share] = Field(0, "1 is a metal, which mirrors in its own colour.")
    glow: OnSurface[Annotated[NonNegative, "surface"]] = Field(
        0, "Light given off, as a multiple of the colour."
    )
    lit: bool = Field(True, "False shows the plain colour, with no light or shadow.", live=True)
    opacity: OnSurface[_Share] = Field(
        1, "How much of what is behind it it covers. For glass, see `transmission`."
    )
    transmission: Animated[Fraction] = Field(0, "The share of light that passes through, tinted by `color`.")
    ior: Animated[Annotated[float, Ge(1), Le(4)]] = Field(1.5, "The index of refraction.")
    thickness: Animated[NonNegative] = Field(
        0, "0 is a thin wall. Above that it is solid glass, and about so many metres through.", unit="m"
    )
    attenuation_color: Animated[Color] = Field("white", "What white light turns to inside solid glass.")
    attenuation_distance: Animated[Positive] = Field(1, "How far it travels to turn so, metres.", unit="m")
    clearcoat: Animated[Fraction] = Field(0, "A layer of varnish.")
    clearcoat_roughness: Animated[Fraction] = Field(0, "That of the varnish.")
    sheen: Animated[Fraction] = Field(0, "A soft rim of light, as on velvet.")
    sheen_color: Animated[Color] = Field("white", "Its colour.")
    sheen_roughness: Animated[Fraction] = Field(0.5, "How far the rim spreads.")
    specular: Animated[Fraction] = Field(1, "Multiplies what a surface that is not metal mirrors.")
    specular_color: Animated[Color] = Field("white", "Tints that, where it is seen head on.")
    shader: ShaderFile | None = Field(None, "GLSL with `void paint(inout Fragment f)`.", live=True)
    values: list[Animated[float]] = Field(
        [], "For the shader, which reads them as `values[0]` and so on.", max_length=16, live=True
    )

    @property
    def fades_by_place(self) -> bool:
        """Whether a formula or its shader may make some of it see-through."""
        if self.shader and _SETS_ALPHA.search(self.shader.load()):
            return True
        color = by_place(self.color)
        return by_place(self.opacity) is not None or (color is not None and may_have_alpha(color))

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        if self.shader and not re.search(r"\bvoid\s+paint\s*\(|#\s*include", self.shader.load()):
            yield "shader", f"{quoted(self.shader.path.name)} must define `void paint(inout Fragment f)`"
        code = re.sub(r"(?s)//[^\n]*|/\*.*?\*/", "", self.shader.load()) if self.shader else ""
        if (last := max(map(int, re.findall(r"\bvalues\[(\d+)]", code)), default=-1)) >= len(self.values):
            yield "shader", f"it reads `values[{last}]`, so `values` must list at least {last + 1}"

    def idle_keys(self, scene: Any) -> Iterable[str]:
        return [key for key, _ in self._orphans()]

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        orphans = [(key, needed) for key, needed in self._orphans() if key in self.model_fields_set]
        # A glTF file may have what they need.
        if orphans and not any(
            isinstance(each, MeshFile) and each.path.suffix.lower().startswith(".gl")
            for _, each in walk(scene)
        ):
            yield from ((key, f"it needs a `{needed}` too") for key, needed in orphans)

    def _orphans(self) -> Iterable[tuple[str, str]]:
        """Each key that needs another which is not written, with that one."""
        return [
            (key, needed)
            for needed, keys in _NEEDS.items()
            if needed not in self.model_fields_set
            for key in keys
        ]

    def applied_to(self, mesh: Mesh) -> Mesh:
        """With this texture and, as at time 0, this colour, for `colors_at`. It is the same object while they stay."""
        texture = self.texture.texture if self.texture else None
        color = (1.0, 1.0, 1.0) if by_place(self.color) else self.color.at(Tick())
        if not texture and min(color[:3]) == 1:
            return mesh
        known = _applied.setdefault(mesh, {})
        if (key := (texture, color if self.color.is_constant else id(self.color))) not in known:
            colors = np.ones((len(mesh.vertices), 4)) if mesh.colors is None else mesh.colors
            known[key] = (
                replace(mesh, texture=texture or mesh.texture, colors=colors * (*color[:3], 1)),
                self.color,
            )
        return known[key][0]
