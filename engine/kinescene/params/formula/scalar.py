"""Compile a formula of time alone to one Python function of floats, which is ten times as quick as NumPy for so few."""

import math
from collections.abc import Callable
from typing import Any

from kinescene.data.hashing import noise_at
from kinescene.data.tick import Tick
from kinescene.params.formula.functions import COMPARISONS, Parts
from kinescene.params.formula.tree import Node

# Each is the twin of one in `FUNCTIONS`, and takes the names of its arguments.
_CLAMP = "min(max({}, -1.0), 1.0)"
_PART_WISE = {
    **{op: f"{{}} {op} {{}}" for op in ("+", "-", "*", "/", *COMPARISONS)},
    **{
        name: f"{name}({{}})"
        for name in ("sin", "cos", "tan", "exp", "abs", "tanh", "atan", "radians", "degrees")
    },
    **{name: f"{name}({{}}, {{}})" for name in ("atan2", "min", "max")},
    **{name: f"float({name}({{}}))" for name in ("floor", "ceil")},
    **{name: f"{name}({_CLAMP})" for name in ("asin", "acos")},
    "negate": "-{}",
    "sign": "float(({0} > 0) - ({0} < 0))",
    "sqrt": "sqrt(max({}, 0.0))",
    "log": "log(max({}, 1e-30))",
    "round": "float(floor({} + 0.5))",
    "fract": "{0} - floor({0})",
    "pow": "pow(abs({0}), {1}) * (-1 if {0} < 0 and {1} % 2 == 1 else 1)",
    "mod": "{} % {}",
    "step": "float({1} >= {0})",
    "clamp": "min(max({}, {}), {})",
    "mix": "{0} + ({1} - {0}) * {2}",
    "smoothstep": "smoothstep({}, {}, {})",
    "&&": "{} and {}",
    "||": "{} or {}",
    "!": "not {}",
}


def _smoothstep(low: float, high: float, x: float) -> float:
    u = min(max((x - low) / ((high - low) or 1e-20), 0.0), 1.0)
    return u * u * (3 - 2 * u)


_NAMES = {name: getattr(math, name) for name in dir(math) if not name.startswith("_")}
_NAMES |= {"smoothstep": _smoothstep, "noise": noise_at}


class _Writer:
    """Gives each part of each node a variable. No text of the user's goes into the code."""

    def __init__(self) -> None:
        self.lines, self.names = list[str](), dict[str, Any](_NAMES)

    def _set(self, expression: str) -> str:
        self.lines.append(f"    v{len(self.lines)} = {expression}")
        return f"v{len(self.lines) - 1}"

    def _constant(self, value: object) -> str:
        self.names[name := f"c{len(self.names)}"] = value
        return name

    def parts(self, node: Node) -> list[str]:
        op = node.op
        if op == "number":
            return [self._constant(float(node.detail))]
        if op == "time":
            return ["time"]
        if op == "signal":
            return [self._set(f"float(tick.signals(*{self._constant(node.detail)}, time))")]
        args = [self.parts(arg) for arg in node.args]
        if op == "swizzle":
            return [args[0][part] for part in node.detail]
        if op == "vec":
            given = [part for arg in args for part in arg]
            return given * (node.size // len(given))
        if op == "?":
            return [self._set(f"{yes} if {args[0][0]} else {no}") for yes, no in zip(*args[1:])]
        if op == "noise":
            return [self._set(f"noise({', '.join(args[0])})")]
        return [self._set(_PART_WISE[op].format(*each)) for each in zip(*args)]


def compiled(node: Node) -> Callable[[Tick], Parts] | None:
    """None if it has a function that only NumPy has. The function raises wherever a value is not finite."""
    writer = _Writer()
    try:
        result = writer.parts(node)
    except KeyError:
        return None
    # Python's min, max and tests treat a NaN in other ways than NumPy's, so every variable is looked at.
    every = "".join(f"v{number}, " for number in range(len(writer.lines)))
    lines = [
        "def run(tick):",
        "    time = tick.time",
        *writer.lines,
        f"    if not isfinite(sum(({every}))): raise OverflowError",
        f"    return ({', '.join(result)},)",
    ]
    exec("\n".join(lines), writer.names)
    return writer.names["run"]
