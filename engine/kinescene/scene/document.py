"""A scene's raw data: its file, the files it includes, and `--set` overrides."""

import json
import math
import os
import re
from collections import abc
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kinescene.assets.paths import resolve_path
from kinescene.assets.text import decode, read_bytes, with_plain_newlines
from kinescene.assets.yaml_reader import Tally, read_yaml
from kinescene.data.nodes import Items, KeyPath, Mapping, copy_of, placed, plain
from kinescene.errors import Place, Problem, SceneError, UsageError, quoted, suggest
from kinescene.params.placement import IN_INSTANCE, outer_name
from kinescene.scene.expansion import BROUGHT, RECORD, SCENE_KEYS, expand, instance_of, is_brought, records_of
from kinescene.scene.instances import instance_name

TYPED_LISTS = ("effects", "forces", "colliders", "inputs", "post", "scripts")
NAMED_LISTS = (*TYPED_LISTS, "anchors", "sensors", "instances")
MAX_FILES = 64
_ACCENTED = re.compile(r"\w{0,30}[^\0-\x7f]+\w*")
_GROUPS = ("camera", "ground", "backdrop", "tracks")  # A key may be set in one that is not written.
_ANIMATED = ("background", "horizon", "fog", "shafts")  # Each is one value, even as a list or a mapping.


