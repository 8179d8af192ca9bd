"""The uniforms of shaders/lib/lighting.glsl."""

import math
from collections.abc import Callable
from functools import cache
from operator import add
from typing import Any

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


def light_uniforms(
    scene: Scene, tick: Tick, camera: Camera, pose_of: Callable[[LightParams], Pose | None]
) -> Uniforms:
    """They hold a `shadow_matrix` only if a light casts shadows; that light is then the first."""
    lights = scene.lights or ([] if scene.backdrop and scene.backdrop.panorama else _default_lights())
    caster = next((light for light in lights if light.type == "sun" and light.shadows), None)
    ambient: tuple[float, ...] = (0.0, 0.0, 0.0)
    places, colors = [], []
    for light in sorted(lights, key=lambda light: light is not caster):
        pose = pose_of(light)
        intensity = light.intensity.at(tick) * (pose is None or bool(pose.is_present))
        color = tuple(part * intensity for part in light.color.at(tick)[:3])
        if light.type == "ambient":
            ambient = tuple(map(add, ambient, color))
            continue
        colors.append(color)
        if light.type == "sun":
            direction: Any = light.direction.at(tick)
            direction = pose.framed_vector(direction).tolist() if pose else direction
            places.append((*(-part / max(math.hypot(*direction), 1e-15) for part in direction), 0.0))
        else:
            position = light.position.at(tick)
            places.append((*(pose.framed_point(position).tolist() if pose else position), 1.0))
    values: Uniforms = {
        "light_count": Constant(len(places)),
        "light_places": tuple(places) or None,
        "light_colors": tuple(colors) or None,
        "ambient_light": ambient,
    }
    if caster and scene.space == "3d":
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
