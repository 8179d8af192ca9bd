"""STL, in text or binary, and OFF."""

import re

import numpy as np

from kinescene.assets.meshes.mtl import numbers_in
from kinescene.assets.meshes.polygons import Polygons, cloud, linear_colors
from kinescene.assets.side_files import SideFiles
from kinescene.assets.text import ascii_compatible
from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def read_stl(data: bytes, files: SideFiles) -> Mesh:
    """A binary file may begin with "solid" too, so its length decides."""
    count = int.from_bytes(data[80:84], "little")
    spare, colors = len(data) - 84 - 50 * count, None
    text = b"" if spare == 0 else _as_text(data)
    if text:
        if b"endsolid" not in text.lower().replace(b" ", b""):
            raise ValueError("it ends before its `endsolid`")
        lines = re.findall(
            rb"(?i)\bvertex((?:\s+\S+){3})", re.sub(rb"(?im)^\s*(?:end)?solid\b((?!facet).)*", b"", text)
        )
        places = np.array([numbers_in(line, 3) for line in lines])
    elif spare < 0:
        raise ValueError("it ends before all the triangles that its header promises")
    else:
        facets = np.frombuffer(data, _FACET, count or spare // 50, 84)  # Some writers leave the count at 0.
        places, colors = (
            facets["corners"].reshape(-1, 3).astype(float),
            _facet_colors(data[:80], facets["attribute"]),
        )
    if not len(places) or len(places) % 3:
        raise ValueError("it has no whole triangles")
    return Polygons(places, np.arange(len(places)), np.full(len(places) // 3, 3), colors=colors).mesh()


def _as_text(data: bytes) -> bytes:
    text = ascii_compatible(data)
    return text if re.match(rb"(?i)\s*solid[^\0]*?facet\s", text[:4096]) else b""


def _facet_colors(header: bytes, attributes: Array) -> Array | None:
    """Five bits a part. Materialise has red lowest and a default in the header; VisCAM has blue lowest."""
    parts, flag = attributes[:, None] >> np.array([0, 5, 10]) & 31, (attributes >> 15)[:, None]
    if default := re.search(rb"(?s)COLOR=(...)", header):
        rgb = np.where(flag | (not attributes.any()), np.array(list(default[1])) / 255, parts / 31)
    elif flag.any():
        rgb = np.where(flag, parts[:, ::-1] / 31, 1)
    else:
        return None
    return linear_colors(rgb, 1).repeat(3, axis=0)


def read_off(data: bytes, files: SideFiles) -> Mesh:
    text = re.sub(rb"#[^\r\n]*", b"", ascii_compatible(data))
    if not (head := re.match(rb"\s*(?:ST)?(C?)(N?)OFF\s*(\d+)\s+(\d+)[^\r\n]*", text)):
        raise ValueError("it has no OFF header")
    rows = [numbers_in(line, 3) for line in text[head.end() :].splitlines() if line.strip()]
    count, total = int(head[3]), int(head[3]) + int(head[4])
    if len(rows) < total:
        raise ValueError("it ends before all that its header promises")
    places, first = np.reshape([row[:3] for row in rows[:count]], (-1, 3)), 6 if head[2] else 3
    colors = linear_colors(np.array([row[first : first + 3] for row in rows[:count]])) if head[1] else None
    if not (faces := rows[count:total]):
        return cloud(places, colors)
    sizes = np.array([int(row[0]) for row in faces])
    corners = np.array([index for row, size in zip(faces, sizes) for index in row[1 : 1 + size]], int)
    if len(corners) != sizes.sum():
        raise ValueError("a face has fewer corners than it says")
    flat = [row[1 + size : 4 + size] for row, size in zip(faces, sizes)]
    if all(len(rgb) == 3 for rgb in flat):
        colors = linear_colors(np.array(flat)).repeat(sizes, axis=0)
    elif colors is not None:
        colors = colors[np.clip(corners, 0, count - 1)]
    return Polygons(places, corners, sizes, colors=colors).mesh()
