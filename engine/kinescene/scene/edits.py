"""One change to what a scene's files say."""

from typing import Any, Literal, NamedTuple

from kinescene.data.nodes import Items, KeyPath, Mapping, locate, placed
from kinescene.scene.document import Document
from kinescene.scene.expansion import is_brought
from kinescene.scene.yaml_text import spelled

ORIGIN = "the inspector"


class Edit(NamedTuple):
    """`add` puts its value at the end of the list at `path`. `remove` takes out a key, or an item of a list."""

    verb: Literal["set", "add", "remove"]
    path: KeyPath
    value: Any = None

    @property
    def key(self) -> str:
        return ".".join(map(str, self.path))

    def __str__(self) -> str:
        return f"{self.verb} {self.key}" + f": {spelled(self.value)}" * (self.verb != "remove")

    def apply(self, document: Document) -> None:
        """An edit of what an instance has brought is one of that instance's file, so it reaches all that share that."""
        for path in reversed(_same_in_each_instance(document.data, self.path)):
            Edit(self.verb, path, self.value).apply_once(document)
        document.expand()

    def apply_once(self, document: Document) -> None:
        holder, last = written_at(document.data, self.path[:-1]), self.path[-1]
        old, place = written_at(document.data, self.path), locate(document.data, self.path)[0]
        if self.verb == "remove" and isinstance(last, str) and last not in (holder or ()):
            return  # Only an override had it.
        if self.verb == "remove" and isinstance(holder, Items):
            places = [holder.places.get(k, place) for k in range(len(holder)) if k != last]
            holder.places = dict(enumerate(places))
        elif self.verb == "remove" and isinstance(holder, Mapping):
            holder.places.pop(last, None)
        if self.verb == "remove":
            del holder[last]
        elif self.verb == "add" and isinstance(old, Items):
            old.add(placed(self.value, document.data.place), document.data.place)
        else:
            document.set_at(self.path, self.whole(old), ORIGIN)

    def whole(self, old: Any) -> Any:
        """What is then at its path."""
        return (
            [*(each for each in old or () if not is_brought(each)), self.value]
            if self.verb == "add"
            else self.value
        )


def _same_in_each_instance(data: Mapping, path: KeyPath) -> list[KeyPath]:
    entries, entry = written_at(data, path[:1]), written_at(data, path[:2])
    if not (isinstance(entries, list) and isinstance(entry, Mapping) and is_brought(entry)):
        return [path]
    return [
        (path[0], index, *path[2:])
        for index, each in enumerate(entries)
        if each is entry or (is_brought(each) and entry.start >= 0 and _origin(each) == _origin(entry))
    ]


def _origin(entry: Mapping) -> tuple[str, int]:
    return entry.place.file, entry.start


def written_at(node: Any, path: KeyPath) -> Any:
    """None if nothing is."""
    for part in path:
        try:
            node = node[part]
        except (LookupError, TypeError):
            return None
    return node
