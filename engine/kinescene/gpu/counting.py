"""Count GL calls."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyglet import gl


@contextmanager
def counting_calls() -> Iterator[Counter[str]]:
    counts: Counter[str] = Counter()
    functions = {name: value for name, value in vars(gl).items() if name[:2] == "gl" and name[2:3].isupper()}

    def counted(name: str) -> Any:
        def call(*arguments: Any) -> Any:
            counts[name] += 1
            return functions[name](*arguments)

        return call

    vars(gl).update({name: counted(name) for name in functions})
    try:
        yield counts
    finally:
        vars(gl).update(functions)
