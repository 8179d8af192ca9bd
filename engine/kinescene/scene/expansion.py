"""Bring what each instance holds into the outer scene's own lists, so that the rest of the engine sees one scene.

Each entry is copied as its file has it, with `IN_INSTANCE` added. Its names, lengths and files are read by that when
it is validated. What else must be known of an instance is kept under `RECORD`, so the data describes itself.
"""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kinescene.assets.paths import resolve_path
from kinescene.bundled_files import GALLERY, LIBRARY, gallery_moments
from kinescene.data.nodes import Items, Mapping, RemoteText, copy_of, placed
from kinescene.errors import Place, Problem, SceneError, quoted, suggest
from kinescene.params.messages import problems_from
from kinescene.params.placement import IN_INSTANCE, Placement
from kinescene.params.values import Context
from kinescene.params.variable import kinds_of
from kinescene.scene.following import InstancesOwn
from kinescene.scene.instances import InstanceShape, instance_name

RECORD = "x-instances"
MOST_INSTANCES, DEEPEST, MOST_ENTRIES = 1024, 8, 4096
BROUGHT = (
    "effects",
    "forces",
    "colliders",
    "lights",
    "anchors",
    "inputs",
    "events",
    "sensors",
    "rules",
    "scripts",
)
_LEFT = (
    *(
        "version",
        "name",
        "hotkey",
        "space",
        "rate",
        "duration",
        "music",
        "bpm",
        "tracks",
        "jump_speed",
        "preview",
    ),
    *("camera", "background", "horizon", "backdrop", "fog", "ground", "antialias", "post", "help"),
    *("shafts", "reflections"),
)
SCENE_KEYS = (*BROUGHT, *_LEFT, "instances", "as_instance", "vars", "state", "states", "seed")


def is_brought(node: object) -> bool:
    return isinstance(node, dict) and IN_INSTANCE in node


def instance_of(node: object) -> str:
    """The name of the one that has brought an entry, or ""."""
    return str(node.get(IN_INSTANCE, "")) if isinstance(node, dict) else ""


def library() -> dict[str, Path]:
    return {path.stem: path for path in sorted(LIBRARY.glob("[!_]*.yaml"))}


def records_of(data: Mapping) -> dict[str, dict[str, Any]]:
    """By each instance's name: its `folder`, whole `scale` and `seed`, `state`, `states` and `sharing`."""
    record = data.get(RECORD)
    return record.get("instances", {}) if isinstance(record, dict) else {}


def placements_of(data: Mapping) -> dict[str, Placement]:
    dimensions = 2 if _is_flat(data) else 3
    return {
        name: Placement(
            name,
            record["scale"],
            Path(record["folder"]),
            dimensions,
            tuple(record["music events"]),
            InstancesOwn(target=name),
        )
        for name, record in records_of(data).items()
    }


def _is_flat(data: Mapping) -> bool:
    return str(data.get("space")).lower() == "2d"


def _entries(data: Mapping, key: str) -> list[Any]:
    return found if isinstance(found := data.get(key), list) else []


def expand(data: Mapping, folder: Path, read: Callable[[Path], Mapping]) -> None:
    """It does nothing anew until a key of an `InstanceShape` changes. `read` gives a file with its includes."""
    written = [
        each for each in _entries(data, "instances") if isinstance(each, dict) and not is_brought(each)
    ]
    if not written and RECORD not in data:
        return
    is_current = (data.get(RECORD) or {}).get("signature") == _signature(data)
    expansion = None if is_current else _Expansion(data, read)
    for key in (*BROUGHT, "instances"):
        _put_written_first(data.get(key), keeps_brought=is_current)
    if expansion is None:
        return
    for name in [name for name, var in _mapping(data, "vars").items() if is_brought(var)]:
        del data["vars"][name]
    for entry in written:
        expansion.place(entry, "", folder, ())
    if expansion.problems:
        raise SceneError(expansion.problems)
    data[RECORD] = {"signature": _signature(data), "instances": expansion.records}


def _mapping(data: Mapping, key: str) -> dict[str, Any]:
    return found if isinstance(found := data.get(key), dict) else {}


def _signature(data: Mapping) -> str:
    keys, entries = ("name", IN_INSTANCE, *InstanceShape.model_fields), _entries(data, "instances")
    shapes = [[each.get(key) for key in keys] for each in entries if isinstance(each, dict)]
    return repr([_is_flat(data), shapes])


def _put_written_first(items: object, *, keeps_brought: bool) -> None:
    """So that a written entry has the index that its file gives it."""
    if not isinstance(items, list):
        return
    order = sorted(range(len(items)), key=lambda k: is_brought(items[k]))
    order = [k for k in order if keeps_brought or not is_brought(items[k])]
    if isinstance(items, Items):
        items.places = {new: items.places.get(old, items.place) for new, old in enumerate(order)}
    items[:] = [items[k] for k in order]


