"""Any number of forces, or of colliders, as one copy of each kind's code and a table of their values."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kinescene.data.binding import Uniforms
from kinescene.data.table import Table
from kinescene.data.texture import Texels, Texture, texels_of
from kinescene.gpu.glsl.declarations import declared_uniforms
from kinescene.gpu.glsl.source import own_part
from kinescene.runtime.scene_shader.plugin_shader import PluginShader
from kinescene.runtime.scene_shader.table_code import TableCode, can_share, picture_names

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
    members: list[PluginShader] = field(default_factory=list)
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
    texels: Texels | None = None  # What was last copied there.


class ShaderTable:
    """The table holds `head_rows` for its owner, then each kind's members, then their pictures."""

    def __init__(self, name: str, shaders: Sequence[PluginShader], head_rows: int) -> None:
        self.name = f"scene_{name}_table"
        self._keys = {shader: _kind_key(shader) for shader in shaders}
        kinds: dict[Hashable, Kind] = {}
        for shader, key in self._keys.items():
            if key not in kinds:
                kinds[key] = self._new_kind(shader, f"{name}_kind{len(kinds)}_", key)
            kinds[key].members.append(shader)
        self.kinds = list(kinds.values())
        self.places: dict[PluginShader, tuple[int, int]] = {}  # Each one's kind and first row.
        self._pictures: dict[Texture, _Placed] = {}
        rows = head_rows
        for number, kind in enumerate(self.kinds):
            kind.first_row = rows
            for member in kind.members:
                self.places[member], rows = (number, rows), rows + kind.rows_each
        self._value_rows = rows
        for texture in [value for shader, key in self._keys.items() for value in _pictures(shader, key)]:
            if texture not in self._pictures:
                self._pictures[texture] = _Placed(rows, texture.size)
                rows += texture.size[0] * texture.size[1]
        self.table = Table(rows)
        self.uniforms: Uniforms = {self.name: self.table}
        self.write(shaders)

    def _new_kind(self, shader: PluginShader, prefix: str, key: "_KindKey") -> Kind:
        code = shader.declare(prefix)
        if key.alone:
            return Kind(prefix, code, None)
        layout = TableCode(code, prefix, self.name, {prefix + name for name in key.pictures})
        return Kind(prefix, layout.code, layout)

    def declare(self) -> str:
        return "\n".join([f"uniform isamplerBuffer {self.name};", *(kind.code for kind in self.kinds)])

    def fits(self, shader: PluginShader) -> bool:
        """False once it has changed in a way that needs a new table."""
        key = self._keys[shader]
        return _kind_key(shader) == key and all(
            texture in self._pictures and self._pictures[texture].size == texture.size
            for texture in _pictures(shader, key)
        )

    def write(self, shaders: Sequence[PluginShader]) -> None:
        for shader in shaders:
            number, row = self.places[shader]
            kind = self.kinds[number]
            values = shader.uniforms(kind.prefix)
            if kind.layout:
                kind.layout.write(self.table.words[row : row + kind.rows_each], values, self._place_picture)
            # Those that did not go into the table are the same for a whole kind.
            self.uniforms.update(values)
        self.table.changed(self._value_rows)

    def _place_picture(self, texture: Texture) -> int:
        placed = self._pictures[texture]
        if placed.texels is not texels_of(texture):
            pixels = texture.pixels.reshape(-1, texture.pixels.shape[2])
            rows = self.table.floats[placed.row : placed.row + len(pixels)]
            rows[:], rows[:, : pixels.shape[1]] = (0, 0, 0, 1), pixels
            placed.texels = texels_of(texture)
            self.table.changed(placed.row + len(pixels))
        return placed.row


class _KindKey(NamedTuple):
    signature: Hashable
    pictures: tuple[str, ...] = ()  # The samplers whose pictures go into the table.
    textures: tuple[int, ...] = ()  # The identity of whatever else needs a sampler.
    alone: PluginShader | None = None


def _kind_key(shader: PluginShader) -> _KindKey:
    if shader.signature not in _traits:
        if len(_traits) > _MOST_TRAITS:
            _traits.clear()
        code = shader.declare(_PROBE_PREFIX)
        samplers = [uniform.name for uniform in declared_uniforms(own_part(code)) if uniform.is_sampler]
        _traits[shader.signature] = can_share(code), samplers, picture_names(code)
    is_shared, samplers, only_sampled = _traits[shader.signature]
    if not is_shared:
        return _KindKey(shader.signature, alone=shader)
    given = {_PROBE_PREFIX + name: value for name, value in shader.values.items()}
    pictures = [
        name
        for name in samplers
        if name in only_sampled and isinstance(value := given.get(name), Texture) and not value.mipmaps
    ]
    others = [given[name] for name in samplers if name in given and name not in pictures]
    others += [
        binding
        for name, binding in shader.bindings.items()
        if any(sampler.startswith(_PROBE_PREFIX + name) for sampler in samplers)
    ]
    names = tuple(name.removeprefix(_PROBE_PREFIX) for name in pictures)
    return _KindKey(shader.signature, names, tuple(map(id, others)))


def _pictures(shader: PluginShader, key: _KindKey) -> list[Texture]:
    return [value for name in key.pictures if isinstance(value := shader.values[name], Texture)]
