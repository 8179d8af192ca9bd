"""Count GL calls."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyglet import gl

from kinescene.gpu.driver import hot


@contextmanager
def counting_calls() -> Iterator[Counter[str]]:
    counts: Counter[str] = Counter()
    functions = [
        (module, name, function)
        for module in (gl, hot)
        for name, function in vars(module).items()
        if name[:2] == "gl" and name[2:3].isupper()
    ]

    def counted(name: str, function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            counts[name] += 1
            return function(*arguments)

        return call

    for module, name, function in functions:
        setattr(module, name, counted(name, function))
    try:
        yield counts
    finally:
        for module, name, function in functions:
            setattr(module, name, function)
