"""A glTF file's JSON, buffers and accessors."""

import base64
import json
import re
import struct
from typing import Any
from urllib.parse import unquote

import numpy as np

from kinescene.assets.meshes.meshopt import decompressed
from kinescene.assets.side_files import MAX_BYTES, SideFiles
from kinescene.assets.text import ascii_compatible
from kinescene.data.arrays import Array
from kinescene.errors import quoted

DRACO = "KHR_draco_mesh_compression"
INSTANCING = "EXT_mesh_gpu_instancing"
LIGHTS = "KHR_lights_punctual"
SPECULAR_GLOSSINESS = "KHR_materials_pbrSpecularGlossiness"
_MESHOPT = ("KHR_meshopt_compression", "EXT_meshopt_compression")
KNOWN_EXTENSIONS = (
    DRACO,
    INSTANCING,
    SPECULAR_GLOSSINESS,
    *_MESHOPT,
    "EXT_texture_webp",
    LIGHTS,
    *(
        f"KHR_materials_{name}"
        for name in ("clearcoat", "ior", "sheen", "specular", "transmission", "volume")
    ),
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
)
# The beginnings of the names of those without which the rest of a file is still right, and of those that never show.
_DISPENSABLE = ("KHR_lights_", "EXT_lights_", "KHR_materials_", "KHR_animation_pointer")
_UNSEEN: tuple[str, ...] = (
    "KHR_xmp",
    "EXT_structural_metadata",
    "EXT_mesh_features",
    "EXT_instance_features",
    "MSFT_lod",
)
_UNSEEN += (
    "KHR_texture_basisu",
    "EXT_texture_avif",
    "MSFT_texture_dds",
)  # A texture with no fallback has its own remark.
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_SHAPES = {
    "SCALAR": (1, 1),
    "VEC2": (1, 2),
    "VEC3": (1, 3),
    "VEC4": (1, 4),
    "MAT2": (2, 2),
    "MAT3": (3, 3),
    "MAT4": (4, 4),
}
_JSON_CHUNK, _BINARY_CHUNK = b"JSON", b"BIN\0"
Json = dict[str, Any]


