"""The model and the point sets of a world of bodies, which every solver keeps up to date."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, Stage, Tick, Triangles
from kinescene_effects.bodies.assembly import assembled
from kinescene_effects.bodies.fixed_parts import FixedParts, quaternions
from kinescene_effects.bodies.joints import moved_from, tuned
from kinescene_effects.bodies.member import Anchor, Member
from kinescene_effects.bodies.mesh_table import FACETS
from kinescene_effects.bodies.model import Bar, Link, Model
from kinescene_effects.bodies.records import CONSTANT_RECORDS
from kinescene_effects.bodies.shapes import ROUND
from kinescene_effects.bodies.sides import Sides
from kinescene_effects.bodies.substeps import Needs
from kinescene_effects.bodies.table import Table

# Strain is a symmetric matrix in world axes: `stretch` is its diagonal, and `shear` is xy, xz and yz.
_POSE = {
    "position": 3,
    "radius": 1,
    "orientation": 4,
    "axis_x": 3,
    "kind": 1,
    "axis_y": 3,
    "friction": 1,
    "axis_z": 3,
    "bounce": 1,
    "stretch": 3,
    "shear": 3,
    "present": 1,
    "belt": 3,
}
_MOTION = {
    "velocity": 3,
    "state": 1,
    "spin": 3,
    "sharing": 1,
    "next_velocity": 3,
    "mobility": 1,
    "next_spin": 3,
    "angular_mobility": 1,
    "shift": 3,
    "turn": 4,
}
# `strain` is its load over the one that breaks it, and `angle` its turn about its axis, with whole turns.
_JOINT_STATE = {"strain": 1, "angle": 1}
_JOINT = {
    "impulse": 3,
    "age": 1,
    "torque_a": 3,
    "strain": 1,
    "torque_b": 3,
    "angle": 1,
    "couple": 3,
    "lag": 1,
}
ASLEEP, AWAKE, PUSHED, PLACED = range(4)  # As in shaders/physics/shapes/states.glsl.

IMPACT = {"position": 3, "speed": 1, "normal": 3, "a": 1, "b": 1}  # The normal runs from part b to part a.
Hearer = Callable[[Mapping[str, Array]], None]


class Controls(NamedTuple):
    """What a solver is given for one step."""

    grab: dict[str, Any]  # The mouse's uniforms.
    hear: Hearer | None  # Who wants the step's impacts.
    motors: Array  # Each link's speed and strength.


class BodyState:
    def __init__(self, members: Sequence[Member], stage: Stage) -> None:
        self.members, self.stage = members, stage
        self.fixed = fixed = FixedParts([anchor for member in members for anchor in member.anchors], stage)
        self.layout = fixed.layout(stage.tick)
        self.model = model = assembled(members, fixed, stage.tick)
        first = model.count + fixed.first_collider
        self.colliders = {first + row: index for row, (index, _) in enumerate(self.layout)}
        self._planes = planes = {first + row for row, (_, kind) in enumerate(self.layout) if kind == "plane"}
        solids = enumerate((solid for _, solid in fixed.solids(stage.tick)), first)
        facets = [(part, solid.triangles) for part, solid in solids if solid and solid.kind == "mesh"]
        self.meshes: dict[int, Triangles] = dict(facets[::FACETS])  # By their first parts.
        self.table = Table(model, self.colliders, planes, self.meshes)
        self.is_soft = any(part.compliance for part in model.parts)
        self.sides = Sides(members, stage) if len(members) > 1 else None

        self.constants = stage.table(self.table.rows, *CONSTANT_RECORDS)
        self.pose = stage.points(len(model.parts), _POSE, publish=False, stacked=True)
        self.pose.write(
            **{name: model.column(name) for name in ("position", "present")},
            orientation=quaternions(model.column("turn")),
            kind=[part.shape.kind for part in model.parts],
        )
        has_round = np.isin(model.kinds()[[*range(model.count), *self.colliders]], ROUND).any()
        self._masses = model.column("mass")
        self.needs = Needs(model, self._masses, spares_outliers=stage.backend != "cpu")
        motion = _MOTION | ({"heft": 1} if self.needs.spared else {}) | ({"swing": 4} if has_round else {})
        self.motion = stage.points(len(model.parts), motion, publish=False, stacked=True)
        self.motion.write(velocity=model.column("velocity"), spin=model.column("spin"), state=PLACED)
        self.joints = stage.points(
            max(len(model.links), 1), _JOINT if model.links else _JOINT_STATE, publish=False, stacked=True
        )
        # What the model has been tuned to.
        self._makeups = [member.makeup.first for member in members]
        self._joints = [member.params.joints for member in members]
        # For each member, whether any of its limits moved outward in the last step.
        self._are_receding = [False] * len(members)

    def take_joints_of(self, old: Model, chosen: Array) -> None:
        """As they were made at the start. Made now, they would count from where a moving anchor has got to."""
        if self.fixed.anchors:
            joints = [pair for share, own in zip(old.shares, self._joints) for pair in zip(share.joints, own)]
            self._replace_links(
                {row: tuned(old.links[row], joint, old.is_2d) for row, joint in joints if chosen[row]}
            )
            self.constants.write(row=self.table.rows)

    def take_members(self, paces: Sequence[float | None]) -> None:
        """Before a step. Each member takes that share of it, or with None is not there."""
        self.fixed.anchors = [
            anchor if pace else Anchor(anchor.position, (0.0, 0.0, 0.0), anchor.follow)
            for member, pace in zip(self.members, paces)
            for anchor in member.anchors
        ]
        if self.sides:
            self.sides.update(paces)

    def retune(self, number: int) -> list[int]:
        """Bring the model and its table up to date with a member's live values. Gives the parts that this affects."""
        member, model, share = self.members[number], self.model, self.model.shares[number]
        parts, links = list[int](), dict[int, Link]()
        if (rows := member.makeup.rows) is not (was := self._makeups[number]):
            self._makeups[number] = rows
            for body in np.flatnonzero((rows != was).any(axis=1)).tolist():
                parts += self._remake(share.bodies[body], rows[body, 0] / was[body, 0], *rows[body, 1:])
            links = self._reweighed_links(parts)
            self._masses[parts] = [model.parts[part].mass for part in parts]
            self.needs.weigh(self._masses)
            self.table.set_parts(model, parts)
            if member.sets.offer and parts:
                member.sets.offer.take_values_of(
                    model.parts[share.parts.start : share.parts.stop], model.is_2d
                )
        joints, old = member.params.joints, self._joints[number]
        if joints is not old or self._are_receding[number]:
            for row, joint, earlier in zip(share.joints, joints, old):
                if joint is not earlier or any(model.links[row].receded):
                    link = moved_from(model.links[row], tuned(model.links[row], joint, model.is_2d))
                    links |= {row: link} if link.settings != model.links[row].settings else {}
            self._joints[number] = joints
            self._are_receding[number] = any(any(link.receded) for link in links.values())
        self._replace_links(links)
        if parts or links:
            self.constants.write(row=self.table.rows)
        return sorted({*parts, *(end for link in links.values() for end in link.parts if end < model.count)})

    def _remake(self, body: int, heavier: float, friction: float, bounce: float) -> range:
        model, parts = self.model, self.model.parts_of(body)
        for index in parts:
            part = model.parts[index]
            model.parts[index] = replace(part, mass=part.mass * heavier, friction=friction, bounce=bounce)
        return parts

    def _reweighed_links(self, parts: Sequence[int]) -> dict[int, Link]:
        """A compliance is for a unit of mass, so the springs within a body grow with that."""
        model, changed, links = self.model, set(parts), {}
        for row, link in enumerate(model.links):
            if link.is_inner and (part := link.parts[0]) in changed and math.isfinite(self._masses[part]):
                ratio = model.parts[part].mass / self._masses[part]
                links[row] = replace(
                    link,
                    stiffness=link.stiffness * ratio,
                    damping=link.damping * ratio,
                    stretch_compliance=link.stretch_compliance / ratio,
                    bend_compliance=link.bend_compliance / ratio,
                )
        return links

    def _replace_links(self, links: Mapping[int, Link]) -> None:
        model = self.model
        for row, link in links.items():
            model.links[row] = link
        bars = [k for k, bar in enumerate(model.bars) if bar.row in links] if links else []
        for k in bars:
            model.bars[k] = Bar(links[model.bars[k].row], *model.bars[k][1:])
        self.table.set_links(model, list(links), bars)

    def is_plane(self, part: int) -> bool:
        return part in self._planes

    def substep_rate(self, load: float = 0.0) -> float:
        """The highest that a member has written, or that the bodies need if one has written none."""
        written = [member.params.substep_rate for member in self.members]
        needed = 0.0 if all(written) else self.needs.rate(load)
        return max(needed, *(rate or 0.0 for rate in written))

    def substeps(self, tick: Tick) -> int:
        return tick.substeps(self.substep_rate())
