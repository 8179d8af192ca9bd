"""Store the nearest that an earlier release can draw of each scene: PYTHONPATH=ITS_ENGINE:ITS_EFFECTS python earlier.py

It had suns and points, and no glass. So other lamps become points, and glass a fading solid.
"""

from cases import FOLDER, SCENE_SIZE, SCENES
from PIL import Image

import kinescene


def without(mapping, *keys):
    return {key: value for key, value in mapping.items() if key not in keys}


def nearest_light(light):
    return without(light, "target", "size", "radius", "angle", "shadows") | (
        {"type": "point"} if "type" in light else {}
    )


def nearest_solid(solid):
    material = solid["material"]
    faint = (
        {"color": material.get("attenuation_color", "#ffffff") + "40"} if "transmission" in material else {}
    )
    new = ("transmission", "thickness", "attenuation_color", "attenuation_distance", "clearcoat")
    return solid | {"material": without(material, *new) | faint}


for name, data in SCENES.items():
    scene = without(data, "reflections") | {
        "ground": without(data["ground"], "reach"),
        "lights": list(map(nearest_light, data.get("lights", ()))),
        "colliders": list(map(nearest_solid, data["colliders"])),
    }
    if "backdrop" in data:
        scene["backdrop"] = data["backdrop"] | {
            "panorama": str(FOLDER.parents[2] / "content/panoramas/studio.hdr")
        }
    picture = kinescene.load(scene).picture(SCENE_SIZE)[..., :3]
    Image.fromarray(picture).save(FOLDER / f"{name}-c13b09a.png", optimize=True)