class GltfData:
    def __init__(self, data: bytes, files: SideFiles) -> None:
        self.files, self._buffers = files, dict[int, bytes]()
        self._decompressed: dict[int, bytes] = {}
        chunks = _chunks(data) if data[:4] == b"glTF" else {_JSON_CHUNK: data}
        self._binary, text = chunks.get(_BINARY_CHUNK, b""), ascii_compatible(chunks.get(_JSON_CHUNK, b""))
        try:
            self.json: Json = json.loads(text.rstrip(b"\0").decode(errors="replace"), strict=False)
            version = str(self.json["asset"].get("minVersion") or self.json["asset"]["version"])
        except json.JSONDecodeError as error:
            raise ValueError(f"line {error.lineno} is not JSON, or the file is cut short") from None
        except (LookupError, TypeError, AttributeError):
            raise ValueError("it is not glTF, as it has no asset version") from None
        if not version.startswith("2") or self.json["asset"].get("minVersion", "2.0") != "2.0":
            raise ValueError(f"it is glTF {version}, and only 2.0 is read")
        self._check_extensions()

    @property
    def is_from_blender(self) -> bool:
        """From 3.4 on, since when its exporter gives lights in true candelas and lux."""
        found = re.search(r"Blender I/O v(\d+)\.(\d+)", str(self.json["asset"].get("generator")))
        return bool(found) and tuple(map(int, found.groups())) >= (3, 4)  # type: ignore[union-attr]

    def _check_extensions(self) -> None:
        required, used = (
            [str(name) for name in self.json.get(key, ()) if name not in KNOWN_EXTENSIONS]
            for key in ("extensionsRequired", "extensionsUsed")
        )
        if needed := [name for name in required if not name.startswith((*_DISPENSABLE, "KHR_xmp"))]:
            raise ValueError(
                f"it needs the extension {', '.join(needed)}, which is not read; export it without"
            )
        left_out = [name for name in dict.fromkeys([*used, *required]) if not name.startswith(_UNSEEN)]
        if lights := [name for name in left_out if "_lights_" in name]:
            self.files.say(
                f"its lights are left out ({', '.join(lights)}); light it with the scene's `lights`"
            )
        if others := [name for name in left_out if name not in lights]:
            self.files.say(f"it is drawn without {', '.join(others)}")

    def item(self, kind: str, index: object) -> Json:
        items = self.json.get(kind, ())
        if not isinstance(index, int | float) or index != int(index) or not 0 <= index < len(items):
            raise ValueError(f"it names {kind}[{index}], and has {len(items)} of those")
        return items[int(index)]

    def embedded(self, uri: str) -> bytes | None:
        return base64.b64decode(unquote(uri.partition(",")[2]) + "==") if uri.startswith("data:") else None

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        extensions = view.get("extensions", {})
        if not (packed := next((extensions[name] for name in _MESHOPT if name in extensions), None)):
            return self._bytes_of(view, index)
        if index not in self._decompressed:
            count, stride = int(packed["count"]), int(packed["byteStride"])
            if count * stride > MAX_BYTES:
                raise ValueError(f"bufferViews[{index}] unpacks to over the limit of 512 MB")
            data = bytes(self._bytes_of(packed, index))
            self._decompressed[index] = decompressed(
                data, count, stride, packed["mode"], packed.get("filter", "NONE")
            )
        return memoryview(self._decompressed[index])

    def _bytes_of(self, view: Json, index: int) -> memoryview:
        start, buffer = int(view.get("byteOffset", 0)), self._buffer(view["buffer"])
        if not 0 <= start <= start + view["byteLength"] <= len(buffer):
            raise ValueError(f"bufferViews[{index}] runs past the end of its buffer; is the file cut short?")
        return memoryview(buffer)[start : start + int(view["byteLength"])]

    def _buffer(self, index: int) -> bytes:
        if index not in self._buffers:
            uri = self.item("buffers", index).get("uri")
            data = self._binary if uri is None else self.embedded(uri)
            if data is None:
                if not (path := self.files.find([unquote(str(uri)), str(uri)])):
                    raise ValueError(f"its buffer {quoted(uri)} is missing")
                data = self.files.read(path)
            self._buffers[index] = data
        return self._buffers[index]

    def accessor(self, index: int, decoded: Array | None = None) -> Array:
        """Rows of floats. `decoded` stands in for its buffer view."""
        accessor = self.item("accessors", index)
        kind, shape = np.dtype(_COMPONENTS[accessor["componentType"]]), _SHAPES[accessor["type"]]
        count = int(accessor["count"])
        if not 0 <= 8 * count * shape[0] * shape[1] <= 2 * MAX_BYTES:
            raise ValueError(
                f"accessors[{index}] has {count:,} rows, which is over the limit of {MAX_BYTES // 4:,} numbers"
            )
        if decoded is not None:
            rows, kind = decoded.reshape(len(decoded), -1).astype(float), decoded.dtype
        elif "bufferView" in accessor:
            rows = self._rows(accessor, kind, shape, count)
        else:
            rows = np.zeros((count, shape[0] * shape[1]))
        if sparse := accessor.get("sparse"):
            where, some = sparse["indices"], int(sparse["count"])
            places = self._rows(where, np.dtype(_COMPONENTS[where["componentType"]]), (1, 1), some)
            rows[places[:, 0].astype(int)] = self._rows(sparse["values"], kind, shape, some)
        if accessor.get("normalized") and kind.kind != "f":
            rows = np.maximum(rows / np.iinfo(kind).max, -1)
        if not np.isfinite(rows).all():
            raise ValueError(f"accessors[{index}] has numbers that are not finite")
        return rows

    def _rows(self, source: Json, kind: np.dtype, shape: tuple[int, int], count: int) -> Array:
        """Each column of a matrix starts on a multiple of four bytes."""
        data, column = self.view(source["bufferView"]), shape[1] * kind.itemsize
        column += -column % 4 * (shape[0] > 1)
        stride = int(self.item("bufferViews", source["bufferView"]).get("byteStride") or shape[0] * column)
        try:
            rows: Array = np.ndarray(
                (count, *shape), kind, data, int(source.get("byteOffset", 0)), (stride, column, kind.itemsize)
            )
        except (TypeError, ValueError):
            raise ValueError(
                f"an accessor runs past the end of bufferViews[{source['bufferView']}]"
            ) from None
        return rows.reshape(count, shape[0] * shape[1]).astype(float)

    def geometry(self, primitive: Json) -> tuple[dict[str, Array], Array | None]:
        """A primitive's attributes and indices."""
        decoded, indices = {}, None
        if packed := primitive.get("extensions", {}).get(DRACO):
            found = _from_draco(bytes(self.view(packed["bufferView"])))
            decoded = {
                name: found.get_attribute_by_unique_id(k)["data"] for name, k in packed["attributes"].items()
            }
            indices = np.ravel(found.faces).astype(int) if hasattr(found, "faces") else None
        elif "indices" in primitive:
            indices = self.accessor(primitive["indices"])[:, 0].astype(int)
        return {
            name: self.accessor(k, decoded.get(name)) for name, k in primitive["attributes"].items()
        }, indices


def _chunks(data: bytes) -> dict[bytes, bytes]:
    if len(data) < 20 or (header := struct.unpack_from("<II", data, 4))[1] > len(data):
        raise ValueError("it is cut short")
    if header[0] != 2:
        raise ValueError(f"it is glTF {header[0]}, and only 2.0 is read")
    chunks, at = dict[bytes, bytes](), 12
    while at + 8 <= header[1]:
        size, kind = struct.unpack_from("<I4s", data, at)
        chunks.setdefault(kind, data[at + 8 : at + 8 + size])
        at += 8 + size
    return chunks


def _from_draco(data: bytes) -> Any:
    try:
        import DracoPy
    except ImportError:
        raise ValueError("it is compressed with Draco, which needs the package DracoPy") from None
    return DracoPy.decode(data)
