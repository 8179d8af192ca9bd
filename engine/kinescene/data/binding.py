"""Values that bring their own GLSL to a shader."""

from collections.abc import Hashable
from typing import Any

from kinescene.data.tick import Tick


class Binding:
    """Stands in for a line such as `uniform Points others;` with generated uniforms and functions."""

    # Bindings with equal signatures declare the same code, and so share a program.
    signature: Hashable

    def declare(self, name: str) -> str:
        raise NotImplementedError

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        raise NotImplementedError


def glsl_type(size: int) -> str:
    return ("bool", "float", "vec2", "vec3", "vec4")[size]


class Constant(Binding):
    """A bool or int that is compiled in, for `uniform Constant name;`. Each value builds its own program."""

    def __init__(self, value: bool | int) -> None:
        self.value = value
        self.signature = str(value).lower()

    def declare(self, name: str) -> str:
        return f"const {'bool' if isinstance(self.value, bool) else 'int'} {name} = {self.signature};"

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return {}


FLAGS = (Constant(False), Constant(True))  # Index it with a bool.
