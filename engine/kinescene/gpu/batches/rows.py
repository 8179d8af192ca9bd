"""One member's values for a call, split into its row of the batch's table and what the whole batch must share."""

import struct
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import compress
from operator import call, is_not
from typing import Any, NamedTuple

import numpy as np

from kinescene.data.binding import Binding, Constant, Uniforms
from kinescene.data.struct import Struct
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.batches.slices import Slice
from kinescene.gpu.glsl.batch_code import PARTS, Columns, columns_of, columns_of_binding
from kinescene.gpu.passes.inputs import is_immutable
from kinescene.gpu.sets.storage import Rewound
from kinescene.params.per_point import PerPoint

_LETTERS = {"float": "f", "int": "i", "uint": "I", "bool": "i"}  # As in the struct module.
_LOOK_AGAIN = object()
_NUMBERS = {float, int, bool}
_FIRST_AND_SEED = struct.Struct("iI").pack
Packer = Callable[[Any], bytes]


class _Cell(NamedTuple):
    """What becomes of one value, apart from its words in the row."""

    key: Hashable  # Calls join only if these are all equal.
    columns: Columns | None = None
    shared: Any = None  # The uniform's value for the batch, unless the columns replace it.
    can_wait: bool = True  # False if what it stands for may change before the batch runs.


class Row:
    """`types` are the shader's `movable_uniforms`."""

    def __init__(self, label: str, types: Mapping[str, str]) -> None:
        self._label, self._types = label, types
        self.names: list[str] | None = None

    def _begin(self, names: list[str]) -> None:
        self.names, self._indices = names, range(len(names))
        self._seen: list[Any] = [_LOOK_AGAIN] * len(names)
        self._words, self._cells = [b""] * len(names), [_Cell(None)] * len(names)
        self._packers: list[Packer | None] = [None] * len(names)  # Of those that were last plain numbers.
        self._read_cells()

    def fill(self, values: Mapping[str, Any], tick: Tick, own: Slice | None = None) -> bytes:
        """Give the row. Only a member's `own` sets are sure to be left alone until the batch runs."""
        if (names := list(values)) != self.names:
            self._begin(names)
        seen, words, wanted, is_changed = self._seen, self._words, list(values.values()), False
        for k in compress(self._indices, map(is_not, wanted, seen)):
            value = wanted[k]
            try:
                if type(value) in _NUMBERS and (pack := self._packers[k]):
                    words[k], seen[k] = pack(value), value
                    continue
                cell, words[k] = self._split(names[k], value, tick, own)
            except (TypeError, ValueError, OverflowError) as error:
                raise KinesceneError(
                    f"{self._label}: uniform '{names[k]}' cannot take {value!r}: {error}"
                ) from None
            is_steady = (
                value.steady or value.is_the_scenes if isinstance(value, Binding) else is_immutable(value)
            )
            seen[k] = value if is_steady else _LOOK_AGAIN
            is_changed |= cell.key != self._cells[k].key or cell.can_wait != self._cells[k].can_wait
            self._cells[k] = cell
            self._packers[k] = (
                _packer(self._types[names[k]]) if cell.columns and type(value) in _NUMBERS else None
            )
        if is_changed:
            self._read_cells()
        return b"".join(words)

    def _read_cells(self) -> None:
        names, cells = self.names or (), self._cells
        self.key = (*names, *(cell.key for cell in cells))
        self.can_wait = all(cell.can_wait for cell in cells)
        self.columns = tuple(cell.columns for cell in cells if cell.columns)
        self.shared: Uniforms = {
            name: cell.shared
            for name, cell in zip(names, cells)
            if not (cell.columns and cell.columns.replaced)
        }

    def _split(self, name: str, value: Any, tick: Tick, own: Slice | None) -> tuple[_Cell, bytes]:
        kind = self._types.get(name)
        if not isinstance(value, Binding):
            if kind in PARTS and value is not None:
                return _plain(name, kind), _packer(kind)(value)
            if is_immutable(value):
                return _Cell(value, None, value), b""
        elif isinstance(value, Struct | PerPoint):
            if kind and (found := _tabled(name, value)):
                cell, variables, packers = found
                return cell, b"".join(map(call, packers, map(value.uniforms(name, tick).get, variables)))
        elif isinstance(value, Constant):
            return _Cell(value.declare(name), None, value), b""
        elif isinstance(value, Slice | Rewound) and value.is_slice:
            return _sliced(name, value, own), _FIRST_AND_SEED(value.first, value.seed)
        elif value.is_the_scenes:
            return _Cell(id(value), None, value), b""
        return _Cell(id(value), None, value, can_wait=False), b""


def _sliced(name: str, points: Any, own: Slice | None) -> _Cell:
    ago, each = points.seconds if points.is_rewound else 0.0, points.whole.each
    is_own = own is not None and (points.batch, points.member) == (own.batch, own.member)
    return _Cell((each, ago), _slice_columns(name), Rewound(each, ago) if ago else each, is_own)


@lru_cache(maxsize=256)
def _slice_columns(name: str) -> Columns:
    return columns_of("", **{f"{name}First": "int", f"{name}RandomSeed": "uint"})


@lru_cache(maxsize=1024)
def _plain(name: str, kind: str) -> _Cell:
    return _Cell(kind, columns_of(name, **{name: kind}))


_bindings: dict[tuple[str, Hashable], tuple[_Cell, Sequence[str], Sequence[Packer]] | None] = {}
_MOST_BINDINGS = 1024  # Formulas edited live would otherwise pile up.


def _tabled(name: str, value: Binding) -> tuple[_Cell, Sequence[str], Sequence[Packer]] | None:
    if (key := (name, value.signature)) not in _bindings:
        if len(_bindings) == _MOST_BINDINGS:
            _bindings.clear()
        columns, _bindings[key] = columns_of_binding(name, value.declare(name)), None
        if columns:
            variables = dict(columns.variables)
            _bindings[key] = (
                _Cell(value.signature, columns),
                [*variables],
                [*map(_packer, variables.values())],
            )
    return _bindings[key]


@cache
def _packer(kind: str) -> Packer:
    scalar, size = PARTS[kind]
    pack = struct.Struct(f"{size}{_LETTERS[scalar]}").pack

    def packed(value: Any) -> bytes:
        try:
            return pack(*value) if size > 1 else pack(value)
        except (struct.error, OverflowError):
            parts = np.asarray(value).astype(_LETTERS[scalar])
        if parts.size != size:
            raise TypeError(f"it has {size} parts, not {parts.size}")
        return parts.tobytes()

    return packed
