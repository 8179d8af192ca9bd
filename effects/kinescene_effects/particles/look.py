"""How particles look, and the call that draws them so."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import WrapValidator

from kinescene import (
    Animated,
    Color,
    Direction,
    Field,
    Flipbook,
    Fraction,
    ImageFile,
    Material,
    Mesh,
    MeshFile,
    NonNegative,
    Params,
    PerPoint,
    Points,
    Scene,
    Size3,
    Tick,
    View,
    placement_of,
)

_SHAPES = {"quad": lambda: Mesh.grid(2, 2), "cube": Mesh.cube, "sphere": lambda: Mesh.sphere(12)}
_MESH_ONLY = ("facing", "axis", "scale", "material")
_SPRITE_SHAPE = ("softness", "stretch", "soft_edge", "distortion")
_SPRITE_ONLY = (*_SPRITE_SHAPE, "light")
_SHARED = ("color", "size", "opacity", "brightness", "angle", "spin", "flipbook")
_CHANNELS = {"position": 3, "velocity": 3, "age": 1, "lifetime": 1}
# A mesh is a solid, lit and in its own colours, unless the scene says otherwise.
_MESH_DEFAULTS = {"lit": True, "blend": None}


def _shape_or_file(value: Any, as_file: Any) -> Any:
    if isinstance(value, str) and value not in _SHAPES and "." not in value:
        raise ValueError(f"expected {', '.join(_SHAPES)} or a mesh file, not '{value}'")
    return value if isinstance(value, str) and value in _SHAPES else as_file(value)


class Look(Params):
    color: PerPoint[Annotated[Color, "source"]] = Field(
        "#ffb45e",
        "A colour, a list over life, a gradient, a formula, or `source`: that of where it was born.",
    )
    size: PerPoint[NonNegative] = Field(0.03, "Diameter, metres.", unit="m")
    opacity: PerPoint[NonNegative] = Field(1, "From 0 to 1.")
    brightness: Animated[NonNegative] = Field(1, "Multiplies the light, beyond white if need be.")
    blend: Literal["additive", "alpha", "haze"] = Field(
        "additive",
        "Add light, cover what is behind, or bend it. A mesh is solid unless this is written.",
        live=True,
    )
    sort: bool = Field(
        True,
        "Draw alpha-blended particles from back to front. Written, it sorts additive ones among them too.",
        live=True,
    )
    lit: bool = Field(False, "Take the scene's light, and cast and catch shadows.", live=True)
    light: Animated[NonNegative] = Field(
        0, "Sprites light what is round them. 1 is as bright as they look, and more makes up for few."
    )
    softness: Animated[Fraction] = Field(1, "From a crisp disc at 0 to a soft glow at 1.")
    stretch: Animated[NonNegative] = Field(0, "Draw each as a streak this many seconds long.")
    texture: ImageFile | None = Field(None, "A picture for each sprite.", live=True)
    angle: PerPoint[float] = Field(0, "The turn of a textured sprite or a mesh, degrees.")
    spin: PerPoint[float] = Field(0, "Degrees a second, added to the angle.")
    flipbook: Flipbook | None = Field(None, "Plays the texture as a sheet of frames.", live=True)
    soft_edge: Animated[NonNegative] = Field(
        0, "A sprite fades out over this distance in front of a solid.", unit="m"
    )
    distortion: Animated[NonNegative] = Field(
        0.02, "How far haze shifts what is behind it, metres.", unit="m"
    )
    mesh: Annotated[MeshFile, WrapValidator(_shape_or_file)] | None = Field(
        None,
        "Draw each as `quad`, `cube`, `sphere` or a mesh file, `size` along its longest side.",
        live=True,
    )
    material: Material = Field({}, "A mesh's look.", live=True)
    facing: Literal["free", "camera", "velocity", "axis", "upright"] = Field(
        "free",
        "A mesh tumbles; faces the camera; has y along its velocity; faces `axis`; or stands along it.",
        live=True,
    )
    axis: Animated[Direction] | None = Field(None, "For `facing`. The default is up; in 2D, `axis` faces +z.")
    scale: PerPoint[Size3] = Field(1, "Stretches a mesh along its own x, y and z.")

    def idle_keys(self, scene: Scene) -> Iterable[str]:
        turning = () if self.mesh or self.texture else ("angle", "spin", "flipbook")
        hazy = () if self.blend == "haze" else ("distortion",)
        return [*super().idle_keys(scene), *(_SPRITE_ONLY if self.mesh else _MESH_ONLY), *turning, *hazy]


@cache
def _white() -> PerPoint[Color]:
    return Look.model_validate({"color": "white"}).color


@cache
def _shape(name: str) -> Mesh:
    return _SHAPES[name]()


def shared_size(effect: Look, own: Look | None, tick: Tick) -> float | None:
    """The size that an emitter's particles are drawn at, if it is the same for all."""
    return (own.size if own and "size" in own.model_fields_set else effect.size).shared(tick)


