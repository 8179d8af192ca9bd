"""A model's rig and clips as rows for shaders/model, which name them."""

import numpy as np

from kinescene import Array, Model

INTERPOLATIONS = ("STEP", "LINEAR", "CUBICSPLINE")


def key_rows(model: Model) -> Array:
    """A row for each slot at rest, then for each slot of each clip, and then each track's times and values."""
    slots = len(model.rest)
    heads, bodies, at = np.zeros((len(model.clips), slots, 4)), [], slots * (1 + len(model.clips))
    for head, clip in zip(heads, model.clips.values()):
        for slot, times, values, interpolation in clip.tracks:
            head[slot] = at, len(times), INTERPOLATIONS.index(interpolation), 0
            kept = values if interpolation == "CUBICSPLINE" else values[:, 1]
            bodies += [np.pad(times, (0, -len(times) % 4)).reshape(-1, 4), kept.reshape(-1, 4)]
            at += len(bodies[-2]) + len(bodies[-1])
    return np.vstack([model.rest, heads.reshape(-1, 4), *bodies])


def rig_rows(model: Model) -> Array:
    """Four for each node and then for each bone: the rows of a matrix, and the node that it hangs on."""
    matrices, owners = np.vstack([model.fixed, model.binds]), np.append(model.parents, model.bone_nodes)
    matrices[:, 3] = owners[:, None]
    return matrices.reshape(-1, 4)


def depth_of(model: Model) -> int:
    depths: list[int] = []
    for parent in model.parents.tolist():
        depths.append(1 + (depths[parent] if parent >= 0 else 0))
    return max(depths)


def vertex_rows(model: Model) -> Array:
    """Each vertex's own, and then for each morphed vertex a position and a normal for each target.

    Its own are: position, first slot | normal, targets | where those lie | then bones and weights, four at a time.
    """
    mesh, count = model.mesh, len(model.mesh.vertices)
    sets = model.bones.shape[1] // 4
    rows = np.zeros((count, 3 + 2 * sets, 4), np.float32)
    rows[:, 0, :3], rows[:, 1, :3] = mesh.vertices, 0 if mesh.normals is None else mesh.normals
    rows[:, 3::2], rows[:, 4::2] = (each.reshape(count, sets, 4) for each in (model.bones, model.weights))
    tails, at = [], rows.size // 4
    for vertices, first_slot, shifts in model.morphs:
        own, targets = rows[vertices.start : vertices.stop], len(shifts)
        own[:, 0, 3], own[:, 1, 3], own[:, 2, 0] = first_slot, targets, at + 2 * targets * np.arange(len(own))
        tails.append(np.pad(shifts.transpose(1, 0, 2, 3).reshape(-1, 3), ((0, 0), (0, 1))))
        at += len(tails[-1])
    return np.vstack([rows.reshape(-1, 4), *tails])
