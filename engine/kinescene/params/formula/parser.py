"""From the text of a formula to its typed tree."""

import re
from collections.abc import Mapping

from kinescene.data.event import CARRIED, DETAILS
from kinescene.errors import quoted, suggest
from kinescene.params.formula import tree
from kinescene.params.formula.functions import (
    CONSTANTS,
    MOUSE_SIGNALS,
    MUSIC_SIGNALS,
    NAMED_SIGNALS,
    POINT_VARIABLES,
    SURFACE_VARIABLES,
)
from kinescene.params.formula.tree import FormulaError, Node, Varies
from kinescene.params.placement import OUTERMOST

MAX_LENGTH = 4000
MAX_NESTING = 64

_TOKEN = re.compile(
    r"""\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|"[^"]*"|'[^']*'|[<>=!]=|&&|\|\||\*\*|\S)""",
    re.ASCII,
)
_PRECEDENCE = {
    op: level
    for level, ops in enumerate(("||", "&&", "== !=", "< <= > >=", "+ -", "* / %"), start=1)
    for op in ops.split()
}
_NAMES = ("t", "speed", *CONSTANTS, *POINT_VARIABLES, *MUSIC_SIGNALS, *MOUSE_SIGNALS)
_FIELDS = {"event": CARRIED | dict.fromkeys(DETAILS, 1), "sensor": {"count": 1, "center": 3, "velocity": 3}}
_HINTS = {"^": "; write pow(x, y)", "**": "; write pow(x, y)", ",": "; decimals take a point, as in 0.5"} | {
    "=": "; to compare, write ==",
    "and": "; write &&",
    "or": "; write ||",
}


