"""Find plugins: built in, installed by entry point, or in a folder."""

import hashlib
import importlib
import inspect
import re
import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from kinescene.errors import UsageError, quoted, suggest
from kinescene.plugin.base import Plugin
from kinescene.plugin.collider import Collider
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.input import Input
from kinescene.plugin.post import Post
from kinescene.plugin.script import Script
from kinescene.runtime.running.faults import describe_exception

ENTRY_POINT_GROUP = "kinescene.plugins"
KINDS: dict[str, type[Plugin]] = {
    "effect": Effect,
    "force": Force,
    "collider": Collider,
    "input": Input,
    "post": Post,
    "script": Script,
}

# The names that were built in from the start. Any later one may have been a user's first, so it gives way.
_RESERVED = {
    "effect": {"bodies", "boids", "cloth", "particles", "ribbons", "vectors"},
    "force": {
        "gravity",
        "drag",
        "field",
        "attractor",
        "vortex",
        "curl_noise",
        "mouse",
        "distance_map",
        "depth",
    },
    "collider": {"plane", "sphere", "box", "distance_map"},
    "input": {"depth"},
    "post": {"bloom", "tonemap", "vignette", "afterglow"},
    "script": set(),
}


@cache
def _installed() -> list[EntryPoint]:
    """Kinescene's own come first, so that no other package takes their reserved names."""
    return sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: (not _is_own(entry), entry.name))


def _is_own(entry: EntryPoint) -> bool:
    return entry.value.startswith("kinescene_effects.")


class Registry:
    """A broken plugin is noted in `broken`, and the rest still load."""

    def __init__(self, plugins: Iterable[Path | str | type] = ()) -> None:
        """`plugins` are folders, and a program's own classes."""
        self._given = list(plugins)
        self.folders = [Path(each).resolve() for each in self._given if not isinstance(each, type)]
        self.broken: list[str] = []
        self._types: dict[str, dict[str, type[Plugin]]] = {kind: {} for kind in KINDS}
        # With no other plugins to clash with, a built-in one is imported only when a scene names it.
        self._waiting = {entry.name: entry for entry in _installed()}
        if self._given or not all(map(_is_own, _installed())):
            self._waiting = {}
            for entry in _installed():
                self._try(entry.name, entry.load, None)
        for folder in self.folders:
            self._scan(folder)
        for each in self._given:
            if isinstance(each, type):
                self._add(each)

    def types(self, kind: str) -> dict[str, type[Plugin]]:
        for name in list(self._waiting):
            self._load_waiting(name)
        return dict(sorted(self._types[kind].items())) if kind == "effect" else self._types[kind]

    def find(self, kind: str, name: str) -> type[Plugin] | None:
        if name not in self._types[kind] and name in self._waiting:
            self._load_waiting(name)
        return self._types[kind].get(name) or self.types(kind).get(name)

    def _load_waiting(self, name: str) -> None:
        self._try(name, self._waiting.pop(name).load, None)

    def explain_missing(self, kind: str, name: str, folder: Path) -> str:
        message = f"unknown {kind} {quoted(name)}"
        if other := next((other for other in KINDS if name in self._types[other]), None):
            return f"{message}; that is a type of {other}"
        if broken := [line for line in self.broken if f"'{name}'" in line]:
            return f"{message}, as the {broken[0]}"
        if name.isidentifier() and (folder / "plugins" / f"{name[:100]}.py").is_file():
            return f"{message}; to load it, add --plugins {folder / 'plugins'}"
        return message + suggest(name, self._types[kind])

    def reloaded(self, changed: set[Path]) -> "Registry":
        """A registry with the changed files imported afresh. Classes from other files stay the same."""
        owners = {Path(inspect.getfile(cls)) for types in self._types.values() for cls in types.values()}
        for folder in self.folders:
            edited = {path for path in changed if path.suffix == ".py" and path.is_relative_to(folder)}
            # Any plugin may use a helper module or a package's inner file, so those reload the folder.
            everything = any(path not in owners or path.parent != folder for path in edited)
            for name, module in list(sys.modules.items()):
                if name.startswith(_package_name(folder)) and (
                    everything or Path(module.__file__ or "") in edited
                ):
                    del sys.modules[name]
        return Registry([*self.folders, *(each for each in self._given if isinstance(each, type))])

    def _scan(self, folder: Path) -> None:
        if not folder.is_dir():
            raise UsageError(f"--plugins: there is no folder {folder}")
        package = _package_name(folder)
        if package not in sys.modules:
            module = sys.modules[package] = ModuleType(package)
            module.__path__, module.__file__ = [str(folder)], None
        importlib.invalidate_caches()
        # Bytecode is dated to the second, so a quick edit of the same length would go unseen.
        was_set, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            for path in sorted(folder.iterdir()):
                if path.name[0] not in "_." and (path.suffix == ".py" or (path / "__init__.py").is_file()):
                    self._try(path.stem, partial(importlib.import_module, f"{package}.{path.stem}"), folder)
        finally:
            sys.dont_write_bytecode = was_set

    def _try(self, name: str, load: Callable[[], object], folder: Path | None) -> None:
        try:
            self._add(load())
        except (Exception, SystemExit) as error:
            self.broken.append(f"plugin '{name}' did not load: {describe_exception(error, folder)}")

    def _add(self, found: object) -> None:
        if isinstance(found, ModuleType):
            for name, value in vars(found).items():
                own = isinstance(value, type) and f"{value.__module__}.".startswith(f"{found.__name__}.")
                if own and not name.startswith("_") and issubclass(value, tuple(KINDS.values())):
                    self._add(value)
            return
        kind = next(
            (kind for kind, base in KINDS.items() if isinstance(found, type) and issubclass(found, base)),
            None,
        )
        if kind is None or not (isinstance(found, type) and issubclass(found, Plugin)):
            raise UsageError(
                f"{found!r} is not a module or a subclass of Effect, Force, Collider, Input, Post or Script"
            )
        if not issubclass(found.Params, KINDS[kind].Params):
            raise UsageError(f"{found.__name__}.Params must extend {KINDS[kind].Params.__name__}")
        if not is_built_in(found):
            found.Params.model_rebuild()  # Models build when first used; a wrong one should fail now.
        name = vars(found).get("type_name") or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", found.__name__).lower()
        taken = self._types[kind].get(name, found)
        if taken is not found and (name in _RESERVED[kind] or not is_built_in(taken)):
            raise UsageError(f"the {kind} type '{name}' is already taken by {inspect.getfile(taken)}")
        self._types[kind][name] = found


def is_built_in(plugin: type[Plugin]) -> bool:
    return plugin.__module__.startswith(("kinescene.", "kinescene_effects."))


def _package_name(folder: Path) -> str:
    return f"kinescene_plugins_{hashlib.sha1(bytes(folder)).hexdigest()[:12]}"
