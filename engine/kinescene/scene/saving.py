"""Write edits back into a scene's files, touching nothing else."""

import codecs
import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from kinescene.assets.text import decode, read_bytes, with_plain_newlines
from kinescene.data import nodes
from kinescene.errors import KinesceneError
from kinescene.scene import yaml_text
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit, written_at
from kinescene.scene.rebasing import Rebase

_MARKS = {
    codecs.BOM_UTF32_LE: "utf_32_le",
    codecs.BOM_UTF32_BE: "utf_32_be",
    codecs.BOM_UTF16_LE: "utf_16_le",
    codecs.BOM_UTF16_BE: "utf_16_be",
    codecs.BOM_UTF8: "utf_8",
}


def edited_files(path: Path, edits: Iterable[Edit], made_on: Document | None = None) -> dict[Path, bytes]:
    """The new bytes of each file that changes. Nothing is written.

    `made_on` is the scene as it was before the edits. Its files may have changed since.
    """
    on_disk = cache(read_bytes)
    texts: dict[Path, str] = {}

    def read(file: Path) -> str:
        return texts.get(file) or with_plain_newlines(decode(on_disk(file)).text)

    def read_document() -> Document:
        return Document.read(path, lambda file: read(file).encode())

    def reads_as(expected: Document) -> bool:
        try:
            return read_document().data == expected.data
        except KinesceneError:
            return False

    for edit in _found_again(edits, made_on, read_document()) if made_on else edits:
        document = read_document()
        holder, rest = _deepest_mapping(document.data, edit.path)
        edit.apply(expected := document.copy())
        if expected.data == document.data:
            continue
        item = written_at(document.data, edit.path)
        holder = item if isinstance(edit.path[-1], int) and isinstance(item, nodes.Mapping) else holder
        before = read(file := Path(holder.place.file))
        direct = ((file, text) for text in _candidates(before, holder.start, rest, edit, item))
        for changed, text in chain(direct, _in_place_of_an_alias(document, expected, edit.path, read)):
            kept, texts[changed] = read(changed), text
            if reads_as(expected):
                break
            texts[changed] = kept
        else:
            raise _refusal(holder.place, f"{edit.key} is shared through an anchor or an include")
    files = {file: _encoded_like(on_disk(file), text) for file, text in texts.items()}
    return {file: data for file, data in files.items() if data != on_disk(file)}


def _refusal(place: object, why: str) -> KinesceneError:
    return KinesceneError(
        f"{place}: {why}, so nothing was saved. Undo that edit, or make it by hand; your other edits stay."
    )


def _found_again(edits: Iterable[Edit], made_on: Document, now: Document) -> Iterator[Edit]:
    played, rebase = made_on.copy(), Rebase(made_on.as_read(), now)
    for edit in edits:
        if _is_inside_an_override(edit.path, played.data, rebase.old.data):
            raise _refusal(
                now.path, f"{edit.key} is part of a value that --set or OSC gave, and not of the file"
            )
        if not (moved := rebase.carry(edit)):
            raise _refusal(now.path, f"the file has changed under the edit '{edit}'")
        edit.apply(played)
        yield moved


def _is_inside_an_override(path: nodes.KeyPath, played: Any, as_read: Any) -> bool:
    """An override may fill in a mapping's keys. A list or an entry that it has replaced is not the file's."""
    for depth in range(1, len(path)):
        ours, theirs = written_at(played, path[:depth]), written_at(as_read, path[:depth])
        if any(isinstance(part, int) for part in path[depth - 1 : depth + 1]):
            if theirs is None or getattr(ours, "place", None) != getattr(theirs, "place", None):
                return True
        elif not isinstance(theirs, dict | None):
            return True
    return False


def _candidates(text: str, start: int, rest: nodes.KeyPath, edit: Edit, old: Any) -> Iterator[str]:
    if edit.verb == "remove" and isinstance(rest[-1], int):
        yield from yaml_text.without_item(text, start)
    elif edit.verb == "remove":
        yield from yaml_text.without_key(text, start, rest[0])
    else:
        yield from yaml_text.with_item(text, start, rest, edit.value) if edit.verb == "add" else ()
        yield from yaml_text.with_value(text, start, rest, edit.whole(old))


def _in_place_of_an_alias(
    document: Document, expected: Document, path: nodes.KeyPath, read: Callable[[Path], str]
) -> Iterator[tuple[Path, str]]:
    """What an alias stands for, written out where the alias was, with the edit."""
    for depth in reversed(range(len(path) - 1)):
        if isinstance(holder := written_at(document.data, path[:depth]), nodes.Mapping):
            file, value = Path(holder.place.file), written_at(expected.data, path[: depth + 1])
            for text in yaml_text.without_alias(read(file), holder.start, path[depth], value):
                yield file, text


def _deepest_mapping(node: Any, path: nodes.KeyPath) -> tuple[nodes.Mapping, nodes.KeyPath]:
    depths = [
        depth for depth in range(len(path)) if isinstance(written_at(node, path[:depth]), nodes.Mapping)
    ]
    return written_at(node, path[: depths[-1]]), path[depths[-1] :]


def _encoded_like(data: bytes, text: str) -> bytes:
    """Each line keeps its own ending, and a new one takes that of the line before it."""
    original, encoding = decode(data)
    parts, lines = re.split(r"(\r\n|\r|\n)", original), text.split("\n")
    old, old_ends = parts[::2], parts[1::2] or ["\n"]
    ends = []
    for _, first, last, new_first, new_last in difflib.SequenceMatcher(None, old, lines, False).get_opcodes():
        ends += [
            old_ends[max(min(first + k, last - 1, len(old_ends) - 1), 0)] for k in range(new_last - new_first)
        ]
    text = "".join(line + end for line, end in zip(lines[:-1], ends)) + lines[-1]
    mark = next((mark for mark in _MARKS if data.startswith(mark) and encoding.startswith("utf")), b"")
    # A letter that the encoding lacks is in text that we have put in double quotes, where YAML reads this escape.
    return mark + text.encode(_MARKS.get(mark, encoding), "backslashreplace")
