"""Ways to make one change in YAML text and leave the rest alone. The caller tries each until one reads back right."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import yaml

from kinescene.assets.yaml_reader import LOADER, scalar_value
from kinescene.data.nodes import KeyPath

_ALIAS = re.compile(r"\s*\*[\w-]+")
# What YAML does not allow in a file, or takes for the end of a line.
_NOT_PLAIN = re.compile(r"[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_WORDS = {"true", "false", "yes", "no", "on", "off", "null"}


def spelled(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{spelled(key)}: {spelled(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spelled, value))}]"
    if isinstance(value, str) and re.fullmatch(r"[a-z_][a-z_0-9-]*", value) and value not in _WORDS:
        return value
    if isinstance(value, str):
        return _NOT_PLAIN.sub(
            lambda letter: f"\\u{ord(letter[0]):04x}", json.dumps(value, ensure_ascii=False)
        )
    return re.sub(r"^(-?\d+)e", r"\1.0e", json.dumps(value))


def _collections(node: Any, seen: set[int]) -> Iterator[Any]:
    if isinstance(node, yaml.CollectionNode) and id(node) not in seen:
        seen.add(id(node))
        yield node
        for child in node.value:
            yield from _collections(child[1] if isinstance(child, tuple) else child, seen)


def _nodes(text: str) -> Iterator[Any]:
    """From the events that the scene was read from. PyYAML's composer refuses some files that those allow."""
    events: Iterator[Any] = yaml.parse(text, LOADER)
    anchors: dict[object, Any] = {}

    def composed(event: Any) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return anchors[event.anchor]
        node: Any
        if isinstance(event, yaml.ScalarEvent):
            node = yaml.ScalarNode("", event.value, style=event.style)
            last: Any = event
        else:
            items = []
            while not isinstance(last := next(events), yaml.CollectionEndEvent):
                items.append(composed(last))
            if isinstance(event, yaml.SequenceStartEvent):
                node = yaml.SequenceNode("", items, flow_style=event.flow_style)
            else:
                node = yaml.MappingNode("", list(zip(items[::2], items[1::2])), flow_style=event.flow_style)
        node.start_mark, node.end_mark = event.start_mark, last.end_mark
        anchors[event.anchor] = node
        return node

    for event in events:
        if isinstance(event, yaml.NodeEvent):
            yield from _collections(composed(event), set())


def _mappings_at(text: str, start: int) -> list[Any]:
    return [
        node for node in _nodes(text) if isinstance(node, yaml.MappingNode) and node.start_mark.index == start
    ]


def _end_of(text: str, node: Any) -> int:
    """A block's own mark lies beyond the comments and blank lines that follow it."""
    if not isinstance(node, yaml.CollectionNode) or node.flow_style:
        return len(text[: node.end_mark.index].rstrip())
    if isinstance(last := node.value[-1], tuple):
        return _value_span(text, *last)[1]
    return _end_of(text, last)


def _value_span(text: str, key: Any, value: Any) -> tuple[int, int]:
    after = text.index(":", key.end_mark.index) + 1
    alias = _ALIAS.match(text, after)
    return after, alias.end() if alias else max(_end_of(text, value), after)


def _line_end(text: str, at: int) -> int:
    return (text + "\n").index("\n", at)


def _gaps(text: str) -> list[tuple[int, int]]:
    """The spans between tokens, which hold only blanks and comments."""
    marks = ((token.start_mark, token.end_mark) for token in yaml.scan(text, LOADER))
    spans = sorted((start.index, end.index) for start, end in marks if start and end)
    spans = [(0, 0), *(span for span in spans if span[0] < span[1]), (len(text), len(text))]
    return [(before[1], after[0]) for before, after in pairwise(spans)]


def _replaced(text: str, first: int, end: int, new: str) -> str:
    """Comments in the span that goes are kept, on lines of their own above."""
    gaps = (text[start:stop] for start, stop in _gaps(text) if first <= start < end)
    line = text.rfind("\n", 0, first) + 1
    indent = " " * (len(text[line:first]) - len(text[line:first].lstrip(" ")))
    kept = "".join(f"{indent}{each}\n" for gap in gaps for each in re.findall("#.*", gap))
    return f"{text[:line]}{kept}{text[line:first]}{new}{text[end:]}"


def _within(text: str, node: Any, value: Any) -> str:
    """Changes just the parts that differ, which keeps the comments among them."""
    if isinstance(node, yaml.SequenceNode) and isinstance(value, list) and len(value) == len(node.value):
        pairs = list(zip(node.value, value))
    elif (
        isinstance(node, yaml.MappingNode)
        and isinstance(value, dict)
        and {k.value for k, _ in node.value} == set(value)
    ):
        pairs = [(old, value[key.value]) for key, old in node.value]
    elif isinstance(node, yaml.ScalarNode) and value == (
        node.value if node.style else scalar_value(node.value)
    ):
        return text
    else:
        return _replaced(text, node.start_mark.index, _end_of(text, node), spelled(value))
    for old, new in reversed(pairs):
        text = _within(text, old, new)
    return text


