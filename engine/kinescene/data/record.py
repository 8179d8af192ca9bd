"""The layout of an entry in a table, declared once for Python and for GLSL."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.channel import FLOAT_TYPES, INTEGER_TYPES, placed
from kinescene.data.struct import GLSL_WORDS
from kinescene.errors import KinesceneError, suggest

_TYPES = (*FLOAT_TYPES, *INTEGER_TYPES, "bool")


class Record:
    """Named fields that lie in a few consecutive rows of a table. `stage.table` makes the table.

    Each keyword gives a field's GLSL type: "float", "vec2" to "vec4", "int", "ivec2" to "ivec4", or "bool". A field
    takes the first row with room for it. Every field is stored as floats, so an integer is exact up to 2²⁴.

    A shader that declares `uniform Points table;` gets a struct of the record's name, say `Spring`. There
    `table_Spring(first, k)` reads the k-th of the records that begin at the row `first`, and `Spring_ROWS` is
    `row_count`.
    """

    def __init__(self, name: str, /, **fields: str) -> None:
        if not (name.isidentifier() and name.isascii() and name[0].isupper() and fields):
            raise KinesceneError(
                f"a record needs fields, and a GLSL name with a capital letter, not {name!r}"
            )
        for field, kind in fields.items():
            if kind not in _TYPES:
                raise KinesceneError(f"{name}.{field} must be one of {', '.join(_TYPES)}, not {kind!r}")
            if field in GLSL_WORDS or not (field.isidentifier() and field.isascii()):
                raise KinesceneError(f"{name}.{field}: GLSL allows no field of that name")
        self.name, self._fields = name, fields
        places = placed(fields).values()
        self.row_count: int = 1 + max(place.slot for place in places)
        # Each field's name, its first column among the record's numbers, and its number of parts.
        self._columns = tuple((each.name, 4 * each.slot + each.offset, each.size) for each in places)

    @property
    def fields(self) -> Mapping[str, str]:
        """Each field's GLSL type."""
        return dict(self._fields)

    def __repr__(self) -> str:
        return (
            f"Record({self.name!r}, {', '.join(f'{name}={kind!r}' for name, kind in self._fields.items())})"
        )

    def pack(self, count: int, /, **values: ArrayLike) -> Array:
        """The table rows of `count` records, as float64.

        Each value has an item for each record, or one for them all. A field that is left out is zero. It raises for
        an integer that a shader would not read back exactly.
        """
        rows = np.zeros((count * self.row_count, 4))
        records = self.view(rows)
        for name, value in values.items():
            if name not in self._fields:
                raise KinesceneError(f"{self.name} has no field '{name}'{suggest(name, self._fields)}")
            try:
                records[name] = value if count else 0  # An empty list has no shape to match.
            except (TypeError, ValueError) as error:
                raise KinesceneError(
                    f"{self.name}.{name} has the type {self._fields[name]}: {error}"
                ) from None
            if self._fields[name] in INTEGER_TYPES:
                _require_exact(f"{self.name}.{name}", records[name])
        return rows

    def view(self, rows: Array) -> Array:
        """Rows of floats that hold whole records, as a structured array with an item for each record.

        Its fields have the rows' own float type. It shares their memory, so writing a field writes the rows, with
        no check. Where it cannot, as with a table's `row` channel on the cpu backend, it is a read-only copy.
        """
        width = 4 * self.row_count
        if rows.dtype.kind != "f" or rows.size % width:
            raise KinesceneError(
                f"each {self.name} is {self.row_count} rows of four floats, "
                f"and these rows are {rows.dtype} with the shape {rows.shape}"
            )
        flat = rows.reshape(-1, width)
        if flat.strides[1] != flat.itemsize:
            flat = np.ascontiguousarray(flat)
        records = flat.view(_structured(self._columns, width, rows.dtype))[:, 0]
        if rows.size and not np.may_share_memory(flat, rows):
            records.flags.writeable = False
        return records


@cache
def _structured(columns: tuple[tuple[str, int, int], ...], width: int, number: np.dtype) -> np.dtype:
    return np.dtype(
        {
            "names": [name for name, _, _ in columns],
            "formats": [(number, (size,) if size > 1 else ()) for _, _, size in columns],
            "offsets": [first * number.itemsize for _, first, _ in columns],
            "itemsize": width * number.itemsize,
        }
    )


def _require_exact(label: str, values: Array) -> None:
    with np.errstate(invalid="ignore", over="ignore"):
        is_changed = values.astype(np.float32).astype(np.int32) != values
    if is_changed.any():
        raise KinesceneError(
            f"{label} takes whole numbers that a float holds exactly, as all up to 2²⁴ are, "
            f"not {values[is_changed][0]}"
        )
