"""Rigid bodies in pymunk, for the cpu backend in 2D scenes."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Stage, Tick
from kinescene_effects.bodies.cpu.host import HostBodies, rotations
from kinescene_effects.bodies.cpu.pymunk_joints import PymunkJoints, bears_springs
from kinescene_effects.bodies.model import UNLIMITED
from kinescene_effects.bodies.pool import Edit
from kinescene_effects.bodies.shapes import CAPSULE, FIELD, FRAME, SPHERE
from kinescene_effects.bodies.state import IMPACT, BodyState, Controls
from kinescene_effects.pymunk_points import BodyBatch

_SUBSTEP_RATE, _ITERATIONS = 240, 10
_PLANE_EXTENT = 2000.0
_BOUNCY = 1  # A pymunk collision type.
_FIELDS = ("POSITION", "ANGLE", "VELOCITY", "ANGULAR_VELOCITY")


def suits_pymunk(state: BodyState) -> bool:
    """pymunk has no soft bodies, rolling friction or very stiff springs, and no shape for a field or a mesh.

    Nor can it share substeps with other effects, or move a limit without a jolt.
    """
    model, params = state.model, state.members[0].params
    is_soft = state.is_soft or any(link.stretch_compliance for link in model.links)
    return (
        model.is_2d
        and not (is_soft or state.stage.is_touched)
        and all(link.recovery == UNLIMITED for link in model.links)
        and not model.column("rolling_friction").any()
        and all(kind not in (None, "mesh") for _, kind in state.layout)
        and bears_springs(model, 1 / (params.substep_rate or _SUBSTEP_RATE))
    )


def _combine_bounce(arbiter: Any, space: Any, data: Any) -> bool:
    arbiter.restitution = max(shape.elasticity for shape in arbiter.shapes)
    return True


class PymunkBodies(HostBodies):
    def __init__(self, stage: Stage, state: BodyState) -> None:
        import pymunk

        super().__init__(stage, state)
        model, self.batch = self.model, BodyBatch()
        space = self.batch.space
        space.iterations, space.collision_slop = _ITERATIONS, 0.002 * model.sizes().min()
        space.add_wildcard_collision_handler(_BOUNCY).pre_solve = _combine_bounce
        self.moves = (self.inverse_mass > 0) & (self.owner == np.arange(len(self.owner)))
        self.mass = np.where(self.moves, model.column("mass"), 0)[: model.count]
        # A piece has a body too, which carries nothing, so that a body's row is its part's.
        self.bodies = [
            pymunk.Body(part.mass, 1 / mobility) if moves else pymunk.Body(body_type=pymunk.Body.KINEMATIC)
            for part, mobility, moves in zip(model.parts, self.inverse_inertia[:, 2, 2], self.moves)
        ]
        space.add(*self.bodies)
        self.parts = {body: index for index, body in enumerate(self.bodies)}
        self.angle = np.arctan2(self.turn[:, 1, 0], self.turn[:, 0, 0])
        self.impacts: list[tuple[Any, ...]] | None = None
        space.add_default_collision_handler().begin = self._note_impact
        self.shapes: dict[int, tuple[Any, Any]] = {}
        for index in range(model.count):
            self._shape(index)
        self.starts = self._angles_across_links()
        self.joints = PymunkJoints(space, self.bodies, model.links, self.starts)

    def _senses(self) -> Array:
        """1 for each link whose axis is +z, and -1 for one whose axis is -z."""
        return np.array([math.copysign(1, link.frames[0][2, 0]) for link in self.model.links])

    def _angles_across_links(self) -> Array:
        return np.array([self.angle[a] - self.angle[b] for a, b in (link.parts for link in self.model.links)])

    def _shape(self, index: int) -> None:
        """Give a part its shape, or a new one if its size or surface has changed. One that is absent has none."""
        import pymunk

        part, body, scale = self.model.parts[index], self.bodies[self.owner[index]], self.scale[index]
        wanted = (
            *scale,
            self.friction[index],
            self.bounce[index],
            *self.belt[index],
            self.present[self.owner[index]],
        )
        if index in self.shapes:
            if self.shapes[index][0] == wanted:
                return
            self.batch.space.remove(self.shapes.pop(index)[1])
        if not wanted[-1] or part.shape.kind == FRAME:
            return
        outline = (
            np.array([(-1, 0, 0), (1, 0, 0), (1, -1, 0), (-1, -1, 0)]) * _PLANE_EXTENT
            if part.shape.kind == FIELD
            else part.shape.vertices * scale
        )
        place, turn = (part.place, part.place_turn) if part.frame is not None else (np.zeros(3), np.eye(3))
        shape: Any
        if part.shape.kind == SPHERE:
            shape = pymunk.Circle(body, scale[0] / 2, tuple(place[:2]))
        elif part.shape.kind == CAPSULE:
            core = turn[:2, 1] * max(scale[1] - scale[0], 1e-6) / 2
            shape = pymunk.Poly(body, [tuple(place[:2] - core), tuple(place[:2] + core)], radius=scale[0] / 2)
        else:
            shape = pymunk.Poly(body, (place + outline @ turn.T)[:, :2].tolist())
        # pymunk multiplies frictions, so square roots make that their geometric mean.
        shape.friction, shape.elasticity = math.sqrt(self.friction[index]), self.bounce[index]
        shape.surface_velocity = tuple(self.belt[index, :2])
        shape.collision_type = _BOUNCY * bool(self.bounce[index])
        shape.filter = pymunk.ShapeFilter(part.group + 2)
        self.shapes[index] = wanted, shape
        self.batch.space.add(shape)

    def step(self, tick: Tick, controls: Controls) -> None:
        count, batch, (grab, hear, motors) = self.model.count, self.batch, controls
        params, torques = self.state.members[0].params, self.torques()[:, 2].astype(float)
        self.drive(tick, tick.dt)
        self.impacts = [] if hear else None
        for index in self.state.colliders:
            self._shape(index)
        forces = np.zeros((len(self.bodies), 2))
        forces[:count] = self.accelerations(tick, grab)[:, :2] * self.mass[:, None]
        # Whole turns are kept, since limits and welds count them.
        angle = (
            self.angle
            + (np.arctan2(self.turn[:, 1, 0], self.turn[:, 0, 0]) - self.angle + np.pi) % math.tau
            - np.pi
        )
        self.joints.drive(motors)
        batch.write(
            np.column_stack([self.position[:, :2], angle, self.velocity[:, :2], self.spin[:, 2]]), *_FIELDS
        )
        # pymunk finds a contact only once it overlaps, so no body may cross much of itself in a substep.
        crossing = (np.abs(self.velocity[:count]).max(axis=1) / self.scale[:count].min(axis=1)).max() * 8
        substeps = tick.substeps(max(params.substep_rate or _SUBSTEP_RATE, min(crossing, 4000)))
        for _ in range(substeps):
            batch.write(np.column_stack([forces, torques]), "FORCE", "TORQUE")
            batch.space.step(tick.dt / substeps)
            self.joints.wear(tick.dt / substeps)
        rows = batch.read(*_FIELDS).reshape(-1, 6).copy()
        # pymunk moves and then accelerates, which leaves a body in free flight half a substep's gain behind.
        gain = rows[:count, 3:5] - self.velocity[:count, :2]
        is_free = np.isclose(gain, forces[:count] * self.inverse_mass[:count, None] * tick.dt, atol=1e-6).all(
            axis=1
        )
        rows[:count, :2] += gain * is_free[:, None] * (tick.dt / substeps / 2)
        self.position[:, :2], self.velocity[:, :2], self.spin[:, 2] = rows[:, :2], rows[:, 3:5], rows[:, 5]
        self.angle, self.turn = rows[:, 2], rotations(np.outer(rows[:, 2], (0, 0, 1)))
        if self.model.links:
            turned = (self._angles_across_links() - self.starts) * self._senses()
            self.state.joints.write(strain=self.joints.strain, angle=turned)
        self.finish()
        if hear and self.impacts:
            hear(dict(zip(IMPACT, map(np.array, zip(*self.impacts)))))

    def edit(self, edits: list[Edit]) -> None:
        super().edit(edits)
        for edit in edits:
            for index in (edit.part, *self.pieces[self.owner[self.pieces] == edit.part]):
                self._shape(index)

    def retune(self) -> None:
        super().retune()
        self.mass = np.where(self.moves, self.model.column("mass"), 0)[: self.model.count]
        for index in range(self.model.count):
            if self.moves[index]:
                body = self.bodies[index]
                body.mass, body.moment = self.mass[index], 1 / self.inverse_inertia[index, 2, 2]
            self._shape(index)
        self._join_again(self.joints.strain >= 1)

    def resume_joints(self, is_broken: Array, angles: Array) -> None:
        """The bodies' whole turns have been lost, so each joint's start takes up the difference."""
        count = len(self.model.links)
        self.angle = np.arctan2(self.turn[:, 1, 0], self.turn[:, 0, 0])
        wanted = self._angles_across_links() - angles[:count] * self._senses()
        self.starts = self.starts + math.tau * np.round((wanted - self.starts) / math.tau)
        self._join_again(is_broken[:count])

    def _join_again(self, is_broken: Array) -> None:
        space = self.batch.space
        space.remove(*space.constraints)
        self.joints = PymunkJoints(space, self.bodies, self.model.links, self.starts)
        for row in np.flatnonzero(is_broken).tolist():
            self.joints.snap(row)

    def _note_impact(self, arbiter: Any, space: Any, data: Any) -> bool:
        if self.impacts is not None and (
            points := [each.point_a for each in arbiter.contact_point_set.points]
        ):
            first, second = (shape.body for shape in arbiter.shapes)
            a, b, normal = self.parts[first], self.parts[second], arbiter.normal
            speed = max(
                (first.velocity_at_world_point(p) - second.velocity_at_world_point(p)).dot(normal)
                for p in points
            )
            self.impacts.append(((*np.mean(points, axis=0), 0), speed, (*normal, 0), b, a))
        return True
