"""The functions and operators of formulas, each in NumPy and in GLSL.

In NumPy a value is a tuple of its parts, and each part is a number or an array with a row a point.
Where GLSL leaves a result undefined, both versions define the same one (see lib/formula.glsl).
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinescene.data.hashing import noise

Parts = tuple[Any, ...]


@dataclass(frozen=True)
class PartWise:
    """Works on each part alone; a number among vectors is spread over their parts."""

    arity: int
    numpy: Callable[..., Any]
    glsl: str


@dataclass(frozen=True)
class Geometric:
    """Works on whole vectors of one size, and gives `result` parts (None: as many as it takes)."""

    arity: int
    numpy: Callable[..., Parts]
    glsl: str
    result: int | None
    sizes: tuple[int, ...] = (1, 2, 3, 4)


def _smoothstep(low: Any, high: Any, x: Any) -> Any:
    u = np.clip(np.divide(x - low, np.where(high == low, 1e-20, high - low)), 0, 1)
    return u * u * (3 - 2 * u)


def _power(x: Any, y: Any) -> Any:
    return np.power(np.abs(x), y) * np.where((x < 0) & (np.mod(y, 2) == 1), -1, 1)


def _dot(a: Parts, b: Parts) -> Any:
    return sum(x * y for x, y in zip(a, b))


def _length(a: Parts) -> Any:
    return np.sqrt(_dot(a, a))


def _normalize(a: Parts) -> Parts:
    size = np.maximum(_length(a), 1e-15)
    return tuple(x / size for x in a)


def _cross(a: Parts, b: Parts) -> Parts:
    return tuple(a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))


def _hsv(color: Parts) -> Parts:
    hue, saturation, value = color
    pure = (np.clip(np.abs(np.mod(hue + shift, 1) * 6 - 3) - 1, 0, 1) for shift in (1, 2 / 3, 1 / 3))
    return tuple(value * (1 + saturation * (part - 1)) for part in pure)


FUNCTIONS: dict[str, PartWise | Geometric] = {
    "+": PartWise(2, operator.add, "({} + {})"),
    "-": PartWise(2, operator.sub, "({} - {})"),
    "*": PartWise(2, operator.mul, "({} * {})"),
    "/": PartWise(2, np.divide, "({} / {})"),
    "negate": PartWise(1, operator.neg, "(- {})"),
    **{
        name: PartWise(1, getattr(np, name), name + "({})")
        for name in ("sin", "cos", "tan", "exp", "abs", "sign", "floor", "ceil", "radians", "degrees")
    },
    "tanh": PartWise(1, np.tanh, "tanh(clamp({}, -15.0, 15.0))"),
    "asin": PartWise(1, lambda x: np.arcsin(np.clip(x, -1, 1)), "asin(clamp({}, -1.0, 1.0))"),
    "acos": PartWise(1, lambda x: np.arccos(np.clip(x, -1, 1)), "acos(clamp({}, -1.0, 1.0))"),
    "atan": PartWise(1, np.arctan, "atan({})"),
    "atan2": PartWise(2, np.arctan2, "formula_atan({}, {})"),
    "sqrt": PartWise(1, lambda x: np.sqrt(np.maximum(x, 0)), "sqrt(max({}, 0.0))"),
    "log": PartWise(1, lambda x: np.log(np.maximum(x, 1e-30)), "log(max({}, 1e-30))"),
    "round": PartWise(1, lambda x: np.floor(x + 0.5), "floor({} + 0.5)"),
    "fract": PartWise(1, lambda x: x - np.floor(x), "fract({})"),
    "pow": PartWise(2, _power, "formula_pow({}, {})"),
    "mod": PartWise(2, np.mod, "formula_mod({}, {})"),
    "min": PartWise(2, np.minimum, "min({}, {})"),
    "max": PartWise(2, np.maximum, "max({}, {})"),
    "step": PartWise(2, lambda edge, x: (x >= edge) * 1.0, "step({}, {})"),
    "clamp": PartWise(3, lambda x, a, b: np.minimum(np.maximum(x, a), b), "min(max({}, {}), {})"),
    "mix": PartWise(3, lambda a, b, u: a + (b - a) * u, "mix({}, {}, {})"),
    "smoothstep": PartWise(3, _smoothstep, "formula_smoothstep({}, {}, {})"),
    "length": Geometric(1, lambda a: (_length(a),), "length({})", 1),
    "distance": Geometric(2, lambda a, b: (_length(tuple(map(operator.sub, a, b))),), "distance({}, {})", 1),
    "dot": Geometric(2, lambda a, b: (_dot(a, b),), "dot({}, {})", 1),
    "cross": Geometric(2, _cross, "cross({}, {})", 3, (3,)),
    "normalize": Geometric(1, _normalize, "unit({})", None),
    "noise": Geometric(1, lambda a: (noise(*a),), "value_noise({})", 1, (1, 2, 3)),
    "hsv": Geometric(1, _hsv, "formula_hsv({})", 3, (3,)),
}

COMPARISONS: dict[str, Callable[..., Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
LOGIC: dict[str, Callable[..., Any]] = {"&&": np.logical_and, "||": np.logical_or}

PERIODS = {"sin": math.tau, "cos": math.tau, "tan": math.tau, "fract": 1.0, "noise": 256.0}
CONSTANTS = {"pi": math.pi, "tau": math.tau}
POINT_VARIABLES = {"p": 3, "v": 3, "age": 1, "seed": 1, "life": 1}
SURFACE_VARIABLES = {"normal": 3, "uv": 2, "local": 3}  # With `p`, for a material or an emitter's mask.
# Functions of a quoted name, whose values the running scene supplies.
NAMED_SIGNALS = ("input", "track", "since", "state")
MUSIC_SIGNALS = ("loudness", "bass", "mid", "treble", "onset", "beat", "phase")
MOUSE_SIGNALS = {"mouse": 3, "mouse_screen": 2, "mouse_down": 1}
