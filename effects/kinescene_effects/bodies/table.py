"""Lay a model out as the one table of constants that shaders/physics reads."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Triangles
from kinescene_effects.bodies import records
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.mesh_table import FACETS, MeshTable, searching_parts
from kinescene_effects.bodies.model import Bar, Link, Model
from kinescene_effects.bodies.shapes import FIELD, FRAME

PAGE_SLOTS = 16  # As in shaders/physics/broad/page.glsl.
_MOST_LARGE, _MOST_PAGES = 64, 64


class Table:
    def __init__(
        self, model: Model, colliders: dict[int, int], planes: set[int], meshes: dict[int, Triangles]
    ) -> None:
        """`colliders` gives the collider of each fixed part that has one, and `planes` those that are planes.

        `meshes` has the first part of each mesh.
        """
        total, count = len(model.parts), model.count
        # The traits come first, but are packed last, as they hold the addresses of what follows.
        self._blocks: list[Array] = []
        self._length = total * records.TRAITS.row_count

        radii, kinds, owners = model.radii(), model.kinds(), model.owners()
        is_solid = (kinds != FRAME) & (np.arange(total) < count)
        widths, typical = radii * is_solid, np.median(radii[is_solid])
        outliers = [k for k in np.argsort(-widths, kind="stable")[:_MOST_LARGE] if widths[k] > 1.6 * typical]
        self.is_large = is_large = np.isin(np.arange(total), [*outliers, *colliders])
        # A quarter more than touching, for what the fastest can close in on within a step.
        self.reach = 2.5 * widths[~is_large].max()
        # A last record ends the list.
        large = np.flatnonzero(is_large).tolist()
        opens = [
            colliders[k] if k in colliders and colliders[k] != colliders.get(k - 1) else -1 for k in large
        ]
        self.large_count = len(large)
        self.large_at = self._append(
            records.LARGE_PART.pack(len(large) + 1, part=[*large, 0], opens=[*opens, -1])
        )
        # Where in that list each collider's parts begin, and where the last one's end.
        self.first_parts = [place for place, collider in enumerate(opens) if collider >= 0] + [len(large)]
        self.first_parts_at = self._append([[place] for place in self.first_parts])
        self.large = np.array(large, int)

        # Room for as many small parts as could lie against each one.
        crowd = (radii / np.quantile(radii[is_solid], 0.25)) ** (1 if model.is_2d else 2)
        # A beam may also lie across many others.
        extents = np.sort(model.column("scale")[:, : 2 if model.is_2d else 3])
        crowd = np.maximum(
            crowd, np.minimum(extents[:, -1] / np.quantile(extents[is_solid, -2], 0.25) / 4, 16)
        )
        pages = np.clip(np.ceil(crowd / 2), 1, min(_MOST_PAGES, math.ceil(total / PAGE_SLOTS))).astype(int)
        pages *= is_solid & np.isfinite(model.column("mass"))
        first_page, page_parts = np.cumsum(pages) - pages, np.repeat(np.arange(total), pages)
        self.page_count = len(page_parts)
        before = np.arange(self.page_count) - first_page[page_parts]
        self.pages_at = self._append(
            records.PAGE_OWNER.pack(self.page_count, part=page_parts, pages_before=before)
        )
        pages = np.where(kinds == FRAME, np.bincount(owners, pages, total), pages)

        addresses = {shape: self._append(shape.rows) for shape in dict.fromkeys(p.shape for p in model.parts)}
        # Each facet's mesh, numbered from 1, and its place among that one's.
        self.facets = {
            first + slot: (number, slot) for number, first in enumerate(meshes, 1) for slot in range(FACETS)
        }
        mesh, facet = np.transpose([self.facets.get(k, (0, 0)) for k in range(total)])
        fields = [k for k in colliders if kinds[k] == FIELD and k not in planes and k not in self.facets]
        collider = np.full(total, -1)
        collider[fields] = [colliders[k] for k in fields]
        sides = np.full(total, len(model.shares))
        for member, share in enumerate(model.shares):
            sides[share.parts.start : share.parts.stop] = member
        sides[list(colliders)] += np.array(list(colliders.values()), int) + 1
        joints_at, joints = (each[owners] for each in self._joint_ends(model))
        traits = records.TRAITS.pack(
            total,
            **{name: model.column(name) for name in ("scale", "rolling_friction", "group", "place")},
            shape_at=[addresses[part.shape] for part in model.parts],
            counts=[part.shape.counts for part in model.parts],
            collider=collider,
            mesh=mesh,
            facet=facet,
            **_live_traits(model),
            body=owners,
            side=sides,
            first_page=first_page,
            pages=pages,
            joints_at=joints_at,
            joints=joints,
            size=model.sizes(),
            is_large=is_large,
            radius=radii,
            kind=kinds,
            orientation=quaternions(model.column("place_turn")),
        )

        self.joints_at = self._append(_joint_rows(model.links))
        self.skins_at = [
            self._append(batch.skin.cells.reshape(-1, 1)) if batch.skin else 0 for batch in model.batches
        ]
        corners = np.vstack(model.corners)
        self.corners_at = self._append(
            records.PART_POINT.pack(len(corners), place=corners[:, :3], part=corners[:, 3])
        )
        firsts, counts = [body.start for body in model.bodies], list(map(len, model.bodies))
        self.bodies_at = self._append(records.BODY_PARTS.pack(len(firsts), first=firsts, count=counts))
        self.bars_at = self._append(_bar_rows(model, model.bars))
        is_searched = meshes and len(searching_parts(model))
        self.meshes = MeshTable(model, meshes, self._append) if is_searched else None
        self.rows = np.vstack([traits, *self._blocks])
        del self._blocks

    def set_parts(self, model: Model, parts: list[int]) -> None:
        """Take the masses and surfaces that these now have."""
        if parts:
            traits = records.TRAITS.view(self.rows[: len(model.parts) * records.TRAITS.row_count])
            for name, values in _live_traits(Model(model.is_2d, [model.parts[k] for k in parts])).items():
                traits[name][parts] = values

    def set_links(self, model: Model, links: list[int], bars: list[int]) -> None:
        self._overwrite(self.joints_at, links, _joint_rows([model.links[k] for k in links]))
        self._overwrite(self.bars_at, bars, _bar_rows(model, [model.bars[k] for k in bars]))

    def _overwrite(self, first: int, numbers: list[int], rows: Array) -> None:
        for number, record in zip(numbers, np.split(rows, len(numbers) or 1)):
            self.rows[first + number * len(record) :][: len(record)] = record

    def _append(self, rows: Any) -> int:
        """Add rows, padded to four columns, and give the address of the first."""
        if len(rows):
            block = np.asarray(rows, float)
            self._blocks.append(
                block if block.shape[1] == 4 else np.pad(block, ((0, 0), (0, 4 - block.shape[1])))
            )
        self._length += len(rows)
        return self._length - len(rows)

    def _joint_ends(self, model: Model) -> tuple[Array, Array]:
        """Where each part's list of links is, and its length."""
        lists: list[list[tuple[int, int]]] = [[] for _ in model.parts]
        for number, (a, b) in enumerate((link.parts for link in model.links), 1):
            for own, other, entry in ((a, b, number), (b, a, -number)):
                if own < model.count:
                    lists[own].append((entry, other))
        links, partners = np.reshape([end for own in lists for end in own], (-1, 2)).T
        first = self._append(records.JOINT_END.pack(len(links), link=links, partner=partners))
        counts = np.array(list(map(len, lists)))
        return first + (np.cumsum(counts) - counts) * records.JOINT_END.row_count, counts


