"""The uniforms of a surface's material: the scene's, over that of the mesh's file."""

import math
import warnings
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple, get_args, get_type_hints
from weakref import WeakKeyDictionary

import numpy as np

from kinescene.data.binding import Binding, Constant, Uniforms
from kinescene.data.finish import Finish, Role
from kinescene.data.mesh import Mesh
from kinescene.data.texture import Texels, Texture, strips_of, texels_of
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated
from kinescene.params.on_surface import by_place
from kinescene.params.per_point import PerPoint
from kinescene.render.defines import Code
from kinescene.scene.material import Material

ROUGHEST_MIRROR = 0.6  # As in shaders/render/surfaces/reflections.glsl.
_ALPHAS = {name: Constant(k) for k, name in enumerate(get_args(get_type_hints(Finish)["alpha"]))}
_BY_PLACE = ("color", "opacity", "roughness", "metallic", "glow")
_REFLECTANCE = frozenset(("ior", "specular", "specular_color"))
_UV_SCALES = {"color": "material_tiling", "color2": "material_tiling", "normals": "material_normal_tiling"}
_means: WeakKeyDictionary[Texture, list[float]] = WeakKeyDictionary()
_holes: "WeakKeyDictionary[Texels, Holes]" = WeakKeyDictionary()


@cache
def default_material() -> Material:
    return Material()


def is_steady(material: Material) -> bool:
    """As `Params.is_steady`, in a fraction of the time, for a plugin that makes a material in each frame."""
    values = (*vars(material).values(), *material.values)
    return all(value.is_constant for value in values if isinstance(value, Animated))


def color_of(material: Material, tick: Tick) -> tuple[float, ...]:
    """With its opacity. A formula of the surface multiplies this."""
    red, green, blue, alpha = (1.0, 1.0, 1.0, 1.0) if by_place(material.color) else material.color.at(tick)
    return red, green, blue, alpha * (1.0 if by_place(material.opacity) else material.opacity.at(tick))


@dataclass(frozen=True)
class Traits:
    """What a material needs of the shaders and the passes. One that changes with time has all that it may need."""

    is_lit: bool
    is_glass: bool
    has_thickness: bool
    has_clearcoat: bool
    has_sheen: bool
    is_metal: bool
    is_glossy: bool
    is_matte: bool  # It has no layer or reflectance of its own either.
    is_rough: bool
    fades_by_place: bool
    mirroring: float  # About how much of a clear image it reflects.


class Reading:
    """A material over a file's finish, at one moment."""

    def __init__(self, material: Material, finish: Finish, tick: Tick) -> None:
        self.material, self.finish, self.tick = material, finish, tick
        own = {"roughness": finish.roughness, "metallic": finish.metallic, **finish.layers}
        written = material.model_fields_set
        self._files: dict[str, Any] = {key: own[key] for key in own.keys() - written if own[key] is not None}

    def __getitem__(self, key: str) -> Any:
        if key in self._files:
            return self._files[key]
        return 1.0 if by_place(value := getattr(self.material, key)) else value.at(self.tick)

    def is_files(self, key: str) -> bool:
        return key in self._files

    def _varies(self, key: str) -> bool:
        value = getattr(self.material, key)
        return key not in self._files and (not value.is_constant or by_place(value) is not None)

    def _may_have(self, key: str) -> bool:
        return self._varies(key) or self[key] > 0

    def traits(self, *, is_painted: bool = False) -> Traits:
        """If it `is_painted`, a plugin's shader may make it anything."""
        material, finish = self.material, self.finish
        is_lit = material.lit if "lit" in material.model_fields_set else finish.is_lit
        is_glass, has_coat, has_sheen = (
            is_lit and self._may_have(key) for key in ("transmission", "clearcoat", "sheen")
        )
        is_painted = is_painted or material.shader is not None
        is_uneven = is_painted or self._varies("roughness") or "metal_rough" in finish.maps
        is_metal = is_painted or self._may_have("metallic")
        smoothest = (
            0.0 if is_uneven else min(self["roughness"], self["clearcoat_roughness"] if has_coat else 1.0)
        )
        is_glossy = is_lit and (is_glass or has_coat or is_metal or smoothest < ROUGHEST_MIRROR)
        has_own_reflectance = not _REFLECTANCE.isdisjoint({*material.model_fields_set, *finish.layers})
        return Traits(
            is_lit,
            is_glass,
            is_glass and self._may_have("thickness"),
            has_coat,
            has_sheen,
            is_metal,
            is_glossy,
            not (is_glossy or has_sheen or has_own_reflectance),
            is_uneven or self["roughness"] > 0.02,
            material.fades_by_place,
            is_lit * (not is_glass) * max(1 - smoothest / ROUGHEST_MIRROR, 0) * (0.1 + self["metallic"]),
        )


class _Formulas(Binding):
    """Declares `material_color_at(Probe)` and its like, which give 1 where there is no formula."""

    def __init__(self, formulas: dict[str, PerPoint[Any]]) -> None:
        self._formulas = {f"material_{key}_at": formula for key, formula in formulas.items()}
        self.signature = tuple((key, formula.signature) for key, formula in formulas.items())
        self.steady = all(formula.steady for formula in formulas.values())

    def declare(self, name: str) -> str:
        kinds = {f"material_{key}_at": "vec4" if key == "color" else "float" for key in _BY_PLACE}
        return " ".join(
            self._formulas[each].declare(each)
            if each in self._formulas
            else f"{kind} {each}(Probe point) {{ return {kind}(1.0); }}"
            for each, kind in kinds.items()
        )

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {
            key: value
            for each, formula in self._formulas.items()
            for key, value in formula.uniforms(each, tick).items()
        }


