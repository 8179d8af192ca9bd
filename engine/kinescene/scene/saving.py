"""Write changed values back into a scene's YAML, touching nothing else."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from kinescene.assets.text import decode, read_text
from kinescene.data import nodes
from kinescene.errors import KinesceneError
from kinescene.scene.document import Document


def edited_files(path: Path, changes: Mapping[str, Any]) -> dict[Path, bytes]:
    """The new bytes of each file, in its own encoding and with its own line ends. Nothing is written."""
    texts: dict[Path, str] = {}

    def read(file: Path) -> str:
        return texts.get(file) or read_text(file)

    for key, value in changes.items():
        document = Document.read(path, read)
        holder, rest = _deepest_mapping(document.data, document.key_path(key, "the inspector"))
        file, before = Path(holder.place.file), read(Path(holder.place.file))
        for text in _candidates(before, holder.start, rest, value):
            texts[file] = text
            if _says_only(document, key, value, read):
                break
        else:
            raise KinesceneError(
                f"{holder.place}: {key} is shared through an anchor or an include; change it by hand. Nothing was saved."
            )
    originals = {file: decode(file) for file in texts}
    return {
        file: text.replace("\n", "\r\n" if "\r\n" in originals[file][0] else "\n").encode(originals[file][1])
        for file, text in texts.items()
    }


def _says_only(document: Document, key: str, value: Any, read: Callable[[Path], str]) -> bool:
    """Whether the edited text differs from the document in that one value."""
    expected = document.copy()
    expected.set(key, value, "the inspector")
    try:
        return Document.read(document.path, read).data == expected.data
    except KinesceneError:
        return False


def _deepest_mapping(node: Any, path: nodes.KeyPath) -> tuple[nodes.Mapping, nodes.KeyPath]:
    found = node, path
    for depth, part in enumerate(path[:-1], start=1):
        node = node[int(part)] if isinstance(node, list) else (node or {}).get(part)
        if isinstance(node, nodes.Mapping):
            found = node, path[depth:]
    return found


def _mappings(node: Any) -> Iterator[Any]:
    if isinstance(node, yaml.MappingNode):
        yield node
    for child in node.value if isinstance(node, yaml.CollectionNode) else ():
        yield from _mappings(child[1] if isinstance(child, tuple) else child)


def _candidates(text: str, start: int, path: nodes.KeyPath, value: Any) -> Iterator[str]:
    for part in reversed(path[1:]):
        value = {part: value}
    written = re.sub(r'"([a-z_0-9-]+)"', r"\1", json.dumps(value))
    for mapping in _mappings(yaml.compose(text, yaml.SafeLoader)):
        if mapping.start_mark.index != start:
            continue
        for key, old in mapping.value:
            if key.value == path[0]:
                after = text.index(":", key.end_mark.index) + 1
                if alias := re.compile(r"\s*\*[\w-]+").match(text, after):
                    yield f"{text[:after]} {written}{text[alias.end() :]}"
                elif isinstance(old, yaml.SequenceNode) and not old.flow_style:
                    for item, part in reversed(
                        list(zip(old.value, value if isinstance(value, list) else ()))
                    ):
                        text = f"{text[: item.start_mark.index]}{part}{text[item.end_mark.index :]}"
                    yield text
                else:
                    yield f"{text[: old.start_mark.index]}{' ' * (old.start_mark.index == after)}{written}{text[old.end_mark.index :]}"
                return
        if mapping.flow_style:
            head = text[: mapping.end_mark.index - 1].rstrip()
            yield f"{head}{'' if head[-1] == '{' else ' ' if head[-1] == ',' else ', '}{path[0]}: {written}{text[len(head) :]}"
        for key, old in reversed(mapping.value):  # After the last entry that ends on a line of its own.
            if not mapping.flow_style and old.end_mark.line == key.start_mark.line:
                end = (text + "\n").index("\n", old.end_mark.index)
                yield f"{text[:end]}\n{' ' * key.start_mark.column}{path[0]}: {written}{text[end:]}"
        if not mapping.flow_style:
            first = mapping.value[0][0].start_mark
            yield f"{text[: first.index]}{path[0]}: {written}\n{' ' * first.column}{text[first.index :]}"