def _within(node: Any, placed_by: str) -> Any:
    """Make each place in a copy name the line that placed it too."""
    if isinstance(node, Mapping | Items):
        node.place = replace(node.place, placed_by=placed_by)
        node.places = {key: replace(place, placed_by=placed_by) for key, place in node.places.items()}
        for child in node.values() if isinstance(node, Mapping) else node:
            _within(child, placed_by)
    return node


class _Expansion:
    def __init__(self, data: Mapping, read: Callable[[Path], Mapping]) -> None:
        self._data, self._read = data, read
        self._files: dict[tuple[Path, str], Mapping] = {}
        self.records: dict[str, dict[str, Any]] = {}
        self.problems: list[Problem] = []
        # An instance of the same file as before keeps its entries, with whatever has been set in them.
        self._earlier_files = {name: record.get("file") for name, record in records_of(data).items()}
        self._earlier: dict[tuple[str, str], list[Any]] = {}
        for key in (*BROUGHT, "instances"):
            for entry in filter(is_brought, _entries(data, key)):
                self._earlier.setdefault((key, instance_of(entry)), []).append(entry)

    def place(self, entry: dict[str, Any], outer: str, folder: Path, chain: tuple[Path, ...]) -> None:
        """`entry` is already in `instances`. `chain` has the files that it lies in."""
        place = getattr(entry, "place", self._data.places["instances"])
        keys = {key: value for key, value in entry.items() if key in InstanceShape.model_fields}
        context = Context(flat=_is_flat(self._data))
        try:
            if isinstance(entry.get("scene"), RemoteText):
                raise ValueError("a remote message cannot name a file")
            shape = InstanceShape.model_validate(keys, context=context)
            name = self._checked_name(instance_name(entry), outer)
            path = _file_of(shape.scene, folder, chain)
            if shape.pool and shape.repeat:
                raise ValueError("give `repeat` or `pool`, not both")
            if shape.repeat and not shape.spacing:
                raise ValueError("the copies of a `repeat` need a `spacing`, such as [2, 0, 0]")
            self._place(shape, name, outer, path, entry, place, (*chain, path.resolve()))
        except ValidationError as error:
            self.problems += problems_from(
                error, placed(entry, place) if type(entry) is dict else entry, context
            )
        except ValueError as error:
            self.problems.append(Problem(place, "instances", str(error)))

    def _checked_name(self, name: str, outer: str) -> str:
        if not re.fullmatch(r"[^./\[\]]+", name) or name == "mouse":
            raise ValueError(f"{quoted(name)} cannot name an instance; give it a `name` with no . or /")
        if (whole := f"{outer}/{name}".lstrip("/")) in self.records:
            raise ValueError(f"two instances are named {quoted(name)}; give each its own name")
        return whole

    def _file(self, path: Path, placed_by: str) -> Mapping:
        if (path, placed_by) not in self._files:
            try:
                inner = self._files[path, placed_by] = _within(copy_of(self._read(path)), placed_by)
            except SceneError as error:
                raise SceneError(
                    replace(each, place=replace(each.place, placed_by=placed_by)) for each in error.problems
                ) from None
            self.problems += _faults_of(inner, self._data)
        return self._files[path, placed_by]

    def _place(
        self,
        shape: InstanceShape,
        name: str,
        outer: str,
        path: Path,
        entry: dict[str, Any],
        place: Place,
        chain: tuple[Path, ...],
    ) -> None:
        inner, around = self._file(path, str(place)), self.records.get(outer, {"scale": 1.0, "offset": 0})
        events = [each.get("name") for each in _entries(inner, "events") if isinstance(each, dict)]
        record = {
            "folder": str(path.parent.absolute()),
            "scale": around["scale"] * shape.scale,
            "music events": [each for each in ("onset", "beat") if each in events],
            "sharing": inner.get("as_instance") or {},
        }
        copies = list(_copies(shape))
        for number, (own, position) in enumerate([(name, None), *((f"{name}/{k}", at) for k, at in copies)]):
            if len(self.records) >= MOST_INSTANCES:
                raise SceneError.at(
                    place, f"a scene holds at most {MOST_INSTANCES:,} instances, with all copies"
                )
            offset = around["offset"] + shape.seed + max(number - 1, 0)
            seed = inner["seed"] if isinstance(inner.get("seed"), int) else 0
            self.records[own] = record | {"offset": offset, "seed": seed + offset}
            if position is not None:
                copy = {"name": own.rpartition("/")[2], "scene": shape.scene, "position": position}
                self._add("instances", placed(copy, replace(place, placed_by="")), name)
            if number or not copies:
                self.records[own] |= {key: inner.get(key) for key in ("state", "states")} | {
                    "file": str(chain[-1])
                }
                self._bring(inner, own, path.parent, chain)
                self._bring_vars(inner, own, entry, outer)

    def _add(self, key: str, entry: Any, instance: str) -> Any:
        if self._data.get(key) is None:
            self._data.put(key, Items(self._data.place), self._data.place)
        if isinstance(items := self._data[key], list):
            if len(items) >= MOST_ENTRIES:
                raise SceneError.at(
                    entry.place, f"with its instances a scene holds at most {MOST_ENTRIES:,} {key}"
                )
            entry[IN_INSTANCE] = instance
            items.add(entry, entry.place) if isinstance(items, Items) else items.append(entry)
        return entry

    def _bring(self, inner: Mapping, name: str, folder: Path, chain: tuple[Path, ...]) -> None:
        is_as_before = self._earlier_files.get(name) == str(chain[-1])
        for key in (*BROUGHT, "instances"):
            fresh = (copy_of(each) for each in _entries(inner, key) if isinstance(each, Mapping))
            for entry in self._earlier.get((key, name), ()) if is_as_before else fresh:
                added = self._add(key, entry, name)
                if key == "instances":
                    self.place(added, name, folder, chain)

    def _bring_vars(self, inner: Mapping, name: str, entry: dict[str, Any], outer: str) -> None:
        """A value that the outer scene gives keeps the var's type, range and lag, and is read in the outer scene."""
        own, given = (
            inner.get("vars") if isinstance(inner.get("vars"), Mapping) else {},
            entry.get("vars") or {},
        )
        places, kinds = getattr(given, "places", {}), kinds_of(own)
        for key in (key for key in given if key not in kinds):
            hint = suggest(key, kinds) or "; it has none"
            where = places.get(key, self._data.places["instances"])
            self.problems.append(Problem(where, "vars", f"its scene has no var {quoted(key)}{hint}"))
        if kinds and self._data.get("vars") is None:
            self._data.put("vars", Mapping(self._data.place), self._data.place)
        for key, kind in kinds.items() if isinstance(self._data.get("vars"), dict) else ():
            written, where = own[key], own.places[key]  # type: ignore[index, union-attr]
            var = copy_of(written) if isinstance(written, Mapping) else placed({"value": written}, where)
            var.setdefault("type", kind.name)
            var[IN_INSTANCE] = outer if key in given else name
            if key in given:
                var.place = where = places.get(key, self._data.places["instances"])
                var.put("value", copy_of(given[key]), where)
            self._data["vars"][f"{name}/{key}"] = var
            getattr(self._data["vars"], "places", {})[f"{name}/{key}"] = where


