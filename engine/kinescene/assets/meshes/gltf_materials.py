"""glTF's materials."""

import math
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
from PIL import Image

from kinescene.assets.images import data_texture, light_texture
from kinescene.assets.meshes.gltf_data import SPECULAR_GLOSSINESS, GltfData, Json
from kinescene.assets.meshes.specular_glossiness import converted, converted_maps
from kinescene.data.arrays import Array
from kinescene.data.finish import PLAIN, Finish, Role
from kinescene.data.texture import Texture, Wrap, sampled_as

_WRAPS: dict[int, Wrap] = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
_NEAREST = 9728
# For each extension: its factors, each with the `Material` key that it is and its default; and its maps.
_LAYERS: dict[str, tuple[dict[str, tuple[str, Any]], dict[str, Role]]] = {
    "transmission": ({"transmissionFactor": ("transmission", 0)}, {"transmissionTexture": "transmission"}),
    "ior": ({"ior": ("ior", 1.5)}, {}),
    "volume": (
        {
            "thicknessFactor": ("thickness", 0),
            "attenuationColor": ("attenuation_color", (1, 1, 1)),
            "attenuationDistance": ("attenuation_distance", 1e30),
        },
        {"thicknessTexture": "thickness"},
    ),
    "clearcoat": (
        {"clearcoatFactor": ("clearcoat", 0), "clearcoatRoughnessFactor": ("clearcoat_roughness", 0)},
        {
            "clearcoatTexture": "clearcoat",
            "clearcoatRoughnessTexture": "clearcoat_roughness",
            "clearcoatNormalTexture": "clearcoat_normals",
        },
    ),
    "sheen": (
        {"sheenColorFactor": ("sheen_color", (0, 0, 0)), "sheenRoughnessFactor": ("sheen_roughness", 0)},
        {"sheenColorTexture": "sheen_color", "sheenRoughnessTexture": "sheen_roughness"},
    ),
    "specular": (
        {"specularFactor": ("specular", 1), "specularColorFactor": ("specular_color", (1, 1, 1))},
        {"specularTexture": "specular", "specularColorTexture": "specular_color"},
    ),
}
_OF_LIGHT = (
    "color",
    "glow",
    "sheen_color",
    "specular_color",
)  # These maps are sRGB, and the rest plain numbers.
_IN_ALPHA = ("sheen_roughness", "specular")


class UvSet(NamedTuple):
    number: int = 0
    offset: tuple[float, ...] = (0, 0)
    rotation: float = 0.0
    scale: tuple[float, ...] = (1, 1)

    def of(self, attributes: dict[str, Array]) -> Array:
        """With v up, where glTF has it down."""
        uv = (
            attributes.get(f"TEXCOORD_{self.number}", np.zeros((len(attributes["POSITION"]), 2))) * self.scale
        )
        cosine, sine = math.cos(self.rotation), math.sin(self.rotation)
        return (uv @ np.array([[cosine, -sine], [sine, cosine]]) + self.offset) * (1, -1) + (0, 1)


class Look(NamedTuple):
    finish: Finish = PLAIN
    color: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    uv_sets: tuple[UvSet, ...] = (UvSet(),)


