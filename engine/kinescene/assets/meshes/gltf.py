"""glTF 2.0: its default scene's nodes, meshes, skins and animations."""

from dataclasses import replace
from itertools import count, groupby
from typing import NamedTuple

import numpy as np

from kinescene.assets.meshes.gltf_data import DRACO, INSTANCING, GltfData, Json
from kinescene.assets.meshes.gltf_materials import GltfMaterials
from kinescene.assets.meshes.gltf_setting import cameras_of, lights_of
from kinescene.assets.meshes.gltf_weight import weigh
from kinescene.assets.side_files import SideFiles
from kinescene.data.arrays import Array, unit
from kinescene.data.finish import Finish, Submesh
from kinescene.data.mesh import Mesh, with_pieces
from kinescene.data.model import AT_REST, Clip, Model, Morph, Track
from kinescene.data.poses import turned_by

_PATHS = ("translation", "rotation", "scale")
_PRIMITIVES = ("triangles", "lines", "points")
DEEPEST = 256


class _Part(NamedTuple):
    """A primitive, as one node has it."""

    primitive: str
    finish: Finish
    indices: Array
    columns: dict[str, Array]
    bones: Array
    weights: Array


def read_gltf(data: bytes, files: SideFiles) -> Model:
    try:
        return _Reader(GltfData(data, files)).model()
    except KeyError as error:
        raise ValueError(f"it is not valid glTF: {error} is missing, or is not allowed") from None
    except (AttributeError, IndexError, TypeError):
        raise ValueError("it is not valid glTF: a part is damaged, or is of the wrong type") from None


