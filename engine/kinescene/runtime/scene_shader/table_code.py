"""Rewrite a force's or collider's GLSL to fetch its uniforms from a table, so that many can share one copy."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.texture import Texture
from kinescene.errors import KinesceneError
from kinescene.gpu.glsl.declarations import UNIFORM, Uniform, declared_uniforms
from kinescene.gpu.glsl.source import outside_braces, own_part

_NUMERIC = re.compile(r"(float|int|uint|bool)|([iub]?)vec([234])|mat([234])")
_SAMPLING = r"\b(texture|textureLod|texelFetch|textureSize)\s*\(\s*({})\s*,"
_READS = {"f": "intBitsToFloat({})", "i": "{}", "u": "uint({})", "b": "({} != 0)"}
_STORED_AS = {"f": np.float32, "i": np.int32, "u": np.uint32, "b": np.int32}


@dataclass(frozen=True)
class _Field:
    uniform: Uniform
    letter: str  # f, i, u or b.
    parts: int  # In one element.
    first: int  # Its place among a member's words.

    @property
    def end(self) -> int:
        return self.first + self.parts * (self.uniform.length or 1)


def can_share(code: str) -> bool:
    """False where what is declared, or when it is read, cannot be told from the text."""
    own = own_part(code)
    globals_ = re.sub(r"\bconst\b[^;]*;|#define.*", "", outside_braces(own))
    return (
        not re.search(r"#\s*if", own)
        and "=" not in globals_
        and all(
            uniform.length is None
            if uniform.is_sampler
            else _NUMERIC.fullmatch(uniform.type) and uniform.length != 0
            for uniform in declared_uniforms(own)
        )
    )


def picture_names(code: str) -> set[str]:
    """The samplers that are only ever sampled, and so could as well be pictures in a table."""
    names = [uniform.name for uniform in declared_uniforms(own_part(code)) if uniform.type == "sampler2D"]
    return {
        name
        for name in names
        if len(re.findall(rf"\b{name}\b", code)) == 1 + len(re.findall(_SAMPLING.format(name), code))
    }


class TableCode:
    """`code` has a plain variable for each number and picture, and `PREFIXload(row)` fills them."""

    def __init__(self, code: str, prefix: str, table: str, pictures: set[str]) -> None:
        self._fields: list[_Field] = []
        for uniform in declared_uniforms(own_part(code)):
            first = self._fields[-1].end if self._fields else 0
            if uniform.name in pictures:
                self._fields.append(_Field(Uniform("ScenePicture", uniform.name, None), "i", 4, first))
            elif numeric := _NUMERIC.fullmatch(uniform.type):
                scalar, letter, size, side = numeric.groups()
                parts = 1 if scalar else int(size) if size else int(side) ** 2
                self._fields.append(_Field(uniform, (scalar or letter or "f")[0], parts, first))
        self.rows = -(-self._fields[-1].end // 4) if self._fields else 0
        code = UNIFORM.sub(self._without_uniform, code)
        if pictures:
            code = re.sub(_SAMPLING.format("|".join(pictures)), rf"scene_\1({table}, \2,", code)
        fetches = "".join(f"ivec4 row{k} = texelFetch({table}, first + {k}); " for k in range(self.rows))
        self.code = f"{code}\nvoid {prefix}load(int first) {{ {fetches}{' '.join(self._assignments())} }}\n"

    def _without_uniform(self, declaration: re.Match[str]) -> str:
        kinds = {field.uniform.name: field.uniform.type for field in self._fields}
        variables = [(re.findall(r"\w+", text)[0], text) for text in declaration[2].split(",")]
        return " ".join(f"{kinds.get(name, f'uniform {declaration[1]}')} {text};" for name, text in variables)

    def _assignments(self) -> Iterator[str]:
        for field in self._fields:
            name, kind, length = field.uniform.name, field.uniform.type, field.uniform.length
            for element, first in enumerate(range(field.first, field.end, field.parts)):
                words = [f"row{k // 4}.{'xyzw'[k % 4]}" for k in range(first, first + field.parts)]
                value = f"{kind}({', '.join(map(_READS[field.letter].format, words))})"
                if kind == "ScenePicture":
                    value = "ScenePicture({}, ivec2({}, {}), {} != 0)".format(*words)
                elif kind.startswith("mat"):  # NumPy's are row by row.
                    value = f"transpose({value})"
                yield f"{name}{f'[{element}]' * bool(length)} = {value};"

    def write(self, rows: Array, values: Mapping[str, object], place_of: Callable[[Texture], int]) -> None:
        """Put one member's values into its rows of the table."""
        words = rows.reshape(-1)
        for field in self._fields:
            value = values.get(field.uniform.name)
            if isinstance(value, Texture):
                value = (place_of(value), *value.size, value.repeat)
            try:
                parts = np.asarray(() if value is None else value, _STORED_AS[field.letter]).ravel()
                if len(parts) % field.parts or (len(parts) > field.parts and not field.uniform.length):
                    raise TypeError(f"it has {field.parts} parts, not {len(parts)}")
            except (TypeError, ValueError) as error:
                raise KinesceneError(
                    f"uniform '{field.uniform.name}' cannot take {value!r}: {error}"
                ) from None
            parts = parts[: field.end - field.first]
            words[field.first : field.first + len(parts)] = parts.view(np.int32)
