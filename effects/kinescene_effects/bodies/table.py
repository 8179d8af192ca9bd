"""Lay a model out as the one table of constants that shaders/bodies reads."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Triangles
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.mesh_table import FACETS, MeshTable, searching_parts
from kinescene_effects.bodies.model import Link, Model
from kinescene_effects.bodies.shapes import BOX, FIELD, FRAME, Shape

PAGE_SLOTS = 16  # As in shaders/bodies/page.glsl.
_MOST_LARGE, _MOST_PAGES = 64, 64


class Table:
    def __init__(
        self, model: Model, colliders: dict[int, int], planes: set[int], meshes: dict[int, Triangles]
    ) -> None:
        """`colliders` gives the collider of each fixed part that has one, and `planes` those that are planes.

        `meshes` has the first part of each mesh.
        """
        self._blocks: list[Array] = []
        self._length = 0
        total, count = len(model.parts), model.count
        traits = np.zeros((total, 8, 4))
        self._append(traits.reshape(-1, 4), shared=True)

        radii, kinds, owners = model.radii(), model.kinds(), model.owners()
        is_solid = (kinds != FRAME) & (np.arange(total) < count)
        widths, typical = radii * is_solid, np.median(radii[is_solid])
        outliers = [k for k in np.argsort(-widths, kind="stable")[:_MOST_LARGE] if widths[k] > 1.6 * typical]
        self.is_large = is_large = np.isin(np.arange(total), [*outliers, *colliders])
        # A quarter more than touching, for what the fastest can close in on within a step.
        self.reach = 2.5 * widths[~is_large].max()
        # Each large part, with the collider that it is the first part of, or -1. A last row ends the list.
        large = np.flatnonzero(is_large).tolist()
        opens = [
            colliders[k] if k in colliders and colliders[k] != colliders.get(k - 1) else -1 for k in large
        ]
        self.large_count, self.large_at = len(large), self._append([*zip(large, opens), (0, -1)])
        # Where in that list each collider's parts begin, and where the last one's end.
        self.first_parts = [place for place, collider in enumerate(opens) if collider >= 0] + [len(large)]
        self.first_parts_at = self._append([[place] for place in self.first_parts])
        self.large = np.array(large, int)

        # Room for as many small parts as could lie against each one.
        crowd = (radii / np.quantile(radii[is_solid], 0.25)) ** (1 if model.is_2d else 2)
        # A beam may also lie across many others.
        sides = np.sort(model.column("scale")[:, : 2 if model.is_2d else 3])
        crowd = np.maximum(crowd, np.minimum(sides[:, -1] / np.quantile(sides[is_solid, -2], 0.25) / 4, 16))
        pages = np.clip(np.ceil(crowd / 2), 1, min(_MOST_PAGES, math.ceil(total / PAGE_SLOTS))).astype(int)
        pages *= is_solid & np.isfinite(model.column("mass"))
        first_page, page_parts = np.cumsum(pages) - pages, np.repeat(np.arange(total), pages)
        self.page_count = len(page_parts)
        self.pages_at = self._append(
            np.column_stack([page_parts, np.arange(len(page_parts)) - first_page[page_parts]])
        )
        pages = np.where(kinds == FRAME, np.bincount(owners, pages, total), pages)

        addresses = {
            shape: self._shape(shape)
            for shape in dict.fromkeys(p.shape for p in model.parts)
            if shape.kind not in (FIELD, FRAME)
        }
        # Each facet's mesh, numbered from 1, and its place among that one's.
        self.facets = {
            first + slot: (number, slot) for number, first in enumerate(meshes, 1) for slot in range(FACETS)
        }
        shape_at = [
            self._append(
                [
                    [0, 0, 0],
                    [-1 if k in planes or k in self.facets else colliders[k], *self.facets.get(k, (0, 0))],
                ]
            )
            if kinds[k] == FIELD
            else addresses.get(part.shape, 0)
            for k, part in enumerate(model.parts)
        ]
        inverse, inverse_moment, frequency = model.inertia()
        traits[:, 0] = np.column_stack([model.column("scale"), shape_at])
        traits[:, 1] = np.column_stack([inverse[:, (0, 1, 2), (0, 1, 2)], 1 / model.column("mass")])
        traits[:, 2] = np.column_stack([inverse[:, (0, 0, 1), (1, 2, 2)], inverse_moment])
        traits[:, 3] = np.column_stack(
            [model.column("rolling_friction"), owners, frequency, model.column("group")]
        )
        traits[:, 4] = np.column_stack(
            [first_page, pages, *(np.array(each)[owners] for each in self._joint_ends(model))]
        )
        traits[:, 5] = np.column_stack([model.sizes(), is_large, radii, kinds])
        traits[:, 6, :3], traits[:, 7] = model.column("place"), quaternions(model.column("place_turn"))

        self.joints_at = self._append(_joint_rows(model.links))
        self.skins_at = [
            self._append(batch.skin.cells.reshape(-1, 1)) if batch.skin else 0 for batch in model.batches
        ]
        self.corners_at = self._append(np.vstack(model.corners))
        self.bodies_at = self._append([[body.start, len(body)] for body in model.bodies])
        self.bars_at = self._bars(model)
        is_searched = meshes and len(searching_parts(model))
        self.meshes = MeshTable(model, meshes, self._append) if is_searched else None
        self.rows = np.vstack(self._blocks)
        del self._blocks

    def _append(self, rows: Any, *, shared: bool = False) -> int:
        """Add rows, padded to four columns, and give the address of the first."""
        if len(rows):
            self._blocks.append(
                rows if shared else np.pad(np.array(rows, float), ((0, 0), (0, 4 - len(rows[0]))))
            )
        self._length += len(rows)
        return self._length - len(rows)

    def _shape(self, shape: Shape) -> int:
        faces = []
        for plane, corners in zip(shape.planes, shape.faces):
            faces += [plane, [self._append(np.vstack([corners, corners[:1]])), len(corners), 0, 0]]
        edges = shape.edges
        if shape.kind == BOX and len(edges):  # One edge stands for the four that are parallel.
            edges = edges[np.unique(np.abs(edges[:, 1] - edges[:, 0]).round(6), axis=0, return_index=True)[1]]
        edge_rows = []  # A start, a direction, and the way into each of the two faces.
        for start, end in edges:
            sides = [face for face in shape.faces if all((face == p).all(axis=1).any() for p in (start, end))]
            edge_rows += [start, end - start, sides[0].mean(axis=0) - start, sides[-1].mean(axis=0) - start]
        places = [self._append(rows) for rows in (shape.vertices, faces, edge_rows)]
        return self._append([[len(shape.vertices), len(shape.faces), len(edges)], places])

    def _joint_ends(self, model: Model) -> tuple[list[int], list[int]]:
        """Where each part's list of links is, and its length."""
        rows: list[list[Any]] = [[] for _ in model.parts]
        for number, (a, b) in enumerate((link.parts for link in model.links), 1):
            for own, other, entry in ((a, b, number), (b, a, -number)):
                if own < model.count:
                    rows[own].append([entry, other])
        return [self._append(own) for own in rows], [len(own) for own in rows]

    def _bars(self, model: Model) -> int:
        rows = np.zeros((len(model.bars), 3, 4))
        if model.bars:
            parts = np.array([link.parts for link, _, _ in model.bars])
            rows[:, :2, :3] = (
                np.array([link.anchors for link, _, _ in model.bars]) / model.column("scale")[parts]
            )
            rows[:, :2, 3] = parts
            rows[:, 2, :3] = [(link.rest, thickness, row) for link, thickness, row in model.bars]
        return self._append(rows.reshape(-1, 4))


def _joint_rows(links: list[Link]) -> Array:
    """Seven for each, as `joint_in` reads them."""
    if not links:
        return np.zeros((0, 4))
    frames = quaternions(np.array([link.frames for link in links]).reshape(-1, 3, 3)).reshape(-1, 8)
    return np.array(
        [
            (
                *(*link.anchors[0], link.parts[0]),
                *(*link.anchors[1], link.parts[1]),
                *turns,
                *(link.kind, link.low, link.high, link.rest),
                *(link.stiffness, link.damping, link.stretch_compliance, link.bend_compliance),
                *(link.break_force, link.break_torque, 0, 0),
            )
            for link, turns in zip(links, frames)
        ]
    ).reshape(-1, 4)