class Appearance:
    """An effect's look with an emitter's own laid over it."""

    def __init__(self, effect: Look, own: Look | None, *, has_source_colors: bool) -> None:
        self.written = {
            name: getattr(look, name)
            for look in (effect, own)
            if look
            for name in look.model_fields_set & Look.model_fields.keys()
        }
        self.values = values = {name: getattr(effect, name) for name in Look.model_fields} | self.written
        if values["mesh"]:
            values |= {name: value for name, value in _MESH_DEFAULTS.items() if name not in self.written}
        is_given = "color" in self.written
        self.takes_source = values["color"].is_source if is_given else has_source_colors
        if not is_given and (has_source_colors or values["mesh"]):
            values["color"] = _white()
        values["sort"] &= values["blend"] == "alpha" or (
            values["blend"] == "additive" and "sort" in self.written
        )
        self._placement = placement_of(effect)
        self._mesh: tuple[Mesh, Material] | None = None

    def check(self) -> Iterable[tuple[str, str]]:
        values = self.values
        for name in self.written.keys() & (_SPRITE_ONLY if values["mesh"] else _MESH_ONLY):
            yield (
                name,
                "this is for sprites, and not for a mesh"
                if values["mesh"]
                else "this needs a `mesh`, such as `mesh: quad`",
            )
        if values["mesh"] and values["blend"] == "haze":
            yield "blend", "haze is for sprites, and not for a mesh"
        for name, value in values.items():
            for channel, parts in value.channels if isinstance(value, PerPoint) else ():
                if _CHANNELS.get(channel) != parts:
                    yield (
                        name,
                        "particles have channel('age'), channel('lifetime'), channel('position', 3) and channel('velocity', 3)",
                    )
        if values["flipbook"] and not (values["texture"] or values["mesh"]):
            yield "flipbook", "a flipbook needs a `texture`"

    @cached_property
    def _animated(self) -> dict[str, Animated[Any]]:
        return {name: each for name, each in self.values.items() if isinstance(each, Animated)}

    def at(self, view: View, *, is_2d: bool) -> dict[str, Any]:
        look = self.values | {name: each.at(view.tick) for name, each in self._animated.items()}
        look["axis"] = look["axis"] or ((0, 0, 1) if is_2d and look["facing"] == "axis" else (0, 1, 0))
        if self._placement and look["mesh"] and look["facing"] in ("axis", "upright"):
            look["axis"] = tuple(self._placement.pose(view.tick).framed_vector(look["axis"]).tolist())
        return look

    def draw(
        self, view: View, points: Points, span: range, look: dict[str, Any], factors: dict[str, Any]
    ) -> None:
        """`look` is from `at`, and `factors` names the channels that multiply it."""
        shared = {name: look[name] for name in (*_SHARED, "blend", "sort")} | factors
        if not look["mesh"]:
            view.cast_light(look["light"])
            texture = look["texture"] and look["texture"].texture_at(view.tick.time)
            view.points(
                points,
                span=span,
                texture=texture,
                lit=look["lit"],
                **shared,
                **{name: look[name] for name in _SPRITE_SHAPE},
            )
            return
        shared.pop("largest_scale", None)
        mesh, material = self._mesh = self._mesh or self._made(look)
        view.meshes(
            points,
            mesh,
            material,
            span=span,
            proportions=look["scale"],
            facing=look["facing"],
            axis=look["axis"],
            **shared,
        )

    def _made(self, look: dict[str, Any]) -> tuple[Mesh, Material]:
        given = {name: look[name] for name in ("texture", "lit") if name in self.written}
        mesh = _shape(look["mesh"]) if isinstance(look["mesh"], str) else look["mesh"].load().fitted(1)
        if look["mesh"] == "quad" and look["texture"]:
            # It takes the proportions of its picture, or of one frame.
            sides = np.divide(look["texture"].texture.size, look["flipbook"].grid if look["flipbook"] else 1)
            mesh = replace(mesh, vertices=mesh.vertices * (*(sides / sides.max()), 1))
        return mesh, look["material"].model_copy(update=given)
