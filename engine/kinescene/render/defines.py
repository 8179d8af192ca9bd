"""Numbers that are compiled into a shader, several to a binding."""

from functools import lru_cache

from kinescene.data.binding import Binding, Uniforms
from kinescene.data.tick import Tick


class Code(Binding):
    """For `uniform Channel name;`, which it replaces with some GLSL."""

    steady = True

    def __init__(self, code: str) -> None:
        self.signature = self._code = code

    def declare(self, name: str) -> str:
        return self._code

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


@lru_cache(maxsize=512)
def defines(**values: int | str) -> Code:
    """A macro for each. Equal values give the same object, which passes skip."""
    lines = (
        f"#define {name} {value if isinstance(value, str) else int(value)}" for name, value in values.items()
    )
    return Code("\n" + "\n".join(lines) + "\n")
