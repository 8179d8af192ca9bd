"""Read YAML from PyYAML's events, with places, limits and no surprising scalars.

PyYAML's own resolver reads `1e-3` as text, `on` as true, `1:30` as 90 and `010` as 8, and lets a
duplicate key win. Here only decimal numbers, true, false and null are anything but text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from kinescene.data.nodes import Items, Mapping, WrittenFloat, WrittenInt
from kinescene.errors import Place, Problem, SceneError, quoted

MAX_DEPTH = 64
MAX_NODES = 1_000_000
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_DECIMAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_BARE_COLOR = re.compile(r"[ \t]*(#[0-9a-fA-F]{3,8})\b")
_BARE_COLOR_IN_LINE = re.compile(r"[:\[,][ \t]*(#[0-9a-fA-F]{3,8})\b")
_FENCE = re.compile(r"(?m)^(?:```+|~~~+)\w*(?=[ \t]*$)")
_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}


@dataclass
class Tally:
    """The nodes so far, of a scene and all that it includes."""

    count: int = 0


def read_yaml(
    text: str, file: str, problems: list[Problem], *, numbered: bool = True, tally: Tally | None = None
) -> Any:
    """The document's data. Faults that allow reading on are added to `problems`; others are raised."""
    if fence := _FENCE.search(text):
        place = Place(file, text.count("\n", 0, fence.start()) + 1)
        raise SceneError.at(
            place, f"{fence[0]} is a Markdown code fence, and not YAML; remove it and the one that closes it"
        )
    reader = _Reader(text, file, problems, numbered, tally or Tally())
    try:
        return reader.document()
    except yaml.YAMLError as error:
        raise SceneError([*problems, *reader.explain(error)]) from None
    except UnicodeEncodeError:  # Only a command line lets such bytes through.
        raise SceneError.at(Place(file), "this is not UTF-8 text") from None


def scalar_value(text: str) -> Any:
    """What an unquoted scalar means."""
    number: WrittenInt | WrittenFloat
    if len(text) < 40 and _INTEGER.fullmatch(text):
        number = WrittenInt(text)
    elif _DECIMAL.fullmatch(text):
        number = WrittenFloat(text)
    else:
        return _WORDS.get(text.lower(), text)
    number.text = text
    return number


