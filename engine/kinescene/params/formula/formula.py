"""A checked formula, ready to run on the host or in a shader."""

from collections.abc import Mapping

from kinescene.data.binding import glsl_type
from kinescene.data.tick import Tick
from kinescene.params.formula import tree
from kinescene.params.formula.evaluate import Evaluator, evaluator
from kinescene.params.formula.functions import FUNCTIONS
from kinescene.params.formula.parser import parse
from kinescene.params.formula.phase import wrap_phases, wrapped
from kinescene.params.formula.tree import FormulaError, Node, Varies

_FLOAT32_MAX = 3e38
_PROBE_FIELDS = {"p": "position", "v": "velocity"}


class Formula:
    """`glsl` is an expression of a Probe named `point` and of uniforms named `$0`, `$1`...

    The uniforms are the parts that depend on time alone; `shared` evaluates them in float64.
    """

    def __init__(
        self,
        text: str,
        size: int,
        *,
        flat: bool = False,
        color: bool = False,
        period: float = 0,
        variables: Mapping[str, int] | None = None,
        truth: bool = False,
        on_surface: bool = False,
    ) -> None:
        node, self.variables = parse(text, variables), variables
        _check_names(node, on_surface)
        node = tree.choose(node, tree.number(1), tree.number(0)) if truth and not node.size else node
        self.written_size = node.size
        node = wrap_phases(_fit(node, size, flat, color))
        node = wrapped(node, tree.number(period)) if period else node
        self.text = text
        self.by_point = node.varies == Varies.BY_POINT
        self.signals: set[tuple[str, str]] = {n.detail for n in node.walk() if n.op == "signal"}
        self.channels: set[tuple[str, int]] = {(n.detail, n.size) for n in node.walk() if n.op == "channel"}
        self.evaluate = evaluator(node)
        self.shared: list[tuple[int, Evaluator]] = []
        self.glsl = self._emit(node)

    def _emit(self, node: Node) -> str:
        if node.varies == Varies.NEVER:
            parts = [float(part) for part in evaluator(node)(Tick(), None)]
            if not all(abs(part) < _FLOAT32_MAX for part in parts):
                raise FormulaError("part of the formula is not a finite number; does it divide by zero?")
            return f"{glsl_type(node.size)}({', '.join(map(repr, parts))})"
        if node.varies == Varies.WITH_TIME:
            self.shared.append((max(node.size, 1), evaluator(node)))
            return f"${len(self.shared) - 1}" if node.size else f"(${len(self.shared) - 1} > 0.5)"
        if node.op == "point":
            return f"point.{_PROBE_FIELDS.get(node.detail, node.detail)}"
        if node.op == "surface":  # See shaders/lib/surface_point.glsl.
            return f"surface_point.{node.detail}"
        if node.op == "channel":  # See shaders/render/drawn_points.glsl.
            # A formula works in floats, even on a channel of integers.
            return f"{glsl_type(node.size)}(points_{node.detail}(drawn_point))"
        args = [self._emit(arg) for arg in node.args]
        if node.op in FUNCTIONS:
            return FUNCTIONS[node.op].glsl.format(*args)
        if node.op == "vec":
            return f"vec{node.size}({', '.join(args)})"
        if node.op == "swizzle":
            return f"{args[0]}.{''.join('xyzw'[part] for part in node.detail)}"
        if node.op == "?":
            return "({} ? {} : {})".format(*args)
        return f"(!{args[0]})" if node.op == "!" else f"({args[0]} {node.op} {args[1]})"


def _check_names(node: Node, on_surface: bool) -> None:
    for part in node.walk():
        if part.op == "surface" and not on_surface:
            raise FormulaError(f"'{part.detail}' is known only to a material and to an emitter's mask")
        if on_surface and (part.op == "channel" or (part.op == "point" and part.detail != "p")):
            name = "channel()" if part.op == "channel" else part.detail
            raise FormulaError(f"a surface has no '{name}'; its formulas read p, local, normal and uv")


def _fit(node: Node, size: int, flat: bool, color: bool) -> Node:
    if color and node.size == 3:
        return tree.apply("vec4", node, tree.number(1))
    if flat and (node.size, size) == (2, 3):
        return tree.apply("vec3", node, tree.number(0))
    if node.size != size:
        wanted = "vec3 or vec4" if color else glsl_type(size)
        raise FormulaError(f"the formula gives a {glsl_type(node.size)}, but a {wanted} is needed")
    return node
