"""Plain data that remembers where and how it was written."""

from collections.abc import Sequence
from typing import Any

from kinescene.errors import Place

KeyPath = tuple[str | int, ...]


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


def locate(root: Any, path: Sequence[str | int]) -> tuple[Place, Any]:
    """The place of the deepest part of `path` that was written, and the collection that holds it."""
    place, node, holder = getattr(root, "place", Place()), root, root
    for part in path:
        if part in getattr(node, "places", ()):
            place, holder, node = node.places[part], node, node[part]
    return place, holder


def key_text(path: Sequence[str | int]) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
