"""Run a formula's tree: with NumPy, or in plain floats if it depends on time alone."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from kinescene.data.points import Probe
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.params.formula.functions import COMPARISONS, FUNCTIONS, LOGIC, Parts, PartWise
from kinescene.params.formula.scalar import compiled
from kinescene.params.formula.tree import Node, Varies

Evaluator = Callable[[Tick, Any], Parts]
ONLY_IN_LOOKS = "channel() can be read only by the looks of points, such as their color and size"


def evaluator(node: Node) -> Evaluator:
    """A function of the tick and a probe, which is None for a formula of time alone."""
    run = _build(node)

    def quietly(tick: Tick, probe: Probe | None) -> Parts:
        with np.errstate(all="ignore"):
            return run(tick, probe)

    in_floats = cache(partial(compiled, node))

    def of_time_alone(tick: Tick, probe: Probe | None) -> Parts:
        try:
            if function := in_floats():
                return function(tick)
        except (ArithmeticError, ValueError, TypeError):  # NumPy says what 1 / 0 and the like come to.
            pass
        return quietly(tick, probe)

    return of_time_alone if node.varies == Varies.WITH_TIME else quietly


def _unreadable(tick: Tick, probe: Probe) -> Parts:
    raise KinesceneError(ONLY_IN_LOOKS)


def _build(node: Node) -> Evaluator:
    op, detail = node.op, node.detail
    if op == "number":
        return lambda tick, probe: (detail,)
    if op == "time":
        return lambda tick, probe: (tick.time,)
    if op == "signal":
        return lambda tick, probe: (tick.signals(detail[0], detail[1], tick.time),)
    if op == "channel":
        return _unreadable
    if op == "surface":
        return lambda tick, probe: tuple(getattr(probe, detail).T)
    if op == "point":
        if node.size == 1:
            return lambda tick, probe: (getattr(probe, detail),)
        field = "position" if detail == "p" else "velocity"
        return lambda tick, probe: tuple(getattr(probe, field).T)
    args = [_build(arg) for arg in node.args]
    combine = _combiner(node)
    return lambda tick, probe: combine(*[arg(tick, probe) for arg in args])


def _combiner(node: Node) -> Callable[..., Parts]:
    op = node.op
    if op == "swizzle":
        return lambda value: tuple(value[part] for part in node.detail)
    if op == "vec":
        copies = node.size // sum(arg.size for arg in node.args)
        return lambda *values: sum(values, ()) * copies
    if op == "?":
        return lambda test, yes, no: tuple(np.where(test[0], a, b) for a, b in zip(yes, no))
    if op in FUNCTIONS and not isinstance(FUNCTIONS[op], PartWise):
        return FUNCTIONS[op].numpy
    each = FUNCTIONS[op].numpy if op in FUNCTIONS else (COMPARISONS | LOGIC).get(op, np.logical_not)
    return lambda *values: tuple(map(each, *values))
