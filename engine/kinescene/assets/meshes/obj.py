"""Wavefront OBJ. It is read as bytes, so that its comments and names may be in any encoding."""

from collections.abc import Iterator

import numpy as np

from kinescene.assets.meshes.mtl import Materials, numbers_in, statements
from kinescene.assets.meshes.polygons import Polygons, cloud, linear_colors
from kinescene.assets.side_files import SideFiles
from kinescene.assets.text import decode
from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh

_LEAST = {b"v": 3, b"vt": 1, b"vn": 3}
_UNCOLORED = [np.nan] * 3


def read_obj(data: bytes, files: SideFiles) -> Mesh:
    rows: dict[bytes, list[list[float]]] = {key: [] for key in _LEAST}
    lists, materials = list(rows.values()), Materials(files)
    corners: list[int] = []
    sizes, material_of, used = [], [], {b"": 0}
    material, has_lines = 0, False
    for number, key, rest in statements(data):
        try:
            if key in rows:
                rows[key].append(_row(key, numbers_in(rest, _LEAST[key])))
            elif key in (b"f", b"fo"):
                words = rest.partition(b"#")[0].split()
                corners += _corners(words, lists)
                sizes.append(len(words))
                material_of.append(material)
            elif key == b"usemtl":
                material = used.setdefault(rest, len(used))
            elif key == b"mtllib":
                materials.read_library(rest)
            elif key in (b"l", b"p", b"curv"):
                has_lines = True
            elif key == b"surf":
                files.say("its free-form surfaces are left out; export them as a mesh")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if has_lines and corners:
        files.say("its lines, curves and loose points are left out")
    vertices = np.reshape(rows[b"v"], (-1, 6))
    is_colored = ~np.isnan(vertices[:, 3])
    colors = np.where(is_colored[:, None], linear_colors(np.nan_to_num(vertices[:, 3:])), 1)
    if not corners:
        return cloud(vertices[:, :3], colors if is_colored.any() else None)
    vertex, texel, normal = np.reshape(corners, (-1, 3)).T
    looks, owner = [materials.named(name) for name in used], np.repeat(material_of, sizes)
    tints, scales, shifts = (np.array(column)[owner] for column in list(zip(*looks))[1:])
    own = _picked(colors, vertex, 4, "vertex")
    return Polygons(
        vertices[:, :3],
        vertex - 1,
        np.array(sizes),
        _picked(rows[b"vt"], texel, 2, "texture vertex") * scales + shifts,
        _picked(rows[b"vn"], normal, 3, "normal"),
        np.where(is_colored[vertex - 1, None], own, tints),
        np.array(material_of),
        [look.finish for look in looks],
    ).mesh()


def _row(key: bytes, numbers: list[float]) -> list[float]:
    if key != b"v":
        return [*numbers, 0.0][:2] if key == b"vt" else numbers[:3]
    return numbers[:6] if len(numbers) >= 6 else numbers[:3] + _UNCOLORED


def _corners(words: list[bytes], lists: list[list[list[float]]]) -> Iterator[int]:
    """Three numbers each, from 1, with 0 for none. A negative one counts back from the last so far."""
    for word in words:
        for kind, (part, rows) in enumerate(zip((word + b"//").split(b"/"), lists)):
            try:
                index = int(part or 0)
            except ValueError:
                raise ValueError(f"'{decode(word).text}' is not a corner of a face") from None
            if index < -len(rows) or not (index or kind):
                raise ValueError(f"there is no vertex {index}")
            yield index + len(rows) + 1 if index < 0 else index


def _picked(rows: "list[list[float]] | Array", numbers: Array, width: int, what: str) -> Array:
    if numbers.max() > len(rows) and (len(rows) or what == "vertex"):
        raise ValueError(f"a face names {what} {numbers.max():,}, and there are {len(rows):,}")
    return np.vstack([np.zeros(width), np.reshape(rows, (-1, width))])[numbers * bool(len(rows))]
