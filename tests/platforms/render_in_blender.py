"""Run by Blender's Python: render_in_blender.py USD FRAME WIDTH HEIGHT OUT.png

It imports with Blender's defaults and adds nothing, and prints each object's name and size.
"""

import json
import sys

import bpy

usd, frame, width, height, out = sys.argv[1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.context.scene.world = bpy.data.worlds.new("World")  # As any new file has.
bpy.ops.wm.usd_import(filepath=usd)
scene = bpy.context.scene
scene.camera = next(each for each in scene.objects if each.type == "CAMERA")
scene.frame_set(int(frame))
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = int(width), int(height), out
scene.view_settings.view_transform = "Standard"
bpy.ops.render.render(write_still=True)
print(json.dumps({each.name: max(each.matrix_world.to_scale()) for each in scene.objects}))
