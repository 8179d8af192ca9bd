"""Count a shader's uniforms as the strictest driver would, and drop generated ones that nothing names. No GL."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

_OPTIONAL = re.compile(r" //\?(\w+)$")
_WORD = re.compile(r"\w+")
# The same as \buniform, but a pattern that starts with plain letters is searched for ten times as fast.
UNIFORM_WORD = r"uniform(?<!\wuniform)"
UNIFORM = re.compile(rf"{UNIFORM_WORD}\s+(?:(?:lowp|mediump|highp)\s+)?(\w+)\s+([^;{{]+);")
_VARIABLE = re.compile(r"\s*(\w+)\s*(?:\[([^\]]*)\])?\s*")
_SWITCHED_OFF = re.compile(r"#define (\w+) 0\n")
_SWITCHED_UNIFORM = re.compile(r"#if (\w+)\n\s*(?://@[\d:]+\s*)*(?:uniform [^;]+;\s*)+")
_CONSTANT = re.compile(r"(?:\bconst\s+int\s+(\w+)\s*=|#define\s+(\w+))[ \t]*(\d+)\s*[;\n]")


@dataclass(frozen=True)
class Uniform:
    type: str
    name: str
    length: int | None  # Of an array; 0 where it is not a plain number or constant.

    @property
    def is_sampler(self) -> bool:
        return "sampler" in self.type

    @property
    def parts(self) -> int:
        """The numbers in one element, or 0 if it is not made of numbers."""
        if sized := re.fullmatch(r"([iub]?vec|mat)([234])", self.type):
            return int(sized[2]) ** (2 if sized[1] == "mat" else 1)
        return int(self.type in ("float", "int", "uint", "bool"))

    @property
    def vectors(self) -> int:
        """Some drivers give each number, and each column of a matrix, a whole vec4."""
        columns = int(self.type[3]) if self.type.startswith("mat") else 1
        return columns * (self.length or 1)


def without_arguments(code: str) -> str:
    """With all that is in round brackets left out, so that any comma that remains parts two variables."""
    while "(" in code and (flatter := re.sub(r"\([^()]*\)", " ", code)) != code:
        code = flatter
    return code


def declared_uniforms(code: str) -> list[Uniform]:
    """All of them, whether or not they are used."""
    found = []
    for kind, variables in UNIFORM.findall(code):
        for variable in filter(None, map(_VARIABLE.match, without_arguments(variables).split(","))):
            name, length = variable.groups()
            length = length and length.strip()
            if length and not length.isdigit():
                length = _constants(code).get(length, length)
            found.append(
                Uniform(kind, name, None if length is None else int(length) if length.isdigit() else 0)
            )
    return found


@lru_cache(maxsize=1)
def _constants(code: str) -> dict[str, str]:
    return {name or macro: value for name, macro, value in _CONSTANT.findall(code)}


@lru_cache(maxsize=256)
def sampler_count(code: str) -> int:
    """Without those that come first in an `#if` whose switch is off."""
    off = set(_SWITCHED_OFF.findall(code))
    code = _SWITCHED_UNIFORM.sub(lambda match: "" if match[1] in off else match[0], code)
    return sum(uniform.vectors for uniform in declared_uniforms(code) if uniform.is_sampler)


def optional(name: str, line: str) -> str:
    """A line of generated code that defines `name`, and is left out unless something after it uses that."""
    return f"{line} //?{name}\n"


def without_unused(code: str) -> str:
    """Each line keeps its number."""
    if "##" in code:  # A macro may paste any name together.
        return code
    lines, mentions = code.split("\n"), Counter(_WORD.findall(code))
    for number in reversed(range(len(lines))):
        mark = _OPTIONAL.search(lines[number]) if "//?" in lines[number] else None
        if mark and mentions[mark[1]] <= (words := _WORD.findall(lines[number])).count(mark[1]):
            mentions.subtract(words)
            lines[number] = ""
    return "\n".join(lines)
