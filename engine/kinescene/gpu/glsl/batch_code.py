"""Turn a shader's uniforms into variables that it loads from a table, with a row for each member of a batch. No GL."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from kinescene.gpu.glsl.declarations import UNIFORM, declared_uniforms

_SCALARS = {"vec": "float", "ivec": "int", "uvec": "uint", "bvec": "bool"}
# Each type that a table can hold, with the type and the number of its parts.
PARTS = {scalar: (scalar, 1) for scalar in _SCALARS.values()}
PARTS |= {f"{vector}{size}": (scalar, size) for vector, scalar in _SCALARS.items() for size in (2, 3, 4)}


class Columns(NamedTuple):
    """The words of a row that stand in for one uniform."""

    replaced: str  # The uniform's name, or "" if its declaration stays.
    declaration: str
    variables: tuple[tuple[str, str], ...]  # The GLSL name and type of each value, in order.


def columns_of(replaced: str, **types: str) -> Columns:
    return Columns(
        replaced, " ".join(f"{kind} {name};" for name, kind in types.items()), tuple(types.items())
    )


def columns_of_binding(name: str, declaration: str) -> Columns | None:
    """None if it declares more than numbers."""
    structs = dict(re.findall(r"struct (\w+) \{([^}]*)\}", declaration))
    variables: list[tuple[str, str]] = []
    for uniform in declared_uniforms(declaration):
        fields = re.findall(r"(\w+) (\w+);", structs.get(uniform.type, ""))
        variables += [(f"{uniform.name}.{field}", kind) for kind, field in fields] or [
            (uniform.name, uniform.type)
        ]
    if all(kind in PARTS for _, kind in variables):
        return Columns(name, declaration.replace("uniform ", ""), tuple(variables))
    return None


@lru_cache(maxsize=256)
def movable_uniforms(code: str) -> dict[str, str]:
    """The type of each that has only one, and whose statement has no array and no first value."""
    types: dict[str, set[str]] = {}
    for statement in UNIFORM.finditer(code):
        is_plain = re.fullmatch(r"[\w\s,]+", statement[2])
        for uniform in declared_uniforms(statement[0]):
            types.setdefault(uniform.name, set()).add(uniform.type if is_plain else "")
    return {name: min(kinds) for name, kinds in types.items() if len(kinds) == 1 and min(kinds)}


def with_table(code: str, row: Sequence[Columns]) -> str:
    """The code, after the row's variables and `engineLoadRow(k)`, which sets them. Each line keeps its number."""
    loads, words = [], 0
    for name, kind in (variable for columns in row for variable in columns.variables):
        scalar, size = PARTS[kind]
        parts = [f"engineWords{word // 4}.{'xyzw'[word % 4]}" for word in range(words, words + size)]
        words += size
        parts = [f"intBitsToFloat({part})" for part in parts] if scalar == "float" else parts
        loads.append(f"{name} = {kind}({', '.join(parts)});")
    texels = -(-words // 4)
    fetches = [
        f"ivec4 engineWords{k} = texelFetch(engineRows, {texels} * engineRow + {k});" for k in range(texels)
    ]
    lines = [
        *dict.fromkeys(columns.declaration for columns in row),
        "uniform isamplerBuffer engineRows;",
        f"void engineLoadRow(int engineRow) {{ {' '.join(fetches + loads)} }}",
        _without_uniforms(code, {columns.replaced for columns in row}),
    ]
    return "\n".join(lines)


def _without_uniforms(code: str, names: Collection[str]) -> str:
    def rest_of(statement: re.Match[str]) -> str:
        variables = list(map(str.strip, statement[2].split(",")))
        kept = [name for name in variables if name not in names]
        if kept == variables:
            return statement[0]
        return f"uniform {statement[1]} {', '.join(kept)};" * bool(kept) + "\n" * statement[0].count("\n")

    return UNIFORM.sub(rest_of, code)


def with_entry_renamed(code: str, entry: str) -> str:
    """So that the batch's own function of that name can load a row, and then call it as `engineRunMember`."""
    return re.sub(rf"\b{entry}(?=\s*\()", "engineRunMember", code)


def padded(rows: Sequence[bytes]) -> bytes:
    """Rows of one length, as a table, in which each begins a texel."""
    padding = bytes(-len(rows[0]) % 16)
    return padding.join([*rows, b""])
