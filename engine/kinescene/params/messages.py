"""Turn pydantic's errors into problems with a file, a line and plain words."""

import re

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from kinescene.data.nodes import key_text, locate
from kinescene.data.scalars import describe
from kinescene.errors import Problem, suggest
from kinescene.params.values import Context

_QUOTED = r"'([^']*)'"
_BOUNDS = {
    "greater_than": "above",
    "greater_than_equal": "at least",
    "less_than": "below",
    "less_than_equal": "at most",
}
_EXPECTED = {
    "model": "a mapping of keys and values",
    "dict": "a mapping of keys and values",
    "list": "a list",
    "tuple": "a list",
    "bool": "true or false",
    "string": "text",
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
}


def problems_from(error: ValidationError, data: object, context: Context) -> list[Problem]:
    problems = []
    for detail in error.errors():
        path = detail["loc"]
        place, holder = locate(data, path)
        if detail["type"] == "extra_forbidden":
            message = f"unknown key{suggest(path[-1], context.known_keys.get(id(holder), ()))}"
            if str(path[-1]).endswith(")"):
                message = "unknown key; inside { }, a formula that has a comma needs quotes"
        else:
            message = plain_message(detail)
        problems.append(Problem(place, key_text(path), message))
    return problems


def plain_message(detail: ErrorDetails) -> str:
    kind, given, facts = detail["type"], detail.get("input"), detail.get("ctx", {})
    if kind == "value_error":
        return str(facts["error"])
    if kind == "missing":
        return "this key is required"
    if kind in _BOUNDS:
        return f"must be {_BOUNDS[kind]} {next(iter(facts.values())):,.12g}, not {describe(given)}"
    if kind == "literal_error":
        return f"{describe(given)} is not a choice{suggest(given, re.findall(_QUOTED, facts['expected']))}"
    if expected := _EXPECTED.get(kind.split("_")[0]):
        is_braced = expected == "text" and isinstance(given, dict) and list(given.values()) == [None]
        return (
            f"expected {expected}, not {describe(given)}"
            + "; text that starts with { needs quotes" * is_braced
        )
    return str(detail["msg"][0].lower() + detail["msg"][1:]).replace(" after validation", "")
