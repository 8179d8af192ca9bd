"""A frame's lights, in the scene's own space."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from kinescene.data.arrays import Pair, Triple
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.params.params import placement_of
from kinescene.scene.description import Scene
from kinescene.scene.setting import MOST_LIGHTS, LightParams

_SPOT_ANGLE = 30.0


@dataclass(frozen=True)
class Light:
    """One for `view.light`. Its fields are the keys of a scene's `lights`, with a linear colour and radians."""

    type: str
    color: tuple[float, ...]  # Times its intensity.
    position: Triple = (0.0, 0.0, 0.0)
    direction: Triple = (0.0, -1.0, 0.0)  # One long.
    angle: float = 0.0  # Radians from the axis, to the edge of a spot's cone or of a sun's disc.
    softness: float = 0.0
    radius: float = 0.0
    size: Pair = (1.0, 1.0)
    range: float | None = None
    casts_shadows: bool = False
    right: Triple | None = None  # Along an area's width. By default that is level.

    @property
    def is_lamp(self) -> bool:
        """Whether it has a place."""
        return self.type not in ("sun", "ambient")

    @property
    def axes(self) -> tuple[Triple, Triple, Triple]:
        """Its right, its up and the way that it shines, as a camera there would have them."""
        x, y, z = self.direction
        level = math.hypot(x, z)
        a, b, c = self.right or ((-z / level, 0.0, x / level) if level > 1e-4 else (1.0, 0.0, 0.0))
        return (a, b, c), (b * z - c * y, c * x - a * z, a * y - b * x), self.direction


def as_direction(way: Sequence[float]) -> Triple:
    x, y, z = way
    size = math.hypot(x, y, z)
    return (x / size, y / size, z / size) if size > 1e-15 else (0.0, -1.0, 0.0)


@cache
def _default_lights() -> list[LightParams]:
    return [
        LightParams.model_validate({"type": "sun", "color": "#fff4e5", "intensity": 1.0}),
        LightParams.model_validate({"type": "ambient", "color": "#c4d4f5", "intensity": 0.45}),
    ]


def lights_of(
    scene: Scene, tick: Tick, pose_of: Callable[[LightParams], Pose | None], brought: Sequence[Light] = ()
) -> list[Light]:
    """With those that effects have `brought`. The first sun that casts shadows comes first."""
    has_own = (
        brought
        or any(not placement_of(light) for light in scene.lights)
        or (scene.backdrop and scene.backdrop.panorama)
    )
    given = scene.lights if has_own else _default_lights() + scene.lights
    sun = next((light for light in given if light.type == "sun" and light.shadows), None)
    lights = [_light(each, tick, pose_of(each) if each.follow else None, each is sun) for each in given]
    lights = sorted([*lights, *brought], key=lambda light: (light.type != "sun", not light.casts_shadows))
    if len(lights) > MOST_LIGHTS:  # Instances or models have brought them. The dimmest lamps give way.
        kept = {*map(id, sorted(lights, key=lambda light: (light.is_lamp, -max(light.color)))[:MOST_LIGHTS])}
        lights = [light for light in lights if id(light) in kept]
    return lights


def _light(params: LightParams, tick: Tick, pose: Pose | None, is_first_sun: bool) -> Light:
    kind, (red, green, blue, _) = params.type, params.color.at(tick)
    intensity = params.intensity.at(tick) * (pose is None or bool(pose.is_present))
    if kind == "ambient":
        return Light(kind, (red * intensity, green * intensity, blue * intensity))
    intensity *= 1 if kind == "sun" else placement_of(params).scale ** 2
    position: Any = params.position.at(tick)
    way: Any = params.direction.at(tick)
    if params.target and kind != "sun":
        way = [to - start for to, start in zip(params.target.at(tick), position)]
    angle = params.angle.at(tick) if params.angle else _SPOT_ANGLE * (kind == "spot")
    light = Light(
        kind,
        (red * intensity, green * intensity, blue * intensity),
        position,
        as_direction(way),
        math.radians(min(angle, 45) if kind == "sun" else angle),
        params.softness.at(tick),
        params.radius.at(tick),
        params.size.at(tick),
        params.range.at(tick) if params.range else None,
        is_first_sun or (params.shadows and "shadows" in params.model_fields_set),
    )
    return carried(light, pose) if pose else light


def carried(light: Light, pose: Pose) -> Light:
    """From a frame's own space to the scene's."""
    right, _, way = map(as_direction, pose.framed_vector(light.axes).tolist())
    x, y, z = pose.framed_point(light.position).tolist()
    return replace(light, position=(x, y, z), direction=way, right=right if light.type == "area" else None)
