"""Watch what the window's scenes are made of, and reload what changes."""

import os
import time
from collections.abc import Callable
from functools import cache, partial
from numbers import Real
from pathlib import Path
from typing import Any

from kinescene.errors import ContextLost, KinesceneError, SceneError
from kinescene.params.asset import Asset
from kinescene.runtime.files_read import files_read
from kinescene.scene.description import Scene, source_of, written_data
from kinescene.scene.loader import assets_of
from kinescene.window.editing import take_files
from kinescene.window.manager import SceneManager
from kinescene.window.open_scene import OpenScene

POLL_SECONDS = 0.15
Stamp = tuple[int, int, int] | None


def _stamp(path: Path) -> Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def may_need_programs(old: Scene, new: Scene, changed: set[Path]) -> bool:
    """A change of plain numbers hardly ever does, and should show at once."""

    def outline(data: object) -> object:
        if isinstance(data, dict):
            return {key: outline(value) for key, value in data.items()}
        if isinstance(data, list):
            return list(map(outline, data))
        return 0 if isinstance(data, Real) and not isinstance(data, bool) else data

    has_other_files = any(path.suffix.lower() not in (".yaml", ".yml") for path in changed)
    return has_other_files or outline(written_data(old)) != outline(written_data(new))


class Reloader:
    """It polls by name, where file events would miss network drives and lose a file saved by rename.

    Only the scene that is showing is looked at; another catches up when its turn comes.
    """

    def __init__(self, manager: SceneManager) -> None:
        self.manager = manager
        self._polled = 0.0
        self._waiting: set[OpenScene] = set()  # Those with a save whose programs are being compiled.
        self._blamed: dict[OpenScene, set[Path]] = {}
        self._scene_files: dict[OpenScene, tuple[Scene, list[Asset]]] = {}
        self._loaded = {opened: self._stamps(opened) for opened in manager.scenes}
        self._unapplied: dict[OpenScene, set[Path]] = {}
        self._plugins = {path: _stamp(path) for path in self._plugin_files()}
        self._last_seen: dict[Path, Stamp] = {}

    def _plugin_files(self) -> list[Path]:
        return [
            path
            for folder in self.manager.loader.registry.folders
            for pattern in ("*.py", "*/*.py")
            for path in folder.glob(pattern)
        ]

    def _stamps(self, opened: OpenScene) -> dict[Path, Stamp]:
        if opened not in self._scene_files or self._scene_files[opened][0] is not opened.scene:
            self._scene_files[opened] = opened.scene, assets_of(opened.scene)
        paths = files_read(*self._scene_files[opened], opened.viewer.simulation if opened.viewer else None)
        paths.update(self._plugin_files(), self._blamed.get(opened, ()))
        return {path: _stamp(path) for path in paths}

    def poll(self) -> None:
        if time.perf_counter() - self._polled < POLL_SECONDS:
            return
        opened = self.manager.showing
        if self.manager.is_loading(opened):
            return
        if self._unapplied.get(opened) and opened in self._waiting and not self.manager.loads.current:
            self.reload(opened, set())  # Its preparation gave way to a change of scene.
        stamps, loaded = self._stamps(opened), self._loaded[opened]
        # A file must look the same twice running, so that a half-written one is not read.
        settled, self._last_seen = stamps == self._last_seen, stamps
        for path in stamps.keys() - loaded.keys():
            loaded[path] = None if path.suffix == ".py" else stamps[path]
        if settled and (changed := {path for path in stamps if stamps[path] != loaded[path]}):
            loaded.update(stamps)
            self.reload(opened, changed)
        self._polled = time.perf_counter()

    def reload(self, opened: OpenScene, changed: set[Path]) -> None:
        manager, loader = self.manager, self.manager.loader
        changed = self._unapplied[opened] = changed | self._unapplied.get(opened, set())
        plugins = {path: _stamp(path) for path in self._plugin_files()}
        if edited := {path for path, _ in plugins.items() ^ self._plugins.items()}:
            self._plugins, loader.registry = plugins, loader.registry.reloaded(edited)
        # A scene that a program gave as a mapping has no file.
        source: Any = (
            opened.scene.path
            if opened.scene.path in source_of(opened.scene).document.files
            else written_data(opened.scene)
        )
        read = cache(partial(loader.read, source, {}, source_of(opened.scene).quality))
        apply = partial(self._apply, opened, changed, read)
        try:
            needs_programs = may_need_programs(opened.scene, read(), changed)
        except KinesceneError:  # Reading it again reports this.
            needs_programs = False
        if needs_programs:
            self._waiting.add(opened)
            manager.once_compiled(opened, read(), apply)
        else:
            apply()

    def _apply(self, opened: OpenScene, changed: set[Path], read: Callable[[], Scene]) -> None:
        manager, loader = self.manager, self.manager.loader
        if (
            load := manager.loads.current
        ) and load.subject is None:  # An earlier save, which this one replaces.
            manager.loads.cancel()
        self._waiting.discard(opened)
        opened.errors = []
        try:
            scene = read()
            take_files(manager, opened, scene, frozenset(changed))
            if opened.viewer is None:
                manager.start(opened)
        except ContextLost:
            raise
        except KinesceneError as error:
            manager.report(opened, error)
            # The mend may be in a file that the last good version never read, or one not yet there.
            files = (
                [Path(problem.place.file) for problem in error.problems]
                if isinstance(error, SceneError)
                else []
            )
            self._blamed[opened] = {*files, *(file.parent for file in files), *loader.registry.folders}
        else:
            self._blamed[opened], self._unapplied[opened] = set(), set()
            manager.say(f"reloaded {opened.scene.path}")
        for line in loader.registry.broken:
            if line not in "".join(opened.errors):
                manager.report(opened, KinesceneError(line))
