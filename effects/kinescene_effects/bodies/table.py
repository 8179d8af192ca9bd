"""Lay a model out as the one table of constants that shaders/bodies reads."""

import math
from typing import Any

import numpy as np

from kinescene import Array
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.shapes import BOX, FIELD, Shape

PAGE_SLOTS = 15  # As in shaders/bodies/part.glsl.
_MOST_LARGE, _MOST_PAGES = 64, 64


class Table:
    def __init__(self, model: Model, colliders: dict[int, int], planes: set[int]) -> None:
        """`colliders` gives the collider of each fixed part that has one, and `planes` those that are planes."""
        self._blocks: list[Array] = []
        self._length = 0
        total, count = len(model.parts), model.count
        traits = np.zeros((total, 6, 4))
        self._append(traits.reshape(-1, 4), shared=True)

        radii = model.radii()
        typical = np.median(radii[:count])
        outliers = [
            k for k in np.argsort(-radii[:count], kind="stable")[:_MOST_LARGE] if radii[k] > 1.6 * typical
        ]
        self.is_large = is_large = np.isin(np.arange(total), [*outliers, *colliders])
        # A quarter more than touching, for what the fastest can close in on within a step.
        self.reach = 2.5 * radii[:count][~is_large[:count]].max()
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
        crowd = (radii / np.quantile(radii[:count], 0.25)) ** (1 if model.is_2d else 2)
        pages = np.clip(np.ceil(crowd / 2), 1, min(_MOST_PAGES, math.ceil(total / PAGE_SLOTS))).astype(int)
        pages[count:] = 0
        first_page = np.minimum(np.cumsum(pages) - pages, pages.sum() - 1)
        owners = np.repeat(np.arange(total), pages)
        self.page_count, self.page_owners = len(owners), owners
        self.pages_at = self._append(np.column_stack([owners, np.arange(len(owners)) - first_page[owners]]))

        addresses = {
            shape: self._shape(shape)
            for shape in dict.fromkeys(p.shape for p in model.parts)
            if shape.kind != FIELD
        }
        shape_at = [
            addresses.get(part.shape) or self._append([[0], [-1 if k in planes else colliders[k]]])
            for k, part in enumerate(model.parts)
        ]
        inverse, inverse_moment, frequency = model.inertia()
        traits[:, 0] = np.column_stack([model.column("scale"), shape_at])
        traits[:, 1] = np.column_stack([inverse[:, (0, 1, 2), (0, 1, 2)], 1 / model.column("mass")])
        traits[:, 2] = np.column_stack([inverse[:, (0, 0, 1), (1, 2, 2)], inverse_moment])
        traits[:, 3] = np.column_stack(
            [model.column("friction"), model.column("bounce"), frequency, model.column("group")]
        )
        traits[:, 4] = np.column_stack([first_page, pages, *self._joints(model)])
        traits[:, 5, :3] = np.column_stack([model.sizes(), is_large, radii])

        self.corners_at = self._append(model.corners())
        self.bodies_at = self._append([[body.start, len(body)] for body in model.bodies])
        self.bars_at = self._bars(model)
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

    def _joints(self, model: Model) -> tuple[list[int], list[int]]:
        rows: list[list[Any]] = [[] for _ in model.parts]
        for link in model.links:
            for own, other in ((0, 1), (1, 0)):
                if link.parts[own] < model.count:
                    rows[link.parts[own]] += [
                        [*link.anchors[own], link.parts[other]],
                        [*link.anchors[other], link.rest is None],
                        [link.rest or 0, link.stiffness, link.damping, 0],
                    ]
        return [self._append(own) for own in rows], [len(own) // 3 for own in rows]

    def _bars(self, model: Model) -> int:
        rows = np.zeros((len(model.bars), 3, 4))
        if model.bars:
            parts = np.array([link.parts for link, _ in model.bars])
            rows[:, :2, :3] = (
                np.array([link.anchors for link, _ in model.bars]) / model.column("scale")[parts]
            )
            rows[:, :2, 3] = parts
            rows[:, 2, :2] = [(link.rest, thickness) for link, thickness in model.bars]
        return self._append(rows.reshape(-1, 4))
