"""A scene's `vars`: what each holds, and how a value is checked and shown as text."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, PrivateAttr, ValidationInfo, model_validator

from kinescene.data.color import Rgba, parse_color
from kinescene.data.scalars import as_number, as_text, describe
from kinescene.errors import quoted
from kinescene.params.animated import Animated, ValueKind
from kinescene.params.formula.parser import parse
from kinescene.params.formula.tree import FormulaError, Varies
from kinescene.params.params import Field, Params, placement_of, written_of
from kinescene.params.placement import IN_INSTANCE, OUTERMOST, Placement, VarSizes
from kinescene.params.values import Context, Number, Parts, Seconds, Text, context_of

Value = float | tuple[float, ...] | str
LONGEST_TEXT = 2000
_BRACES = re.compile(r"\{([\w/]+)(?::([^{}]*))?\}")
_FORMAT = re.compile(r"([<>^]?[+ ]?0?\d{0,2},?)(d|(?:\.\d)?[f%]?)")
_AS_TEXT = "; if it is text, write `type: text`"


class Spelled(tuple[float, ...]):
    """A colour that was written as a word. Text shows the word, as it may be a name such as Olive."""

    word = ""


class VarKind(NamedTuple):
    name: str  # As for `type`.
    size: int  # Its parts in a formula: 0 for text.
    is_formula: bool = False


@cache
def numbers_of(size: int) -> ValueKind:
    """Any one number, or any vector of that size."""
    return ValueKind(Number if size == 1 else Annotated[tuple[Number, ...], Parts(size)])


def _as_formula(value: object) -> str | None:
    """A list whose parts are formulas is one."""
    if isinstance(value, list) and any(isinstance(part, str) for part in value):
        return f"vec{len(value)}({', '.join(map(str, value))})"
    return value if isinstance(value, str) else None


def computed(value: object, context: Context) -> Animated[Any]:
    """A formula of whatever size it has. A comparison gives 1 or 0."""
    text = _as_formula(value) or str(value)
    size = parse(text, context.variables).size
    return Animated(text if size else f"({text}) ? 1 : 0", numbers_of(max(size, 1)), context)


def _color_of(value: object) -> Rgba | None:
    with suppress(ValueError):
        return parse_color(value)
    return None


def _kind_of(written: object, sizes: Mapping[str, int]) -> VarKind:
    """Text is a colour or a formula only where that is surely what was meant."""
    keys = written if isinstance(written, dict) else {"value": written}
    value, declared = keys.get("value", 0), keys.get("type")
    if declared == "text":
        return VarKind("text", 0)
    if (isinstance(value, str) or declared == "color") and (color := _color_of(value)):
        return VarKind("color", 3 + (color[3] != 1))
    if (text := _as_formula(value)) is None:
        return VarKind("vector", len(value)) if isinstance(value, list) else VarKind("number", 1)
    is_meant = bool(
        declared
        or keys.get("lag")
        or keys.get("sum")
        or text is not value
        or (keys is written and "(" in text)
    )
    try:
        node = parse(text, sizes)
    except FormulaError:
        is_meant = is_meant or bool(
            re.search(r"""\b(var|input|sensor|since|event|track|state)\(['"]""", text)
        )
        return VarKind("number", 1, True) if is_meant else VarKind("text", 0)
    if is_meant or (node.varies == Varies.WITH_TIME and (keys is written or not text.strip().isidentifier())):
        name = "color" if declared == "color" else "vector" if node.size > 1 else "number"
        return VarKind(name, max(node.size, 1), True)
    return VarKind("text", 0)


def sizes_of(written: object, placements: Iterable[Placement] = ()) -> dict[str, VarSizes]:
    """For the outermost scene, as "", and for each instance: the parts of each var that its formulas can name.

    One that follows a formula may take its size from another.
    """
    views = {placement.name: VarSizes() for placement in (OUTERMOST, *placements)}
    for placement in placements:
        views[placement.name].placement = placement
    items = written.items() if isinstance(written, dict) else ()

    def note(name: str, size: int) -> bool:
        parts, has_changed = str(name).split("/"), views[""].get(name) != size
        for depth in range(len(parts)):
            if (view := views.get("/".join(parts[:depth]))) is not None:
                view["/".join(parts[depth:])] = size
        return has_changed

    for name, _ in items:
        note(name, 1)
    for _ in range(len(items)):
        scopes = [each.get(IN_INSTANCE, "") if isinstance(each, dict) else "" for _, each in items]
        if not sum(
            note(name, _kind_of(each, views[scope]).size) for (name, each), scope in zip(items, scopes)
        ):
            break
    return views


def kinds_of(written: object) -> dict[str, VarKind]:
    sizes = sizes_of(written)[""]
    return (
        {name: _kind_of(each, sizes) for name, each in written.items()} if isinstance(written, dict) else {}
    )


class VarParams(Params):
    value: Any = Field(0, "A number, a vector, a colour or text; or a formula, which it then follows.")
    type: Literal["number", "vector", "color", "text"] | None = Field(None, "The default goes by `value`.")
    lag: Seconds = Field(0, "The time constant with which it follows its formula.")
    sum: bool = Field(False, "Add its formula up over time, in seconds, and do not follow it.")
    start: Any = Field(
        None, "With `lag` or `sum`: its first value. The default is the formula's, or 0 for a sum."
    )
    range: tuple[Number, Number] | None = Field(
        None, "[lowest, highest]. Each of its numbers is held to this."
    )
    help: Text = Field("", "A line for the inspector.")

    _kind: VarKind = PrivateAttr()
    _spelling: str = PrivateAttr("")

    @model_validator(mode="after")
    def _read_value(self, info: ValidationInfo) -> Self:
        if self._spelling:
            return self
        context, keys = (
            context_of(info).within(placement_of(self).name),
            {name: getattr(self, name) for name in {"value", *self.model_fields_set}},
        )
        is_bare = isinstance(written_of(self), _Bare)
        self._kind = kind = _kind_of(self.value if is_bare else keys, context.variables)
        self._spelling = repr((self.value, self.start, kind))
        if self.type not in (None, kind.name):
            raise ValueError(f"its value is not a {self.type}")
        if kind.name == "color" and kind.size < 3:
            raise ValueError("a colour's formula gives a vec3 or a vec4")
        if kind.name == "vector" and not 2 <= kind.size <= 4:
            raise ValueError(f"a vector has two to four parts, not {kind.size}")
        if self.range and (self.range[0] > self.range[1] or kind.name == "text"):
            raise ValueError("a range is [lowest, highest], in that order, and text has none")
        if self.lag and self.sum:
            raise ValueError("it can have a `lag` or be a `sum`, not both")
        if (self.lag or self.sum) and not kind.size:
            raise ValueError("text cannot have a `lag`, or be a `sum`")
        self.__dict__["value"] = self._formula(context) if kind.is_formula else self.checked(self.value, True)
        self.__dict__["start"] = None if self.start is None else self.checked(self.start, True)
        return self

    def _formula(self, context: Context) -> Animated[Any]:
        try:
            return computed(self.value, context)
        except ValueError as error:
            raise ValueError(f"{error}{_AS_TEXT * (not self.type)}") from None

    @property
    def kind(self) -> VarKind:
        return self._kind

    @property
    def spelling(self) -> str:
        """It differs once an edit has changed how the var starts."""
        return self._spelling

    @property
    def moves_by_itself(self) -> bool:
        return self._kind.is_formula or self.sum or self.lag > 0

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        if not (self.lag or self.sum):
            yield "start", "it is for a var with a `lag` or a `sum`"
        first = (
            re.fullmatch(r"(\w+) *[-+*/] *[\w.]+", self.value)
            if not self.kind.size and not self.type
            else None
        )
        if first and first[1] in scene.vars:
            yield "value", f"it is read as text; for a formula, write var('{first[1]}')"

    def checked(self, value: Any, is_written: bool = False) -> Value:
        """As it is kept: a colour in sRGB, and each number within the range."""
        name, size, _ = self._kind
        if name == "text":
            text = str(value).lower() if isinstance(value, bool) else as_text(value)
            if not isinstance(text, str) or len(text) > LONGEST_TEXT:
                raise ValueError(f"expected text of at most {LONGEST_TEXT:,} letters, not {describe(value)}")
            return text
        if name == "color":
            return self._checked_color(value)
        if size > 1 and not (isinstance(value, list | tuple) and len(value) == size):
            raise ValueError(f"expected {size} numbers, not {describe(value)}")
        parts = [float(x) if isinstance(x, bool) else as_number(x) for x in (value if size > 1 else [value])]
        if (
            is_written
            and self.range
            and not self.sum
            and not all(self.range[0] <= x <= self.range[1] for x in parts)
        ):
            raise ValueError("{} is outside its range of {:g} to {:g}".format(describe(value), *self.range))
        return self.held(parts) if not (is_written and self.sum) else numbers_of(size).value(parts)

    def _checked_color(self, value: object) -> Value:
        try:
            parts = parse_color(value).srgb()
        except ValueError as error:
            raise ValueError(f"{error}{_AS_TEXT * isinstance(value, str)}") from None
        if self._kind.size == 3 and parts[3] != 1:
            raise ValueError("this var has no opacity; to give it one, start it with a colour that has")
        spelled = Spelled(parts[: self._kind.size])
        spelled.word = value if isinstance(value, str) else ""
        return spelled

    def held(self, parts: Iterable[float]) -> Value:
        if self.range:
            parts = [min(max(part, self.range[0]), self.range[1]) for part in parts]
        return numbers_of(self._kind.size).value(parts)


class _Bare(dict[str, object]):
    """The keys of a var that was written as its value alone."""


def _as_mapping(value: object) -> object:
    if value is None:
        raise ValueError("a var needs a value, such as 0")
    return value if isinstance(value, dict | VarParams) else _Bare(value=value)


def _named_well(written: object) -> object:
    for name, var in written.items() if isinstance(written, dict) else ():
        if not re.fullmatch(r"\w+", str(name)) and not (isinstance(var, dict) and IN_INSTANCE in var):
            raise ValueError(f"a var's name is letters, digits and _, not {quoted(name)}")
    return {} if written is None else written


Vars = Annotated[
    dict[str, Annotated[VarParams, BeforeValidator(_as_mapping, Any)]], BeforeValidator(_named_well)
]


def shown(value: Value, form: str = "") -> str:
    """As text. `form` is one of Python's, such as `.1f` or `03d`. With none, a number has up to two decimals."""
    if isinstance(value, str):
        return value
    if isinstance(value, Spelled) and value.word:
        return value.word
    if isinstance(value, tuple):
        return ", ".join(shown(part, form) for part in value)
    layout, digits = match.groups() if (match := _FORMAT.fullmatch(form)) else ("", "")
    if digits:
        return (
            format(round(value), form) if digits == "d" else format(value, form + "f" * digits[-1].isdigit())
        )
    return format(round(value) if round(value, 2).is_integer() else round(value, 2), layout)


def filled(text: str, values: Mapping[str, Value], instance: str = "") -> str:
    """Braces are filled only where they name a var, of the instance that the text is written in."""

    def fill(match: re.Match[str]) -> str:
        name = f"{instance}/{match[1]}".lstrip("/")
        return shown(values[name], match[2] or "") if name in values else match[0]

    return _BRACES.sub(fill, text)


def check_braces(text: str, names: Iterable[str]) -> str | None:
    """What is wrong with the forms that some text asks for, if anything."""
    wrong = [m[0] for m in _BRACES.finditer(text) if m[1] in names and not _FORMAT.fullmatch(m[2] or "")]
    return (
        f"{quoted(wrong[0])} has no such form; try .1f for one decimal, or 03d for three digits"
        if wrong
        else None
    )


def names_in_braces(text: str) -> list[str]:
    return [match[1] for match in _BRACES.finditer(text)]
