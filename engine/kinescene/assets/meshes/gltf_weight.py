"""What a glTF file will come to, from its JSON alone. A few bytes of that can name the same data over and over."""

from collections.abc import Iterable

from kinescene.assets.meshes.gltf_data import DRACO, INSTANCING, GltfData, Json

MOST_VERTICES, MOST_UNSTORED_ROWS = 2**24, 2**16
# The least that each takes in a model, in bytes.
_VERTEX, _INDEX, _MORPHED_VERTEX, _KEY, _SLOT = 200, 8, 24, 96, 32


def weigh(file: GltfData, shown: Iterable[Json]) -> None:
    """Raises if the meshes of these nodes, with the clips, are over a limit."""
    meshes: dict[int, tuple[int, int]] = {}
    vertices = nbytes = 0
    for node in (node for node in shown if "mesh" in node):
        if node["mesh"] not in meshes:
            meshes[node["mesh"]] = _mesh_weight(file, file.item("meshes", node["mesh"]))
        instances = node.get("extensions", {}).get(INSTANCING, {}).get("attributes", {})
        copies = _rows(file, instances.values()) if instances else 1
        vertices += copies * meshes[node["mesh"]][0]
        nbytes += copies * meshes[node["mesh"]][1]
    if vertices > MOST_VERTICES:
        raise ValueError(f"it has {vertices:,} vertices, which is over the limit of {MOST_VERTICES:,}")
    for clip in file.json.get("animations", ()):
        samplers = [clip["samplers"][channel["sampler"]] for channel in clip["channels"]]
        nbytes += _KEY * sum(_rows(file, (each["input"], each["output"])) for each in samplers) // 3
        nbytes += _SLOT * len(file.json.get("nodes", ()))
    file.files.reserve(nbytes)


def _mesh_weight(file: GltfData, mesh: Json) -> tuple[int, int]:
    vertices = nbytes = 0
    for primitive in mesh["primitives"]:
        is_packed = DRACO in primitive.get("extensions", ())
        size = _rows(file, primitive["attributes"].values(), is_packed)
        indices = _rows(file, [primitive["indices"]], is_packed) if "indices" in primitive else size
        vertices += size
        nbytes += size * (_VERTEX + _MORPHED_VERTEX * len(primitive.get("targets", ()))) + indices * _INDEX
    return vertices, nbytes


def _rows(file: GltfData, numbers: Iterable[int], is_packed: bool = False) -> int:
    """Of some accessors that go together. One with no buffer view is all zeros, however many it claims."""
    accessors = [file.item("accessors", number) for number in numbers]
    rows = max([0, *(int(each["count"]) for each in accessors)])
    stored = [
        int(each["count"] if is_packed or "bufferView" in each else each.get("sparse", {}).get("count", 0))
        for each in accessors
    ]
    if (unstored := rows - max([0, *stored])) > MOST_UNSTORED_ROWS:
        raise ValueError(
            f"it has {unstored:,} rows with no data, which is over the limit of {MOST_UNSTORED_ROWS:,}"
        )
    return rows
