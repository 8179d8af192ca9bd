"""Assemble GLSL from files, and trace a compiler's line numbers back to them. No GL."""

import glob
import os
import re
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from kinescene.assets.includes import INCLUDE
from kinescene.assets.text import read_text
from kinescene.bundled_files import SHADERS
from kinescene.data.binding import Binding
from kinescene.data.cells import Cells
from kinescene.data.points import Points
from kinescene.errors import Place, SceneError
from kinescene.gpu.glsl.declarations import UNIFORM_WORD, declared_uniforms, without_arguments, without_unused

_BINDING = re.compile(rf"{UNIFORM_WORD}\s+([A-Z]\w*)\s+(\w+)\s*;")
_INCLUDED = re.compile(r"//<(\w+)\n((?:[^/]++|/(?!/>\1\b))*+)//>\1\b")
_STRUCT = re.compile(r"\bstruct\s+(\w+)\s*\{([^{}]*)\}")
SET_TYPES = ("Points", "Cells")
_BINDING_TYPES = (*SET_TYPES, "PerPoint", "Constant", "Scene", "Grid", "Channel", "Frames")
# "//@3:12" says that the next line is line 12 of file 3. Drivers disagree about #line.
_ORIGIN = re.compile(r"//@(\d+):(\d+)$")
_Declarations = tuple[tuple[tuple[str, str], str], ...]  # The code for each binding's type and name.
_files: dict[int, Path] = {}
_resolved = cache(Path.resolve)


@cache
def _number_of(path: Path) -> int:
    """It is the same in every process, as a driver's disk cache knows a shader by its text, comments included."""
    number = zlib.crc32(os.fsencode(path))
    while _files.setdefault(number, path) != path:
        number += 1
    return number


@dataclass
class ShaderFiles:
    """Finds shaders beside a plugin, then among the bundled ones, and remembers which it read."""

    folders: tuple[Path, ...] = ()
    used: set[Path] = field(default_factory=set)
    # Never stale: an edit builds a new stage, and so a new one of these.
    _expanded: dict[tuple[Path, str], str] = field(default_factory=dict)

    def find(self, name: str, wanted_at: Place | None = None) -> Path:
        beside = (Path(wanted_at.file).parent,) if wanted_at else ()
        folders = (*beside, *self.folders, SHADERS)
        for folder in folders:
            if (path := folder / name).is_file():
                return _resolved(path) if folder is SHADERS else path.resolve()
        if name.startswith("render/"):  # Released plugins know these files from before they had subfolders.
            for path in SHADERS.glob(f"render/*/{glob.escape(name.removeprefix('render/'))}"):
                return _resolved(path)
        place = wanted_at or Place(str(folders[0] / name))
        raise SceneError.at(place, f"no shader '{name}' in {' or '.join(dict.fromkeys(map(str, folders)))}")

    def read(self, name: str, wanted_at: Place | None = None, side: str = "") -> str:
        """A file's code with its includes in place. `include_once` drops the repeats."""
        return self._expand(self.find(name, wanted_at), (), side)

    def _expand(self, path: Path, chain: tuple[Path, ...], side: str = "") -> str:
        """`#include "file" as a` puts `a` for each SIDE in it, so that one shader can have it twice."""
        if (path, side) in self._expanded:
            return self._expanded[path, side]
        self.used.add(path)
        file = _number_of(path)
        lines, text = [f"//@{file}:1"], _portable(read_text(path))
        for number, line in enumerate((text.replace("SIDE", side) if side else text).split("\n"), start=1):
            if include := "#" in line and INCLUDE.match(line):
                other = self.find(include[1], Place(str(path), number))
                if other in (*chain, path):
                    raise SceneError.at(Place(str(path), number), f"'{include[1]}' includes itself")
                code = self._expand(other, (*chain, path), include[2] or "")
                key = f"{_number_of(other)}{include[2] or ''}"
                line = f"//<{key}\n{code}//>{key}"
            lines.append(line)
            if include or ("uniform" in line and _BINDING.search(line)):
                lines.append(f"//@{file}:{number + 1}")
        self._expanded[path, side] = "\n".join(lines) + "\n"
        return self._expanded[path, side]


@lru_cache(maxsize=256)
def _portable(code: str) -> str:
    """Drop comments, where drivers may reject non-ASCII text, and join continued lines, which 3.30 lacks."""
    code = re.sub(r"//[^\n]*|/\*.*?\*/", lambda m: "\n" * m[0].count("\n") or " ", code, flags=re.DOTALL)
    if "\\\n" not in code:
        return code
    return re.sub(r"(?m)^(?:.*\\\n)+.*", lambda m: m[0].replace("\\\n", " ") + "\n" * m[0].count("\n"), code)


def include_once(code: str, seen: set[str] | None = None) -> str:
    done = set() if seen is None else seen

    def first_only(match: re.Match[str]) -> str:
        if match[1] in done:
            return ""
        done.add(match[1])
        return include_once(match[2], done)

    return _INCLUDED.sub(first_only, code)


def declare_bindings(code: str, values: Mapping[str, object]) -> str:
    """Replace each line such as `uniform Points others;` with its value's own declarations."""
    return _declared(code, _declarations(code, values))


def assembled(prelude: str, cells: str, code: str, values: Mapping[str, object]) -> str:
    """A whole stage, but for its #version. `cells` is what follows the prelude in a stage that has a grid."""
    return _assembled(prelude, cells, code, _declarations(code, values))


