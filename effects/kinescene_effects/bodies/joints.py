"""Turn the scene's joints into a model's links."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from kinescene import Tick, sideways, unit
from kinescene_effects.bodies.joint_params import Joint
from kinescene_effects.bodies.member import Member, has_moving_anchor
from kinescene_effects.bodies.model import (
    BALL,
    DISTANCE,
    HINGE,
    SLIDER,
    UNLIMITED,
    WELD,
    Bar,
    Batch,
    Link,
    Model,
)

_KINDS = {"pin": BALL, "ball": BALL, "hinge": HINGE, "slider": SLIDER, "weld": WELD}
# m/s², or radians/s². A body that is drawn back to a limit slows by half this, which is less than gravity, so
# a rope that is taken in does not toss its load.
_GENTLE_RECOVERY = 8.0


def link_between(model: Model, a: int, b: int, at: Any, end: Any = None, axis: Any = (1.0, 0.0, 0.0)) -> Link:
    """A ball joint from the place `at` on a to the place `end` on b, as they stand at the start."""
    first, second, along = model.parts[a], model.parts[b], unit(np.array(axis, float))
    frame = np.column_stack([along, sideways(along), np.cross(along, sideways(along))])
    anchors = first.local(at), second.local(at if end is None else end)
    return Link((a, b), anchors, frames=(first.turn.T @ frame, second.turn.T @ frame))


def add_joints(model: Model, members: Sequence[Member]) -> None:
    """`model` has all its parts, and the members' moving anchors follow the first fixed one."""
    flatten, anchor_rows = np.array([1, 1, not model.is_2d]), count(model.count + 1)
    for number, (member, share) in enumerate(zip(members, model.shares)):
        first_bar, first, anchors = len(model.bars), len(model.links), iter(member.anchors)
        for joint in member.params.joints:
            is_moving = has_moving_anchor(joint)
            home, anchor = member.model.home, next(anchors).position if is_moving else None
            if joint.anchor and not is_moving:
                anchor = home.framed_point(joint.anchor.at(Tick()))
            at = None if joint.at is None else home.framed_point(joint.at) * flatten
            end = anchor * flatten if joint.anchor else None
            own = joint.body, end if at is None and joint.type in _KINDS else at
            a = share.parts[_part_named(member, *own)]
            if joint.to:
                b = _other_part(model, members, number, joint, at if end is None else end)
            else:
                b = next(anchor_rows) if is_moving else model.count
            if joint.follow:
                at, end = model.parts[a].position if at is None else at, model.parts[b].position
            if joint.type in _KINDS:
                link = _at_one_place(model, joint, a, b, at, end, home.framed_vector(joint.axis))
            else:
                link = _at_a_distance(model, a, b, at, end)
            model.links.append(link := tuned(link, joint, model.is_2d))
            if joint.type not in _KINDS:
                model.bars.append(Bar(link, joint.thickness, len(model.links) - 1))
        share.joints = range(first, len(model.links))
        model.batches.append(Batch(None, range(first_bar, len(model.bars)), member=number))


def _other_part(model: Model, members: Sequence[Member], own: int, joint: Joint, place: Any) -> int:
    """The one that a joint's `to` names, which may be another member's."""
    effect, name = members[own].params.split(joint.to or "", [member.params.name for member in members])
    for member, share in zip(members, model.shares):
        if member.params.name == effect:
            return share.parts[_part_named(member, name, place)]
    raise joint.error(
        "to", f"the cpu backend cannot join '{joint.body}' to '{joint.to}' of another effect; put them in one"
    )


def _part_named(member: Member, name: str, place: Any) -> int:
    """Of a bending jelly, the cell nearest to the place, or to its middle."""
    model, (entry, part) = member.model, member.pool.find_followed(member.params, name)
    if member.params.bodies[entry].shape == "links":
        return part
    cells = model.bodies[model.parts[part].group]
    centers = np.array([model.parts[cell].position for cell in cells])
    return cells[
        int(np.linalg.norm(centers - (centers.mean(axis=0) if place is None else place), axis=1).argmin())
    ]


def _at_a_distance(model: Model, a: int, b: int, at: Any, anchor: Any) -> Link:
    at = model.parts[a].position if at is None else at
    anchor = model.parts[b].position if anchor is None else anchor
    return replace(link_between(model, a, b, at, anchor), span=math.dist(at, anchor))


def _at_one_place(model: Model, joint: Joint, a: int, b: int, at: Any, anchor: Any, axis: Any) -> Link:
    center, other = model.parts[a].position, model.parts[b].position
    at = next(
        point for point in (at, anchor, (center + other) / 2 if joint.to else center) if point is not None
    )
    turns_in_the_plane = model.is_2d and joint.type != "slider"
    axis = (0, 0, math.copysign(1, joint.axis[2])) if turns_in_the_plane else axis
    return link_between(model, a, b, at, anchor, axis)


def tuned(link: Link, joint: Joint, is_2d: bool) -> Link:
    """A link between the same places, with the joint's present limits, spring and strength."""
    plain = Link(link.parts, link.anchors, frames=link.frames, is_inner=False, span=link.span)
    return replace(
        plain,
        break_force=joint.break_force or plain.break_force,
        break_torque=joint.break_torque or plain.break_torque,
        **(_of_one_place(joint, is_2d) if joint.type in _KINDS else _of_a_distance(joint, link.span)),
    )


def moved_from(old: Link, new: Link) -> Link:
    """`new`, for the step in which it takes the place of `old`. A limit that is let out does so at an even speed."""
    if (old.low, old.high, old.twist) == (new.low, new.high, new.twist):
        return replace(new, receded=(0.0, 0.0), recovery=old.recovery)
    receded = (
        max(old.low - new.low, 0.0) if new.low > -UNLIMITED else 0.0,
        max(new.high - old.high, 0.0) if new.high < UNLIMITED else 0.0,
    )
    return replace(new, receded=receded, recovery=_GENTLE_RECOVERY)


def _of_a_distance(joint: Joint, span: float) -> dict[str, Any]:
    rest = span if joint.length is None else joint.length
    limits = joint.limits and tuple(each * joint.factor("m", "1") for each in joint.limits)
    if joint.type == "spring":
        low, high = limits or (-UNLIMITED, UNLIMITED)
        springy = {"stiffness": joint.stiffness, "damping": joint.damping}
        return {"kind": DISTANCE, "rest": rest, "low": low, "high": high, **springy}
    low, high = limits or (rest, rest)
    return {
        "kind": DISTANCE if high else BALL,
        "rest": rest,
        "low": low or -UNLIMITED,
        "high": high or UNLIMITED,
    }


def _of_one_place(joint: Joint, is_2d: bool) -> dict[str, Any]:
    kind, limits = _KINDS[joint.type], (-UNLIMITED, joint.cone) if joint.cone else joint.limits
    if is_2d and kind == BALL:  # In a plane, a ball is a hinge.
        kind, limits = HINGE, (-joint.cone, joint.cone) if joint.cone else None
    settings: dict[str, Any] = {"kind": kind}
    if limits:
        settings["low"], settings["high"] = (
            np.multiply(limits, joint.factor("m", "1")) if kind == SLIDER else np.radians(limits)
        ).tolist()
    if joint.twist and kind == BALL:
        settings["twist"] = tuple(np.radians(joint.twist).tolist())
    if joint.spring:
        factor = joint.factor("N/m", "N m")
        settings |= {"stiffness": joint.spring.stiffness * factor, "damping": joint.spring.damping * factor}
    return settings
