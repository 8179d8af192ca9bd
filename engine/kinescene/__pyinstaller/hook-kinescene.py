"""Collect what Kinescene finds only as it runs: its shaders and gallery, and every installed plugin."""

from importlib.metadata import entry_points

from PyInstaller.utils.hooks import collect_data_files, collect_entry_point, is_package

from kinescene.bundled_files import GALLERY, SHADERS
from kinescene.runtime.running.registry import ENTRY_POINT_GROUP

datas, hiddenimports = collect_entry_point(ENTRY_POINT_GROUP)
hiddenimports += ["arcade", "pyglet.gl"]
for folder in (SHADERS, GALLERY, GALLERY.with_name("content")):
    datas.append((str(folder), f"kinescene/bundled/{folder.name}"))
# A plugin's shaders lie beside it.
for package in {entry.module.partition(".")[0] for entry in entry_points(group=ENTRY_POINT_GROUP)}:
    datas += collect_data_files(package) if is_package(package) else []

# Cameras, microphones and MIDI ports are read by these scripts, each in a process of its own.
_SCRIPTS = ["kinescene_effects.depth.devices", "kinescene_effects.devices.serve"]
hiddenimports += _SCRIPTS
module_collection_mode = dict.fromkeys(_SCRIPTS, "pyz+py")
