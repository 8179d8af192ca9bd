"""The typed tree of a formula, and the rules that build it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from kinescene.data.binding import glsl_type
from kinescene.errors import suggest
from kinescene.params.formula.functions import COMPARISONS, FUNCTIONS, LOGIC, PartWise

MAX_DEPTH = 128


class FormulaError(ValueError):
    """A formula is not valid."""


class Varies(IntEnum):
    NEVER = 0
    WITH_TIME = 1
    BY_POINT = 2


@dataclass(frozen=True, eq=False)
class Node:
    op: str
    size: int  # Parts in the value; 0 is a truth value.
    varies: Varies
    args: tuple["Node", ...] = ()
    detail: Any = None
    depth: int = 1

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()


def number(value: float) -> Node:
    return Node("number", 1, Varies.NEVER, detail=float(value))


def branch(op: str, size: int, args: tuple[Node, ...], detail: Any = None) -> Node:
    depth = 1 + max(arg.depth for arg in args)
    if depth > MAX_DEPTH:
        raise FormulaError(f"the formula nests or chains more than {MAX_DEPTH} operations")
    return Node(op, size, max(arg.varies for arg in args), args, detail, depth)


def widen(node: Node, size: int) -> Node:
    return node if node.size == size else branch("vec", size, (node,))


def swizzle(node: Node, letters: str) -> Node:
    alphabet = "rgba" if letters[0] in "rgba" else "xyzw"
    if len(letters) > 4 or node.size < 2 or any(c not in alphabet[: node.size] for c in letters):
        raise FormulaError(f"a {glsl_type(node.size)} has no part '.{letters}'")
    return branch("swizzle", len(letters), (node,), tuple(map(alphabet.index, letters)))


def choose(condition: Node, yes: Node, no: Node) -> Node:
    if condition.size:
        raise FormulaError("'?' needs a comparison before it")
    size = _common_size("?:", (yes, no))
    return branch("?", size, (condition, widen(yes, size), widen(no, size)))


def apply(name: str, *args: Node) -> Node:
    """Type-check a function or an operator."""
    if name in LOGIC or name == "!":
        if any(arg.size for arg in args):
            raise FormulaError(f"'{name}' works on comparisons, not on numbers")
        return branch(name, 0, args)
    if name in COMPARISONS:
        if any(arg.size != 1 for arg in args):
            raise FormulaError(f"'{name}' compares two numbers; use length() or .x on a vector")
        return branch(name, 0, args)
    if name in ("vec2", "vec3", "vec4"):
        return _vector(int(name[3]), args)
    if name == "atan" and len(args) == 2:
        name = "atan2"
    if name not in FUNCTIONS:
        names = [known for known in FUNCTIONS if known.isalnum()] + ["vec2", "vec3", "vec4"]
        raise FormulaError(f"unknown function '{name}'{suggest(name, names)}")
    function = FUNCTIONS[name]
    if len(args) != function.arity:
        raise FormulaError(f"{name}() takes {function.arity} argument(s), not {len(args)}")
    size = _common_size(name, args)
    if isinstance(function, PartWise):
        return branch(name, size, tuple(widen(arg, size) for arg in args))
    if size not in function.sizes or any(arg.size != size for arg in args):
        raise FormulaError(f"{name}() cannot take {_types(args)}")
    return branch(name, function.result or size, args)


def _vector(size: int, args: tuple[Node, ...]) -> Node:
    total = sum(arg.size for arg in args)
    if not args or any(arg.size == 0 for arg in args) or total not in (1, size):
        raise FormulaError(f"vec{size}() needs {size} parts, but has {total}")
    return branch("vec", size, args)


def _common_size(name: str, args: tuple[Node, ...]) -> int:
    sizes = {arg.size for arg in args}
    if 0 in sizes:
        raise FormulaError(f"'{name}' cannot take a comparison; write (a < b ? 1 : 0)")
    if len(sizes - {1}) > 1:
        raise FormulaError(f"'{name}' cannot combine {_types(args)}")
    return max(sizes)


def _types(args: tuple[Node, ...]) -> str:
    return " and ".join(glsl_type(arg.size) for arg in args)