@lru_cache(maxsize=256)
def _assembled(prelude: str, cells: str, code: str, declarations: _Declarations) -> str:
    """This takes most of the time of a scene's start, and scenes have much code in common."""
    code = _declared(code, declarations)
    whole = prelude + cells * ("EngineLattice" in code) + code
    return without_unused(include_once(_naming_missing_structs(whole)))


def _declared(code: str, declarations: _Declarations) -> str:
    texts = dict(declarations)
    return _BINDING.sub(lambda match: texts.get((match[1], match[2]), match[0]), code)


def _declarations(code: str, values: Mapping[str, object]) -> _Declarations:
    found = []
    for kind, name in _bindings(code):
        value = values.get(name)
        if kind == "Cells" and isinstance(value, Points) and not isinstance(value, Cells):
            found.append(((kind, name), f"#error {name} was passed a point set, and not a grid of cells"))
        elif isinstance(value, Binding):
            found.append(((kind, name), value.declare(name)))
        elif (
            kind in _BINDING_TYPES
        ):  # Left to the compiler, since the line may be inside an #ifdef that is off.
            found.append(((kind, name), f"#error no {kind} was passed for {name}"))
    return tuple(found)


@lru_cache(maxsize=256)
def _bindings(code: str) -> tuple[tuple[str, str], ...]:
    return tuple(dict.fromkeys(_BINDING.findall(code)))


def _naming_missing_structs(code: str) -> str:
    """In a whole shader, a uniform of an unknown type is a `Struct` that was not passed."""

    def checked(match: re.Match[str]) -> str:
        is_known = any(re.search(rf"{word}\s+{match[1]}\b", code) for word in ("struct", r"#\s*define"))
        return match[0] if is_known else f"#error no {match[1]} was passed for {match[2]}"

    return _BINDING.sub(checked, code)


@lru_cache(maxsize=256)
def uniform_names(code: str) -> frozenset[str]:
    return frozenset(uniform.name for uniform in declared_uniforms(code))


def binding_names(code: str, kinds: Collection[str] = ()) -> set[str]:
    return {name for found, name in _bindings(code) if not kinds or found in kinds}


def own_part(code: str) -> str:
    return _INCLUDED.sub("", code)


def included_part(code: str) -> str:
    return "\n".join(match[0] for match in _INCLUDED.finditer(code)) + "\n"


def outside_braces(code: str) -> str:
    while (flatter := re.sub(r"\{[^{}]*\}", ";", code)) != code:
        code = flatter
    return code


def _global_names(code: str) -> set[str]:
    """Of its uniforms, constants, variables, functions and structs."""
    outside = outside_braces(re.sub(r"(?m)^[ \t]*#.*|\bprecision\b[^;]*", "", code))
    names: set[str] = set()
    for statement in re.sub(r"\[[^]]*\]|=[^,;]*", " ", without_arguments(outside)).split(";"):
        declarators = [re.findall(r"[A-Za-z_]\w*", part) for part in statement.split(",")]
        if len(declarators[0]) > 1:  # A type, and then a name.
            names.update(words[-1] for words in declarators if words)
    return names


@lru_cache(maxsize=256)
def add_prefix(code: str, prefix: str, only: frozenset[str] | None = None) -> str:
    """Rename all that a file itself defines, or `only` some of that, so that it can share a shader with others."""
    own = own_part(code)
    bindings = _BINDING.findall(own)
    sets = tuple(f"{name}_" for kind, name in bindings if kind in SET_TYPES)
    macros = set(re.findall(r"#\s*define\s+(?!SCENE_)(\w+)", own))
    names = _global_names(own) - {kind for kind, _ in bindings}
    fields = {
        struct.start(2) + member.start()
        for struct in _STRUCT.finditer(own)
        for member in re.finditer(r"\w+(?=\s*[,;[])", struct[2])
    }

    def renamed(word: re.Match[str]) -> str:
        is_field = word.start() in fields or own[word.start() - 1 : word.start()] == "."
        is_own = word[0] in macros or (not is_field and (word[0] in names or word[0].startswith(sets)))
        return prefix + word[0] if is_own and (only is None or word[0] in only) else word[0]

    return included_part(code) + re.sub(r"\b[A-Za-z_]\w*", renamed, own)


@lru_cache(maxsize=64)
def kept_apart(code: str, engines: str, entry: str) -> str:
    """A plugin's code, with any name renamed that the engine's has come to use too. Its `entry` keeps its name."""
    own = own_part(code)
    theirs = _global_names(engines) - _global_names(included_part(code))
    clashes = (_global_names(own) & theirs) - uniform_names(own) - {entry}
    return add_prefix(code, "own_", frozenset(clashes)) if clashes else code


def origin(code: str, line: int) -> Place:
    """The file and line that a line of assembled code came from."""
    for distance, text in enumerate(reversed(code.split("\n")[: line - 1])):
        if marker := _ORIGIN.search(text):
            return Place(str(_files[int(marker[1])]), int(marker[2]) + distance)
    return Place("generated shader code", line)


def unfinished_file(code: str, line: int) -> Place | None:
    """The last line of an author's file that stops inside a statement or a block, before a line of assembled code."""
    markers = filter(None, map(_ORIGIN.search, code.split("\n")[: line - 1]))
    for path in dict.fromkeys(_files[int(marker[1])] for marker in markers):
        if not is_bundled(path) and path.is_file():
            text = re.sub(r"(?m)^[ \t]*#.*", "", _portable(read_text(path))).rstrip()
            if text and (text[-1] not in ";}" or text.count("{") > text.count("}")):
                return Place(str(path), text.count("\n") + 1)
    return None


def is_bundled(path: Path) -> bool:
    return path.is_relative_to(_resolved(SHADERS))
