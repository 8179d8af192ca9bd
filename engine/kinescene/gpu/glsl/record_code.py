"""The GLSL that reads a table's records. No GL."""

import zlib

from kinescene.data.channel import placed
from kinescene.data.record import Record
from kinescene.gpu.glsl.declarations import optional


def record_code(record: Record, table: str) -> str:
    """The record's struct, and its accessor, which reads through `vec4 TABLE_row(int i)`."""
    name, fields, function = record.name, placed(record.fields).values(), f"{table}_{record.name}"
    # Two tables may share a record. Two records that share only a name must clash, or one would be misread.
    guard = f"ENGINE_RECORD_{zlib.crc32(repr(record).encode())}"
    members = " ".join(f"{field.type} {field.name};" for field in fields)
    fetches = " ".join(f"vec4 row{k} = {table}_row(at + {k});" for k in range(record.row_count))
    values = ", ".join(f"{field.type}(row{field.slot}.{field.swizzle})" for field in fields)
    body = f"int at = first + k * {record.row_count}; {fetches} return {name}({values});"
    return (
        f"\n#ifndef {guard}\n#define {guard}\n"
        + optional(name, f"struct {name} {{ {members} }};")
        + optional(f"{name}_ROWS", f"const int {name}_ROWS = {record.row_count};")
        + "#endif\n"
        + optional(function, f"{name} {function}(int first, int k) {{ {body} }}")
    )


def host_table_code(record: Record, table: str, sampler: str) -> str:
    """The same for the floats of a `Table`, which a shader has declared as the isamplerBuffer `sampler`."""
    row = f"vec4 {table}_row(int i) {{ return intBitsToFloat(texelFetch({sampler}, i)); }}"
    return f"\n{row}{record_code(record, table)}"
