"""Run a formula's tree with NumPy."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kinescene.data.points import Probe
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.params.formula.functions import COMPARISONS, FUNCTIONS, LOGIC, Parts, PartWise
from kinescene.params.formula.tree import Node

Evaluator = Callable[[Tick, Any], Parts]
ONLY_IN_LOOKS = "channel() can be read only by the looks of points, such as their color and size"


def evaluator(node: Node) -> Evaluator:
    """A function of the tick and a probe, which is None for a formula of time alone."""
    run = _build(node)

    def quietly(tick: Tick, probe: Probe | None) -> Parts:
        with np.errstate(all="ignore"):
            return run(tick, probe)

    return quietly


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
