"""Turn the scene's joints into a model's links."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Tick, sideways, unit
from kinescene_effects.bodies.fixed_parts import FixedParts
from kinescene_effects.bodies.joint_params import Joint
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
from kinescene_effects.bodies.params import BodiesParams

_KINDS = {"pin": BALL, "ball": BALL, "hinge": HINGE, "slider": SLIDER, "weld": WELD}


def link_between(model: Model, a: int, b: int, at: Any, end: Any = None, axis: Any = (1.0, 0.0, 0.0)) -> Link:
    """A ball joint from the place `at` on a to the place `end` on b, as they stand at the start."""
    first, second, along = model.parts[a], model.parts[b], unit(np.array(axis, float))
    frame = np.column_stack([along, sideways(along), np.cross(along, sideways(along))])
    anchors = first.local(at), second.local(at if end is None else end)
    return Link((a, b), anchors, frames=(first.turn.T @ frame, second.turn.T @ frame))


def add_joints(model: Model, params: BodiesParams, fixed: FixedParts, tick: Tick) -> None:
    first_bar = len(model.bars)
    for index, joint in enumerate(params.joints):
        flatten = np.array([1, 1, not model.is_2d])
        at, anchor = (
            None if place is None else place * flatten
            for place in (joint.at, joint.anchor and joint.anchor.at(tick))
        )
        a = _part_named(model, params, joint.body, anchor if at is None and joint.type in _KINDS else at)
        b = (
            _part_named(model, params, joint.to, at if anchor is None else anchor)
            if joint.to
            else model.count + fixed.anchor_row(index)
        )
        if joint.follow:
            at, anchor = model.parts[a].position if at is None else at, model.parts[b].position
        link = (_at_one_place if joint.type in _KINDS else _at_a_distance)(model, joint, a, b, at, anchor)
        link = replace(
            link,
            is_inner=False,
            break_force=joint.break_force or link.break_force,
            break_torque=joint.break_torque or link.break_torque,
        )
        if link.kind == DISTANCE:
            model.bars.append(Bar(link, joint.thickness, len(model.links)))
        model.links.append(link)
    model.batches.append(Batch(None, range(first_bar, len(model.bars))))


def _part_named(model: Model, params: BodiesParams, name: str, place: Any) -> int:
    """Of a bending jelly, the cell nearest to the place, or to its middle."""
    entry, copy = params.find(name)
    part = model.named[entry][copy]
    if params.bodies[entry].shape == "links":
        return part
    cells = model.bodies[model.parts[part].group]
    centers = np.array([model.parts[cell].position for cell in cells])
    return cells[
        int(np.linalg.norm(centers - (centers.mean(axis=0) if place is None else place), axis=1).argmin())
    ]


def _at_a_distance(model: Model, joint: Joint, a: int, b: int, at: Any, anchor: Any) -> Link:
    at = model.parts[a].position if at is None else at
    anchor = model.parts[b].position if anchor is None else anchor
    rest = math.dist(at, anchor) if joint.length is None else joint.length
    link = link_between(model, a, b, at, anchor)
    if joint.type == "spring":
        low, high = joint.limits or (-UNLIMITED, UNLIMITED)
        return replace(
            link,
            kind=DISTANCE,
            rest=rest,
            low=low,
            high=high,
            stiffness=joint.stiffness,
            damping=joint.damping,
        )
    low, high = joint.limits or (rest, rest)
    return replace(
        link, kind=DISTANCE if high else BALL, rest=rest, low=low or -UNLIMITED, high=high or UNLIMITED
    )


def _at_one_place(model: Model, joint: Joint, a: int, b: int, at: Any, anchor: Any) -> Link:
    center, other = model.parts[a].position, model.parts[b].position
    at = next(
        point for point in (at, anchor, (center + other) / 2 if joint.to else center) if point is not None
    )
    kind, axis, limits = _KINDS[joint.type], joint.axis, joint.limits
    if joint.cone:
        limits = (-UNLIMITED, joint.cone)
    if model.is_2d and kind != SLIDER:  # In a plane, a ball is a hinge.
        kind, axis = WELD if kind == WELD else HINGE, (0, 0, math.copysign(1, axis[2]))
        limits = (-joint.cone, joint.cone) if joint.cone else limits
    link = replace(link_between(model, a, b, at, anchor, axis), kind=kind)
    if limits:
        low, high = limits if kind == SLIDER else np.radians(limits).tolist()
        link = replace(link, low=low, high=high)
    return (
        replace(link, stiffness=joint.spring.stiffness, damping=joint.spring.damping)
        if joint.spring
        else link
    )


def motor_rows(model: Model, params: BodiesParams, tick: Tick) -> Array:
    """For each link: its motor's speed, in radians or metres a second, and its strength."""
    rows, first = np.zeros((max(len(model.links), 1), 2), np.float32), len(model.links) - len(params.joints)
    for row, joint in enumerate(params.joints, first):
        if motor := joint.motor:
            middle = tick.later(tick.dt / 2)
            rows[row] = (
                motor.speed.at(middle) * (1 if joint.type == "slider" else math.pi / 180),
                motor.strength.at(middle),
            )
    return rows