@dataclass
class Document:
    path: Path
    data: Mapping
    files: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    remarks: list[Problem] = field(default_factory=list)
    memory_budget: float = math.inf  # Bytes, against which its files are weighed before they are decoded.
    nodes: Tally = field(default_factory=Tally)
    before_overrides: Mapping | None = None  # The data as the files had it, once anything has been set.

    @classmethod
    def read(cls, path: Path, read: Callable[[Path], bytes] = read_bytes) -> "Document":
        document = cls(path, Mapping(Place(str(path), 1)))
        document.data = document._with_preview(document._read_with_includes(path, (), read), read)
        document.expand(read)
        return document

    @classmethod
    def of(cls, data: abc.Mapping[str, Any], path: Path = Path("scene")) -> "Document":
        """From Python's own data. Paths in it are relative to the folder of `path`."""
        document = cls(path.absolute(), Mapping(Place(str(path))))
        document.data = document._with_includes(placed(plain(data), Place(str(path))), path, (), read_bytes)
        document.data = document._with_preview(document.data, read_bytes)
        document.expand()
        return document

    def _with_preview(self, data: Mapping, read: Callable[[Path], bytes]) -> Mapping:
        """`preview` is an `include` that is left out where the scene is placed in another."""
        if "preview" in data:
            data.put("include", data.pop("preview"), data.places["preview"])
            data = self._with_includes(data, self.path, (self.path.resolve(),), read)
        return data

    def expand(self, read: Callable[[Path], bytes] = read_bytes) -> None:
        """Bring in what its instances hold, if they have changed."""

        def read_inner(path: Path) -> Mapping:
            inner = Document(path, Mapping(Place(str(path), 1)))
            try:
                data = inner._read_with_includes(path, (), read)
            finally:
                self.files = list(dict.fromkeys(self.files + inner.files))
            if inner.problems:
                raise SceneError(inner.problems)
            self.remarks = list(dict.fromkeys(self.remarks + inner.remarks))
            return data

        expand(self.data, self.path.parent, read_inner)

    def copy(self) -> "Document":
        return replace(self, data=copy_of(self.data), problems=list(self.problems))

    def as_read(self) -> "Document":
        return replace(
            self,
            data=self.data if self.before_overrides is None else self.before_overrides,
            before_overrides=None,
        )

    def _read_with_includes(
        self, path: Path, chain: tuple[Path, ...], read: Callable[[Path], bytes]
    ) -> Mapping:
        self.files.append(path)
        text, encoding = decode(read(path))
        data = copy_of(
            read_yaml(text := with_plain_newlines(text), str(path), self.problems, tally=self.nodes)
        )
        if not encoding.startswith("utf") and (
            word := _ACCENTED.search(json.dumps(data, ensure_ascii=False))
        ):
            line = text.count("\n", 0, max(text.find(word[0]), 0)) + 1
            message = f"this was read as Windows-1252, which gives {quoted(word[0])}; if that is wrong, save it as UTF-8"
            self.remarks.append(Problem(Place(str(path), line), "", message))
        if not isinstance(data, Mapping):
            found = "the file is empty" if data is None else "expected keys such as 'effects:'"
            raise SceneError([*self.problems, Problem(Place(str(path), 1), "", found)])
        return self._with_includes(data, path, (*chain, path.resolve()), read)

    def _with_includes(
        self, data: Mapping, path: Path, chain: tuple[Path, ...], read: Callable[[Path], bytes]
    ) -> Mapping:
        names = data.pop("include", None) or []
        merged = Mapping(data.place, data.start)
        for name in names if isinstance(names, list) else [names]:
            other = resolve_path(str(name), path.parent)
            if not os.path.isfile(other):
                message = f"no file {quoted(name)}"
            elif other.resolve() in chain:
                message = "include cycle: " + " -> ".join(file.name for file in (*chain, other))
            elif len(self.files) >= MAX_FILES:
                raise SceneError.at(data.places["include"], f"over the limit of {MAX_FILES} included files")
            else:
                included = self._read_with_includes(other, chain, read)
                for own_key in ("name", "hotkey", "preview"):
                    included.pop(own_key, None)
                _merge(merged, included)
                continue
            self.problems.append(Problem(data.places["include"], "include", message))
        _merge(merged, data)
        return merged

    def set_from_text(self, assignment: str) -> None:
        """Apply `sparks.count=5000`."""
        name, equals, text = assignment.partition("=")
        if not equals or not name.strip():
            raise UsageError(f"--set {assignment}: expected KEY=VALUE, as in sparks.count=5000")
        origin = f"--set {name}"
        is_color = text.strip().startswith("#")
        value = text.strip() if is_color else read_yaml(text, origin, self.problems, numbered=False)
        self.set(name.strip(), value, origin)

    def set(self, name: str, value: Any, origin: str) -> None:
        """Set a dotted key, which starts at the top of the scene or at an entry's name."""
        self.set_at(self.key_path(name, origin), value, origin)

    def set_at(self, path: KeyPath, value: Any, origin: str) -> None:
        if self.before_overrides is None:
            self.before_overrides = copy_of(self.data)
        node: Any = self.data
        if len(path) == 2 and path[0] == "vars" and not isinstance(value, dict):
            path = (
                (*path, "value") if isinstance(node["vars"].get(path[1]), dict) else path
            )  # It keeps its range.
        *parents, last = path
        for part in parents:
            if isinstance(node, dict) and node.get(part) is None:
                node[part] = Mapping(Place(origin))
                _mark(node, part, origin)
            node = node[part]
        node[last] = copy_of(value)
        _mark(node, last, origin)
        if path[0] in ("instances", "space"):
            self.expand()

    def key_path(self, name: str, origin: str) -> KeyPath:
        parts = name.replace("[", ".").replace("]", "").split(".")
        if parts[0] == RECORD or IN_INSTANCE in parts:
            raise SceneError.at(Place(origin), f"{quoted(name)} is the engine's own, and cannot be set")
        entries = self._entries()
        path: list[str | int] = []
        if len(parts) > 1 and parts[0] in entries and not (parts[0] in NAMED_LISTS and parts[1].isdecimal()):
            parts[:1] = map(str, entries[parts[0]])
        elif len(parts) > 1 and (instance := outer_name(parts[0])) in records_of(self.data):
            parts[:2] = self._in_instance(instance, parts[0][len(instance) + 1 :], parts[1], origin)
        elif parts[0] in (self.data.get("vars") or ()) and parts[0] not in SCENE_KEYS:
            raise SceneError.at(
                Place(origin),
                f"for the var, write {outer_name(name)}/vars.{name.rpartition('/')[2]}".replace(" /", " "),
            )
        elif len(parts) > 1 and parts[0] not in (*self.data, *_GROUPS):
            message = f"nothing is named '{parts[0]}'{suggest(parts[0], [*entries, *self.data])}"
            raise SceneError.at(Place(origin), message)
        if parts[0] == "vars" and parts[1:] and parts[1] not in (known := self.data["vars"] or ()):
            raise SceneError.at(
                Place(origin), f"no var is named {quoted(parts[1])}{suggest(parts[1], known)}"
            )
        node: Any = self.data
        for part in parts:
            if isinstance(node, list):
                if not part.isdecimal() and part in (names := list(map(_name_of, node))):
                    part = str(names.index(part))
                if not part.isdecimal() or int(part) >= len(node):
                    raise SceneError.at(Place(origin), f"'{part}' is not an index from 0 to {len(node) - 1}")
                path.append(int(part))
                node = node[int(part)]
            elif node is None or isinstance(node, dict):
                path.append(part)
                node = (node or {}).get(part)
            else:
                raise SceneError.at(Place(origin), f"'{path[-1]}' is a single value, with no '{part}' in it")
        return tuple(path)

    def _in_instance(self, instance: str, key: str, part: str, origin: str) -> list[str]:
        """The start of the path for `left/vars.tint`, or `left/lights.0`."""
        if key == "vars":
            return [key, f"{instance}/{part}"]
        items = self.data.get(key) if key in (*BROUGHT, "instances") else None
        own = [k for k, item in enumerate(items or ()) if instance_of(item) == instance]
        if part.isdecimal() and int(part) < len(own):
            return [key, str(own[int(part)])]
        names = [name[len(instance) + 1 :] for name in self._entries() if outer_name(name) == instance]
        raise SceneError.at(
            Place(origin), f"the instance {quoted(instance)} has no '{key}.{part}'{suggest(key, names)}"
        )

    def _entries(self) -> dict[str, KeyPath]:
        entries: dict[str, KeyPath] = {}
        for key in NAMED_LISTS:
            items = self.data.get(key)
            for index, item in enumerate(items if isinstance(items, list) else ()):
                if isinstance(item, dict):
                    name = instance_name(item) if key == "instances" else _name_of(item)
                    entries.setdefault(
                        f"{instance_of(item)}/{name}" if is_brought(item) else name, (key, index)
                    )
        return entries


def _name_of(item: Any) -> str:
    name = item.get("name") or item.get("type") if isinstance(item, dict) else ""
    return getattr(name, "text", str(name))


def _mark(node: Any, key: str | int, origin: str) -> None:
    if isinstance(node, Mapping | Items):
        node.places[key] = Place(origin)


def _merge(base: Mapping, later: Mapping) -> None:
    """Top-level lists add up, top-level mappings merge, and otherwise the later value wins."""
    for key, value in later.items():
        earlier = None if key in _ANIMATED else base.get(key)
        if isinstance(earlier, Items) and isinstance(value, Items):
            for index, item in enumerate(value):
                earlier.add(item, value.places[index])
        elif isinstance(earlier, Mapping) and isinstance(value, Mapping):
            for name, item in value.items():
                earlier.put(name, item, value.places[name])
            earlier.place, earlier.start = value.place, value.start
        else:
            base.put(key, value, later.places[key])