def with_value(text: str, start: int, path: KeyPath, value: Any) -> Iterator[str]:
    """`path` leads on from the mapping that begins at `start`."""
    for part in reversed(path[1:]):
        value = {part: value}
    entry = f"{path[0]}: {spelled(value)}"
    for mapping in _mappings_at(text, start):
        for key, old in mapping.value:
            if key.value == path[0]:
                after, end = _value_span(text, key, old)
                if end > after and not _ALIAS.match(text, after):
                    yield _within(text, old, value)
                yield _replaced(text, after, end, f" {spelled(value)}")
                return
        if mapping.flow_style:
            yield _before_bracket(text, mapping, entry)
            continue
        for key, old in reversed(mapping.value):  # After the last entry that ends on a line of its own.
            if old.end_mark.line == key.start_mark.line:
                end = _line_end(text, old.end_mark.index)
                yield f"{text[:end]}\n{' ' * key.start_mark.column}{entry}{text[end:]}"
        first = mapping.value[0][0].start_mark
        yield f"{text[: first.index]}{entry}\n{' ' * first.column}{text[first.index :]}"


def without_alias(text: str, start: int, name: object, value: Any) -> Iterator[str]:
    for mapping in _mappings_at(text, start):
        for key, old in mapping.value:
            if key.value == name and _ALIAS.match(text, _value_span(text, key, old)[0]):
                yield from with_value(text, start, (key.value,), value)


def _before_bracket(text: str, node: Any, entry: str) -> str:
    """On a line of its own if the bracket has one."""
    bracket = node.end_mark.index - 1
    end = next(start for start, stop in _gaps(text) if stop == bracket)  # Of the last item, or of its comma.
    comma = "" if text[end - 1] in "{[," else ","
    if "\n" not in text[end:bracket]:
        return f"{text[:end]}{comma}{' ' * (text[end - 1] not in '{[')}{entry}{text[end:]}"
    line = text.rindex("\n", 0, bracket)
    indent = re.match(" *", text[text.rfind("\n", 0, end) + 1 :])
    new = f"\n{indent and indent[0]}{'  ' * (text[end - 1] in '{[')}{entry}{',' * (not comma)}"
    return f"{text[:end]}{comma}{text[end:line]}{new}{text[line:]}"


def with_item(text: str, start: int, path: KeyPath, value: Any) -> Iterator[str]:
    for mapping in _mappings_at(text, start) if len(path) == 1 else ():
        for key, items in mapping.value:
            if key.value != path[0] or not isinstance(items, yaml.SequenceNode):
                continue
            if items.flow_style:
                yield _before_bracket(text, items, spelled(value))
            else:
                end = _line_end(text, _end_of(text, items))
                dash = re.compile(r"(?m)^ *- ").search(text, key.end_mark.index)
                yield f"{text[:end]}\n{dash[0] if dash else '- '}{spelled(value)}{text[end:]}"
            return
    yield from with_value(text, start, path, [value])


def _without_span(text: str, first: int, end: int, *, is_flow: bool) -> Iterator[str]:
    line = text.rfind("\n", 0, first) + 1
    if is_flow:
        if not text[line:first].strip() and (rest := re.compile(r" *,? *(#.*)?\n").match(text, end)):
            yield text[:line] + text[rest.end() :]
        if comma := re.compile(r"((?:\s|#.*)*+),[ \t]*").match(text, end):
            yield text[:first] + comma[1].lstrip(" ").replace("#", " #", 1) + text[comma.end() :]
        else:  # It is the last, and the comma before it may stay.
            yield re.sub(r", *\Z", "", text[:first]) + text[end:]
        return
    yield text[:line] + text[_line_end(text, end) + 1 :]
    yield text[:first] + text[_line_end(text, end) :].lstrip()  # It follows an item's dash.
    yield f"{text[:first]}{{}}{text[end:]}"


def without_key(text: str, start: int, name: object) -> Iterator[str]:
    for mapping in _mappings_at(text, start):
        for key, old in mapping.value:
            if key.value == name:
                yield from _without_span(
                    text, key.start_mark.index, _value_span(text, key, old)[1], is_flow=mapping.flow_style
                )


def without_item(text: str, start: int) -> Iterator[str]:
    """The item is the mapping that begins at `start`."""
    for items in (node for node in _nodes(text) if isinstance(node, yaml.SequenceNode)):
        for item in (each for each in items.value if each.start_mark.index == start):
            end = _end_of(text, item)
            if len(items.value) == 1 and not items.flow_style:
                yield f"{text[: items.start_mark.index]}{' ' * (not items.start_mark.column)}[]{text[end:]}"
            yield from _without_span(text, start, end, is_flow=items.flow_style)
