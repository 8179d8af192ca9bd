"""Measure how far bodies are inside one another, from their poses alone, whichever solver made them."""

import numpy as np

from kinescene import length
from kinescene_effects.bodies.cpu import narrow
from kinescene_effects.bodies.shapes import SPHERE
from kinescene_effects.bodies.state import BodyState


def deepest_overlap(state: BodyState) -> float:
    """As a share of the thinner body's size. Joined parts may overlap, and are left out."""
    from scipy.spatial import KDTree

    model, radii, sizes = state.model, state.model.radii(), state.model.sizes()
    position = np.nan_to_num(state.pose.read("position")).astype(float)
    axes = np.stack([state.pose.read(f"axis_{name}") for name in "xyz"], axis=2).astype(float)
    present = state.pose.read("present") > 0
    joined = {tuple(sorted(link.parts)) for link in model.links}
    by_shapes: dict[tuple[object, object], list[tuple[int, int]]] = {}
    for i, j in KDTree(position[: model.count]).query_pairs(2 * radii[: model.count].max()):
        if (
            model.parts[i].group != model.parts[j].group
            and (i, j) not in joined
            and present[i]
            and present[j]
            and length(position[i] - position[j]) < radii[i] + radii[j]
        ):
            by_shapes.setdefault((model.parts[i].shape, model.parts[j].shape), []).append((i, j))
    deepest = 0.0
    for a, b in (np.transpose(pairs) for pairs in by_shapes.values()):
        first = narrow.Side(model.parts[a[0]].shape, np.zeros((len(a), 3)), axes[a])
        second = narrow.Side(model.parts[b[0]].shape, position[b] - position[a], axes[b])
        size, is_round = np.minimum(sizes[a], sizes[b]), SPHERE in (first.shape.kind, second.shape.kind)
        n = (narrow.touch_sphere(first, second) if is_round else narrow.touch_hulls(first, second, size))[0][
            :, None
        ]
        overlap = first.reach(-n) + second.reach(n) + (second.origin[:, None] * n).sum(axis=2)
        deepest = max(deepest, (overlap[:, 0] / size).max())
    return deepest
