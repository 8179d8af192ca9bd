"""Groups of uniforms that are declared once, for Python and for GLSL."""

import re
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import ClassVar, dataclass_transform, get_args, get_origin, get_type_hints

import numpy as np

from kinescene.data.binding import Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError

_UNCHANGING = {float, int, bool, tuple}
_LETTERS = {float: "", int: "i", bool: "b"}
# The reserved words that one might name a field.
GLSL_WORDS = set(
    re.findall(
        r"\w+",
        "active attribute buffer centroid common const default filter fixed flat half input layout long out output "
        "partition patch precision sample shared short smooth static switch uniform",
    )
)


@dataclass_transform(frozen_default=True)
class Struct(Binding):
    """Subclass it with fields of float, int or bool, or tuples of two to four of one of them.

    A shader that declares `uniform Spring spring;` gets a GLSL struct of the same name and fields, and a NumPy
    twin gets the object itself.
    """

    _glsl_types: ClassVar[dict[str, str]]
    _whole_fields: ClassVar[list[str]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)
        hints = get_type_hints(cls)
        names = [field.name for field in fields(cls) if field.name != "signature"]  # type: ignore[arg-type]
        cls._glsl_types = {name: _glsl_type(f"{cls.__name__}.{name}", hints[name]) for name in names}
        cls._whole_fields = [name for name, kind in cls._glsl_types.items() if kind.startswith("i")]
        if taken := GLSL_WORDS.intersection(names):
            raise KinesceneError(f"{cls.__name__}.{min(taken)}: GLSL keeps that word for itself")
        cls.signature = repr((cls.__name__, cls._glsl_types))

    def __post_init__(self) -> None:
        for name in self._whole_fields:
            if type(value := getattr(self, name)) is not int and np.any(np.mod(value, 1)):
                raise KinesceneError(f"{type(self).__name__}.{name} takes whole numbers, not {value!r}")

    @property
    def steady(self) -> bool:  # type: ignore[override]
        """Not if a list or an array stands in for a tuple."""
        return _UNCHANGING.issuperset(map(type, vars(self).values()))

    def declare(self, name: str) -> str:
        kind, types = type(self).__name__, self._glsl_types
        members = " ".join(f"{each} {field};" for field, each in types.items())
        return f"\n#ifndef STRUCT_{kind}\n#define STRUCT_{kind}\nstruct {kind} {{ {members} }};\n#endif\nuniform {kind} {name};"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        try:
            return _named(self, name)
        except TypeError:  # An array, which has no hash, stands in for a tuple.
            return _named.__wrapped__(self, name)


@lru_cache(maxsize=256)
def _named(struct: Struct, name: str) -> Uniforms:
    """Equal structs give the very same values, which a program then does not send again."""
    return {f"{name}.{field}": value for field, value in vars(struct).items()}


def _glsl_type(label: str, hint: object) -> str:
    if isinstance(hint, type) and hint in _LETTERS:
        return hint.__name__
    parts = get_args(hint) if get_origin(hint) is tuple else ()
    if not 2 <= len(parts) <= 4 or len(set(parts)) > 1 or parts[0] not in _LETTERS:
        raise KinesceneError(
            f"{label} must be a float, int or bool, or a tuple of two to four of one of them"
        )
    return f"{_LETTERS[parts[0]]}vec{len(parts)}"
