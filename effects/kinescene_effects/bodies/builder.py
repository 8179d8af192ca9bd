"""Turn the parameters into a model."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Mesh, Stage, length, rotation_matrix, sideways, unit
from kinescene_effects.bodies import shapes
from kinescene_effects.bodies.fixed_parts import FixedParts
from kinescene_effects.bodies.model import Batch, Link, Model, Part
from kinescene_effects.bodies.params import BodiesParams, Body, Joint
from kinescene_effects.bodies.shapes import FIELD, SPHERE, Shape

_DENSITY, _POINT_RADIUS = 500.0, 0.05
_EDGE_THICKNESS = 0.04
_POINT_MESH = Mesh.sphere(12)


class Builder:
    def __init__(self, params: BodiesParams, stage: Stage, fixed: FixedParts) -> None:
        self.params, self.stage, self.fixed = params, stage, fixed
        self.model = Model(stage.is_2d)
        self.flatten = np.array([1, 1, not stage.is_2d])
        self.named = self.model.named
        self.pinned: list[int] = []

    def build(self) -> Model:
        model = self.model
        for entry, body in enumerate(self.params.bodies):
            self.named.append([])
            (self._add_links if body.shape == "links" else self._add_solids)(entry, body)
        model.count = len(model.parts)
        for kind, center, turn, size in self.fixed.placements(self.stage.tick):
            shape = shapes.box(model.is_2d) if kind == shapes.BOX else shapes.ball(model.is_2d)
            model.parts.append(
                Part(replace(shape, kind=FIELD) if kind == FIELD else shape, size, center, turn)
            )
        model.links += [self._link(index, model.count, model.parts[index].position) for index in self.pinned]
        first = len(model.bars)
        for index, joint in enumerate(self.params.joints):
            self._add_joint(index, joint)
        model.batches.append(Batch(None, range(first, len(model.bars))))
        self._add_edges()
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

    def _part(
        self, body: Body, shape: Shape, scale: Array, position: Array, turn: Array, center: Array
    ) -> Part:
        volume = shape.volume * scale[: 2 if self.model.is_2d else 3].prod()
        spin = np.radians(body.spin)
        velocity = (
            (body.velocity + np.cross(spin, position - center)) * self.flatten
            if spin.any()
            else body.velocity * self.flatten
        )
        mass = body.mass or (body.density or _DENSITY) * volume
        return Part(
            shape,
            scale,
            position,
            turn,
            mass,
            velocity,
            spin,
            body.friction,
            body.bounce,
            body.compliance,
            len(self.model.bodies),
            not body.pool,
        )

    def _add_solids(self, entry: int, body: Body) -> None:
        model, first = self.model, len(self.model.parts)
        shape, center, scale, mesh = self._shape_of(body)
        extent = scale if shape.kind == SPHERE else np.ptp(shape.vertices, axis=0) * scale
        for position, turn in self._placements(body, extent):
            position = position + turn @ center
            model.parts.append(self._part(body, shape, scale, position, turn, position))
            model.bodies.append(range(len(model.parts) - 1, len(model.parts)))
        self.named[entry] += range(first, len(model.parts))
        model.batches.append(
            Batch(entry, range(first, len(model.parts)), mesh or shapes.bevelled(shape, scale))
        )

    def _shape_of(self, body: Body) -> tuple[Shape, Array, Array, Mesh | None]:
        is_2d = self.model.is_2d
        size = np.array(body.size or (2 * (body.radius or 0.5),) * 3, float)
        size[2] = size[:2].min() if is_2d else size[2]
        if body.shape in ("cube", "box", "sphere", "circle"):
            return (
                (shapes.box if body.shape in ("cube", "box") else shapes.ball)(is_2d),
                np.zeros(3),
                size,
                None,
            )
        if body.shape == "tetrahedron":
            return *shapes.hull((shapes.TRIANGLE if is_2d else shapes.TETRAHEDRON) * size[0], is_2d), None
        mesh = body.file.load() if body.file else Mesh(np.array(body.points))
        mesh = mesh.fitted(size[0]) if body.size else mesh
        if shapes.is_flat(mesh.vertices[:, : 2 if is_2d else 3]):
            raise body.error("file", "this mesh is flat, so its hull has no volume")
        shape, center, scale = shapes.hull(mesh.vertices, is_2d)
        normals = None if mesh.normals is None else mesh.normals * scale
        drawn = replace(mesh, vertices=(mesh.vertices - center) / scale, normals=normals)
        return shape, center, scale, drawn if len(mesh.faces) else None

    def _add_links(self, entry: int, body: Body) -> None:
        """Points are small balls. A link is a rod or a spring, or if solid a beam with a ball joint at each end."""
        model, points = self.model, np.array(body.points) * self.flatten
        width = 2 * (body.radius or _POINT_RADIUS)
        solid = range(len(body.pairs)) if body.solid is True else body.solid or ()
        # Each point carries its share of the links' mass, which keeps mass ratios mild.
        volume = sum(math.dist(points[a], points[b]) for a, b in body.pairs) * width ** (
            1 if model.is_2d else 2
        )
        mass = (body.mass or (body.density or _DENSITY) * (volume or width**3)) / (len(points) + len(solid))
        first_bar, ball, box = len(model.bars), shapes.ball(model.is_2d), shapes.box(model.is_2d)
        for origin, turn in self._placements(body, np.ptp(points, axis=0) + width):
            first, places = len(model.parts), origin + points @ turn.T
            parts = [
                self._part(body, ball, np.full(3, width), place, turn, places.mean(axis=0))
                for place in places
            ]
            for index in solid:
                a, b = places[list(body.pairs[index])]
                along = unit(b - a)
                side = -sideways(along)
                frame = np.column_stack([along, side, np.cross(along, side)])
                parts.append(
                    self._part(
                        body,
                        box,
                        np.array([length(b - a), width, width]),
                        (a + b) / 2,
                        frame,
                        places.mean(axis=0),
                    )
                )
            model.parts += [replace(part, mass=mass, compliance=0.0) for part in parts]
            model.bodies.append(range(first, first + len(points)))
            self.named[entry] += model.bodies[-1]
            self.pinned += [first + index for index in body.pins]
            model.batches.append(Batch(entry, model.bodies[-1], _POINT_MESH))
            for index, (a, b) in enumerate(body.pairs):
                rest = math.dist(places[a], places[b])
                stiffness = mass / (body.compliance * rest**2) if body.compliance else 0.0
                link = Link(
                    (first + a, first + b),
                    (np.zeros(3), np.zeros(3)),
                    rest,
                    stiffness,
                    0.2 * math.sqrt(stiffness * mass),
                )
                model.bars.append((link, width * (1 if index in solid else 0.6)))
                beam = first + len(points) + solid.index(index) if index in solid else None
                model.links += (
                    [link] if beam is None else [self._link(first + end, beam, places[end]) for end in (a, b)]
                )
        model.batches.append(Batch(entry, range(first_bar, len(model.bars))))

    def _link(self, a: int, b: int, at: Any, end: Any = None) -> Link:
        parts = self.model.parts
        return Link((a, b), (parts[a].local(at), parts[b].local(at if end is None else end)))

    def _add_joint(self, index: int, joint: Joint) -> None:
        model = self.model
        a, b = (
            self.named[found[0]][found[1]]
            if (found := name and self.params.find(name))
            else model.count + self.fixed.anchor_row(index)
            for name in (joint.body, joint.to)
        )
        center, other = model.parts[a].position, model.parts[b].position
        anchor: Any = joint.anchor.at(self.stage.tick) * self.flatten if joint.anchor else None
        at: Any = None if joint.at is None else joint.at * self.flatten
        if joint.follow:
            at, anchor = center if at is None else at, other
        if joint.type in ("rod", "spring"):
            at, anchor = center if at is None else at, other if anchor is None else anchor
            rest = math.dist(at, anchor) if joint.length is None else joint.length
            is_spring = joint.type == "spring"
            link = replace(
                self._link(a, b, at, anchor),
                rest=rest,
                stiffness=joint.stiffness * is_spring,
                damping=joint.damping * is_spring,
            )
            model.links.append(link)
            model.bars.append((link, joint.thickness))
            return
        at = next(
            point for point in (at, anchor, (center + other) / 2 if joint.to else center) if point is not None
        )
        anchor = at if anchor is None else anchor
        # A hinge is two ball joints along its axis.
        reach = unit(np.array(joint.axis)) * model.parts[a].scale.max() / 2
        offsets = [reach, -reach] if joint.type == "hinge" and not model.is_2d else [0]
        model.links += [self._link(a, b, at + offset, anchor + offset) for offset in offsets]

    def _add_edges(self) -> None:
        model, first = self.model, len(self.model.bars)
        for body in model.bodies:
            part = model.parts[body[0]]
            ring = part.shape.vertices
            edges = (
                np.stack([ring, np.roll(ring, 1, axis=0)], axis=1)
                if model.is_2d and part.shape.faces
                else part.shape.edges
            )
            ends, thickness = edges * part.scale, _EDGE_THICKNESS * part.scale.min()
            rests = length(ends[:, 0] - ends[:, 1]).tolist()
            model.bars += [
                (Link((body[0], body[0]), tuple(pair), rest), thickness) for pair, rest in zip(ends, rests)
            ]
        model.edges = range(first, len(model.bars))
