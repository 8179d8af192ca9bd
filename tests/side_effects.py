"""Find side effects to the right of && and ||, in the syntax tree that `glslangValidator -i` prints.

Apple's compiler is recorded as evaluating that side whatever the left one gives.
"""

import re
from functools import cache
from typing import NamedTuple

_ASSIGNS = re.compile(r"second child (in)?to first child|(Pre|Post)-(In|De)crement")
_CHANGES_MEMORY = re.compile(r"Atomic|imageStore|imageAtomic|Branch: Kill|EmitVertex")


class Node(NamedTuple):
    line: int
    text: str
    children: list


def _parsed(tree):
    path = [(-1, Node(0, "", []))]
    for line, indent, text in re.findall(r"(?m)^0:(\d+|\? )( +)(\S.*)", tree):
        while path[-1][0] >= len(indent):
            path.pop()
        path[-1][1].children.append(node := Node(int(line) if line.isdigit() else 0, text, []))
        path.append((len(indent), node))
    return path[0][1]


def _all(node):
    yield node
    for child in node.children:
        yield from _all(child)


def _name(node):
    return node.text.split(": ")[1].split(" ")[0]


def lines_with_hidden_side_effects(tree):
    root = _parsed(tree)
    functions = {_name(node): node for node in _all(root) if node.text.startswith("Function Definition")}

    def written(node):
        """The operands that this one operation assigns to."""
        if _ASSIGNS.search(node.text):
            return node.children[:1]
        if node.text.startswith("Function Call"):
            parameters = functions[_name(node)].children[0].children
            return [
                given
                for each, given in zip(parameters, node.children)
                if re.search(r"\( ?(in)?out ", each.text)
            ]
        return []

    def is_local(operand):
        while operand.children and not operand.text.startswith("'"):
            operand = operand.children[0]
        # A stage's output has its interpolation or layout named before the word `out`, or is one of GLSL's own.
        return re.search(r"' \( (temp|in|out|inout) ", operand.text) and not operand.text.startswith("'gl_")

    def reaches_outside(node):
        return _CHANGES_MEMORY.match(node.text) or (
            node.text.startswith("Function Call") and is_impure(_name(node))
        )

    @cache
    def is_impure(name):
        return any(
            reaches_outside(node) or not all(map(is_local, written(node))) for node in _all(functions[name])
        )

    return [
        node.line
        for node in _all(root)
        if node.text.startswith(("logical-and", "logical-or"))
        and any(written(each) or reaches_outside(each) for each in _all(node.children[1]))
    ]
