"""What bodies' table holds about mesh colliders, and the passes that read it, in shaders/physics/narrow/mesh.

| `faces`, `creases` | Each place on each part finds up to three contacts with the meshes |
| `directions` | Each part picks up to FACETS normals among those |
| `facets` | Each normal gets its four points, which `manifolds` takes in place of a narrow phase |
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from kinescene import Array, Convex, Triangles
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.records import MESH_ENTRY, PART_POINT, PROBE_RUNS
from kinescene_effects.bodies.shapes import CYLINDER, FRAME

FACETS = 6  # As in shaders/physics/narrow/mesh/facet.glsl.
_RIM_POINTS = np.array([(0, 0, 0), (0.5, 0, 0), (0, 0, 0.5), (-0.5, 0, 0), (0, 0, -0.5)])


def corners_of(shape: Convex) -> Array:
    """The places that meet faces. On a cylinder's axis, one stands for the lowest point of the rim there."""
    return (shape.corners[:, None] + _RIM_POINTS).reshape(-1, 3) if shape.kind == CYLINDER else shape.vertices


def eighths(is_2d: bool) -> Array:
    """The middles of the places that meet creases."""
    return np.array(list(itertools.product((-0.25, 0.25), (-0.25, 0.25), (0,) if is_2d else (-0.25, 0.25))))


def searching_parts(model: Model) -> Array:
    return np.flatnonzero((model.kinds() != FRAME) & np.isfinite(model.column("mass")))


class MeshTable:
    def __init__(self, model: Model, meshes: dict[int, Triangles], append: Callable[[Any], int]) -> None:
        """`meshes` has the first part of each. `append` adds rows to the table, and gives their address."""
        addresses = {triangles: append(triangles.rows) for triangles in dict.fromkeys(meshes.values())}
        self.mesh_count = len(meshes)
        entries = MESH_ENTRY.pack(
            len(meshes),
            part=list(meshes),
            rows_at=[addresses[each] for each in meshes.values()],
            triangles=[each.count for each in meshes.values()],
        )
        self.meshes_at = append(entries)
        searching, middles = searching_parts(model).tolist(), eighths(model.is_2d)
        runs, self.probes = [], []  # The address and the number of those for faces, and of those for creases.
        for places in ([corners_of(model.parts[k].shape) for k in searching], [middles] * len(searching)):
            counts = np.zeros(model.count, int)
            counts[searching] = list(map(len, places))
            runs.append(np.column_stack([np.cumsum(counts) - counts, np.cumsum(counts)]))
            parts = np.repeat(np.arange(model.count), counts)
            rows = PART_POINT.pack(len(parts), place=np.vstack(places), part=parts)
            self.probes.append((append(rows), len(parts)))
        self.probe_runs_at = append(PROBE_RUNS.pack(model.count, faces=runs[0], creases=runs[1]))
