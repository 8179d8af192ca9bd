"""A mesh with its nodes, skins, morph targets and clips, as glTF 2.0 defines them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinescene.data.arrays import Array, unit
from kinescene.data.mesh import Mesh, with_flat_normals
from kinescene.data.poses import turned_by

AT_REST = ((0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0), (1.0, 1.0, 1.0, 0.0))


class Track(NamedTuple):
    """One slot's keys. `values` has for each the tangent in, the value and the tangent out, of four parts."""

    slot: int
    times: Array
    values: Array
    interpolation: str  # STEP, LINEAR or CUBICSPLINE.


class Clip(NamedTuple):
    duration: float
    tracks: list[Track]


class Morph(NamedTuple):
    """Targets for a run of vertices. `shifts` is by target, vertex, position or normal, and axis."""

    vertices: range
    first_slot: int
    shifts: Array


class NodeLight(NamedTuple):
    """A file's light. It shines along its node's -z."""

    node: int
    type: str  # sun, point or spot.
    color: tuple[float, ...]  # Times its intensity, as a scene's light has that.
    angle: float  # Of a spot, in radians.
    softness: float
    range: float | None
    casts_shadows: bool


class NodeCamera(NamedTuple):
    """A file's camera. It looks along its node's -z."""

    node: int
    fov: float  # Degrees, from the bottom of the view to the top.
    height: float | None  # Or metres, with no perspective.


@dataclass(frozen=True, eq=False)
class Model:
    """All that can be animated is a slot of four numbers: node k's translation, rotation and scale are slots 3k
    to 3k + 2, and the morph targets' weights follow.

    Each vertex hangs on bones, and each bone is a node and the matrix that brings vertices into that node's space.
    """

    mesh: Mesh  # As it is before any of them acts.
    names: list[str]
    parents: Array  # -1 for none. A parent comes before its children.
    fixed: Array  # A 4×4 matrix for each node, outside its translation, rotation and scale.
    rest: Array  # The slots.
    bone_nodes: Array
    binds: Array
    bones: Array  # For each vertex, a multiple of four.
    weights: Array
    morphs: list[Morph] = field(default_factory=list)
    clips: dict[str, Clip] = field(default_factory=dict)
    lights: list[NodeLight] = field(default_factory=list)
    cameras: dict[str, NodeCamera] = field(default_factory=dict)

    @staticmethod
    def of(mesh: Mesh) -> "Model":
        """One that cannot move."""
        one, shape = np.eye(4)[None], (len(mesh.vertices), 4)
        hanging = np.broadcast_to(0, shape), np.broadcast_to([1.0, 0, 0, 0], shape)
        model = Model(mesh, [""], np.array([-1]), one, np.array(AT_REST), np.array([0]), one, *hanging)
        vars(model)["at_rest"] = mesh
        return model

    def matrices(self, slots: Array) -> Array:
        """From each node's space to the file's."""
        move, turn, scale = slots[: 3 * len(self.parents)].reshape(-1, 3, 4).transpose(1, 0, 2)
        own = np.tile(np.eye(4), (len(move), 1, 1))
        own[:, :3, :3] = turned_by(turn[:, None], np.eye(3)).transpose(0, 2, 1) * scale[:, None, :3]
        own[:, :3, 3] = move[:, :3]
        result = self.fixed @ own
        for node, parent in enumerate(self.parents.tolist()):
            if parent >= 0:
                result[node] = result[parent] @ result[node]
        return result

    def skinning(self, matrices: Array) -> Array:
        """Each vertex's 3×4 matrix."""
        bones, skin = (matrices[self.bone_nodes] @ self.binds)[:, :3], np.zeros((len(self.bones), 3, 4))
        for numbers, weights in zip(self.bones.T, self.weights.T):
            if weights.any():
                skin += bones[numbers] * weights[:, None, None]
        return skin

    def posed(self, slots: Array, matrices: Array) -> tuple[Array, Array]:
        """The vertices and their normals, morphed and then skinned."""
        mesh = self.mesh
        shape = np.stack([mesh.vertices, 0 * mesh.vertices if mesh.normals is None else mesh.normals], axis=1)
        for rows, first, shifts in self.morphs:
            shape[rows.start : rows.stop] += np.tensordot(slots[first : first + len(shifts), 0], shifts, 1)
        skin = self.skinning(matrices)
        cofactors = np.cross(skin[:, [1, 2, 0], :3], skin[:, [2, 0, 1], :3])
        handedness = np.sign(np.einsum("vi,vi->v", cofactors[:, 0], skin[:, 0, :3]))[:, None]
        return (
            np.einsum("vij,vj->vi", skin[..., :3], shape[:, 0]) + skin[..., 3],
            unit(np.einsum("vij,vj->vi", cofactors, shape[:, 1])) * handedness,
        )

    @cached_property
    def at_rest(self) -> Mesh:
        vertices, normals = self.posed(self.rest, self.matrices(self.rest))
        return with_flat_normals(replace(self.mesh, vertices=vertices, normals=normals))
