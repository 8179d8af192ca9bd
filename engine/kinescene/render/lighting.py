"""The uniforms of shaders/lib/lighting.glsl."""

import math
from collections.abc import Callable
from functools import cache
from operator import add
from typing import Any, NamedTuple

import numpy as np

from kinescene.data.arrays import Array, unit
from kinescene.data.binding import Constant, Uniforms
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera
from kinescene.scene.description import Scene
from kinescene.scene.setting import LightParams

SHADOW_MAP_SIDE = 2048


@cache
def _default_lights() -> list[LightParams]:
    return [
        LightParams.model_validate({"type": "sun", "color": "#fff4e5", "intensity": 1.0}),
        LightParams.model_validate({"type": "ambient", "color": "#c4d4f5", "intensity": 0.45}),
    ]


class Light(NamedTuple):
    type: str
    place: tuple[float, ...]  # A position, or the way to a sun.
    color: tuple[float, ...]  # Times its intensity.
    casts_shadows: bool


def lights_of(scene: Scene, tick: Tick, pose_of: Callable[[LightParams], Pose | None]) -> list[Light]:
    """The one that casts the shadows comes first."""
    given = scene.lights or ([] if scene.backdrop and scene.backdrop.panorama else _default_lights())
    caster, lights = next((light for light in given if light.type == "sun" and light.shadows), None), []
    for light in sorted(given, key=lambda light: light is not caster):
        pose = pose_of(light)
        intensity = light.intensity.at(tick) * (pose is None or bool(pose.is_present))
        if light.type == "sun":
            direction: Any = light.direction.at(tick)
            direction = pose.framed_vector(direction).tolist() if pose else direction
            place = tuple(-part / max(math.hypot(*direction), 1e-15) for part in direction)
        else:
            position = light.position.at(tick)
            place = tuple(pose.framed_point(position).tolist()) if pose else position
        color = tuple(part * intensity for part in light.color.at(tick)[:3])
        lights.append(Light(light.type, place, color, light is caster))
    return lights


def light_uniforms(
    scene: Scene, tick: Tick, camera: Camera, pose_of: Callable[[LightParams], Pose | None]
) -> Uniforms:
    """They hold a `shadow_matrix` only if a light casts shadows; that light is then the first."""
    lights = lights_of(scene, tick, pose_of)
    ambient: tuple[float, ...] = (0.0, 0.0, 0.0)
    places, colors = [], []
    for light in lights:
        if light.type == "ambient":
            ambient = tuple(map(add, ambient, light.color))
        else:
            places.append((*light.place, float(light.type == "point")))
            colors.append(light.color)
    values: Uniforms = {
        "light_count": Constant(len(places)),
        "light_places": tuple(places) or None,
        "light_colors": tuple(colors) or None,
        "ambient_light": ambient,
    }
    if lights and lights[0].casts_shadows and scene.space == "3d":
        values["shadow_matrix"], values["shadow_texel"] = _shadow_matrix(np.array(places[0][:3]), camera)
    return values


def _shadow_matrix(toward_sun: Array, camera: Camera) -> tuple[Array, float]:
    """A box round what the camera looks at, since the points' own bounds are known only to the GPU."""
    radius = 0.75 * max(camera.width, camera.height)
    x, y, z = toward_sun
    right = unit(np.array([z, 0, -x])) if abs(y) < 0.999 else np.array([1.0, 0, 0])
    axes = np.array([right, np.cross(toward_sun, right), -toward_sun])
    texel = 2 * radius / SHADOW_MAP_SIDE
    # Moving the box by whole texels keeps shadow edges from crawling.
    center = np.round(axes @ camera.target / texel) * texel
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([axes, -center]) / np.array([[radius], [radius], [4 * radius]])
    return matrix, texel
