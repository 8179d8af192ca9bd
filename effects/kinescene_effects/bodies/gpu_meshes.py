"""Where bodies touch mesh colliders, on the GL backends. mesh_table.py lists the passes."""

from typing import Any

from kinescene import Points, Stage
from kinescene_effects.bodies.mesh_table import FACETS, MeshTable

_FINDS = {f"{name}{k}": 4 for name in ("way", "point") for k in range(3)}
_FACET = {"normal": 3, "mesh": 1, **{f"point{k}": 4 for k in range(4)}}


class GpuMeshes:
    def __init__(self, stage: Stage, table: MeshTable, part_count: int) -> None:
        self.table = table
        self.finds = [stage.points(count, _FINDS, publish=False) for _, count in table.probes]
        self.directions = stage.points(part_count, {f"way{k}": 4 for k in range(FACETS)}, publish=False)
        self.facets: Points = stage.points(part_count * FACETS, _FACET, publish=False)
        names = ("faces", "creases", "directions", "facets")
        self.run = {name: stage.kernel(f"physics/narrow/mesh/{name}.glsl") for name in names}

    def search(self, parts: dict[str, Any], **sets: Any) -> None:
        table, (at_faces, at_creases) = self.table, self.finds
        meshes: dict[str, Any] = {"meshes_at": table.meshes_at, "mesh_count": table.mesh_count}
        for name, finds, (address, _) in zip(("faces", "creases"), self.finds, table.probes):
            self.run[name](finds, probes_at=address, **meshes, **parts, **sets)
        found: dict[str, Any] = {
            "at_faces": at_faces,
            "at_creases": at_creases,
            "probe_runs_at": table.probe_runs_at,
        } | parts
        self.run["directions"](self.directions, **found)
        self.run["facets"](self.facets, directions=self.directions, **found)
