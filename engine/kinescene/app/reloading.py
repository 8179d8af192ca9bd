"""Watch what the window's scenes are made of, and reload what changes."""

import os
import time
from pathlib import Path

from kinescene.app.editing import replace_scene
from kinescene.app.manager import SceneManager
from kinescene.app.slot import Slot
from kinescene.errors import ContextLost, KinesceneError, SceneError
from kinescene.scene.loader import files_of

POLL_SECONDS = 0.15
Stamp = tuple[int, int, int] | None


def _stamp(path: Path) -> Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Reloader:
    """It polls by name, where file events would miss network drives and lose a file saved by rename.

    Only the scene that is showing is looked at; another catches up when its turn comes.
    """

    def __init__(self, manager: SceneManager) -> None:
        self.manager = manager
        self._polled = 0.0
        self._blamed: dict[Slot, set[Path]] = {}
        self._scene_files: dict[Slot, tuple[object, list[Path]]] = {}
        self._loaded = {slot: self._stamps(slot) for slot in manager.slots}
        self._unapplied: dict[Slot, set[Path]] = {}
        self._plugins = {path: _stamp(path) for path in self._plugin_files()}
        self._last_seen: dict[Path, Stamp] = {}

    def _plugin_files(self) -> list[Path]:
        return [
            path
            for folder in self.manager.library.registry.folders
            for pattern in ("*.py", "*/*.py")
            for path in folder.glob(pattern)
        ]

    def _stamps(self, slot: Slot) -> dict[Path, Stamp]:
        if slot not in self._scene_files or self._scene_files[slot][0] is not slot.scene:
            self._scene_files[slot] = slot.scene, files_of(slot.scene)
        paths = {*self._scene_files[slot][1], *self._plugin_files(), *self._blamed.get(slot, ())}
        for stage in slot.viewer.simulation.venue.stages if slot.viewer else ():
            paths |= stage._files.used
        return {path: _stamp(path) for path in paths}

    def poll(self) -> None:
        if time.perf_counter() - self._polled < POLL_SECONDS:
            return
        slot = self.manager.slot
        stamps, loaded = self._stamps(slot), self._loaded[slot]
        # A file must look the same twice running, so that a half-written one is not read.
        settled, self._last_seen = stamps == self._last_seen, stamps
        for path in stamps.keys() - loaded.keys():
            loaded[path] = None if path.suffix == ".py" else stamps[path]
        if settled and (changed := {path for path in stamps if stamps[path] != loaded[path]}):
            loaded.update(stamps)
            self.reload(slot, changed)
        self._polled = time.perf_counter()

    def reload(self, slot: Slot, changed: set[Path]) -> None:
        manager, library = self.manager, self.manager.library
        changed = self._unapplied[slot] = changed | self._unapplied.get(slot, set())
        plugins = {path: _stamp(path) for path in self._plugin_files()}
        if edited := {path for path, _ in plugins.items() ^ self._plugins.items()}:
            self._plugins, library.registry = plugins, library.registry.reloaded(edited)
        slot.errors = []
        try:
            replace_scene(manager, slot, library.read(slot.scene.path, {}), frozenset(changed))
            if slot.viewer is None:
                manager.start(slot)
        except ContextLost:
            raise
        except KinesceneError as error:
            manager.report(slot, error)
            # The mend may be in a file that the last good version never read, or one not yet there.
            files = (
                [Path(problem.place.file) for problem in error.problems]
                if isinstance(error, SceneError)
                else []
            )
            self._blamed[slot] = {*files, *(file.parent for file in files), *library.registry.folders}
        else:
            self._blamed[slot], self._unapplied[slot] = set(), set()
            slot.edits.clear()
            manager.say(f"reloaded {slot.scene.path}")
        for line in library.registry.broken:
            if line not in "".join(slot.errors):
                manager.report(slot, KinesceneError(line))
