"""Write edits back into a scene's files, touching nothing else."""

import codecs
import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from kinescene.assets.text import decode, read_text
from kinescene.data import nodes
from kinescene.errors import KinesceneError
from kinescene.scene import yaml_text
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit, written_at

_BIG_ENDIAN = {"utf-16": codecs.BOM_UTF16_BE, "utf-32": codecs.BOM_UTF32_BE}


def edited_files(path: Path, edits: Iterable[Edit]) -> dict[Path, bytes]:
    """The new bytes of each file that changes. Nothing is written."""
    texts: dict[Path, str] = {}

    def read(file: Path) -> str:
        return texts.get(file) or read_text(file)

    for edit in edits:
        document = Document.read(path, read)
        holder, rest = _deepest_mapping(document.data, edit.path)
        edit.apply(expected := document.copy())
        item = written_at(document.data, edit.path)
        holder = item if isinstance(edit.path[-1], int) and isinstance(item, nodes.Mapping) else holder
        before = read(file := Path(holder.place.file))
        direct = ((file, text) for text in _candidates(before, holder.start, rest, edit, item))
        for changed, text in chain(direct, _in_place_of_an_alias(document, expected, edit.path, read)):
            kept, texts[changed] = read(changed), text
            if _reads_as(expected, read):
                break
            texts[changed] = kept
        else:
            raise KinesceneError(
                f"{holder.place}: {edit.key} is shared through an anchor or an include, so nothing was saved. "
                "Undo it, or change it by hand; your other edits stay."
            )
    return {file: _encoded_as_before(file, text) for file, text in texts.items() if text != read_text(file)}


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


def _reads_as(expected: Document, read: Callable[[Path], str]) -> bool:
    try:
        return Document.read(expected.path, read).data == expected.data
    except KinesceneError:
        return False


def _deepest_mapping(node: Any, path: nodes.KeyPath) -> tuple[nodes.Mapping, nodes.KeyPath]:
    depths = [
        depth for depth in range(len(path)) if isinstance(written_at(node, path[:depth]), nodes.Mapping)
    ]
    return written_at(node, path[: depths[-1]]), path[depths[-1] :]


def _encoded_as_before(file: Path, text: str) -> bytes:
    """Each line keeps its own ending, and a new one takes that of the line before it."""
    original, encoding = decode(file)
    parts, lines = re.split(r"(\r\n|\r|\n)", original), text.split("\n")
    old, old_ends = parts[::2], parts[1::2] or ["\n"]
    ends = []
    for _, first, last, new_first, new_last in difflib.SequenceMatcher(None, old, lines, False).get_opcodes():
        ends += [
            old_ends[max(min(first + k, last - 1, len(old_ends) - 1), 0)] for k in range(new_last - new_first)
        ]
    text = "".join(line + end for line, end in zip(lines[:-1], ends)) + lines[-1]
    if (mark := _BIG_ENDIAN.get(encoding)) and file.read_bytes().startswith(mark):
        return mark + text.encode(f"{encoding}-be")
    return text.encode(encoding)
