"""Materials as UsdPreviewSurface, with their pictures in a folder beside the file."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Gf, Sdf, UsdShade

from kinescene.data.arrays import Array
from kinescene.data.color import to_srgb
from kinescene.data.texture import Texture, strips_of, texels_of
from kinescene.output.files import save_png
from kinescene.render.baking import Dots, Surface

_TYPES = Sdf.ValueTypeNames
_WHITE = (1.0, 1.0, 1.0)


class Pictures:
    def __init__(self, out: Path) -> None:
        self.folder = out.with_name(f"{out.stem}_textures")
        self._paths: dict[object, str] = {}

    def new_path(self, key: object, suffix: str) -> tuple[Path, str]:
        """Where to write one, and how the USD file names it."""
        name = f"{len(self._paths)}{suffix}"
        self._paths[key] = f"./{self.folder.name}/{name}"
        return self.folder / name, self._paths[key]

    def of_light(self, light: Array) -> str:
        """Linear colour and straight alpha, bottom row first."""
        return self._saved(object(), _as_bytes(light, is_color=True))

    def of_texture(self, texture: Texture, *, is_color: bool) -> str:
        if (key := texels_of(texture)) in self._paths:
            return self._paths[key]
        strips = (
            np.pad(each, ((0, 0), (0, 0), (0, 4 - each.shape[2])), constant_values=1)
            for each in strips_of(texture)
        )
        if is_color:
            strips = (
                np.dstack([each[..., :3] / np.maximum(each[..., 3:], 1e-3), each[..., 3]]) for each in strips
            )
        return self._saved(key, np.vstack([_as_bytes(each, is_color=is_color) for each in strips]))

    def _saved(self, key: object, pixels: Array) -> str:
        path, name = self.new_path(key, ".png")
        save_png(np.ascontiguousarray(pixels[::-1]), path, transparent=True)
        return name


def _as_bytes(pixels: Array, *, is_color: bool) -> Array:
    pixels = np.clip(pixels, 0, 1)
    pixels[..., :3] = to_srgb(pixels[..., :3]) if is_color else pixels[..., :3]
    return (pixels * 255 + 0.5).astype(np.uint8)


class _Network:
    """One material, whose inputs are numbers, a primvar or pictures."""

    def __init__(self, stage: Any, path: str) -> None:
        self.stage, self.path = stage, path
        self.material = UsdShade.Material.Define(stage, path)
        self.surface = self.node("surface", "UsdPreviewSurface")
        self.material.CreateSurfaceOutput().ConnectToSource(
            self.surface.CreateOutput("surface", _TYPES.Token)
        )

    def node(self, name: str, kind: str) -> Any:
        shader = UsdShade.Shader.Define(self.stage, f"{self.path}/{name}")
        shader.CreateIdAttr(kind)
        return shader

    def give(self, name: str, value: Any) -> None:
        kind = {"diffuseColor": _TYPES.Color3f, "emissiveColor": _TYPES.Color3f, "normal": _TYPES.Normal3f}
        socket = self.surface.CreateInput(name, kind.get(name, _TYPES.Float))
        if isinstance(value, UsdShade.Output):
            socket.ConnectToSource(value)
        else:
            socket.Set(Gf.Vec3f(*map(float, value)) if name in kind else float(value))

    def primvar(self, name: str, size: int = 3) -> Any:
        reader = self.node(name, f"UsdPrimvarReader_float{size}")
        reader.CreateInput("varname", _TYPES.String).Set(name)
        return reader.CreateOutput("result", _TYPES.Float3 if size == 3 else _TYPES.Float2)

    def picture(self, name: str, file: str, scale: Any, tiling: float, outputs: str = "rgb") -> Any:
        """Colours are in sRGB, and any other map holds plain numbers."""
        node, uv = self.node(name, "UsdUVTexture"), self.primvar("st", 2)
        if tiling != 1:
            tiled = self.node(f"{name}_tiling", "UsdTransform2d")
            tiled.CreateInput("in", _TYPES.Float2).ConnectToSource(uv)
            tiled.CreateInput("scale", _TYPES.Float2).Set((tiling, tiling))
            uv = tiled.CreateOutput("result", _TYPES.Float2)
        node.CreateInput("st", _TYPES.Float2).ConnectToSource(uv)
        node.CreateInput("file", _TYPES.Asset).Set(file)
        node.CreateInput("scale", _TYPES.Float4).Set(Gf.Vec4f(*map(float, (*scale, 1))))
        if name == "normals":
            node.CreateInput("bias", _TYPES.Float4).Set((-1, -1, -1, 0))
        space = "sRGB" if name in ("color", "glow") else "raw"
        for key, token in (("wrapS", "repeat"), ("wrapT", "repeat"), ("sourceColorSpace", space)):
            node.CreateInput(key, _TYPES.Token).Set(token)
        return node.CreateOutput(outputs, _TYPES.Float3 if outputs == "rgb" else _TYPES.Float)


class Materials:
    """Each is as it was when first used."""

    def __init__(self, stage: Any, pictures: Pictures) -> None:
        self._stage, self._pictures = stage, pictures
        self._known: dict[Hashable, Any] = {}

    def _network(self, group: str) -> _Network:
        return _Network(self._stage, f"{group}/materials/{group.rpartition('/')[2]}_{len(self._known)}")

    def bind(
        self, prim: Any, group: str, surface: Surface, colors: Array, *, with_paint: bool = False
    ) -> None:
        """USD cannot multiply a picture by vertices' colours, so a picture takes their mean."""
        look: Any = surface.look
        texture, tint = look["material_texture"], colors.mean(axis=0).round(3).tolist()
        opacity = tint[3] if surface.is_blended else 1.0
        # USD's preview surface has one number for both, and keeps the highlights of what is see-through.
        opacity *= 1 - look.get("material_transmission", 0)
        numbers = tuple(
            look[f"material_{name}"] for name in ("roughness", "metallic", "glow", "tiling", "lit", "ior")
        ) + look.get("material_coat", ())
        maps = texture, look["material_normals"], surface.piece.finish, with_paint
        key = group, numbers, maps, opacity, tuple(tint) if texture or look["material_glow"] else None
        if key not in self._known:
            self._known[key] = self._material(self._network(group), surface, tint[:3], opacity, with_paint)
        UsdShade.MaterialBindingAPI.Apply(prim.GetPrim()).Bind(self._known[key])

    def _material(
        self, net: _Network, surface: Surface, tint: list[float], opacity: float, with_paint: bool
    ) -> Any:
        look: Any = surface.look
        finish, pictures, tiling = surface.piece.finish, self._pictures, look["material_tiling"]
        is_lit, file = look["material_lit"], None
        if with_paint:
            file, scale, tiling = pictures.of_light(surface.paint()), list(_WHITE), 1
        elif texture := look["material_texture"]:
            file, scale = pictures.of_texture(texture, is_color=True), tint
        color = net.picture("color", file, scale, tiling) if file else net.primvar("displayColor")
        has_holes = file and (with_paint or finish.alpha != "opaque")
        net.give("opacity", net.picture("color", file, scale, tiling, "a") if file and has_holes else opacity)
        if has_holes and not surface.is_blended:
            net.give("opacityThreshold", finish.cutoff)
        net.give("diffuseColor", color if is_lit else (0, 0, 0))
        if not is_lit:
            net.give("emissiveColor", color)
        elif glow := finish.maps.get("glow"):
            net.give(
                "emissiveColor", net.picture("glow", pictures.of_texture(glow, is_color=True), finish.glow, 1)
            )
        elif file and look["material_glow"]:
            net.give(
                "emissiveColor", net.picture("glow", file, np.multiply(scale, look["material_glow"]), tiling)
            )
        else:
            net.give("emissiveColor", np.multiply(tint, look["material_glow"]) + finish.glow)
        net.give("ior", look["material_ior"])
        for name, value in zip(("clearcoat", "clearcoatRoughness"), look.get("material_coat", ())):
            net.give(name, value)
        factors = (1, look["material_roughness"], look["material_metallic"])
        both = finish.maps.get("metal_rough")
        for name, part, factor in zip(("roughness", "metallic"), "gb", factors[1:]):
            file = pictures.of_texture(both, is_color=False) if both else None
            net.give(name, net.picture("metal_rough", file, factors, 1, part) if file else factor)
        if normals := look["material_normals"]:
            file = pictures.of_texture(normals, is_color=False)
            net.give("normal", net.picture("normals", file, (2, 2, 2), look["material_normal_tiling"]))
        return net.material

    def bind_dots(self, prim: Any, group: str, dots: Dots, color: Array) -> None:
        net = self._known[object()] = self._network(group)
        net.give("diffuseColor", color * dots.is_lit)
        net.give("emissiveColor", color * dots.glow)
        net.give("roughness", dots.roughness)
        UsdShade.MaterialBindingAPI.Apply(prim.GetPrim()).Bind(net.material)
