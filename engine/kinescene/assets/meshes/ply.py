"""The Stanford polygon format, in text and in both byte orders."""

import re
from typing import Any, NamedTuple

import numpy as np

from kinescene.assets.images import light_texture
from kinescene.assets.meshes.polygons import Polygons, cloud, linear_colors
from kinescene.assets.side_files import SideFiles, spellings
from kinescene.assets.text import ascii_compatible
from kinescene.data.arrays import Array
from kinescene.data.finish import PLAIN, Finish
from kinescene.data.mesh import Mesh

_TYPES = dict(zip(["char", "uchar", "short", "ushort", "int", "uint", "float", "double"], "bBhHiIfd"))
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_COLORS = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
_UV = ("s t", "u v", "texture_u texture_v")
_SHORT = "it ends before all that its header promises"
Columns = dict[str, Array]  # A list's items are all in one, and its lengths are under "NAME count".


class _Property(NamedTuple):
    name: str
    kind: np.dtype
    counter: np.dtype | None


def read_ply(data: bytes, files: SideFiles) -> Mesh:
    data = ascii_compatible(data)
    # The line ends as the first does, since binary data may begin with a line feed.
    start = re.match(rb"(?i)\s*ply[ \t]*(\r\n|\n|\r)", data)
    end = start and re.search(rb"end_header[ \t]*(?:" + start[1] + rb"|\r?\n|\Z)", data)
    if not end:
        raise ValueError("it has no PLY header")
    order, declared = _header(data[: end.start()].decode("latin-1"))
    elements = _elements(data[end.end() :], order, declared)
    vertex, face = elements.get("vertex", {}), elements.get("face", {})
    if (places := _stacked(vertex, "x y z")) is None:
        raise ValueError("it has no vertices with x, y and z")
    colors = _colors(vertex, declared["vertex"][1])
    if "tristrips" in elements:
        face = _from_strips(elements["tristrips"])
    listed = "vertex_indices" if "vertex_indices" in face else "vertex_index"
    if not len(face.get(listed, ())):
        return cloud(places, colors)
    polygons = Polygons(places, face[listed].astype(int), face[f"{listed} count"])
    corners = np.clip(polygons.corners, 0, len(places) - 1)
    polygons.uv, polygons.normals, polygons.colors = (
        None if rows is None else rows[corners]
        for rows in (_stacked(vertex, *_UV), _stacked(vertex, "nx ny nz"), colors)
    )
    if "face" in declared and (flat := _colors(face, declared["face"][1])) is not None:
        polygons.colors = flat.repeat(polygons.sizes, axis=0)
    if len(face.get("texcoord", ())) == 2 * len(corners):
        polygons.uv = face["texcoord"].reshape(-1, 2).astype(float)
    if names := re.findall(rb"(?im)^comment\s+TextureFile\s+(.+?)\s*$", data[: end.start()]):
        images = [files.picture(spellings(name)) for name in names]
        polygons.finishes = [Finish({"color": light_texture(image)}) if image else PLAIN for image in images]
        polygons.colors = None if any(images) else polygons.colors
        if "texnumber" in face:
            polygons.finish_of = np.clip(face["texnumber"].astype(int), 0, len(names) - 1)
    return polygons.mesh()


def _header(text: str) -> tuple[str, dict[str, tuple[int, list[_Property]]]]:
    elements: dict[str, tuple[int, list[_Property]]] = {}
    order: Any = ""
    properties: list[_Property] = []
    for number, line in enumerate(re.split(r"\r\n|\n|\r", text.replace("\0", " ")), start=1):
        key, *words = line.lower().split() or [""]
        try:
            if key == "format":
                order = _ORDERS[words[0]]
            elif key == "element":
                elements[words[0]] = (max(int(words[1]), 0), properties := [])
            elif key == "property":
                kinds = [
                    np.dtype(_TYPES.get(word, word)).newbyteorder(order or "=")
                    for word in words[words[0] == "list" : -1]
                ]
                properties.append(_Property(words[-1], kinds[-1], kinds[0] if words[0] == "list" else None))
        except (LookupError, TypeError, ValueError):
            raise ValueError(f"line {number} of its header is not understood") from None
    return order, elements


