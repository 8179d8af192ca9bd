"""Where parts touch mesh colliders: the twin of directions.glsl and facets.glsl in shaders/physics/narrow/mesh."""

from collections.abc import Iterator

import numpy as np

from kinescene import Array, dot, length, unit
from kinescene_effects.bodies.cpu.convex import MARGIN, Patch
from kinescene_effects.bodies.cpu.host import HostBodies
from kinescene_effects.bodies.cpu.mesh_search import Finds, Search
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side, keep_four
from kinescene_effects.bodies.cpu.pairs import turning_travel
from kinescene_effects.bodies.mesh_table import FACETS, searching_parts

_SAME_FACET, _SAME_AS_BEFORE = 0.997, 0.95


class Facets:
    """For each part, FACETS directions. Each has the first part of its mesh, or 0, a normal and four points."""

    def __init__(self, bodies: HostBodies) -> None:
        self.bodies, self.searching = bodies, searching_parts(bodies.model)
        self.slot = np.array([bodies.state.table.facets.get(k, (0, -1))[1] for k in range(len(bodies.size))])
        shape = (bodies.model.count, FACETS)
        self.mesh, self.normal = np.zeros(shape, int), np.zeros((*shape, 3))
        self.points, self.gaps = np.zeros((*shape, 4, 3)), np.zeros((*shape, 4))

    def has(self, a: Array, b: Array) -> Array:
        """Of pairs of a part and any other: False for a facet that it does not touch."""
        return (self.slot[b] < 0) | (self.mesh[a, self.slot[b]] == b - self.slot[b])

    def faces_as(self, a: Array, b: Array, normals: Array) -> Array:
        """Likewise, False for a facet that has been given to another direction than these."""
        return (self.slot[b] < 0) | (
            dot(self.normal[a * (self.slot[b] >= 0), self.slot[b]], normals) > _SAME_AS_BEFORE
        )

    def patch(self, a: Array, b: Array) -> Patch:
        rows = a, self.slot[b]
        return Patch(self.normal[rows], self.gaps[rows].min(axis=1), self.points[rows], self.gaps[rows])

    def find(self, leeway: Array, dt: float) -> None:
        found = [
            (np.full(len(finds.part), mesh), *finds)
            for mesh in self.bodies.state.meshes
            for finds in self._searches(mesh, leeway, dt)
        ]
        before, self.mesh = self.mesh, np.zeros_like(self.mesh)
        if not found:
            return
        mesh, part, normal, point, gap = map(np.concatenate, zip(*found))
        order = np.lexsort((gap, part))
        for rows in np.split(order, np.flatnonzero(np.diff(part[order])) + 1)[: len(order)]:
            own, groups, left = part[rows[0]], list[tuple[int, Array]](), rows
            while len(left) and len(groups) < FACETS:
                is_along = (mesh == mesh[left[0]])[rows] & (normal[rows] @ normal[left[0]] > _SAME_FACET)
                groups.append((left[0], rows[is_along]))
                left = left[~np.isin(left, rows[is_along])]
            seeds = [seed for seed, _ in groups]
            likeness = self.normal[own] @ normal[seeds].T * (before[own, :, None] == mesh[seeds])
            for slot, (seed, members) in zip(_slots(likeness), groups):
                self.mesh[own, slot], self.normal[own, slot] = mesh[seed], normal[seed]
                self._pick_points(own, slot, point[members], gap[members], dt)

    def _pick_points(self, part: int, slot: int, points: Array, gaps: Array, dt: float) -> None:
        bodies, own = self.bodies, slice(part, part + 1)
        side = Side(bodies.model.parts[part].shape, np.zeros((1, 3)), bodies.axes[own])
        margin = np.maximum(MARGIN * bodies.size[own] + length(bodies.velocity[own]) * dt, 1.01 * gaps.max())
        four = keep_four(side, self.normal[own, slot], points[None], gaps[None], margin, bodies.size[own])
        self.points[own, slot], self.gaps[own, slot] = four[0], np.minimum(four[1], NO_POINT)

    def _searches(self, mesh: int, leeway: Array, dt: float) -> Iterator[Finds]:
        bodies, parts = self.bodies, self.searching[self.bodies.present[self.searching]]
        turn, scale = bodies.turn[mesh], bodies.scale[mesh, 0]
        radius = bodies.radius * (1 + np.linalg.norm(bodies.strain, axis=(1, 2)))
        near = MARGIN * bodies.size * (4 if bodies.state.is_soft else 1) + leeway + turning_travel(bodies, dt)
        near += min(float(length(bodies.spin[mesh])) * dt, 0.5) * radius
        for rows in (parts[bodies.shape_id[parts] == shape] for shape in np.unique(bodies.shape_id[parts])):
            center = bodies.position[rows] - bodies.position[mesh]
            velocity = bodies.velocity[rows] - bodies.velocity[mesh] - np.cross(bodies.spin[mesh], center)
            search = Search(
                bodies.state.meshes[mesh],
                Side(bodies.model.parts[rows[0]].shape, 0 * center, turn.T @ bodies.axes[rows] / scale),
                center @ turn / scale,
                velocity @ turn * (dt / scale),
                (bodies.spin[rows] - bodies.spin[mesh]) @ turn * dt,
                near[rows] / scale,
                bodies.size[rows] / scale,
                radius[rows] / scale,
                np.array([1, 1, not bodies.model.is_2d]),
            )
            for part, normal, point, gap in (search.at_faces(), search.at_creases()):
                yield Finds(rows[part], unit(normal @ turn.T), point @ turn.T * scale, gap * scale)


def _slots(likeness: Array) -> list[int]:
    """A slot for each new direction, a column here: the one that held its like, or else a free one."""
    slots = [-1] * likeness.shape[1]
    for slot, row in enumerate(likeness):
        if (free := row * (np.array(slots) < 0)).max() > _SAME_AS_BEFORE:
            slots[free.argmax()] = slot
    spare = (slot for slot in range(FACETS) if slot not in slots)
    return [slot if slot >= 0 else next(spare) for slot in slots]