class _Reader:
    def __init__(self, text: str, file: str, problems: list[Problem], numbered: bool, tally: Tally) -> None:
        self.text, self.file, self.problems, self.numbered = text, file, problems, numbered
        self.events: Iterator[Any] = yaml.parse(text, LOADER)
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # The value, its nodes and its height.
        self.tally = tally
        self.deepest = 0

    def place(self, line_index: int) -> Place:
        return Place(self.file, line_index + 1 if self.numbered else 0)

    def place_of(self, event: Any) -> Place:
        return self.place(event.start_mark.line)

    def bare_color_after(self, key: Any) -> re.Match[str] | None:
        return _BARE_COLOR.match(self.text, key.end_mark.index + 1)

    def refuse(self, event: Any, message: str) -> SceneError:
        return SceneError([*self.problems, Problem(self.place_of(event), "", message)])

    def report(self, event: Any, message: str, key: str = "") -> None:
        self.problems.append(Problem(self.place_of(event), key, message))

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.node(event, 1)
                if value is not None and documents:
                    raise self.refuse(event, "a second YAML document starts here; a file holds one")
                if value is not None:
                    documents.append(value)
        return documents[0] if documents else None

    def grow(self, event: Any, nodes: int, depth: int) -> None:
        self.tally.count += nodes
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.refuse(event, f"nested deeper than the limit of {MAX_DEPTH}")
        if self.tally.count > MAX_NODES:
            raise self.refuse(
                event, f"with its aliases and includes, this expands past the limit of {MAX_NODES:,} nodes"
            )

    def node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} needs a finished &{event.anchor} above it")
            value, nodes, height = self.anchors[str(event.anchor)]
            self.grow(event, nodes, depth + height)
            return value
        if event.tag and event.tag not in _STANDARD_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise self.refuse(event, f"the YAML tag {quoted(tag)} is not allowed in a scene")
        nodes_before, deepest_before, self.deepest = self.tally.count, self.deepest, 0
        is_scalar = isinstance(event, yaml.ScalarEvent)
        self.grow(event, 1, depth - is_scalar)
        if is_scalar:
            is_text = event.tag.endswith(":str") if event.tag else event.style
            value = event.value if is_text else scalar_value(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, depth)
        else:
            value = self.mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.tally.count - nodes_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def sequence(self, start: Any, depth: int) -> Items:
        items = Items(self.place_of(start))
        previous: Any = None
        tight, spaced = "", False
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.add(self.node(event, depth + 1), self.place_of(event))
            if previous is not None:
                tight = self.split_number(previous, event) or tight
                spaced |= _gap(previous, event) > 1
            previous = event
        if tight and spaced:  # [0,1,2] is a style; [0, 1,2] is a decimal comma.
            self.report(start, _comma_message(tight))
        return items

    def mapping(self, start: Any, depth: int) -> Mapping:
        mapping = Mapping(self.place_of(start), start.start_mark.index)
        inherited, previous = [], None
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.refuse(key, "a key must be a plain name")
            event = next(self.events)
            value = self.node(event, depth + 1)
            if value is None and (number := self.split_number(previous, key)):
                self.report(key, _comma_message(number))
            elif value is None and (color := self.bare_color_after(key)):
                self.report(key, _color_message(color[1]), key.value)
            elif key.value == "<<":
                inherited += value if isinstance(value, Items) else [value]
            elif key.value in mapping:
                first = mapping.places[key.value].line
                self.report(key, f"duplicate key; it is already set on line {first}", key.value)
            else:
                mapping.put(key.value, value, self.place_of(key))
            previous = event
        for base in inherited:
            if not isinstance(base, Mapping):
                raise self.refuse(start, "<< merges mappings only")
            for name in [name for name in base if name not in mapping]:
                mapping.put(name, base[name], base.places[name])
        return mapping

    def split_number(self, left: Any, right: Any) -> str:
        """The text `9,8`, if these two events are its halves."""
        if not all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (left, right)):
            return ""
        if _gap(left, right) == 1 and _INTEGER.fullmatch(left.value) and right.value.isdigit():
            return f"{left.value},{right.value}"
        return ""

    def explain(self, error: yaml.YAMLError) -> list[Problem]:
        """Name the likely cause of a syntax error, where PyYAML names only the symptom."""
        mark = getattr(error, "problem_mark", None)
        if mark is None:
            line = self.text.encode()[: getattr(error, "position", 0)].count(b"\n")
            return [
                Problem(
                    self.place(line),
                    "",
                    "this line holds a control character, or is not UTF-8; remove it, or save it as UTF-8",
                )
            ]
        lines = self.text.split("\n")
        opened = getattr(error, "context_mark", None) or mark
        causes = [
            Problem(self.place(index), "", "indented with a tab; YAML needs spaces")
            for index, line in enumerate(lines)
            if re.match(r" *\t\s*[^\s#]", line)
        ]
        causes += [
            Problem(self.place(index), "", "this line has a no-break space; YAML needs a plain one")
            for index, text in enumerate(lines)
            if re.search(r"^[ -]*\xa0|:\xa0", text)
        ]
        # A comment swallows its line, so the fault shows on the next.
        first = max(min(opened.line, mark.line - 1), 0)
        for index, text in enumerate(lines[first : mark.line + 1], first):
            if color := _BARE_COLOR_IN_LINE.search(text):
                causes.append(Problem(self.place(index), "", _color_message(color[1])))
        message = f"not valid YAML: {getattr(error, 'problem', error)}"
        if "nesting depth" in message:  # LibYAML's own limit, met while it looks ahead.
            message = f"nested deeper than the limit of {MAX_DEPTH}"
        line = min(mark.line, len(lines) - 1)
        if opened.line < line:
            message += f" ({getattr(error, 'context', '')} that starts on line {opened.line + 1})"
        return causes or [Problem(self.place(line), "", message)]


def _gap(left: Any, right: Any) -> int:
    return right.start_mark.index - left.end_mark.index


def _comma_message(number: str) -> str:
    return (
        f"{number} looks like a decimal comma; write {number.replace(',', '.')}, or a space after the comma"
    )


def _color_message(color: str) -> str:
    return f'{color} starts a YAML comment; put it in quotes: "{color}"'
