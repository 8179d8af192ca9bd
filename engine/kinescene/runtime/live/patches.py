"""The difference between two scenes' data, so that a recorded edit leaves the rest of a scene as its file has it."""

from collections.abc import Iterable
from typing import Any

from kinescene.data.nodes import KeyPath
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit, written_at

Change = list[
    Any
]  # ["put", path, value, [what it was]], ["drop", path], or ["splice", path, first, end, items].
_ABSENT = object()  # An empty value may differ from the default.


def changes_between(old: Any, new: Any, path: tuple[str | int, ...] = ()) -> list[Change]:
    if old == new:
        return []
    if _is_a_group(old) and _is_a_group(new) and old.get("type") == new.get("type"):
        dropped: list[Change] = [["drop", [*path, key]] for key in old if key not in new]
        return dropped + [
            each for key in new for each in changes_between(old.get(key, _ABSENT), new[key], (*path, key))
        ]
    if not all(isinstance(each, list) and all(map(_is_a_group, each)) for each in (old, new)):
        return [["put", list(path), new, [] if old is _ABSENT else [old]]]
    if len(old) == len(new):
        return [each for k, pair in enumerate(zip(old, new)) for each in changes_between(*pair, (*path, k))]
    first = _alike(old, new)
    last = _alike(old[first:][::-1], new[first:][::-1])
    return [["splice", list(path), first, len(old) - last, new[first : len(new) - last]]]


def _is_a_group(value: object) -> bool:
    """Of parameters, and not keyframes or a gradient, which make sense only whole."""
    return isinstance(value, dict) and not {"keys", "track", "by"} & value.keys()


def _alike(old: list[Any], new: list[Any]) -> int:
    return next((k for k, (a, b) in enumerate(zip(old, new)) if a != b), min(len(old), len(new)))


def undo_saved_edits(document: Document, edits: Iterable[list[Change]]) -> None:
    """An edit that a take has may since have been saved in the scene's file, which would then have it from the start."""
    firsts: dict[KeyPath, list[Any]] = {}
    given: dict[KeyPath, list[Any]] = {}
    for kind, path, *rest in (change for changes in edits for change in changes):
        if kind == "splice":  # The entries after it have other indices.
            break
        if kind == "put" and len(rest) > 1:
            firsts.setdefault(tuple(path), rest[1])
            given.setdefault(tuple(path), []).append(rest[0])
    for path, was in firsts.items():
        if (now := written_at(document.data, path)) is not None and now in given[path]:
            Edit("set" if was else "remove", path, *was).apply_once(document)


def patched(data: Any, changes: list[Change]) -> Any:
    for kind, (*parents, last), *rest in changes:
        holder = data
        for key in parents:
            holder = holder.setdefault(key, {}) if isinstance(holder, dict) else holder[key]
        if kind == "drop":
            holder.pop(last, None)
        elif kind == "put":
            holder[last] = rest[0]
        else:
            holder[last][rest[0] : rest[1]] = rest[2]
    return data
