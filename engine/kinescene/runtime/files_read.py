"""Every file that a scene is made of: what a window watches, and a shared render checks and sends."""

import sys
from pathlib import Path

from kinescene.params.asset import Asset, side_files_of
from kinescene.runtime.running.registry import is_built_in
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene, source_of


def files_read(scene: Scene, assets: list[Asset], simulation: Simulation | None) -> set[Path]:
    """An asset tells what files it names once it has been decoded, and a plugin its shaders once it has used them.

    Those that were looked for and not found are among them, since making one would change the scene.
    """
    files = {*source_of(scene).document.files}
    files.update(path for asset in assets for path in (asset.path, *side_files_of(asset).paths))
    for workspace in simulation.shared.workspaces if simulation else ():
        files |= workspace.files.used
        module = sys.modules.get(
            (kind := type(workspace.owner)).__module__
        )  # It has gone if it failed to reload.
        if not is_built_in(kind) and (source := getattr(module, "__file__", None)):
            files.add(Path(source))
    return files
