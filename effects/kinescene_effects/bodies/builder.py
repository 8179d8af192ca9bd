"""Turn an effect's entries into a model of its own bodies."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Convex, Mesh, Stage, length, placement_of, rotation_matrix, sideways, unit
from kinescene_effects.bodies.body_params import Body
from kinescene_effects.bodies.forms import Lump, compound_of, lump_of
from kinescene_effects.bodies.jelly import Jelly, jelly_of
from kinescene_effects.bodies.joints import link_between
from kinescene_effects.bodies.model import DISTANCE, WELD, Bar, Batch, Link, Model, Part
from kinescene_effects.bodies.params import MOST_PARTS, BodiesParams

_POINT_RADIUS = 0.05
_POINT_MESH = Mesh.sphere(12)


class Builder:
    def __init__(self, params: BodiesParams, stage: Stage) -> None:
        self.params, self.stage = params, stage
        self.model = Model(stage.is_2d, home=placement_of(params).pose(stage.tick))
        self.flatten = np.array([1, 1, not stage.is_2d])
        self.named = self.model.named

    def build(self) -> Model:
        model = self.model
        self.stage.reserve(self.params.most_parts * 4000)  # The model on the host.
        for entry, body in enumerate(self.params.bodies):
            self.named.append([])
            if body.shape == "links":
                self._add_links(entry, body)
            elif jelly := jelly_of(body, model.is_2d):
                self._add_jelly(entry, body, jelly)
            elif body.pieces or (body.concave and not body.compliance):
                self._add_solids(entry, body, *compound_of(body, model.is_2d))
            else:
                self._add_solids(entry, body, lump_of(body, model.is_2d), [])
        model.count = len(model.parts)
        if placement_of(self.params):
            turn = model.home.framed_vector(np.eye(3)).T
            for part in model.parts:
                part.position = model.home.framed_point(part.position) * self.flatten
                part.turn, part.velocity, part.spin = (
                    turn @ each for each in (part.turn, part.velocity, part.spin)
                )
        return model

    def _placements(self, body: Body, extent: Array) -> list[tuple[Array, Array]]:
        """Each copy's position and rotation: along x first, then z, then upward."""
        across, up, deep = (body.pool, 1, 1) if body.pool else body.repeat
        y, z, x = np.indices((up, deep, across)).reshape(3, -1)
        random = self.stage.random(len(self.model.parts) + np.arange(len(x)), range(6)) * 2 - 1
        cells = np.column_stack([x + body.stagger * (y % 2), y, z])
        positions = (
            body.position + cells * (0 if body.pool else body.spacing or extent) + body.jitter * random[:, :3]
        ) * self.flatten
        angles = body.rotation + body.tumble * random[:, 3:] * ((0, 0, 1) if self.model.is_2d else 1)
        return list(zip(positions, map(rotation_matrix, angles)))

    def _part(self, body: Body, lump: Lump, origin: Array, turn: Array, center: Array) -> Part:
        """`origin` and `turn` place the body's own axes, and `center` is what it spins about."""
        position, spin = origin + turn @ lump.center, np.radians(body.spin)
        velocity = (
            np.add(body.velocity, np.cross(spin, position - center) if spin.any() else 0) * self.flatten
        )
        return Part(
            lump.shape,
            lump.scale,
            position,
            turn @ lump.turn,
            math.inf if body.fixed else body.mass_of(lump.volume(self.model.is_2d)),
            velocity,
            spin,
            body.friction,
            body.bounce,
            body.compliance,
            len(self.model.bodies),
            not body.pool,
            body.rolling_friction,
            place=lump.center,
        )

    def _require_room(self, body: Body, parts_each: int) -> None:
        if (total := len(self.model.parts) + body.copies * parts_each) > MOST_PARTS:
            raise body.error(
                "", f"with their pieces and cells this is {total:,} parts; the limit is {MOST_PARTS:,}"
            )
        self.stage.reserve(body.copies * (parts_each - 1) * 4000)

    def _add_solids(self, entry: int, body: Body, whole: Lump, pieces: list[Lump]) -> None:
        model, first, stride = self.model, len(self.model.parts), 1 + len(pieces)
        self._require_room(body, stride)
        model.volumes.append(whole.volume(model.is_2d))
        for origin, turn in self._placements(body, np.ptp(whole.outline(), axis=0)):
            index, center = len(model.parts), origin + turn @ whole.center
            model.parts.append(main := self._part(body, whole, origin, turn, center))
            for piece in pieces:
                carried: dict[str, Any] = {
                    "frame": index,
                    "place": piece.center - whole.center,
                    "place_turn": piece.turn,
                }
                model.parts.append(
                    replace(self._part(body, piece, origin, turn, center), mass=main.mass, **carried)
                )
            model.bodies.append(range(index, index + 1))
        self.named[entry] += range(first, len(model.parts), stride)
        self._add_corners(range(first, len(model.parts)))
        for offset, lump in enumerate([whole, *pieces]):
            if lump.mesh:
                rows = range(first + offset, len(model.parts), stride)
                model.batches.append(Batch(entry, rows, lump.mesh, offset - 1 if offset else None))

    def _add_corners(self, rows: range) -> None:
        corners = [self.model.parts[index].shape.corners for index in rows]
        self.model.corners.append(
            np.column_stack([np.vstack(corners), np.repeat(rows, list(map(len, corners)))])
        )

    def _add_jelly(self, entry: int, body: Body, jelly: Jelly) -> None:
        """Rigid cells of one mass, welded by springs that stand for a modulus of density / compliance."""
        model, start, cells = self.model, len(self.model.parts), jelly.cells
        self._require_room(body, len(cells))
        model.volumes.append(jelly.volume)
        mass, centers = body.mass_of(jelly.volume) / len(cells), np.array([cell.center for cell in cells])
        corners = jelly.whole.placed(jelly.whole.shape.corners)
        nearest = length(corners[:, None] - centers).argmin(axis=1)
        corners = (corners - centers[nearest]) / np.array([cell.scale for cell in cells])[nearest]
        thickness = jelly.skin.spacing[: 2 if model.is_2d else 3]
        for origin, turn in self._placements(body, np.ptp(jelly.whole.outline(), axis=0)):
            first, middle = len(model.parts), origin + turn @ centers.mean(axis=0)
            model.parts += [
                replace(self._part(body, cell, origin, turn, middle), mass=mass, compliance=0.0)
                for cell in cells
            ]
            model.bodies.append(range(first, len(model.parts)))
            model.corners.append(np.column_stack([corners, first + nearest]))
            self.named[entry].append(first)
            for a, b in jelly.seams:
                way = np.abs(centers[b] - centers[a])[: len(thickness)]
                depth = np.delete(thickness, (way / thickness).argmax()).min()
                stretching = body.compliance * max(length(way), thickness.min()) ** 2 / mass
                weld = link_between(
                    model, first + a, first + b, origin + turn @ (centers[a] + centers[b]) / 2
                )
                model.links.append(
                    replace(
                        weld,
                        kind=WELD,
                        stretch_compliance=stretching,
                        bend_compliance=12 * stretching / depth**2,
                    )
                )
        model.batches.append(
            Batch(entry, range(start, len(model.parts), len(cells)), jelly.mesh, skin=jelly.skin)
        )

    def _add_links(self, entry: int, body: Body) -> None:
        """Points are small balls. A link is a rod or a spring, or if solid a beam with a ball joint at each end."""
        model, points = self.model, np.array(body.points) * self.flatten
        width = 2 * (body.radius or _POINT_RADIUS * placement_of(body).scale)
        solid = range(len(body.pairs)) if body.solid is True else list(dict.fromkeys(body.solid or ()))
        # Each point carries its share of the links' mass, which keeps mass ratios mild.
        volume = sum(math.dist(points[a], points[b]) for a, b in body.pairs) * width ** (
            1 if model.is_2d else 2
        )
        model.volumes.append(volume or width**3)
        mass = body.mass_of(model.volumes[-1]) / (len(points) + len(solid))
        first_bar, ball, box = len(model.bars), Convex.ball(model.is_2d), Convex.box(model.is_2d)
        for origin, turn in self._placements(body, np.ptp(points, axis=0) + width):
            first, places = len(model.parts), origin + points @ turn.T
            center = places.mean(axis=0)
            parts = [self._part(body, Lump(ball, np.full(3, width)), place, turn, center) for place in places]
            for index in solid:
                a, b = places[list(body.pairs[index])]
                along = unit(b - a)
                side = -sideways(along)
                frame = np.column_stack([along, side, np.cross(along, side)])
                beam_lump = Lump(box, np.array([length(b - a), width, width]))
                parts.append(self._part(body, beam_lump, (a + b) / 2, frame, center))
            model.parts += [replace(part, mass=mass, compliance=0.0) for part in parts]
            model.bodies.append(range(first, first + len(points)))
            self.named[entry] += model.bodies[-1]
            self._add_corners(model.bodies[-1])
            model.pinned += [first + index for index in body.pins]
            model.batches.append(Batch(entry, model.bodies[-1], _POINT_MESH))
            for index, (a, b) in enumerate(body.pairs):
                rest = math.dist(places[a], places[b])
                stiffness = mass / (body.compliance * rest**2) if body.compliance else 0.0
                link = Link((first + a, first + b), (np.zeros(3), np.zeros(3)), DISTANCE, rest=rest)
                springy: dict[str, Any] = {
                    "stiffness": stiffness,
                    "damping": 0.2 * math.sqrt(stiffness * mass),
                }
                link = replace(link, **springy) if stiffness else replace(link, low=rest, high=rest)
                model.bars.append(Bar(link, width * (1 if index in solid else 0.6)))
                beam = first + len(points) + solid.index(index) if index in solid else None
                model.links += (
                    [link]
                    if beam is None
                    else [link_between(model, first + end, beam, places[end]) for end in (a, b)]
                )
        model.batches.append(Batch(entry, range(first_bar, len(model.bars))))
