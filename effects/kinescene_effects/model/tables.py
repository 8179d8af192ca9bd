"""A model's rig and clips as rows for shaders/model."""

import numpy as np

from kinescene import Array, Model, Record

INTERPOLATIONS = ("STEP", "LINEAR", "CUBICSPLINE")

TRACK = Record("Track", times_at="int", keys="int", interpolation="int")
# The rows of a node's or a bone's matrix, and the node that it hangs on.
RIG_ENTRY = Record("RigEntry", x="vec4", y="vec4", z="vec4", owner="int")
REST_VERTEX = Record(
    "RestVertex",
    position="vec3",
    first_slot="int",  # Of the weights of its morph targets.
    normal="vec3",
    targets="int",
    shifts_at="int",
)
INFLUENCES = Record("Influences", bones="ivec4", weights="vec4")
MORPH_SHIFT = Record("MorphShift", position="vec3", normal="vec3")
RECORDS = (TRACK, RIG_ENTRY, REST_VERTEX, INFLUENCES, MORPH_SHIFT)


def key_rows(model: Model) -> Array:
    """A row for each slot at rest, then a TRACK for each slot of each clip, and then each track's times and values."""
    slots = len(model.rest)
    heads = TRACK.pack(len(model.clips) * slots)
    bodies, at = [], slots + len(heads)
    for tracks, clip in zip(TRACK.view(heads).reshape(-1, slots), model.clips.values()):
        for slot, times, values, interpolation in clip.tracks:
            track = tracks[slot]
            track["times_at"], track["keys"] = at, len(times)
            track["interpolation"] = INTERPOLATIONS.index(interpolation)
            kept = values if interpolation == "CUBICSPLINE" else values[:, 1]
            bodies += [np.pad(times, (0, -len(times) % 4)).reshape(-1, 4), kept.reshape(-1, 4)]
            at += len(bodies[-2]) + len(bodies[-1])
    return np.vstack([model.rest, heads, *bodies])


def rig_rows(model: Model) -> Array:
    """A RIG_ENTRY for each node and then for each bone."""
    matrices, owners = np.vstack([model.fixed, model.binds]), np.append(model.parents, model.bone_nodes)
    return RIG_ENTRY.pack(len(owners), x=matrices[:, 0], y=matrices[:, 1], z=matrices[:, 2], owner=owners)


def depth_of(model: Model) -> int:
    depths: list[int] = []
    for parent in model.parents.tolist():
        depths.append(1 + (depths[parent] if parent >= 0 else 0))
    return max(depths)


def vertex_rows(model: Model) -> Array:
    """Each vertex's REST_VERTEX with its INFLUENCES, and then for each morphed vertex a MORPH_SHIFT for each target."""
    mesh, count = model.mesh, len(model.mesh.vertices)
    sets = model.bones.shape[1] // 4
    rows = np.zeros((count, REST_VERTEX.row_count + sets * INFLUENCES.row_count, 4), np.float32)
    rest = REST_VERTEX.view(rows[:, : REST_VERTEX.row_count])
    rest["position"], rest["normal"] = mesh.vertices, 0 if mesh.normals is None else mesh.normals
    for k in range(sets):
        first, four = REST_VERTEX.row_count + k * INFLUENCES.row_count, slice(4 * k, 4 * k + 4)
        influences = INFLUENCES.view(rows[:, first : first + INFLUENCES.row_count])
        influences["bones"], influences["weights"] = model.bones[:, four], model.weights[:, four]
    tails, at = [], rows.size // 4
    for vertices, first_slot, shifts in model.morphs:
        own, targets = rest[vertices.start : vertices.stop], len(shifts)
        own["first_slot"], own["targets"] = first_slot, targets
        own["shifts_at"] = at + MORPH_SHIFT.row_count * targets * np.arange(len(own))
        tails.append(np.zeros((len(own) * targets * MORPH_SHIFT.row_count, 4), np.float32))
        moves = MORPH_SHIFT.view(tails[-1])
        moves["position"], moves["normal"] = shifts.transpose(2, 1, 0, 3).reshape(2, -1, 3)
        at += len(tails[-1])
    return np.vstack([rows.reshape(-1, 4), *tails])
