"""Buffer views that are compressed with EXT_meshopt_compression or KHR_meshopt_compression.

The KHR extension's appendices give the bitstream. meshoptimizer's own bindings have no wheels.
"""

from collections.abc import Callable, Iterator

import numpy as np

from kinescene.data.arrays import Array, unit

_GROUP = 16
# Bits a value for each of a group's four modes: in version 0, and in version 1 by the control mode.
_WIDTHS_0, _WIDTHS_1 = (0, 2, 4, 8), ((0, 1, 2, 4), (1, 2, 4, 8))
_SHIFTS = {1: range(8), 2: (6, 4, 2, 0), 4: (4, 0)}
# A packed byte's values. All ones stands for a whole byte that follows the group, and is marked by 255.
_UNPACKED = {
    bits: [
        bytes(255 if (value := byte >> shift & 2**bits - 1) == 2**bits - 1 else value for shift in shifts)
        for byte in range(256)
    ]
    for bits, shifts in _SHIFTS.items()
}


def decompressed(data: bytes, count: int, stride: int, mode: str, filter_name: str) -> bytes:
    if mode == "ATTRIBUTES" and data[0] in (0xA0, 0xA1) and stride % 4 == 0 and 0 < stride <= 256:
        return _FILTERS[filter_name](_attributes(data, count, stride)).tobytes()
    if (mode, data[0]) not in (("TRIANGLES", 0xE1), ("INDICES", 0xD1)) or count > 3 * len(data):
        raise ValueError("its meshopt data is damaged, or of a later version")
    indices = _triangles(data, count // 3) if mode == "TRIANGLES" else _sequence(data, count)
    return np.fromiter(indices, np.int64, count).astype(f"<u{stride}").tobytes()


def _attributes(data: bytes, count: int, stride: int) -> Array:
    """Rows of bytes. They are stored in blocks, a byte of the row at a time, as differences from the row before."""
    version, at = data[0] & 1, 1
    deltas, block = np.empty((count, stride), np.uint8), min(8192 // stride & ~15, 256)
    for first in range(0, count, block):
        size = min(block, count - first)
        controls, at = data[at : at + version * stride // 4], at + version * stride // 4
        for byte in range(stride):
            control = _two_bits(controls, byte) if version else 0
            if control == 2:
                column = bytes(size)
            elif control == 3:
                column, at = data[at : at + size], at + size
            else:
                column, at = _groups(
                    data, at, -(-size // _GROUP), _WIDTHS_1[control] if version else _WIDTHS_0
                )
            deltas[first : first + size, byte] = np.frombuffer(column, np.uint8, size)
    tail = data[-(stride + version * stride // 4) :]
    if len(data) - at != max(len(tail), 24 if version else 32):
        raise ValueError("its meshopt data is damaged")
    for channel, way in enumerate(tail[stride:] or bytes(stride // 4)):
        part = slice(4 * channel, 4 * channel + 4)
        deltas[:, part] = _summed(deltas[:, part].copy(), tail[part], way).view(np.uint8)
    return deltas


def _two_bits(packed: bytes, index: int) -> int:
    return packed[index // 4] >> 2 * (index % 4) & 3


def _groups(data: bytes, at: int, count: int, widths: tuple[int, ...]) -> tuple[bytes, int]:
    modes, at = data[at : at + -(-count // 4)], at + -(-count // 4)
    values = bytearray()
    for group in range(count):
        bits = widths[_two_bits(modes, group)]
        packed, at = data[at : at + 2 * bits], at + 2 * bits
        if bits in (0, 8):
            values += packed or bytes(_GROUP)
            continue
        first, *others = b"".join([_UNPACKED[bits][byte] for byte in packed]).split(b"\xff")
        values += first
        for run in others:
            values.append(data[at])
            values += run
            at += 1
    return bytes(values), at


def _summed(deltas: Array, first: bytes, way: int) -> Array:
    """Four bytes of each row, from differences of bytes, differences of pairs, or rotated exclusive ors."""
    kind = ("u1", "<u2", "<u4")[way & 15]
    words, start = deltas.view(kind), np.frombuffer(first, kind)
    if kind == "<u4":
        return np.bitwise_xor.accumulate(words >> (way >> 4) | words << (-(way >> 4) & 31)) ^ start
    return np.cumsum(words >> 1 ^ -(words & 1), axis=0, dtype=kind) + start


def _varint(data: Iterator[int]) -> int:
    value = 0
    for shift, byte in zip(range(0, 35, 7), data):
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise ValueError("its meshopt data is damaged")


def _signed(zigzag: int) -> int:
    return zigzag >> 1 ^ -(zigzag & 1)


def _sequence(data: bytes, count: int) -> Iterator[int]:
    rest, last = iter(data[1:-4]), [0, 0]
    for _ in range(count):
        value = _varint(rest)
        last[value & 1] += _signed(value >> 1)
        yield last[value & 1]


def _triangles(data: bytes, count: int) -> Iterator[int]:
    """Most share a recent edge, and add a recent vertex or the next that has not been used."""
    extra, table = iter(data[1 + count : -16]), data[-16:]
    edges: list[tuple[int, int]] = []
    vertices: list[int] = []
    unused = last = 0
    for code in data[1 : 1 + count]:
        high, low = divmod(code, 16)
        if high < 15:
            a, b = edges[-1 - high]
            if low == 0:
                c, unused = unused, unused + 1
            elif low < 13:
                c = vertices[-1 - low]
            else:
                c = last = last + (_signed(_varint(extra)) if low == 15 else 2 * low - 27)
            vertices += [c] * (not 0 < low < 13)
        else:
            pair = table[low] if low < 14 else next(extra)
            unused = 0 if low >= 14 and not pair else unused
            sources, corners = (15 * (low == 15), *divmod(pair, 16)), []
            for source in sources:
                if source == 0:
                    corners.append(unused)
                    unused += 1
                else:
                    last += _signed(_varint(extra)) if source == 15 else 0
                    corners.append(last if source == 15 else vertices[-source])
            vertices += [corner for corner, source in zip(corners, sources) if source in (0, 15)]
            a, b, c = corners
            edges.append((b, a))
        edges += (c, b), (a, c)
        del edges[:-16], vertices[:-16]
        yield from (a, b, c)


def _octahedral(rows: Array) -> Array:
    parts = rows.view(f"<i{rows.shape[1] // 4}")
    flat = parts[:, :2] / parts[:, 2:3]
    z = 1 - np.abs(flat).sum(axis=1, keepdims=True)
    normals = unit(np.hstack([flat - np.copysign(np.minimum(z, 0), flat), z]))
    parts[:, :3] = np.rint(normals * np.iinfo(parts.dtype).max)
    return parts


def _quaternion(rows: Array) -> Array:
    """The largest part is left out, and the last number says which that is."""
    parts = rows.view("<i2")
    others = parts[:, :3] / (parts[:, 3:] | 3) / np.sqrt(2)
    largest = np.sqrt(np.maximum(1 - (others**2).sum(axis=1, keepdims=True), 0))
    places = (np.arange(4) - (parts[:, 3:] & 3)) % 4
    return np.rint(np.take_along_axis(np.hstack([largest, others]), places, 1) * 32767).astype("<i2")


def _exponential(rows: Array) -> Array:
    words = rows.view("<i4")
    return np.ldexp((words << 8 >> 8).astype("<f4"), words >> 24)


def _color(rows: Array) -> Array:
    """From YCoCg. The highest bit of alpha gives the scale."""
    size = rows.shape[1] // 4
    (y, _, _, alpha), (_, co, cg, _) = (rows.view(f"<{kind}{size}").T.astype(int) for kind in "ui")
    full = 2 ** np.frexp(np.maximum(alpha, 1))[1] - 1
    alpha = (alpha & full >> 1) << 1 | alpha & 1
    colors = np.column_stack([y + co - cg, y + cg, y - co - cg, alpha]) / full[:, None]
    return np.rint(colors * (256**size - 1)).astype(f"<u{size}")


_FILTERS: dict[str, Callable[[Array], Array]] = {
    "NONE": lambda rows: rows,
    "OCTAHEDRAL": _octahedral,
    "QUATERNION": _quaternion,
    "EXPONENTIAL": _exponential,
    "COLOR": _color,
}