def _elements(
    body: bytes, order: str, declared: dict[str, tuple[int, list[_Property]]]
) -> dict[str, Columns]:
    """Text is first made into doubles, and is then read as binary data is."""
    if not order:
        try:
            body = np.array(body.replace(b",", b".").split(), float).tobytes()
        except ValueError as error:
            raise ValueError(f"its data has something other than a number: {error}") from None
    found, at, double = {}, 0, np.dtype(float)
    for name, (count, properties) in declared.items():
        if not order:
            properties = [
                _Property(p.name, double, None if p.counter is None else double) for p in properties
            ]
        if count and properties:
            found[name], at = _rows(body, at, count, properties)
    if not order and at < len(body):
        raise ValueError("it has more numbers than its header promises")
    return found


def _rows(body: bytes, at: int, count: int, properties: list[_Property]) -> tuple[Columns, int]:
    """A run of rows at a time, for as long as their lists are of one length."""
    runs: list[Array] = []
    tried = count
    while count:
        layout = _layout_at(body, at, properties)
        rows = np.frombuffer(body, layout, min(count, tried, (len(body) - at) // layout.itemsize), at)
        counters = [rows[f"{each.name} count"] for each in properties if each.counter is not None]
        differs = np.any([column != column[0] for column in counters] or [[False]], axis=0)
        runs.append(rows[: differs.argmax()] if differs.any() else rows)
        at, count, tried = at + runs[-1].nbytes, count - len(runs[-1]), 4 * len(runs[-1])
    columns = {
        name: np.concatenate([run[name].ravel() for run in runs]) for name in runs[0].dtype.names or ()
    }
    return {name: rows.astype(int) if name.endswith(" count") else rows for name, rows in columns.items()}, at


def _layout_at(body: bytes, at: int, properties: list[_Property]) -> np.dtype:
    fields = []
    for name, kind, counter in properties:
        length = 1
        if counter is not None:
            if at + counter.itemsize > len(body):
                raise ValueError(_SHORT)
            length, at = max(int(np.frombuffer(body, counter, 1, at)[0]), 0), at + counter.itemsize
            fields.append((f"{name} count", counter, (1,)))
        fields.append((name, kind, (length,)))
        at += length * kind.itemsize
    if at > len(body):
        raise ValueError(_SHORT)
    return np.dtype([(name, kind) if shape == (1,) else (name, kind, shape) for name, kind, shape in fields])


def _stacked(columns: Columns, *choices: str) -> Array | None:
    names = next((each.split() for each in choices if set(each.split()) <= set(columns)), None)
    return np.column_stack([columns[name] for name in names]).astype(float) if names else None


def _colors(columns: Columns, properties: list[_Property]) -> Array | None:
    if (harmonics := _stacked(columns, "f_dc_0 f_dc_1 f_dc_2")) is not None:  # Gaussian splats' mean colour.
        return linear_colors(0.5 + harmonics / (2 * np.sqrt(np.pi)), 1)
    if (rgb := _stacked(columns, *_COLORS)) is None:
        return None
    kind = next(each.kind for each in properties if each.name in ("red", "diffuse_red", "r"))
    return linear_colors(rgb, None if kind.kind == "f" else 65535 if rgb.max() > 255 else 255)


def _from_strips(strips: Columns) -> Columns:
    """A strip ends at -1 or with its list, and every second triangle of one is listed backward."""
    indices = np.insert(strips["vertex_indices"].astype(int), np.cumsum(strips["vertex_indices count"]), -1)
    triangles, rows = np.lib.stride_tricks.sliding_window_view(indices, 3), np.arange(len(indices) - 2)
    firsts = np.maximum.accumulate(np.where(triangles[:, 0] < 0, rows + 1, 0))
    wound = np.where((rows - firsts)[:, None] % 2, triangles[:, [1, 0, 2]], triangles)
    corners = wound[(triangles >= 0).all(axis=1)]
    return {"vertex_indices": corners.ravel(), "vertex_indices count": np.full(len(corners), 3)}
