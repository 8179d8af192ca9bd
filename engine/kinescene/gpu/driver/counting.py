"""Count GL calls, or leave out those that give the GPU work."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any

from pyglet import gl

from kinescene.gpu.driver import hot

# How the names of the calls begin.
PASSES, COPIES = ("glDispatch", "glDrawArrays", "glDrawElements"), ("glCopy", "glBlit", "glClearBuffer")


@contextmanager
def counting_calls() -> Iterator[Counter[str]]:
    counts: Counter[str] = Counter()

    def counted(name: str, function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            counts[name] += 1
            return function(*arguments)

        return call

    with _wrapped(counted):
        yield counts


def without_gpu_work() -> AbstractContextManager[None]:
    """What is left of a frame is its cost to the host. A scene that steps meanwhile is spoilt."""
    # The rest become new objects too, by which a pass list knows to write its tapes again.
    return _wrapped(
        lambda name, function: (
            (lambda *arguments: None) if name.startswith(PASSES + COPIES) else partial(function)
        )
    )


@contextmanager
def _wrapped(wrap: Callable[[str, Any], Any]) -> Iterator[None]:
    functions = [
        (module, name, function)
        for module in (gl, hot)
        for name, function in vars(module).items()
        if name[:2] == "gl" and name[2:3].isupper()
    ]
    for module, name, function in functions:
        setattr(module, name, wrap(name, function))
    try:
        yield
    finally:
        for module, name, function in functions:
            setattr(module, name, function)
