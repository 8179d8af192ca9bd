"""The NumPy twins of shaders/model."""

from typing import Any

import numpy as np

from kinescene import Array, Frames, Model, Points, Struct, Vec3, turned_by, unit


class Placing(Struct):
    """From the file's coordinates to those of what the model follows: shift, scale, turn and move."""

    origin: Vec3
    scale: float
    turn: tuple[float, float, float, float]
    position: Vec3


def slerp(a: Array, b: Array, share: float) -> Array:
    """The short way round."""
    alignment = (a * b).sum(axis=-1, keepdims=True)
    angle = np.maximum(np.arccos(np.minimum(np.abs(alignment), 1)), 1e-4)
    return unit(a * np.sin((1 - share) * angle) + np.where(alignment < 0, -b, b) * np.sin(share * angle))


def sample_clip(
    model: Model, pose: Points, clip: int, clip_time: float, is_first: bool, share: float, **tables: Any
) -> None:
    slots = (model.rest if is_first else pose["layer"]).astype(float)
    is_turn = (np.arange(len(slots)) % 3 == 1) & (np.arange(len(slots)) < 3 * len(model.parents))
    for slot, times, values, interpolation in list(model.clips.values())[clip].tracks if clip >= 0 else ():
        a = max(int(np.searchsorted(times, clip_time, "right")) - 1, 0)
        b = min(a + 1, len(times) - 1)
        span = times[b] - times[a]
        u = min(max((clip_time - times[a]) / span, 0), 1) if span and interpolation != "STEP" else 0.0
        first, second = values[a, 1], values[b, 1]
        if interpolation == "CUBICSPLINE":
            tangents = values[a, 2] * u * (1 - u) ** 2 + values[b, 0] * u * u * (u - 1)
            slots[slot] = first + (second - first) * u * u * (3 - 2 * u) + span * tangents
        else:
            slots[slot] = (
                slerp(unit(first), unit(second), u) if is_turn[slot] else first + (second - first) * u
            )
    slots[is_turn] = unit(slots[is_turn])
    old, pose["layer"] = pose["value"], slots
    pose["value"] = (
        slots
        if share >= 1
        else np.where(is_turn[:, None], slerp(old, slots, share), old + (slots - old) * share)
    )


def chain_nodes(model: Model, matrices: Points, pose: Points, **tables: Any) -> None:
    nodes = model.matrices(pose["value"].astype(float))
    rows = np.vstack([nodes, nodes[model.bone_nodes] @ model.binds])
    matrices.write(x=rows[:, 0], y=rows[:, 1], z=rows[:, 2])


def _node_matrices(model: Model, matrices: Points) -> Array:
    count = len(model.parents)
    return np.stack(
        [*(matrices[name][:count] for name in "xyz"), np.tile([0.0, 0, 0, 1], (count, 1))], axis=1
    )


def _put(
    points: Points,
    local: Array,
    frames: Frames,
    frame: int,
    was: Placing,
    now: Placing,
    seconds: float,
    has_cut: bool,
) -> Array:
    """Give the turn from the file's axes to the scene's."""

    def placed(placing: Placing, when: float, rows: Array) -> Array:
        turned = turned_by(np.array(placing.turn), (rows - placing.origin) * placing.scale)
        return frames.path(frame, when).framed_point(turned + placing.position)

    position = placed(now, 1, local)
    if not has_cut:
        points["velocity"] = (position - placed(was, 0, points["in_file"])) / seconds
    points.write(position=position, in_file=local)
    return frames.path(frame).framed_turn(np.array(now.turn))


def pose_vertices(
    model: Model,
    vertices: Points,
    pose: Points,
    matrices: Points,
    table: Points,
    first_bone: int,
    influence_sets: int,
    **placing: Any,
) -> None:
    local, normals = model.posed(pose["value"], _node_matrices(model, matrices))
    vertices["normal"] = turned_by(_put(vertices, local, **placing), normals)


def pose_joints(model: Model, joints: Points, matrices: Points, **placing: Any) -> None:
    from scipy.spatial.transform import Rotation

    nodes = _node_matrices(model, matrices)
    turn = _put(joints, nodes[:, :3, 3], **placing)
    right = unit(nodes[:, :3, 0])
    front = unit(np.cross(right, nodes[:, :3, 1]))
    axes = np.stack([right, np.cross(front, right), front], axis=2)
    axes[~front.any(axis=1)] = np.eye(3)
    joints["orientation"] = (Rotation.from_quat(turn) * Rotation.from_matrix(axes)).as_quat()