def _live_traits(model: Model) -> dict[str, Array]:
    inverse, inverse_moment, frequency = model.inertia()
    return {
        "inertia_diagonal": inverse[:, (0, 1, 2), (0, 1, 2)],
        "inverse_mass": 1 / model.column("mass"),
        "inertia_shear": inverse[:, (0, 0, 1), (1, 2, 2)],
        "inverse_moment": inverse_moment,
        "frequency": frequency,
        "friction": model.column("friction"),
        "bounce": model.column("bounce"),
    }


def _bar_rows(model: Model, bars: list[Bar]) -> Array:
    if not bars:
        return records.BAR.pack(0)
    links, thicknesses, joints = zip(*bars)
    parts = np.array([link.parts for link in links])
    anchors = np.array([link.anchors for link in links]) / model.column("scale")[parts]
    return records.BAR.pack(
        len(links),
        anchor_a=anchors[:, 0],
        a=parts[:, 0],
        anchor_b=anchors[:, 1],
        b=parts[:, 1],
        rest=[link.rest for link in links],
        thickness=thicknesses,
        joint=joints,
    )


def _joint_rows(links: list[Link]) -> Array:
    if not links:
        return records.JOINT.pack(0)
    anchors, parts = np.array([link.anchors for link in links]), np.array([link.parts for link in links])
    frames = quaternions(np.array([link.frames for link in links]).reshape(-1, 3, 3)).reshape(-1, 2, 4)
    ends = {
        "anchor_a": anchors[:, 0],
        "anchor_b": anchors[:, 1],
        "a": parts[:, 0],
        "b": parts[:, 1],
        "frame_a": frames[:, 0],
        "frame_b": frames[:, 1],
    }
    # A link has each other field under the same name.
    others = {name: [getattr(link, name) for link in links] for name in records.JOINT.fields.keys() - ends}
    return records.JOINT.pack(len(links), **ends, **others)