def parse(text: str, variables: Mapping[str, int] | None = None) -> Node:
    """`variables` has the parts of each var, or 0 for text."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    parser = _Parser(text, {} if variables is None else variables)
    node = parser.expression()
    parser.expect("")
    return node


class _Parser:
    """Precedence climbing over GLSL's operators."""

    def __init__(self, text: str, variables: Mapping[str, int]) -> None:
        self.variables, self.placement = variables, getattr(variables, "placement", OUTERMOST)
        self.tokens = [(match[1], match.start(1)) for match in _TOKEN.finditer(text)] + [("", len(text))]
        self.cursor = 0
        self.nesting = 0

    @property
    def token(self) -> str:
        return self.tokens[self.cursor][0]

    def take(self) -> str:
        if not self.token:
            raise self.unexpected()
        self.cursor += 1
        return self.tokens[self.cursor - 1][0]

    def accept(self, token: str) -> bool:
        found = self.token == token
        self.cursor += found
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"; expected '{token}'" if token else "")

    def unexpected(self, hint: str = "") -> FormulaError:
        token, column = self.tokens[self.cursor]
        if not token:
            return FormulaError(f"the formula ends too soon{hint}")
        return FormulaError(f"unexpected '{token}' at character {column + 1}{_HINTS.get(token, hint)}")

    def expression(self) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise FormulaError(f"the formula nests more than {MAX_NESTING} deep")
        node = self.binary(1)
        if self.accept("?"):
            yes = self.expression()
            self.expect(":")
            node = tree.choose(node, yes, self.expression())
        self.nesting -= 1
        return node

    def binary(self, lowest: int) -> Node:
        node = self.unary()
        while (level := _PRECEDENCE.get(self.token, 0)) >= lowest:
            op = self.take()
            node = tree.apply("mod" if op == "%" else op, node, self.binary(level + 1))
        return node

    def unary(self) -> Node:
        prefixes = []
        while self.token in ("-", "+", "!"):
            prefixes.append(self.take())
        node = self.primary()
        while self.accept("."):
            node = tree.swizzle(node, self.take())
        for prefix in reversed(prefixes):
            if prefix != "+":
                node = tree.apply("negate" if prefix == "-" else "!", node)
        return node

    def primary(self) -> Node:
        if self.accept("("):
            node = self.expression()
            self.expect(")")
            return node
        if re.match(r"\.?[0-9]", self.token):
            return tree.number(float(self.take()))
        if not re.match(r"[A-Za-z_]", self.token):
            raise self.unexpected()
        name = self.take()
        if name in self.variables and self.token != "(" and name not in _NAMES:
            raise FormulaError(f"unknown name '{name}'; for the var, write var('{name}')")
        return self.call(name) if self.accept("(") else self.as_seen(name, _variable(name))

    def as_seen(self, name: str, node: Node) -> Node:
        """In an instance, a formula reads the scene's places and velocities in that instance's own frame."""
        if not self.placement or node.varies != Varies.WITH_TIME:
            return node
        scale = tree.number(1 if name == "direction" else self.placement.scale)
        if name == "speed":
            return tree.apply("/", node, scale)
        if name not in ("mouse", "position", "center", "velocity", "direction"):
            return node
        origin, *axes = (_signal("frame", f"{self.placement.name}.{row}", 3) for row in range(4))
        arm = node if name in ("velocity", "direction") else tree.apply("-", node, origin)
        return tree.apply("/", tree.apply("vec3", *(tree.apply("dot", arm, axis) for axis in axes)), scale)

    def call(self, name: str) -> Node:
        if name in NAMED_SIGNALS:
            written = self.quoted_name(name)
            return _signal(name, written if name == "track" else self.placement.named(written))
        if name in _FIELDS:
            owner, fields = self.quoted_name(name), _FIELDS[name]
            if not self.accept(".") or self.token not in fields:
                raise FormulaError(f"{name}() needs one of .{', .'.join(fields)} after it")
            field = self.take()
            return self.as_seen(field, _signal(name, f"{self.placement.named(owner)}.{field}", fields[field]))
        if name == "var":
            return self.variable(self.quoted_name(name))
        if name == "channel":
            return self.channel()
        if name == "band":
            band = self.take()
            if band not in tuple("01234567"):
                raise FormulaError("band() takes a whole number from 0 to 7")
            self.expect(")")
            return _signal("music", f"band{band}")
        args = [self.expression()]
        while self.accept(","):
            args.append(self.expression())
        self.expect(")")
        return tree.apply(name, *args)

    def variable(self, name: str) -> Node:
        if name not in self.variables:
            hint = suggest(name, self.variables) or "; list it under vars"
            hint += ", and give it a value where the instance is placed" * (
                bool(self.placement) and "list" in hint
            )
            raise FormulaError(f"no var is named {quoted(name)}{hint}")
        if not self.variables[name]:
            raise FormulaError(f"the var {quoted(name)} is text, which formulas cannot read")
        return _signal("var", f"{self.placement.name}/{name}".lstrip("/"), self.variables[name])

    def channel(self) -> Node:
        name = self.take()
        size = self.take() if self.accept(",") else "1"
        if not re.fullmatch(r"""['"][A-Za-z]\w*['"]""", name, re.ASCII) or size not in ("1", "2", "3", "4"):
            raise FormulaError("write channel('heat'), or for one of several parts channel('tint', 3)")
        self.expect(")")
        return Node("channel", int(size), Varies.BY_POINT, detail=name[1:-1])

    def quoted_name(self, function: str) -> str:
        if len(self.token) < 2 or self.token[0] not in "'\"":
            raise FormulaError(f"{function}() takes a name in quotes, as in {function}('level')")
        name = self.take()[1:-1]
        self.expect(")")
        return name


def _signal(kind: str, name: str, size: int = 1) -> Node:
    """A vector, a var, or anything that an event carries, is a signal for each part: `name.0` and so on."""
    names = [f"{name}.{part}" for part in range(size)] if size > 1 or kind in ("event", "var") else [name]
    parts = [Node("signal", 1, Varies.WITH_TIME, detail=(kind, each)) for each in names]
    return tree.apply(f"vec{size}", *parts) if size > 1 else parts[0]


def _variable(name: str) -> Node:
    if name == "t":
        return Node("time", 1, Varies.WITH_TIME)
    if name in CONSTANTS:
        return tree.number(CONSTANTS[name])
    if name in POINT_VARIABLES:
        return Node("point", POINT_VARIABLES[name], Varies.BY_POINT, detail=name)
    if name in SURFACE_VARIABLES:
        return Node("surface", SURFACE_VARIABLES[name], Varies.BY_POINT, detail=name)
    if name == "speed":
        return tree.apply("length", _variable("v"))
    if name in MUSIC_SIGNALS:
        return _signal("music", name)
    if name in MOUSE_SIGNALS:
        return _signal("mouse", name, MOUSE_SIGNALS[name])
    if name.lower() in ("nan", "inf", "infinity"):
        raise FormulaError(f"'{name}' is not a finite number")
    raise FormulaError(f"unknown name '{name}'{suggest(name, (*_NAMES, *SURFACE_VARIABLES))}")
