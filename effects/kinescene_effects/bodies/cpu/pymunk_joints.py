"""A model's links as pymunk's constraints."""

import math
from typing import Any

import numpy as np

from kinescene import Array, length
from kinescene_effects.bodies.cpu.joints import BREAKING_TIME
from kinescene_effects.bodies.model import DISTANCE, HINGE, SLIDER, UNLIMITED, WELD, Link, Model

_LONGEST = 1000.0  # Of a slider with no limits, metres each way.


class PymunkJoints:
    """Each link has constraints that give a force, and others that give a torque."""

    def __init__(self, space: Any, bodies: list[Any], links: list[Link], starts: Array) -> None:
        """`starts` has, for each link, its first body's angle less its second's when it has not turned."""
        self.space, self.bodies, self.links, self.strain = space, bodies, links, np.zeros(len(links))
        # A constraint between two bodies that cannot move would put NaN in the whole space.
        self.holds = [any(end.body_type == end.DYNAMIC for end in self._ends(link)) for link in links]
        self.forces = [
            _forces(link, *self._ends(link)) if holds else [] for link, holds in zip(links, self.holds)
        ]
        self.torques = [
            _torques(link, *self._ends(link), start) if holds else []
            for link, start, holds in zip(links, starts, self.holds)
        ]
        self.motors: dict[int, Any] = {}
        self.breakable = [
            row for row, link in enumerate(links) if min(link.break_force, link.break_torque) < 1e30
        ]
        for forces, torques in zip(self.forces, self.torques):
            for constraint in forces + torques:
                constraint.collide_bodies = False
                space.add(constraint)

    def _ends(self, link: Link) -> tuple[Any, Any]:
        return self.bodies[link.parts[0]], self.bodies[link.parts[1]]

    def drive(self, motors: Array) -> None:
        import pymunk

        for row in {*np.flatnonzero(motors[:, 1]).tolist(), *self.motors}:
            link, (speed, strength) = self.links[row], motors[row].tolist()
            if self.strain[row] >= 1 or not self.holds[row]:
                continue
            if row not in self.motors:
                a, b = self._ends(link)
                self.motors[row] = (
                    pymunk.SimpleMotor(a, b, 0)
                    if link.kind == HINGE
                    else pymunk.PinJoint(a, b, (0, 0), (0, 0))
                )
                (self.torques if link.kind == HINGE else self.forces)[row].append(self.motors[row])
                self.motors[row].collide_bodies = False
                self.space.add(self.motors[row])
            motor = self.motors[row]
            motor.max_force = strength
            if link.kind == HINGE:
                motor.rate = speed * link.frames[0][2, 0]
            else:  # A rod to far behind that is never the right length, and may be mended only so fast.
                motor.anchor_b = _along(link, -_LONGEST)
                motor.distance, motor.max_bias = 3 * _LONGEST * (speed > 0), abs(speed)

    def wear(self, h: float) -> None:
        for row in (row for row in self.breakable if self.strain[row] < 1):
            link = self.links[row]
            force, torque = (
                math.hypot(*(each.impulse for each in self.forces[row])),
                sum(abs(each.impulse) for each in self.torques[row]),
            )
            load = max(force / link.break_force, torque / link.break_torque) / h
            self.strain[row] += (load - self.strain[row]) * min(h / BREAKING_TIME, 1)
            if self.strain[row] >= 1:
                self.snap(row)

    def snap(self, row: int) -> None:
        self.strain[row] = 1
        self.space.remove(*self.forces[row], *self.torques[row])


def bears_springs(model: Model, h: float) -> bool:
    """pymunk's springs are explicit. One blows up once k h² mobility > 2 + 2 / d, where damping keeps d of a speed."""
    load, per_mass, per_inertia = np.zeros(len(model.parts)), 1 / model.column("mass"), model.inertia()[0]
    for link in (link for link in model.links if link.stiffness):
        ends = list(link.parts)
        arms = length(np.array(link.anchors)) * (link.kind == DISTANCE)
        turning = per_inertia[ends, 2, 2]
        mobility = (turning if link.kind == HINGE else per_mass[ends] + turning * arms**2).sum()
        kept = math.exp(-link.damping * h * mobility)
        load[ends] += link.stiffness * h**2 * mobility * kept / (2 * kept + 2)
    return bool((load[per_mass > 0] < 1).all())


def _along(link: Link, travel: float) -> tuple[float, float]:
    """Where a slider takes the first body's centre, in the second's frame. pymunk's grooves are exact only there."""
    center = link.anchors[1] - link.frames[1] @ link.frames[0].T @ link.anchors[0]
    return tuple((center + link.frames[1][:, 0] * travel)[:2].tolist())


def _forces(link: Link, a: Any, b: Any) -> list[Any]:
    import pymunk

    own, other = (tuple(anchor[:2]) for anchor in link.anchors)
    is_springy = link.stiffness or link.damping
    if link.kind == SLIDER:
        groove = pymunk.GrooveJoint(
            b,
            a,
            _along(link, max(link.low, -_LONGEST)),
            _along(link, min(link.high, _LONGEST) + 1e-9),
            (0, 0),
        )
        spring = (a, b, (0, 0), _along(link, -_LONGEST), _LONGEST, link.stiffness, link.damping)
        return [groove, pymunk.DampedSpring(*spring)] if is_springy else [groove]
    if link.kind != DISTANCE:
        return [pymunk.PivotJoint(a, b, own, other)]
    if link.low == link.high:
        rod = pymunk.PinJoint(a, b, own, other)
        rod.distance = link.low
        return [rod]
    found: list[Any] = (
        [pymunk.DampedSpring(a, b, own, other, link.rest, link.stiffness, link.damping)] if is_springy else []
    )
    if link.low > 0 or link.high < UNLIMITED:
        found.append(pymunk.SlideJoint(a, b, own, other, max(link.low, 0), link.high))
    return found


def _torques(link: Link, a: Any, b: Any, start: float) -> list[Any]:
    """`start` is a's angle less b's."""
    import pymunk

    if link.kind in (SLIDER, WELD):
        return [pymunk.GearJoint(b, a, start, 1)]
    found: list[Any] = []
    if link.kind == HINGE and link.high < UNLIMITED:
        found.append(
            pymunk.RotaryLimitJoint(
                b, a, *sorted(start + link.frames[0][2, 0] * limit for limit in (link.low, link.high))
            )
        )
    if link.kind == HINGE and (link.stiffness or link.damping):
        found.append(pymunk.DampedRotarySpring(a, b, start, link.stiffness, link.damping))
    return found
