"""Measure how far bodies are inside one another, from their poses alone, whichever solver made them."""

import numpy as np

from kinescene import length
from kinescene_effects.bodies.cpu import narrow
from kinescene_effects.bodies.cpu.convex import find_patch
from kinescene_effects.bodies.shapes import FRAME
from kinescene_effects.bodies.state import BodyState


def deepest_overlap(state: BodyState, member: int) -> float:
    """Among one member's bodies, as a share of the thinner one's size. Joined parts may overlap, and are left out."""
    from scipy.spatial import KDTree

    model, radii, sizes = state.model, state.model.radii(), state.model.sizes()
    position = np.nan_to_num(state.pose.read("position")).astype(float)
    axes = np.stack([state.pose.read(f"axis_{name}") for name in "xyz"], axis=2).astype(float)
    present, owners = (state.pose.read("present") > 0) & (model.kinds() != FRAME), model.owners()
    present &= np.isin(np.arange(len(present)), model.shares[member].parts)
    joined = {tuple(sorted(link.parts)) for link in model.links}
    by_shapes: dict[tuple[object, object], list[tuple[int, int]]] = {}
    for i, j in KDTree(position[: model.count]).query_pairs(2 * radii[: model.count].max()):
        if (
            model.parts[i].group != model.parts[j].group
            and (owners[i], owners[j]) not in joined
            and present[i]
            and present[j]
            and length(position[i] - position[j]) < radii[i] + radii[j]
        ):
            by_shapes.setdefault((model.parts[i].shape, model.parts[j].shape), []).append((i, j))
    deepest = 0.0
    for a, b in (np.transpose(pairs) for pairs in by_shapes.values()):
        first = narrow.Side(model.parts[a[0]].shape, np.zeros((len(a), 3)), axes[a])
        second = narrow.Side(model.parts[b[0]].shape, position[b] - position[a], axes[b])
        size = np.minimum(sizes[a], sizes[b])
        overlap = -find_patch(first, second, size, size, np.zeros((len(a), 3))).gap
        deepest = max(deepest, (overlap / size).max())
    return deepest
