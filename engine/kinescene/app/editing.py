"""Change a playing scene: the one path for file saves, the inspector and OSC."""

import gc
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kinescene.app.files import replacing
from kinescene.app.manager import SceneManager, hotkeys_of
from kinescene.app.slot import Slot
from kinescene.errors import UsageError
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.drawing import Viewer
from kinescene.scene.changes import is_live_change
from kinescene.scene.description import Scene
from kinescene.scene.saving import edited_files


def replace_scene(
    manager: SceneManager, slot: Slot, scene: Scene, changed: frozenset[Path] = frozenset()
) -> None:
    """If the new scene cannot start, step and draw, this raises and the old one plays on."""
    hotkeys = hotkeys_of([scene if other is slot else other.scene for other in manager.slots])
    if slot.viewer:
        simulation = slot.viewer.simulation
        with current_device().in_use(), simulation.trying(scene, changed):
            if rebuilt := bool(simulation.cast.fresh):
                # Shaders compile when first used, so only using them shows that they are sound.
                simulation.step()
                Viewer(simulation).draw(Renderer(current_device(), (16, 16)))
        if rebuilt:
            gc.collect()  # What was replaced holds GL objects in reference cycles.
    slot.scene, manager.hotkeys = scene, hotkeys
    if slot.rival:
        manager.compare(slot)


def change_values(
    manager: SceneManager, slot: Slot, changes: Mapping[str, Any], origin: str, *, remote: bool = False
) -> None:
    """Set dotted keys. A `remote` sender may not choose which devices are opened."""
    document = slot.scene._document.copy()
    for key, value in changes.items():
        if key.count(".") > 16:
            raise UsageError(f"{origin}: the key is too deep")
        document.set(key, value, origin)
    scene = manager.library.describe(document)
    if remote and not is_live_change(slot.scene.inputs, scene.inputs):
        raise UsageError(f"{origin} cannot change an input's source")
    replace_scene(manager, slot, scene)


def save_edits(slot: Slot) -> str:
    """Write the inspector's changes into the scene's files, and say what was done."""
    files = edited_files(slot.scene.path, slot.edits)
    for path, data in files.items():
        with replacing(path.resolve()) as partial:
            partial.write_bytes(data)
            shutil.copymode(path, partial)
    slot.edits.clear()
    return f"saved {', '.join(map(str, files))}" if files else "nothing has changed"
