"""The uniforms of a surface's material: the scene's, over that of the mesh's file."""

from functools import cache
from typing import get_args, get_type_hints

from kinescene.data.binding import FLAGS, Binding, Constant, Uniforms
from kinescene.data.finish import PLAIN, Finish, Role
from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated
from kinescene.scene.setting import Material

_ALPHAS = {name: Constant(k) for k, name in enumerate(get_args(get_type_hints(Finish)["alpha"]))}


@cache
def default_material() -> Material:
    return Material()


class _Map(Binding):
    """Declares the function that gives one of a file's maps at this fragment, or white."""

    steady = True

    def __init__(self, finish: Finish, role: Role) -> None:
        self.texture = finish.maps.get(role)
        self.signature = self.texture and _uv_code(finish, role)

    def declare(self, name: str) -> str:
        if not self.texture:
            return f"vec4 {name}() {{ return vec4(1.0); }}"
        return (
            f"uniform sampler2D {name}Map; vec4 {name}() {{ return texture({name}Map, {self.signature}); }}"
        )

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {f"{name}Map": self.texture} if self.texture else {}


class _Uv(Constant):
    def __init__(self, code: str) -> None:
        self.signature = code

    def declare(self, name: str) -> str:
        return f"vec2 {name}() {{ return {self.signature}; }}"


def _uv_code(finish: Finish, role: Role) -> str:
    return "surface_extra.xy" if role in finish.on_second_uv else "surface_uv"


def _file_values(finish: Finish) -> Uniforms:
    return {
        "material_alpha": _ALPHAS[finish.alpha],
        "material_cutoff": finish.cutoff,
        "material_emission": finish.glow,
        "material_occlusion": finish.occlusion,
        "material_normals_uv": _Uv(_uv_code(finish, "normals")),
        "material_metal_rough": _Map(finish, "metal_rough"),
        "material_emitted": _Map(finish, "glow"),
        "material_openness": _Map(finish, "occlusion"),
        "surface_is_one_sided": FLAGS[finish.is_one_sided],
    }


_PLAIN_VALUES = _file_values(PLAIN)


def is_steady(material: Material) -> bool:
    """As `Params.is_steady`, in a fraction of the time, for a plugin that makes a material in each frame."""
    return all(value.is_constant for value in vars(material).values() if isinstance(value, Animated))


def material_values(material: Material, mesh: Mesh, finish: Finish, tick: Tick) -> Uniforms:
    written = material.model_fields_set
    first = material.texture.texture if material.texture else mesh.texture or finish.maps.get("color")
    normals = material.normal_map.normal_texture if material.normal_map else finish.maps.get("normals")
    roughness = None if "roughness" in written else finish.roughness
    metallic = None if "metallic" in written else finish.metallic
    values = (_PLAIN_VALUES if finish is PLAIN else _file_values(finish)) | {
        "material_color": material.color.at(tick),
        "material_roughness": material.roughness.at(tick) if roughness is None else roughness,
        "material_metallic": material.metallic.at(tick) if metallic is None else metallic,
        "material_glow": material.glow.at(tick),
        "material_tiling": material.tiling.at(tick),
        "material_normal_tiling": (material.normal_tiling or material.tiling).at(tick),
        "material_blend": material.blend.at(tick),
        "material_bump": material.bump.at(tick) * (1.0 if material.normal_map else finish.bump),
        "material_lit": FLAGS[material.lit if "lit" in written else finish.is_lit],
        "has_texture": FLAGS[first is not None],
        "has_texture2": FLAGS[material.texture2 is not None],
        "has_normal_map": FLAGS[normals is not None],
        "material_texture": first,
        "material_texture2": material.texture2.texture if material.texture2 else None,
        "material_normals": normals,
    }
    if material.texture and finish.alpha == "opaque":  # The scene's own picture may have holes.
        values["material_alpha"] = _ALPHAS["cutout"]
    return values
