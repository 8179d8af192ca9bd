"""Plain data that remembers where and how it was written."""

import os
from collections import abc
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinescene.data.color import Rgba
from kinescene.errors import Place, UsageError

KeyPath = tuple[str | int, ...]
_DEEPEST = 64


class Mapping(dict[str, Any]):
    def __init__(self, place: Place, start: int = -1) -> None:
        super().__init__()
        self.place, self.start = place, start  # `start` counts characters from the top of the file.
        self.places: dict[Any, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key] = value
        self.places[key] = place


class Items(list[Any]):
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: dict[Any, Place] = {}

    def add(self, value: Any, place: Place) -> None:
        self.places[len(self)] = place
        self.append(value)


class WrittenInt(int):
    """A number that keeps its spelling, for keys that want text: `name: 007`."""

    text: str


class WrittenFloat(float):
    text: str


class RemoteText(str):
    """Text from the network, which may never name a file or a plugin."""


def copy_of(node: Any) -> Any:
    """A deep copy with the same places, in which aliases no longer share anything."""
    copy: Mapping | Items
    if isinstance(node, Mapping):
        copy = Mapping(node.place, node.start)
        copy.update({key: copy_of(value) for key, value in node.items()})
    elif isinstance(node, Items):
        copy = Items(node.place)
        copy.extend(map(copy_of, node))
    elif type(node) is dict:  # These two come from Python or OSC.
        return {key: copy_of(value) for key, value in node.items()}
    else:
        return list(map(copy_of, node)) if type(node) is list else node
    copy.places = dict(node.places)
    return copy


def plain(value: Any, depth: int = 0) -> Any:
    """A caller's tuples, arrays, paths and mappings, as YAML would have given them."""
    if depth > _DEEPEST:
        raise UsageError(f"this value is over {_DEEPEST} levels deep, or holds itself")
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Rgba):
        return list(value.srgb())
    if isinstance(value, abc.Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def placed(value: Any, place: Place) -> Any:
    """Plain data as if it had all been written in one place."""
    node: Mapping | Items
    if isinstance(value, dict):
        node = Mapping(place)
        for key, item in value.items():
            node.put(key, placed(item, place), place)
    elif isinstance(value, list):
        node = Items(place)
        for item in value:
            node.add(placed(item, place), place)
    else:
        return value
    return node


def locate(root: Any, path: Sequence[str | int]) -> tuple[Place, Any]:
    """The place of the deepest part of `path` that was written, and the collection that holds it."""
    place, node, holder = getattr(root, "place", Place()), root, root
    for part in path:
        if part in getattr(node, "places", ()):
            place, holder, node = node.places[part], node, node[part]
    return place, holder


def key_text(path: Sequence[str | int]) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
