"""Any number of forces, or of colliders, as one copy of each kind's code and a table of their values."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kinescene.data.table import Table
from kinescene.data.texture import Texture
from kinescene.gpu.declarations import declared_uniforms
from kinescene.gpu.source import own_part
from kinescene.world.snippet_code import SnippetCode
from kinescene.world.table_code import TableCode, can_share, picture_names

_PROBE_PREFIX = "kind_"
# By signature: whether it can share a table, its samplers, and those that are only sampled.
_traits: dict[Hashable, tuple[bool, list[str], set[str]]] = {}
_MOST_TRAITS = 256


@dataclass
class Kind:
    """Those that share a shader, its constants and formulas, and any textures that the table cannot hold."""

    prefix: str
    code: str
    layout: TableCode | None  # None for a shader that must keep its uniforms, which then has one member.
    members: list[SnippetCode] = field(default_factory=list)
    first_row: int = 0

    @property
    def rows_each(self) -> int:
        return self.layout.rows if self.layout else 0

    def load(self, row: str) -> str:
        """The GLSL statement that makes its code stand for the member whose values begin at a row."""
        return f"{self.prefix}load({row});" if self.layout else ""


@dataclass
class _Placed:
    row: int
    size: tuple[int, int]
    version: int = 0  # Of the texture, when it was last copied there.


class SnippetTable:
    """The table holds `head_rows` for its owner, then each kind's members, then their pictures."""

    def __init__(self, name: str, snippets: Sequence[SnippetCode], head_rows: int) -> None:
        self.name = f"scene_{name}_table"
        self._keys = {snippet: _kind_key(snippet) for snippet in snippets}
        kinds: dict[Hashable, Kind] = {}
        for snippet, key in self._keys.items():
            if key not in kinds:
                kinds[key] = self._new_kind(snippet, f"{name}_kind{len(kinds)}_", key)
            kinds[key].members.append(snippet)
        self.kinds = list(kinds.values())
        self.places: dict[SnippetCode, tuple[int, int]] = {}  # Each one's kind and first row.
        self._pictures: dict[Texture, _Placed] = {}
        rows = head_rows
        for number, kind in enumerate(self.kinds):
            kind.first_row = rows
            for member in kind.members:
                self.places[member], rows = (number, rows), rows + kind.rows_each
        self._value_rows = rows
        for texture in [value for snippet, key in self._keys.items() for value in _pictures(snippet, key)]:
            if texture not in self._pictures:
                self._pictures[texture] = _Placed(rows, texture.size)
                rows += texture.size[0] * texture.size[1]
        self.table = Table(rows)
        self.uniforms: dict[str, Any] = {self.name: self.table}
        self.write(snippets)

    def _new_kind(self, snippet: SnippetCode, prefix: str, key: "_KindKey") -> Kind:
        code = snippet.declare(prefix)
        if key.alone:
            return Kind(prefix, code, None)
        layout = TableCode(code, prefix, self.name, {prefix + name for name in key.pictures})
        return Kind(prefix, layout.code, layout)

    def declare(self) -> str:
        return "\n".join([f"uniform isamplerBuffer {self.name};", *(kind.code for kind in self.kinds)])

    def fits(self, snippet: SnippetCode) -> bool:
        """False once it has changed in a way that needs a new table."""
        key = self._keys[snippet]
        return _kind_key(snippet) == key and all(
            texture in self._pictures and self._pictures[texture].size == texture.size
            for texture in _pictures(snippet, key)
        )

    def write(self, snippets: Sequence[SnippetCode]) -> None:
        for snippet in snippets:
            number, row = self.places[snippet]
            kind = self.kinds[number]
            values = snippet.uniforms(kind.prefix)
            if kind.layout:
                kind.layout.write(self.table.words[row : row + kind.rows_each], values, self._place_picture)
            self.uniforms.update(
                values
            )  # Those that did not go into the table are the same for a whole kind.
        self.table.changed(self._value_rows)

    def _place_picture(self, texture: Texture) -> int:
        placed = self._pictures[texture]
        if placed.version != texture._version:
            pixels = texture.pixels.reshape(-1, texture.pixels.shape[2])
            rows = self.table.floats[placed.row : placed.row + len(pixels)]
            rows[:], rows[:, : pixels.shape[1]] = (0, 0, 0, 1), pixels
            placed.version = texture._version
            self.table.changed(placed.row + len(pixels))
        return placed.row


class _KindKey(NamedTuple):
    signature: Hashable
    pictures: tuple[str, ...] = ()  # The samplers whose pictures go into the table.
    textures: tuple[int, ...] = ()  # The identity of whatever else needs a sampler.
    alone: SnippetCode | None = None


def _kind_key(snippet: SnippetCode) -> _KindKey:
    if snippet.signature not in _traits:
        if len(_traits) > _MOST_TRAITS:
            _traits.clear()
        code = snippet.declare(_PROBE_PREFIX)
        samplers = [uniform.name for uniform in declared_uniforms(own_part(code)) if uniform.is_sampler]
        _traits[snippet.signature] = can_share(code), samplers, picture_names(code)
    is_shared, samplers, only_sampled = _traits[snippet.signature]
    if not is_shared:
        return _KindKey(snippet.signature, alone=snippet)
    given = {_PROBE_PREFIX + name: value for name, value in snippet.values.items()}
    pictures = [
        name
        for name in samplers
        if name in only_sampled and isinstance(given.get(name), Texture) and not given[name].mipmaps
    ]
    others = [given[name] for name in samplers if name in given and name not in pictures]
    others += [
        binding
        for name, binding in snippet.bindings.items()
        if any(sampler.startswith(_PROBE_PREFIX + name) for sampler in samplers)
    ]
    names = tuple(name.removeprefix(_PROBE_PREFIX) for name in pictures)
    return _KindKey(snippet.signature, names, tuple(map(id, others)))


def _pictures(snippet: SnippetCode, key: _KindKey) -> list[Texture]:
    return [snippet.values[name] for name in key.pictures]
