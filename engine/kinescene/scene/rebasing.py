"""Carry edits that were made on one version of a scene's data over to another."""

from collections.abc import Callable
from typing import Any

from kinescene.data.nodes import KeyPath
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit, written_at


class Rebase:
    """An edit names its entry by index, which means nothing in a list that has changed since."""

    def __init__(self, old: Document, new: Document) -> None:
        self.old, self.new = old.copy(), new.copy()

    def carry(self, edit: Edit) -> Edit | None:
        """The same edit of the new version, or None if that has changed under it. Give each in the order made."""
        path = self.find(edit.path)
        before = written_at(self.old.data, edit.path)
        moved = (
            Edit(edit.verb, path, edit.value)
            if path and _fits(edit, before, written_at(self.new.data, path))
            else None
        )
        edit.apply(self.old)
        if moved:
            moved.apply(self.new)
        return moved

    def find(self, path: KeyPath) -> KeyPath | None:
        """Where the new version has what the old one has at `path`."""
        old: Any = self.old.data
        new: Any = self.new.data
        found = []
        for part in path:
            if isinstance(part, int):
                same: str | int | None = _same_item(old, part, new)
            else:
                same = part if isinstance(new, dict) or (new is None and old is None) else None
            if same is None:
                return None
            found.append(same)
            old, new = written_at(old, (part,)), written_at(new, (same,))
        return tuple(found)


def _fits(edit: Edit, old: Any, new: Any) -> bool:
    """Whether it would undo no one else's work."""
    if edit.verb != "add":
        return bool(new in (old, edit.value))
    name = written_at(edit.value, ("name",))
    return isinstance(new or [], list) and not (name and name in [_title(item)[1] for item in new or ()])


def _title(item: Any) -> tuple[Any, Any]:
    return written_at(item, ("type",)), written_at(item, ("name",))


def _same_item(old: Any, index: int, new: Any) -> int | None:
    """An entry is known by all that it says, or else by its type and name, if no other in either list has those."""
    if old == new:
        return index
    if not isinstance(new, list) or not isinstance(item := written_at(old, (index,)), dict):
        return None
    marks: list[Callable[[Any], Any]] = [lambda entry: entry, _title]
    for mark in marks:
        before, after = (
            [k for k, each in enumerate(items) if mark(each) == mark(item)] for items in (old, new)
        )
        if len(before) == len(after) == 1:
            return after[0]
    return None
