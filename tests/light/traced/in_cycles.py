"""Run by Blender's Python: render each scene that make.py has described, with Cycles and its Principled BSDF."""

import json
import math
import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Euler, Matrix, Vector

Z_UP = Matrix.Rotation(math.pi / 2, 4, "X")
SOCKETS = {
    "color": "Base Color",
    "roughness": "Roughness",
    "metallic": "Metallic",
    "transmission": "Transmission Weight",
    "ior": "IOR",
    "clearcoat": "Coat Weight",
    "clearcoat_roughness": "Coat Roughness",
    "sheen": "Sheen Weight",
    "sheen_color": "Sheen Tint",
    "sheen_roughness": "Sheen Roughness",
    "specular_color": "Specular Tint",
}


def aimed(thing, position, way):
    """With its x level, as our cameras and lights have it."""
    bpy.context.scene.collection.objects.link(thing)
    thing.location = Z_UP @ Vector(position)
    thing.rotation_euler = (Z_UP @ Vector(way)).to_track_quat("-Z", "Y").to_euler()
    return thing


def material_of(keys):
    """As Blender's own glTF importer sets the same keys."""
    material = bpy.data.materials.new("")
    nodes, links = material.node_tree.nodes, material.node_tree.links
    for key, socket in SOCKETS.items():
        nodes["Principled BSDF"].inputs[socket].default_value = keys[key]
    nodes["Principled BSDF"].inputs["Specular IOR Level"].default_value = keys["specular"] / 2
    if min(keys["attenuation_color"]) < 1:
        depths = -np.log(keys["attenuation_color"][:3]) / keys["attenuation_distance"]
        volume = nodes.new("ShaderNodeVolumeAbsorption")
        volume.inputs["Color"].default_value = (*(1 - depths / depths.max()), 1)
        volume.inputs["Density"].default_value = depths.max()
        links.new(volume.outputs[0], nodes["Material Output"].inputs["Volume"])
    return material


def add_solid(keys):
    if keys["type"] == "sphere":
        bpy.ops.mesh.primitive_uv_sphere_add(segments=128, ring_count=64, radius=keys["radius"])
        bpy.ops.object.shade_smooth()
    else:
        bpy.ops.mesh.primitive_cube_add(size=1)
    turn = Euler(map(math.radians, keys.get("rotation", (0, 0, 0))))
    bpy.context.object.matrix_world = Z_UP @ Matrix.LocRotScale(keys["position"], turn, keys.get("size"))
    bpy.context.object.data.materials.append(material_of(keys["material"]))


def add_light(keys):
    """Our 1 is an irradiance of π. A point of P watts has an intensity of P / 4π, and an area one of P / π."""
    light = bpy.data.lights.new("", keys["type"].upper())
    light.color = keys["color"][:3]
    light.energy = keys["intensity"] * {"sun": math.pi, "area": math.pi**2}.get(keys["type"], 4 * math.pi**2)
    if keys["type"] == "sun":
        light.angle = 2 * math.radians(keys.get("angle", 0))
    elif keys["type"] == "area":
        light.shape, (light.size, light.size_y) = "RECTANGLE", keys["size"]
    else:
        light.shadow_soft_size, light.use_soft_falloff = keys["radius"], False
    if keys["type"] == "spot":
        outer = math.radians(keys.get("angle", 30))
        light.spot_size = 2 * outer
        light.spot_blend = (math.cos(outer * (1 - keys["softness"])) - math.cos(outer)) / (
            1 - math.cos(outer)
        )
    way = np.subtract(keys["target"], keys["position"]) if "target" in keys else keys["direction"]
    aimed(bpy.data.objects.new("", light), keys["position"], way).visible_camera = False


def add_world(panorama):
    world = bpy.context.scene.world = bpy.data.worlds.new("")
    nodes, links = world.node_tree.nodes, world.node_tree.links
    nodes["Background"].inputs["Strength"].default_value = panorama["brightness"] if panorama else 0
    if panorama:
        picture, turn = nodes.new("ShaderNodeTexEnvironment"), nodes.new("ShaderNodeMapping")
        picture.image = bpy.data.images.load(panorama["file"])
        turn.inputs["Rotation"].default_value = (0, 0, -math.pi / 2)  # Blender has its middle along +x.
        links.new(nodes.new("ShaderNodeTexCoord").outputs["Generated"], turn.inputs["Vector"])
        links.new(turn.outputs[0], picture.inputs["Vector"])
        links.new(picture.outputs[0], nodes["Background"].inputs["Color"])


def render(job, path):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene, keys = bpy.context.scene, job["camera"]
    lens = bpy.data.cameras.new("")
    lens.sensor_fit, lens.clip_end = "VERTICAL", 1000
    lens.angle_y = math.radians(keys["fov"])
    scene.camera = aimed(
        bpy.data.objects.new("", lens), keys["position"], np.subtract(keys["target"], keys["position"])
    )
    add_world(job["panorama"])
    for light in job["lights"]:
        add_light(light)
    for solid in job["solids"]:
        add_solid(solid)
    if job["ground"]:  # Ours has faded by half at 2.3 times its reach.
        bpy.ops.mesh.primitive_circle_add(vertices=64, radius=2.3 * job["ground"]["reach"], fill_type="NGON")
        bpy.context.object.data.materials.append(material_of(job["ground"]["material"]))
    scene.render.engine, cycles = "CYCLES", scene.cycles
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = (
        job["samples"],
        job["denoises"],
        False,
    )
    cycles.sample_clamp_indirect, cycles.blur_glossy, cycles.filter_width = 0, 0, 1
    scene.render.resolution_x, scene.render.resolution_y = job["size"]
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", str(path.with_suffix(".exr"))
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(scene.render.filepath).pixels[:])
    np.save(path, pixels.reshape(*job["size"][::-1], 4)[::-1, :, :3])


folder = Path(sys.argv[1])
for number, job in enumerate(json.loads((folder / "jobs.json").read_text())):
    render(job, folder / f"{number}.npy")
