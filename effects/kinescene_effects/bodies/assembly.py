"""Put the models of one or more effects together, with the fixed parts and the scene's joints."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinescene import Convex, Tick, length
from kinescene_effects.bodies.fixed_parts import FixedParts
from kinescene_effects.bodies.joints import add_joints, link_between
from kinescene_effects.bodies.member import Member
from kinescene_effects.bodies.model import Bar, Link, Model, Part, Share
from kinescene_effects.bodies.shapes import BOX, CAPSULE, FIELD

_EDGE_THICKNESS = 0.04


def assembled(members: Sequence[Member], fixed: FixedParts, tick: Tick) -> Model:
    model = Model(members[0].model.is_2d)
    for number, member in enumerate(members):
        _append(model, member.model, number)
    model.count = len(model.parts)
    for kind, center, turn, size in fixed.placements(tick):
        shape = Convex.box(model.is_2d) if kind == BOX else Convex.ball(model.is_2d)
        model.parts.append(
            Part(replace(shape, kind=kind) if kind in (FIELD, CAPSULE) else shape, size, center, turn)
        )
    model.links += [
        link_between(model, part, model.count, model.parts[part].position) for part in model.pinned
    ]
    add_joints(model, members)
    for share in model.shares:
        share.edges = _add_edges(model, share.bodies)
    return model


def _append(model: Model, own: Model, member: int) -> None:
    """Its parts, bodies and bars are numbered on from those that are there."""
    first, first_body, first_bar = len(model.parts), len(model.bodies), len(model.bars)
    first_corner = sum(map(len, model.corners))
    model.shares.append(
        Share(_moved(range(own.count), first), _moved(range(len(own.bodies)), first_body), first_corner)
    )

    def renumbered(link: Link) -> Link:
        return replace(link, parts=(link.parts[0] + first, link.parts[1] + first)) if first else link

    model.parts += [
        replace(part, group=part.group + first_body, frame=None if part.frame is None else part.frame + first)
        if first
        else part
        for part in own.parts
    ]
    model.links += map(renumbered, own.links)
    model.bars += [Bar(renumbered(bar.link), bar.thickness) for bar in own.bars]
    model.bodies += [_moved(body, first) for body in own.bodies]
    model.corners += [corners + (0, 0, 0, first) for corners in own.corners]
    model.pinned += [part + first for part in own.pinned]
    model.batches += [
        replace(batch, rows=_moved(batch.rows, first if batch.mesh else first_bar), member=member)
        for batch in own.batches
    ]


def _moved(rows: range, by: int) -> range:
    return range(rows.start + by, rows.stop + by, rows.step)


def _add_edges(model: Model, bodies: range) -> range:
    """Gives their rows among the bars."""
    first = len(model.bars)
    for body in (model.bodies[number] for number in bodies if len(model.bodies[number]) == 1):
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
            Bar(Link((body[0], body[0]), tuple(pair), rest=rest), thickness)
            for pair, rest in zip(ends, rests)
        ]
    return range(first, len(model.bars))
