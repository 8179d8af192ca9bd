"""Keep periodic functions of time accurate on a float32 GPU.

After days, `p.y + t` has no digits left for `p.y`. So `sin(p.y + t)` becomes
`sin(p.y + mod(t, tau))`, whose time part the host works out in float64.
"""

from kinescene.params.formula import tree
from kinescene.params.formula.functions import PERIODS
from kinescene.params.formula.tree import Node, Varies


def wrap_phases(node: Node) -> Node:
    if node.varies != Varies.BY_POINT or not node.args:
        return node
    args = [wrap_phases(arg) for arg in node.args]
    period = tree.number(PERIODS[node.op]) if node.op in PERIODS else None
    if node.op == "mod" and args[1].varies != Varies.BY_POINT:
        period = args[1]
    if node.op == "hsv":  # Only the hue is periodic.
        local, shared = _split(args[0])
        if shared.varies == Varies.WITH_TIME:
            hue = tree.apply("fract", tree.swizzle(shared, "x"))
            args[0] = tree.apply("+", local, tree.apply("vec3", hue, tree.swizzle(shared, "yz")))
    if period is not None:
        args[0] = wrapped(args[0], period)
    return tree.branch(node.op, node.size, tuple(args), node.detail)


def wrapped(node: Node, period: Node) -> Node:
    """The same but for a whole number of periods."""
    local, phase = _split(node)
    return (
        tree.apply("+", local, tree.apply("mod", phase, period)) if phase.varies == Varies.WITH_TIME else node
    )


def _split(node: Node) -> tuple[Node, Node]:
    """Two terms that add up to `node`, the second the same for every point."""
    zero = tree.widen(tree.number(0), node.size)
    if node.varies != Varies.BY_POINT:
        return zero, node
    if node.op in ("+", "-", "negate", "vec", "swizzle"):
        halves = list(zip(*map(_split, node.args)))
    elif node.op in ("*", "/") and node.args[1].varies != Varies.BY_POINT:
        halves = [(half, node.args[1]) for half in _split(node.args[0])]
    elif node.op == "*" and node.args[0].varies != Varies.BY_POINT:
        halves = [(node.args[0], half) for half in _split(node.args[1])]
    else:
        return node, zero
    local, shared = (tree.branch(node.op, node.size, args, node.detail) for args in halves)
    return local, shared
