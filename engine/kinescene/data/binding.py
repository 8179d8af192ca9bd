"""Values that bring their own GLSL to a shader."""

from collections.abc import Hashable, Sequence
from typing import Protocol, TypeAlias

from kinescene.data.arrays import Array
from kinescene.data.points import Points
from kinescene.data.table import Table
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick


class Picture(Protocol):
    """Pixels on the GPU, for a `sampler2D`."""

    @property
    def size(self) -> tuple[int, int]: ...


class OnDevice(Protocol):
    """Any other texture of the engine's."""

    @property
    def handle(self) -> tuple[int, ...]: ...


# What a shader's uniform can be given.
Uniform: TypeAlias = (
    "float | Sequence[object] | Array | Binding | Points | Texture | Table | Picture | OnDevice | None"
)
Uniforms: TypeAlias = dict[str, Uniform]


class Binding:
    """Stands in for a line such as `uniform Points others;` with generated uniforms and functions."""

    # Bindings with equal signatures declare the same code, and so share a program.
    signature: Hashable
    # True if `uniforms` always gives the same. Otherwise a recorded pass asks again at each call.
    steady: bool = False
    is_the_scenes: bool = False  # One object serves every effect, so the calls of a batch can share it.
    set_number: int | None = None  # A set's. A pass is recorded for the very sets that it reads.

    def declare(self, name: str) -> str:
        raise NotImplementedError

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        """It must not change a dict that it has given, as a pass skips one that it has already taken."""
        raise NotImplementedError


def glsl_type(size: int) -> str:
    return ("bool", "float", "vec2", "vec3", "vec4")[size]


class Constant(Binding):
    """A bool or int that is compiled in, for `uniform Constant name;`. Each value builds its own program."""

    steady = True

    def __init__(self, value: bool | int) -> None:
        self.value = value
        self.signature = str(value).lower()

    def declare(self, name: str) -> str:
        return f"const {'bool' if isinstance(self.value, bool) else 'int'} {name} = {self.signature};"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


class Switch(Constant):
    """The same for `#if`, so that what is switched off declares no samplers."""

    def declare(self, name: str) -> str:
        return f"\n#define {name} {int(self.value)}\n"


# Index them with a bool.
FLAGS = (Constant(False), Constant(True))
SWITCHES = (Switch(False), Switch(True))
