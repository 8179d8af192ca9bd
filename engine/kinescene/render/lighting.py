"""The uniforms of shaders/lib/lighting.glsl."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from operator import add, mul
from typing import Any, NamedTuple

from kinescene.data.arrays import Triple
from kinescene.data.binding import Constant, Uniforms
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.params.params import placement_of
from kinescene.render.camera import Camera
from kinescene.scene.description import Scene
from kinescene.scene.setting import LightParams

SHADOW_MAP_SIDE, MOST_LIGHTS = 2048, 8
_count = cache(Constant)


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
    has_own = any(not placement_of(light) for light in scene.lights) or (
        scene.backdrop and scene.backdrop.panorama
    )
    given = scene.lights if has_own else _default_lights() + scene.lights
    caster, lights = next((light for light in given if light.type == "sun" and light.shadows), None), []
    for light in [caster, *(each for each in given if each is not caster)] if caster else given:
        pose = pose_of(light) if light.follow else None
        intensity = light.intensity.at(tick) * (pose is None or bool(pose.is_present))
        intensity *= placement_of(light).scale ** 2 if light.type == "point" else 1
        if light.type == "sun":
            direction: Any = light.direction.at(tick)
            x, y, z = pose.framed_vector(direction).tolist() if pose else direction
            size = max(math.hypot(x, y, z), 1e-15)
            place = (-x / size, -y / size, -z / size)
        else:
            position = light.position.at(tick)
            place = tuple(pose.framed_point(position).tolist()) if pose else position
        red, green, blue, _ = light.color.at(tick)
        lights.append(
            Light(light.type, place, (red * intensity, green * intensity, blue * intensity), light is caster)
        )
    if len(lights) > MOST_LIGHTS:  # Instances have brought them. The dimmest points give way.
        kept = sorted(lights, key=lambda light: (light.type == "point", -max(light.color)))[:MOST_LIGHTS]
        lights = [light for light in lights if any(light is each for each in kept)]
    return lights


def light_uniforms(
    scene: Scene, tick: Tick, camera: Camera, pose_of: Callable[[LightParams], Pose | None]
) -> Uniforms:
    """They hold a `shadow_matrix` only if a light casts shadows; that light is then the first."""
    values, toward_sun = _uniforms_of(tuple(lights_of(scene, tick, pose_of)))
    if toward_sun and scene.space == "3d":
        # A box round what the camera looks at, since the points' own bounds are known only to the GPU.
        return values | _shadow_box(
            toward_sun, tuple(camera.target.tolist()), 0.75 * max(camera.width, camera.height)
        )
    return values


@lru_cache(maxsize=8)
def _uniforms_of(lights: tuple[Light, ...]) -> tuple[Uniforms, tuple[float, ...] | None]:
    """With the way to the sun that casts shadows. Equal lights give the same objects, which passes skip."""
    ambient: tuple[float, ...] = (0.0, 0.0, 0.0)
    places, colors = [], []
    for light in lights:
        if light.type == "ambient":
            ambient = tuple(map(add, ambient, light.color))
        else:
            places.append((*light.place, float(light.type == "point")))
            colors.append(light.color)
    values: Uniforms = {
        "light_count": _count(len(places)),
        "light_places": tuple(places) or None,
        "light_colors": tuple(colors) or None,
        "ambient_light": ambient,
    }
    return values, places[0][:3] if lights and lights[0].casts_shadows else None


@lru_cache(maxsize=8)
def _shadow_box(toward_sun: Triple, target: Triple, radius: float) -> Uniforms:
    x, y, z = toward_sun
    level = max(math.hypot(z, x), 1e-15)
    a, c = (z / level, -x / level) if abs(y) < 0.999 else (1.0, 0.0)
    texel, matrix = 2 * radius / SHADOW_MAP_SIDE, list[float]()
    for axis, reach in (
        ((a, 0.0, c), radius),
        ((y * c, z * a - x * c, -y * a), radius),
        ((-x, -y, -z), 4 * radius),
    ):
        # Moving the box by whole texels keeps shadow edges from crawling.
        center = round(sum(map(mul, axis, target)) / texel) * texel
        matrix += [part / reach for part in (*axis, -center)]
    return {"shadow_matrix": (*matrix, 0.0, 0.0, 0.0, 1.0), "shadow_texel": texel}
