"""glTF's lights and cameras."""

import math
from collections.abc import Mapping

from kinescene.assets.meshes.gltf_data import LIGHTS, GltfData, Json
from kinescene.data.model import NodeCamera, NodeLight

_TYPES = {"directional": "sun", "point": "point", "spot": "spot"}
_LUMENS_A_WATT = 683  # By which Blender multiplies its own lights.


def lights_of(file: GltfData, nodes: Mapping[int, Json]) -> list[NodeLight]:
    """glTF leaves the exposure to the viewer. Blender's lights are shown as it shows them, with shadows. For any
    other file π lux show white as white, as in Khronos's viewer and three.js.
    """
    known, lights = file.json.get("extensions", {}).get(LIGHTS, {}).get("lights", ()), []
    white = math.pi * (_LUMENS_A_WATT if file.is_from_blender else 1)
    for number, node in nodes.items():
        if LIGHTS in node.get("extensions", ()):
            light = known[node["extensions"][LIGHTS]["light"]]
            color = tuple(
                float(part) * light.get("intensity", 1) / white for part in light.get("color", (1, 1, 1))
            )
            cone, reach = (
                light.get("spot", {}),
                light.get("range") if light["type"] != "directional" else None,
            )
            outer, inner = (
                float(cone.get("outerConeAngle", math.pi / 4)),
                float(cone.get("innerConeAngle", 0)),
            )
            if len(color) != 3 or min(color) < 0 or not 0 <= inner <= outer or outer == 0 or (reach or 1) < 0:
                raise ValueError("a light has a colour, an intensity, a range or a cone that is not allowed")
            angle = min(outer, math.pi / 2) * (light["type"] == "spot")
            lights.append(
                NodeLight(
                    number,
                    _TYPES[light["type"]],
                    color,
                    angle,
                    1 - inner / outer,
                    reach,
                    file.is_from_blender,
                )
            )
    return lights


def cameras_of(file: GltfData, nodes: Mapping[int, Json]) -> dict[str, NodeCamera]:
    """By their nodes' names. One with no name, or with another's, goes by its number."""
    cameras: dict[str, NodeCamera] = {}
    for number, node in nodes.items():
        if "camera" in node:
            camera = file.item("cameras", node["camera"])
            name, lens = str(node.get("name") or camera.get("name") or ""), camera[camera["type"]]
            height = 2 * abs(float(lens["ymag"])) if camera["type"] == "orthographic" else None
            fov = min(max(math.degrees(lens.get("yfov", 0.8)), 0.01), 179)
            cameras[name if name and name not in cameras else str(len(cameras))] = NodeCamera(
                number, fov, height
            )
    return cameras