_NO_FORMULAS = _Formulas({})


def maps_of(material: Material, mesh: Mesh, finish: Finish, most: int) -> dict[Role, Texture]:
    """Of `most` textures at most. Those that show least give way."""
    own: dict[Role, Texture | None] = {
        "color": material.texture.texture if material.texture else mesh.texture,
        "color2": material.texture2.texture if material.texture2 else None,
        "normals": material.normal_map.normal_texture if material.normal_map else None,
    }
    if not (finish.maps or any(own.values())):
        return {}
    maps = {role: texture for role in get_args(Role) if (texture := own.get(role) or finish.maps.get(role))}
    kept = list(dict.fromkeys(maps.values()))[: max(most, 1)]
    if dropped := [role for role, texture in maps.items() if texture not in kept]:
        message = f"this GPU has too few samplers for all of a material's maps: its {', '.join(dropped)} is left out"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return {role: texture for role, texture in maps.items() if texture in kept}


def mean_of(texture: Texture) -> list[float]:
    """Its red, green and blue, as they were when this was first asked."""
    if texture not in _means:
        total = sum(strip[..., :3].sum(axis=(0, 1), dtype=float) for strip in strips_of(texture))
        _means[texture] = np.resize(np.divide(total, math.prod(texture.size)), 3).tolist()
    return _means[texture]


class Holes(NamedTuple):
    are_there: bool = False
    are_crisp: bool = False  # Its alpha is nearly all 0 or 1, and not a gradient for a cutoff to cut.


def holes_in(texture: Texture | None) -> Holes:
    """Of a picture with mipmaps."""
    if not (texture and texture.mipmaps and (texels := texels_of(texture)).array.shape[2] == 4):
        return Holes()
    if texels not in _holes:
        alphas = texels.array[..., 3][::2, ::2] / np.float32(255 if texels.array.dtype.kind == "u" else 1)
        rarer = min(alphas.mean(), 1 - alphas.mean())
        _holes[texels] = Holes(
            bool(alphas.min() < 1), bool(np.minimum(alphas, 1 - alphas).mean() < 0.3 * rarer)
        )
    return _holes[texels]


@lru_cache(maxsize=256)
def _maps_code(numbers: tuple[tuple[Role, int], ...], on_second_uv: frozenset[Role]) -> Code:
    """For each role, `material_ROLE_uv()` and `material_ROLE_map()`, which is white if there is no such map."""
    known = dict(numbers)
    code = "".join(f"uniform sampler2D material_map{number};" for number in sorted({*known.values()}))
    for role in get_args(Role):
        uv = "surface_extra.xy" if role in on_second_uv else "surface_uv"
        texel = f"texture(material_map{known[role]}, material_{role}_uv())" if role in known else "vec4(1.0)"
        code += f"vec2 material_{role}_uv() {{ return {uv} * {_UV_SCALES.get(role, '1.0')}; }}"
        code += f"vec4 material_{role}_map() {{ return {texel}; }}"
    return Code(f"{code}\n#define material_color_sampler material_map{known.get('color', 0)}\n")


def material_values(read: Reading, traits: Traits, maps: dict[Role, Texture]) -> Uniforms:
    material, finish, tick = read.material, read.finish, read.tick
    textures = list(dict.fromkeys(maps.values()))
    formulas = {key: formula for key in _BY_PLACE if (formula := by_place(getattr(material, key)))}
    # The scene's own picture may have holes.
    alpha = "cutout" if material.texture and finish.alpha == "opaque" else finish.alpha
    values: Uniforms = {
        **{f"material_map{number}": texture for number, texture in enumerate(textures)},
        "material_maps": _maps_code(
            tuple((role, textures.index(texture)) for role, texture in maps.items()), finish.on_second_uv
        ),
        "material_formulas": _Formulas(formulas) if formulas else _NO_FORMULAS,
        "material_alpha": _ALPHAS[alpha],
        "material_cutoff": finish.cutoff,
        "material_emission": finish.glow,
        "material_occlusion": finish.occlusion,
        "material_color": color_of(material, tick),
        **{
            f"material_{key}": read[key]
            for key in ("roughness", "metallic", "glow", "tiling", "blend", "ior")
        },
        "material_normal_tiling": (material.normal_tiling or material.tiling).at(tick),
        "material_bump": material.bump.at(tick) * (1.0 if material.normal_map else finish.bump),
        "material_specular": (*read["specular_color"][:3], read["specular"]),
        # These three are for exports.
        "material_lit": traits.is_lit,
        "material_texture": maps.get("color"),
        "material_normals": maps.get("normals"),
    }
    if traits.is_glass:
        distance = read["attenuation_distance"]
        values |= {
            "material_transmission": read["transmission"],
            "material_thickness": read["thickness"],
            "material_absorption": tuple(
                -math.log(max(part, 1e-6)) / distance for part in read["attenuation_color"][:3]
            ),
            "material_scales": (
                float(read.is_files("thickness")),
                float(read.is_files("attenuation_distance")),
            ),
        }
    if traits.has_clearcoat:
        values["material_coat"] = (read["clearcoat"], read["clearcoat_roughness"], finish.clearcoat_bump)
    if traits.has_sheen:
        values["material_sheen"] = tuple(part * read["sheen"] for part in read["sheen_color"][:3])
        values["material_sheen_roughness"] = read["sheen_roughness"]
    if material.shader:
        given = [value.at(tick) for value in material.values]
        values["own_material_values"] = (*given, *[0.0] * (16 - len(given)))
    return values
