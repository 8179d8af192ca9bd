"""The camera, the lights and the sky in a USD stage."""

import math
import shutil
from typing import Any

import numpy as np
from pxr import Gf, UsdGeom, UsdLux

from kinescene.data.arrays import Array
from kinescene.output.files import replacing
from kinescene.output.usd.materials import Pictures
from kinescene.output.usd.samples import Samples
from kinescene.render.camera import Camera
from kinescene.render.frame import Frame
from kinescene.render.lights.light import Light
from kinescene.scene.description import Scene

_FILM_HEIGHT = 0.24  # USD measures a lens in tenths of its unit: this is 24 mm.
# Our light of 1 shows a facing surface at its own colour, which takes an irradiance of π. These are the
# intensities at which Blender's import gives that, for a distant light and at a metre from a small sphere.
_SUN, _POINT, _POINT_RADIUS = math.pi / 4, 4 * math.pi, 0.02
_AREA = math.pi  # Its radiance times its area.
_SKY_ROWS, _HEIGHTS_AWAY = 64, 200


def add_camera(stage: Any, samples: Samples, camera: Camera) -> None:
    """Blender and USD's own tools differ tenfold on an orthographic camera's size, so a very long lens stands in."""
    prim, (near, far) = UsdGeom.Camera.Define(stage, "/Setting/camera"), camera.depth_range
    further = 0.0 if camera.perspective else max(_HEIGHTS_AWAY * camera.height - camera.distance, -2 * near)
    samples.place(prim, np.column_stack([camera.axes.T, camera.position + further * camera.axes[2]]))
    samples.set(prim.GetVerticalApertureAttr(), _FILM_HEIGHT)
    samples.set(prim.GetHorizontalApertureAttr(), _FILM_HEIGHT * camera.width / camera.height)
    samples.set(prim.GetFocalLengthAttr(), _FILM_HEIGHT * (camera.distance + further) / camera.height)
    samples.set(prim.GetClippingRangeAttr(), Gf.Vec2f(near + further, far + further))


def add_lights(stage: Any, samples: Samples, lights: list[Light], sky_light: Array) -> None:
    """USD has no ambient light. Whatever of it the sky does not give comes from a broad light overhead."""
    ambient = sum((np.array(light.color) for light in lights if light.type == "ambient"), np.zeros(3))
    overhead = [Light("ambient", tuple(np.maximum(ambient - sky_light, 0)))] * bool(ambient.any())
    for number, light in enumerate([each for each in lights if each.type != "ambient"] + overhead):
        path, (right, up, ahead) = f"/Setting/{light.type}_{number}", np.array(light.axes)
        matrix = np.column_stack([right, up, -ahead, light.position if light.is_lamp else np.zeros(3)])
        if light.type == "area":
            prim, scale = UsdLux.RectLight.Define(stage, path), _AREA
            samples.set(prim.GetWidthAttr(), light.size[0])
            samples.set(prim.GetHeightAttr(), light.size[1])
        elif light.is_lamp:
            prim, scale = UsdLux.SphereLight.Define(stage, path), _POINT
            prim.CreateRadiusAttr(max(light.radius, _POINT_RADIUS))
        else:
            prim, scale = UsdLux.DistantLight.Define(stage, path), _SUN
            prim.CreateAngleAttr(80.0 if light.type == "ambient" else max(2 * math.degrees(light.angle), 0.5))
        if light.type == "spot":
            cone = UsdLux.ShapingAPI.Apply(prim.GetPrim())
            samples.set(cone.CreateShapingConeAngleAttr(), math.degrees(light.angle))
            samples.set(cone.CreateShapingConeSoftnessAttr(), light.softness)
        prim.CreateNormalizeAttr(True)
        brightest = float(max(light.color))
        samples.place(prim, matrix)
        samples.set(prim.GetIntensityAttr(), scale * brightest)
        samples.set(
            prim.GetColorAttr(), Gf.Vec3f(*(float(part) / max(brightest, 1e-9) for part in light.color))
        )


def add_sky(stage: Any, scene: Scene, frame: Frame, pictures: Pictures) -> Array:
    """As it is at the start. Gives the light that it sheds on a floor."""
    dome = UsdLux.DomeLight.Define(stage, "/Setting/sky")
    if (backdrop := scene.backdrop) and backdrop.panorama:
        path, name = pictures.new_path(backdrop.panorama, backdrop.panorama.path.suffix)
        with replacing(path) as partial:
            shutil.copyfile(backdrop.panorama.path, partial)
        dome.CreateTextureFileAttr(name)
        dome.CreateIntensityAttr(backdrop.brightness.at(frame.tick))
        dome.AddRotateYOp().Set(180 + backdrop.rotation.at(frame.tick))  # The middle of USD's lies along +z.
        return np.zeros(3)
    # As in shaders/lib/sky.glsl.
    sky, horizon, depths = (
        np.array(frame.uniforms[f"{name}_color"]) for name in ("sky", "horizon", "depths")
    )
    rise = np.sin(((np.arange(_SKY_ROWS) + 0.5) / _SKY_ROWS - 0.5) * np.pi)[:, None]
    ends, haze = np.where(rise > 0, sky, depths), (1 - np.abs(rise)) ** 6
    ends, haze = (ends, haze) if frame.camera.perspective else (sky, 0 * haze)
    rows = np.hstack([ends + (horizon - ends) * haze, np.ones_like(rise)])
    dome.CreateTextureFileAttr(pictures.of_light(rows[:, None].repeat(2 * _SKY_ROWS, axis=1)))
    dome.CreateIntensityAttr(1.0)
    return sky