class _Reader:
    def __init__(self, file: GltfData) -> None:
        self.file, self.materials = file, GltfMaterials(file)
        self.nodes: list[Json] = file.json.get("nodes") or [
            {"mesh": k} for k in range(len(file.json.get("meshes", ())))
        ]
        self._order_nodes()
        self.slots = [_slot(node, path) for node in self.ordered for path in _PATHS]
        self.weight_slots: dict[int, range] = {}  # By node.
        self.bone_nodes: list[int] = []
        self.binds: list[Array] = []
        self.skins: dict[int, range] = {}
        self.morphs: list[Morph] = []
        self.parts: list[_Part] = []
        self.vertex_count = 0

    def _order_nodes(self) -> None:
        """Parents first. From here on a node goes by its place in that order."""
        parents: dict[int, int] = {}
        for number, node in enumerate(self.nodes):
            for child in node.get("children", ()):
                self.file.item("nodes", child)
                if parents.setdefault(child, number) != number:
                    raise ValueError(f"nodes[{child}] has two parents")
        lineages = [[k] for k in range(len(self.nodes))]
        for lineage in lineages:
            while lineage[-1] in parents:
                lineage.append(parents[lineage[-1]])
                if len(lineage) > DEEPEST:
                    raise ValueError(f"its nodes form a circle, or are over the limit of {DEEPEST} deep")
        order = sorted(range(len(self.nodes)), key=lambda k: len(lineages[k]))
        self.place = {old: new for new, old in enumerate(order)}
        self.ordered = [self.nodes[k] for k in order]
        self.parents = [self.place[parents[k]] if k in parents else -1 for k in order]
        has_scene = self.file.json.get("scenes") and self.file.json.get("nodes")
        roots = (
            set(self.file.item("scenes", self.file.json.get("scene", 0)).get("nodes", ()))
            if has_scene
            else None
        )
        hidden = {
            k
            for k, node in enumerate(self.nodes)
            if not node.get("extensions", {}).get("KHR_node_visibility", {}).get("visible", True)
        }
        self.shown = [
            self.place[k]
            for k, lineage in enumerate(lineages)
            if (roots is None or not roots.isdisjoint(lineage)) and hidden.isdisjoint(lineage)
        ]

    def model(self) -> Model:
        weigh(self.file, (self.ordered[node] for node in self.shown))
        for node in self.shown:
            if "mesh" in self.ordered[node]:
                self._add_mesh(node, self.ordered[node])
        if not self.parts:
            raise ValueError("it has no vertices")
        width = max(part.bones.shape[1] for part in self.parts)
        bones, weights = (
            np.vstack([np.pad(rows, ((0, 0), (0, width - rows.shape[1]))) for rows in column])
            for column in zip(*((part.bones, part.weights) for part in self.parts))
        )
        fixed = [np.reshape(node.get("matrix", np.eye(4)), (4, 4)).T for node in self.ordered]
        names = [str(node.get("name", "")) for node in self.ordered]
        rig = np.array(self.parents), np.array(fixed, float), np.array(self.slots), np.array(self.bone_nodes)
        model = Model(
            self._mesh(), names, *rig, np.array(self.binds), bones, weights, self.morphs, self._clips()
        )
        shown = {node: self.ordered[node] for node in self.shown}
        return _wound_outward(
            replace(model, lights=lights_of(self.file, shown), cameras=cameras_of(self.file, shown))
        )

    def _add_mesh(self, number: int, node: Json) -> None:
        mesh = self.file.item("meshes", node["mesh"])
        targets = max((len(each.get("targets", ())) for each in mesh["primitives"]), default=0)
        given = [*(node.get("weights") or mesh.get("weights") or ()), *[0] * targets][:targets]
        self.weight_slots[number] = range(len(self.slots), len(self.slots) + targets)
        self.slots += [np.array([weight, 0, 0, 0], float) for weight in given]
        placings = self._instances(node)
        own = self._add_bones([number] * len(placings), placings)
        for primitive in mesh["primitives"]:
            attributes, indices = self.file.geometry(primitive)
            if not (size := len(attributes.get("POSITION", ()))):
                continue
            if any(len(rows) != size for rows in attributes.values()):
                raise ValueError(f"the attributes of meshes[{node['mesh']}] differ in length")
            if indices is not None and indices.max(initial=0) >= size:
                raise ValueError(f"meshes[{node['mesh']}] names a vertex that is not among its {size:,}")
            rows = range(self.vertex_count, self.vertex_count + size * len(own))
            mode = primitive.get("mode", 4)
            mode = 4 if mode and DRACO in primitive.get("extensions", ()) else mode  # Draco gives a list.
            kind, indices = _listed(mode, np.arange(size) if indices is None else indices)
            finish, color, uv_sets = self.materials[primitive.get("material")]
            colors = (
                np.hstack([attributes.get("COLOR_0", np.ones((size, 3))), np.ones((size, 1))])[:, :4] * color
            )
            columns = {
                "vertices": attributes["POSITION"],
                "normals": attributes.get("NORMAL", np.zeros((size, 3))),
            }
            columns |= {
                "colors": colors,
                "uv": uv_sets[0].of(attributes),
                "second_uv": uv_sets[-1].of(attributes),
            }
            columns = {name: np.tile(column, (len(own), 1)) for name, column in columns.items()}
            indices = np.add.outer(rows[::size], indices).ravel()
            self.parts.append(_Part(kind, finish, indices, columns, *self._hanging(node, attributes, own)))
            self._add_morph(primitive, rows, size, self.weight_slots[number].start, "NORMAL" in attributes)
            self.vertex_count = rows.stop

    def _instances(self, node: Json) -> Array:
        """The matrix of each copy of a node's mesh, in the node's space."""
        given = node.get("extensions", {}).get(INSTANCING, {}).get("attributes", {})
        if not (columns := {name: self.file.accessor(k) for name, k in given.items()}):
            return np.eye(4)[None]
        if len(counts := {len(rows) for rows in columns.values()}) > 1 or 0 in counts:
            raise ValueError("the attributes of a node's instances are empty, or differ in length")
        if any("COLOR" in name for name in columns):
            self.file.files.say("its instances' own colours are left out")
        matrices = np.tile(np.eye(4), (counts.pop(), 1, 1))
        if "ROTATION" in columns:
            matrices[:, :3, :3] = turned_by(unit(columns["ROTATION"])[:, None], np.eye(3)).mT
        matrices[:, :3, :3] *= columns.get("SCALE", np.ones((1, 3)))[:, None]
        matrices[:, :3, 3] = columns.get("TRANSLATION", 0)
        return matrices

    def _add_bones(self, nodes: list[int], binds: "list[Array] | Array") -> range:
        self.bone_nodes += nodes
        self.binds += list(binds[: len(nodes)])
        return range(len(self.binds) - len(nodes), len(self.binds))

    def _hanging(self, node: Json, attributes: dict[str, Array], own: range) -> tuple[Array, Array]:
        """A skinned mesh goes by its joints alone, and not by its own node."""
        size = len(attributes["POSITION"])
        if "skin" not in node or "JOINTS_0" not in attributes:
            return np.repeat(own, 4 * size).reshape(-1, 4), np.tile([1.0, 0, 0, 0], (size * len(own), 1))
        if node["skin"] not in self.skins:
            skin = self.file.item("skins", node["skin"])
            binds = np.tile(np.eye(4), (len(skin["joints"]), 1, 1))
            if "inverseBindMatrices" in skin:
                binds[:] = self.file.accessor(skin["inverseBindMatrices"]).reshape(-1, 4, 4)[: len(binds)].mT
            self.skins[node["skin"]] = self._add_bones([self.place[k] for k in skin["joints"]], binds)
        bones, sets = (
            self.skins[node["skin"]],
            range(next(k for k in count() if f"JOINTS_{k}" not in attributes)),
        )
        joints, weights = (
            np.tile(np.hstack([attributes[f"{name}_{k}"] for k in sets]), (len(own), 1))
            for name in ("JOINTS", "WEIGHTS")
        )
        joints = joints.astype(int) * (weights > 0)
        if joints.max() >= len(bones):
            raise ValueError(f"a vertex names joint {joints.max()}, and its skin has {len(bones)}")
        weights[weights.sum(axis=1) == 0, 0] = 1
        return joints + bones.start, weights / weights.sum(axis=1, keepdims=True)

    def _add_morph(self, primitive: Json, rows: range, size: int, first_slot: int, has_normals: bool) -> None:
        if not (targets := primitive.get("targets")):
            return
        shifts = np.zeros((len(targets), size, 2, 3), np.float32)
        for target, shift in zip(targets, shifts):
            for column, name in enumerate(("POSITION", "NORMAL")[: 1 + has_normals]):
                shift[:, column] = self.file.accessor(target[name]) if name in target else 0
            if any(name.startswith(("COLOR", "TEXCOORD")) for name in target):
                self.file.files.say("its morph targets' colours and UVs are left out")
        self.morphs.append(Morph(rows, first_slot, np.tile(shifts, (1, len(rows) // size, 1, 1))))

    def _mesh(self) -> Mesh:
        columns = {
            name: np.vstack([part.columns[name] for part in self.parts]) for name in self.parts[0].columns
        }
        finishes = list(dict.fromkeys(part.finish for part in self.parts))
        parts = sorted(
            self.parts, key=lambda part: (_PRIMITIVES.index(part.primitive), finishes.index(part.finish))
        )
        pieces, at = [], 0
        for (primitive, finish), group in groupby(parts, lambda part: part[:2]):
            pieces.append(
                Submesh(range(at, at := at + sum(len(part.indices) for part in group)), finish, primitive)
            )
        indices, second_uv = np.concatenate([part.indices for part in parts]), columns.pop("second_uv")
        split = sum(len(piece.span) for piece in pieces if piece.primitive == "triangles")
        mesh = Mesh(
            columns["vertices"],
            indices[:split].reshape(-1, 3),
            columns["normals"],
            columns["uv"],
            columns["colors"],
        )
        return with_pieces(
            mesh, pieces, indices[split:], second_uv if any(each.on_second_uv for each in finishes) else None
        )

    def _clips(self) -> dict[str, Clip]:
        """One with no name, or with another's, goes by its number."""
        clips: dict[str, Clip] = {}
        for number, animation in enumerate(self.file.json.get("animations", ())):
            tracks = [
                track for channel in animation["channels"] for track in self._tracks(animation, channel)
            ]
            name = str(animation.get("name") or number)
            duration = max((float(track.times[-1]) for track in tracks), default=0.0)
            clips[str(number) if name in clips else name] = Clip(duration, tracks)
        return clips

    def _tracks(self, animation: Json, channel: Json) -> list[Track]:
        target, sampler = channel["target"], animation["samplers"][channel["sampler"]]
        if "node" not in target or target["path"] not in (*_PATHS, "weights"):
            self.file.files.say("some of its animation is left out, as it moves no node")
            return []
        node, path, way = self.place[target["node"]], target["path"], sampler.get("interpolation", "LINEAR")
        slots = (
            self.weight_slots.get(node, range(0)) if path == "weights" else [3 * node + _PATHS.index(path)]
        )
        times, values = self.file.accessor(sampler["input"])[:, 0], self.file.accessor(sampler["output"])
        if way not in ("STEP", "LINEAR", "CUBICSPLINE") or (np.diff(times) < 0).any():
            raise ValueError("an animation has an unknown interpolation, or keys that go back in time")
        if path != "weights" and "matrix" in self.ordered[node]:
            raise ValueError(f"nodes[{target['node']}] is animated, and so may not have a matrix")
        if not slots or not len(times):
            return []
        keys = np.zeros((len(times), 3, len(slots), 4))
        written = (
            keys[:, :, :, : values.shape[1]] if way == "CUBICSPLINE" else keys[:, 1:2, :, : values.shape[1]]
        )
        if written.size != values.size:
            raise ValueError("an animation's values do not match its times")
        written[:] = values.reshape(written.shape)
        return [Track(slot, times, keys[:, :, k], way) for k, slot in enumerate(slots)]


def _slot(node: Json, path: str) -> Array:
    if path in node and len(node[path]) != 3 + (path == "rotation"):
        raise ValueError(f"a node's {path} has {len(node[path])} parts")
    value = np.array([*node.get(path, AT_REST[_PATHS.index(path)]), 0], float)[:4]
    return unit(value) if path == "rotation" else value


def _listed(mode: int, indices: Array) -> tuple[str, Array]:
    """Strips, loops and fans as plain lists."""
    if mode in (0, 1, 4):
        size = {0: 1, 1: 2, 4: 3}[mode]
        return _PRIMITIVES[3 - size], indices[: len(indices) // size * size]
    if mode in (2, 3):
        return "lines", np.column_stack([indices, np.roll(indices, -1)])[: len(indices) + 2 - mode].ravel()
    k = np.arange(max(len(indices) - 2, 0))
    corners = {5: (k, k + 1 + k % 2, k + 2 - k % 2), 6: (k + 1, k + 2, 0 * k)}[mode]
    return "triangles", indices[np.column_stack(corners)].ravel()


def _wound_outward(model: Model) -> Model:
    """A mirroring transform turns its triangles' fronts to the back."""
    faces = model.mesh.faces
    is_mirrored = np.linalg.det(model.matrices(model.rest)[model.bone_nodes] @ model.binds) < 0
    turned = is_mirrored[model.bones[faces[:, 0], model.weights[faces[:, 0]].argmax(axis=1)]]
    return replace(model, mesh=replace(model.mesh, faces=np.where(turned[:, None], faces[:, ::-1], faces)))
