"""The scenes that are held against a path tracer. make.py has Cycles render them."""

from pathlib import Path

import numpy as np
import yaml

FOLDER = Path(__file__).parent
BALL_SIZE, SCENE_SIZE = (96, 96), (384, 216)
SCENES = yaml.safe_load((FOLDER / "scenes.yaml").read_text("utf-8"))["scenes"]

_GLASS = {"transmission": 1, "thickness": 1, "roughness": 0}
MATERIALS = {
    "matte": {"color": "#cccccc", "roughness": 1},
    "plastic": {"color": "#c04030", "roughness": 0.3},
    "chrome": {"color": "#eeeeee", "metallic": 1, "roughness": 0.1},
    "gold": {"color": "#ffe29b", "metallic": 1, "roughness": 0.35},
    "rough metal": {"color": "#f5b090", "metallic": 1, "roughness": 0.8},
    "clear coat": {"color": "#3050c0", "roughness": 0.6, "clearcoat": 1, "clearcoat_roughness": 0.1},
    "sheen": {"color": "#903050", "roughness": 0.9, "sheen": 1, "sheen_color": "#b090a0"},
    "specular": {"color": "#407050", "roughness": 0.4, "specular": 0.5, "specular_color": "#ffc080"},
    "glass": _GLASS,
    "rough glass": _GLASS | {"roughness": 0.3},
    "tinted glass": _GLASS | {"attenuation_color": "#80d0a0", "attenuation_distance": 1},
}
_LAMP = {"position": [-2, 2, 2], "intensity": 12}
LIGHTS = {
    "panorama": {"backdrop": {"panorama": "studio"}},
    "sun": {"lights": [{"direction": [1, -1, -1], "angle": 5}]},
    "point": {"lights": [{"type": "point", "radius": 0.3, **_LAMP}]},
    "spot": {"lights": [{"type": "spot", "target": [0, 0, 0], "radius": 0.3, **_LAMP}]},
    "area": {"lights": [{"type": "area", "target": [0, 0, 0], "size": [2, 1], **_LAMP}]},
}


def ball(material, light):
    return {
        "camera": {"position": [0, 0, 4], "fov": 15},
        "colliders": [{"type": "sphere", "radius": 0.5, "material": MATERIALS[material]}],
        **LIGHTS[light],
    }


def mean_on_ball(light):
    """Of a picture in linear light, over all but the last two pixels of the ball's radius."""
    y, x = np.indices(light.shape[:2]) - (len(light) - 1) / 2
    return light[np.hypot(x, y) < 0.456 * len(light), :3].mean(axis=0).tolist()