def _copies(shape: InstanceShape) -> Iterator[tuple[int, list[float]]]:
    """A block runs along x first, then z, then upward, as one of bodies does. Its spacing is in outer lengths."""
    counts = shape.repeat or [shape.pool or 0]
    across, up, deep = (min(count, MOST_INSTANCES) for count in (*counts, 1, 1)[:3])
    spacing = shape.spacing if shape.repeat and shape.spacing else (0, 0, 0)
    for number, (y, z, x) in zip(range(MOST_INSTANCES), product(range(up), range(deep), range(across))):
        cell = (x, x, x) if len(counts) == 1 else (x, y, z)
        yield number, [k * step / shape.scale for k, step in zip(cell, spacing)]


def _file_of(name: str, folder: Path, chain: tuple[Path, ...]) -> Path:
    path, shipped = resolve_path(name, folder), library()
    tried = [
        path,
        path.with_name(f"{path.name}.yaml"),
        path / f"{path.name}.yaml",
        shipped.get(name.removeprefix("library/")),
    ]
    tried += [
        GALLERY / f"{each}.yaml" for each in [name.removeprefix("gallery/")] if each in gallery_moments()
    ]
    found = next((each for each in tried if each and os.path.isfile(each)), None)
    if found is None and os.path.isdir(path):
        raise ValueError(f"the folder {quoted(name)} has no {path.name}.yaml")
    if found is None:
        beside = [each.name for each in path.parent.glob("*.yaml")] if os.path.isdir(path.parent) else []
        raise ValueError(
            f"no scene {quoted(name)} here or in the library{suggest(path.name, [*beside, *shipped])}"
        )
    if found.resolve() in chain:
        files = " -> ".join(each.name for each in (*chain[chain.index(found.resolve()) :], found))
        raise ValueError(
            f"a scene cannot lie inside itself: {files}" + f"; write library/{name}" * (name in shipped)
        )
    if len(chain) >= DEEPEST:
        raise ValueError(f"instances nest at most {DEEPEST} deep")
    return found


def _faults_of(inner: Mapping, outer: Mapping) -> Iterator[Problem]:
    """In the keys that are not brought along, which nothing else will look at."""
    for key, value in inner.items():
        if key not in SCENE_KEYS and not key.startswith("x-"):
            yield Problem(inner.places[key], key, f"unknown key{suggest(key, SCENE_KEYS)}")
        elif key in (*BROUGHT, "instances") and value is not None:
            if not isinstance(value, list) or not all(isinstance(each, dict) for each in value):
                yield Problem(inner.places[key], key, "expected a list of mappings")
        elif key in ("vars", "as_instance") and not isinstance(value, dict | None):
            yield Problem(inner.places[key], key, "expected a mapping of keys and values")
    if _is_flat(inner) and not _is_flat(outer):
        yield Problem(inner.places["space"], "space", "a 2D scene can be placed only in another 2D one")