class GltfMaterials:
    def __init__(self, file: GltfData) -> None:
        self._file = file
        self._looks: dict[int | None, Look] = {None: Look(Finish(alpha="opaque"))}
        self._textures: dict[object, Texture | None] = {}

    def __getitem__(self, index: int | None) -> Look:
        if index not in self._looks:
            self._looks[index] = self._look(self._file.item("materials", index))
        return self._looks[index]

    def _look(self, material: Json) -> Look:
        base, extensions = material.get("pbrMetallicRoughness", {}), material.get("extensions", {})
        if (alpha := material.get("alphaMode", "OPAQUE").lower()) not in ("opaque", "mask", "blend"):
            raise ValueError(f"it has the unknown alphaMode {material['alphaMode']}")
        uses: dict[Role, Json | None] = {
            "color": base.get("baseColorTexture"),
            "normals": material.get("normalTexture"),
            "metal_rough": base.get("metallicRoughnessTexture"),
            "glow": material.get("emissiveTexture"),
            "occlusion": material.get("occlusionTexture"),
        }
        layers = _layers(extensions, uses)
        older = extensions.get(SPECULAR_GLOSSINESS)
        uses |= {} if older is None else {"color": None, "metal_rough": None}
        maps = {
            role: texture
            for role, use in uses.items()
            if use
            and (
                texture := self._texture(
                    use["index"], role, role in _IN_ALPHA or (role == "color" and alpha != "opaque")
                )
            )
        }
        if older is not None:
            base = self._converted(older, alpha != "opaque", uses, maps)
        sets = {role: _uv_set(uses[role] or {}) for role in maps}
        distinct = tuple(dict.fromkeys(sets.values())) or (UvSet(),)
        for role in [role for role in maps if sets[role] in distinct[2:]]:
            self._file.files.say(f"a material's {role} map is left out, as it has a third set of UVs")
            del maps[role]
        strength = extensions.get("KHR_materials_emissive_strength", {}).get("emissiveStrength", 1)
        red, green, blue = (float(part * strength) for part in material.get("emissiveFactor", (0, 0, 0)))
        finish = Finish(
            maps,
            frozenset(role for role in maps if sets[role] != distinct[0]),
            float(base.get("roughnessFactor", 1)),
            float(base.get("metallicFactor", 1)),
            float((uses["normals"] or {}).get("scale", 1)),
            float((uses["occlusion"] or {}).get("strength", 1)),
            (red, green, blue),
            alpha,
            float(material.get("alphaCutoff", 0.5)),
            not material.get("doubleSided", False),
            "KHR_materials_unlit" not in extensions,
            layers,
            float((uses.get("clearcoat_normals") or {}).get("scale", 1)),
            # Blender draws all closed glass as solid, and writes no volume unless it is told to.
            self._file.is_from_blender and "thickness" not in layers,
        )
        return Look(finish, tuple(base.get("baseColorFactor", (1, 1, 1, 1))), distinct[:2])

    def _converted(
        self, older: Json, has_alpha: bool, uses: dict[Role, Json | None], maps: dict[Role, Texture]
    ) -> Json:
        """A specular-glossiness material's factors as metallic-roughness. Its textures are added to `uses` and `maps`."""
        specular = [*older.get("specularFactor", (1, 1, 1)), older.get("glossinessFactor", 1)]
        factors = [older.get("diffuseFactor", [1, 1, 1, 1]), specular]
        given = [older.get(name) for name in ("diffuseTexture", "specularGlossinessTexture")]
        if all(given) and _uv_set(given[0] or {}) != _uv_set(given[1] or {}):
            self._file.files.say(
                "a material's specular map is left out, as its UVs are not its diffuse map's"
            )
            given[1] = None
        sources = [self._sampling(use["index"])[0] if use else None for use in given]
        images = [None if source is None else self._image(source) for source in sources]
        if not any(images):
            color, roughness, metallic = (each.tolist() for each in converted(*np.array(factors, float)))
            return {"baseColorFactor": color, "roughnessFactor": roughness, "metallicFactor": metallic}
        use = uses["color"] = uses["metal_rough"] = next(filter(None, given))
        colors, metal_rough = converted_maps(images, factors)
        sampling = self._sampling(use["index"])[1:]
        maps["color"] = sampled_as(light_texture(colors if has_alpha else colors.convert("RGB")), *sampling)
        maps["metal_rough"] = sampled_as(data_texture(metal_rough), *sampling)
        return {}

    def _sampling(self, index: int) -> tuple[int | None, tuple[Wrap, Wrap], bool]:
        """A texture's image, how it wraps, and whether it is smooth."""
        texture = self._file.item("textures", index)
        source = texture.get("extensions", {}).get("EXT_texture_webp", texture).get("source")
        if source is None:
            self._file.files.say("a texture is left out, as it has no PNG, JPEG or WebP picture")
        sampler = self._file.item("samplers", texture["sampler"]) if "sampler" in texture else {}
        wraps = _WRAPS[sampler.get("wrapS", 10497)], _WRAPS[sampler.get("wrapT", 10497)]
        return source, wraps, sampler.get("magFilter") != _NEAREST

    def _texture(self, index: int, role: Role, has_alpha: bool) -> Texture | None:
        (source, wraps, is_smooth), is_light = self._sampling(index), role in _OF_LIGHT
        if (key := (source, is_light, has_alpha, wraps, is_smooth)) not in self._textures:
            if image := None if source is None else self._image(source):
                if image.has_transparency_data and not has_alpha:
                    image = image.convert("RGBA").convert("RGB")
                made = light_texture(image) if is_light else data_texture(image)
            self._textures[key] = sampled_as(made, wraps, is_smooth) if image else None
        return self._textures[key]

    def _image(self, index: int) -> Image.Image | None:
        file, image = self._file, self._file.item("images", index)
        data = file.embedded(image["uri"]) if "uri" in image else bytes(file.view(image["bufferView"]))
        if data is None:
            return file.files.picture([unquote(image["uri"]), image["uri"]])
        return file.files.decoded(data, image.get("name", f"images[{index}]"))


def _layers(extensions: Json, uses: dict[Role, Json | None]) -> dict[str, float | tuple[float, ...]]:
    """The factors of a material's extensions. Their textures are added to `uses`."""
    layers: dict[str, Any] = {}
    for name, (factors, maps) in _LAYERS.items():
        if (given := extensions.get(f"KHR_materials_{name}")) is not None:
            for factor, (key, default) in factors.items():
                parts = np.array(given.get(factor, default), float)
                if parts.shape != np.shape(default) or not (parts >= 0).all():
                    raise ValueError(f"a material's {factor} is {given[factor]}")
                layers[key] = tuple(parts.tolist()) if parts.ndim else float(parts)
            uses |= {role: given.get(texture) for texture, role in maps.items()}
    if "sheen_color" in layers:
        layers["sheen"] = float(any(layers["sheen_color"]))
    if "ior" in layers:  # 0 stands for one that is infinite.
        layers["ior"] = max(layers["ior"] or 1e4, 1.0)
    if "attenuation_distance" in layers:
        layers["attenuation_distance"] = max(layers["attenuation_distance"], 1e-9)
    return layers


def _uv_set(use: Json) -> UvSet:
    moved = use.get("extensions", {}).get("KHR_texture_transform", {})
    number = int(moved.get("texCoord", use.get("texCoord", 0)))
    return UvSet(
        number,
        tuple(moved.get("offset", (0, 0))),
        moved.get("rotation", 0),
        tuple(moved.get("scale", (1, 1))),
    )
