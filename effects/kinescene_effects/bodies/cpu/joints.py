"""One substep for every joint: the twin of solve_joints.glsl."""

import numpy as np

from kinescene import Array, dot, length, unit
from kinescene_effects.bodies.cpu.host import apply, cross, skew, transposed
from kinescene_effects.bodies.cpu.motion import IDLE, Motion, kept_share, older
from kinescene_effects.bodies.model import BALL, DISTANCE, HINGE, SLIDER, UNLIMITED, WELD, Link

_RECOVERY, _LEAK = 0.05, 0.06
BREAKING_TIME = 1 / 60


class JointSolver:
    """Forces and torques, or velocities and spins, lie side by side in rows of six."""

    def __init__(self, links: list[Link]) -> None:
        self.take_settings(links)
        self.age, self.strain, self.angle, self.lag = np.zeros((4, len(links)))
        # `push` is as for a contact.
        self.impulse, self.push = np.zeros((len(links), 6)), np.zeros((len(links), 3, 3))

    def take_settings(self, links: list[Link]) -> None:
        def column(name: str) -> Array:
            return np.array([getattr(link, name) for link in links])

        self.ends, self.anchors, self.frames = (
            column("parts").reshape(-1, 2).astype(int),
            column("anchors"),
            column("frames"),
        )
        self.low, self.high, self.rest, self.stiffness, self.damping = map(
            column, ("low", "high", "rest", "stiffness", "damping")
        )
        self.compliance = np.repeat(
            np.column_stack([column("stretch_compliance"), column("bend_compliance")]), 3, axis=1
        )
        self.break_force, self.break_torque = column("break_force"), column("break_torque")
        self.kind, self.twist = column("kind")[:, None], column("twist").reshape(-1, 2)
        self.receded, self.recovery = column("receded").reshape(-1, 2).T, column("recovery")
        self.has_twists = bool((self.twist[:, 1] < UNLIMITED).any())

    def _pose(self, motion: Motion) -> tuple[Array, Array, Array, Array, Array]:
        """The two arms, the projection onto what is locked, the error, the free axis, and the travel along it.

        It also brings `angle` up to date, and the `twist_axis` about which that grows.
        """
        ends, kind = self.ends, self.kind
        arms, frames = apply(motion.axes[ends], self.anchors), motion.axes[ends] @ self.frames
        places = (motion.bodies.position + motion.shift)[ends] + arms
        apart, own, axis = places[:, 0] - places[:, 1], frames[:, 0, :, 0], frames[:, 1, :, 0]
        tilt, twice_sine = (
            cross(axis, own),
            cross(transposed(frames[:, 1]), transposed(frames[:, 0])).sum(axis=1),
        )
        twice_cosine = (frames[:, 0] * frames[:, 1]).sum(axis=(1, 2)) - 1
        turn = twice_sine / np.sqrt(np.maximum(2 + twice_cosine, 1e-12))[:, None]
        arms[:, 1] += apart * (kind == SLIDER)
        holds, along = np.zeros((len(ends), 6, 6)), axis[:, None] * axis[..., None]
        holds[:, :3, :3] = np.eye(3) * (kind != DISTANCE)[..., None] - along * (kind == SLIDER)[..., None]
        holds[:, 3:, 3:] = (
            np.eye(3) * np.isin(kind, (HINGE, SLIDER, WELD))[..., None] - along * (kind == HINGE)[..., None]
        )
        free = np.hstack(
            [
                axis * (kind == SLIDER) + unit(apart) * (kind == DISTANCE),
                axis * (kind == HINGE) + unit(tilt) * (kind == BALL),
            ]
        )
        # With no swing, these would be the sine and the cosine of the angle, each times two.
        local = transposed(frames[:, 1]) @ frames[:, 0]
        angle = np.arctan2(local[:, 2, 1] - local[:, 1, 2], local[:, 1, 1] + local[:, 2, 2])
        self.angle = angle + 2 * np.pi * np.round((self.angle - angle) / (2 * np.pi))
        self.twist_axis = np.hstack([0 * own, (own + axis) / np.maximum(1 + dot(own, axis), 0.01)[:, None]])
        travels = (
            np.arctan2(length(tilt), dot(axis, own)),
            self.angle,
            dot(apart, axis),
            np.zeros(len(ends)),
            length(apart),
        )
        return (
            arms,
            holds,
            np.hstack([apart, np.where(kind == HINGE, tilt, turn)]),
            free,
            np.choose(kind[:, 0], travels),
        )

    def solve(self, motion: Motion, motors: Array, dt: float) -> None:
        """`dt` is the whole step's."""
        self.dt = dt
        ends, h, kept = self.ends, motion.h, kept_share(self.age)
        arms, holds, error, axis, travel = self._pose(motion)
        mobility, turning = motion.mobility[ends], motion.angular_mobility[ends]
        taken = self.push * (kept * (1 - _LEAK))[:, None, None]
        spin = motion.next_spin[ends] - apply(turning, taken[:, 1:])
        swing = cross(spin, arms)
        velocity = (
            motion.next_velocity[ends]
            - taken[:, :1] * (mobility * (1, -1))[..., None]
            + swing
            + cross(spin, swing) * (h / 2)
        )
        speed = np.hstack([velocity[:, 0] - velocity[:, 1], spin[:, 0] - spin[:, 1]])

        levers = np.concatenate([-skew(arms), np.broadcast_to(np.eye(3), turning.shape)], axis=2)
        response = (levers @ turning @ transposed(levers)).sum(axis=1)
        response[:, :3, :3] += np.eye(3) * mobility.sum(axis=1)[:, None, None]
        scale = np.trace(response, axis1=1, axis2=2)[:, None, None] + 1e-30
        soft = response + np.eye(6) * (self.compliance * (_RECOVERY / h**2))[:, None]
        holding = (
            holds @ np.linalg.inv(holds @ soft @ holds + (np.eye(6) * (1 + 1e-13) - holds) * scale) @ holds
        )
        impulse = -apply(holding, speed + error * (_RECOVERY / h))
        moving = speed + apply(response, impulse)

        def row_along(way: Array) -> tuple[Array, Array, Array]:
            """A unit impulse with the locked rows' answer, the speed that it gives, and the speed there is."""
            along = way - apply(holding, apply(response, way))
            return along, (way * apply(response, along)).sum(axis=1), (way * moving).sum(axis=1)

        def push_for(drift: Array) -> Array:
            return self._axis_impulse(motors, travel, drift, np.maximum(give, 1e-30), h) * (give > 0)

        along, give, drift = row_along(axis)
        # A motor makes up what it has fallen behind, unless it lacks the strength or meets a limit.
        last = np.concatenate(
            [motion.velocity[ends] + cross(motion.spin[ends], arms), motion.spin[ends]], axis=2
        )
        lag, stride = self.lag - (axis * (last[:, 0] - last[:, 1])).sum(axis=1) * h, motors[:, 0] * h
        motors = motors + np.outer(lag * (_RECOVERY / h), (1, 0))
        push = push_for(drift)
        reached = drift + push * give
        keeps_up = np.abs(reached - motors[:, 0]) <= 1e-4 * (np.abs(drift) + np.abs(motors[:, 0]))
        self.lag = np.where(keeps_up, lag + stride, reached * h)
        if self.has_twists:
            about, twist_give, twisting = row_along(self.twist_axis)
            coupling = (axis * apply(response, about)).sum(axis=1)
            for _ in range(2):
                rooms = np.array([self.angle - self.twist[:, 0], self.twist[:, 1] - self.angle])
                twist = self._limited(
                    0 * push, rooms, 0.0, twisting + coupling * push, np.maximum(twist_give, 1e-30), h
                )
                push = push_for(drift + coupling * twist)
            impulse += about * twist[:, None]
        impulse += along * push[:, None]
        motion.confine(impulse[:, :3])
        self._store(
            impulse,
            arms,
            kept,
            np.sqrt(np.trace(turning.sum(axis=1), axis1=1, axis2=2) / (mobility.sum(axis=1) + 1e-30)),
            h,
            mobility.any(axis=1),
        )

    def _limited(
        self, impulse: Array, rooms: Array, receded: Array | float, speed: Array, mobility: Array, h: float
    ) -> Array:
        """The nearest impulse that keeps an axis within the room that it has each way."""
        within = np.minimum(rooms / h, np.maximum((rooms - receded) / h, receded / self.dt))
        beyond = np.maximum(rooms * _RECOVERY / h, -np.sqrt(np.abs(rooms) * self.recovery))
        down, up = np.where(rooms > 0, within, beyond)
        return np.clip(impulse, (-down - speed) / mobility, (up - speed) / mobility)

    def _axis_impulse(self, motors: Array, travel: Array, speed: Array, mobility: Array, h: float) -> Array:
        stiffness, damping = np.minimum(self.stiffness, 0.5 / (mobility * h**2)), self.damping * h
        impulse = -(stiffness * h * (travel - self.rest) + damping * speed) / (1 + damping * mobility)
        impulse += np.clip((motors[:, 0] - speed) / mobility - impulse, -motors[:, 1] * h, motors[:, 1] * h)
        rooms = np.array([travel - self.low, self.high - travel])
        return self._limited(impulse, rooms, self.receded, speed, mobility, h)

    def _store(
        self, impulse: Array, arms: Array, kept: Array, per_torque: Array, h: float, is_awake: Array
    ) -> None:
        def size_of(rows: Array) -> Array:
            return length(rows[:, :3]) + per_torque * length(rows[:, 3:])

        impulse = np.where(is_awake[:, None], impulse, self.impulse)
        load = (
            np.maximum(length(impulse[:, :3]) / self.break_force, length(impulse[:, 3:]) / self.break_torque)
            / h
        )
        self.strain = np.where(
            self.strain >= 1, 1, self.strain + (load - self.strain) * min(h / BREAKING_TIME, 1)
        )
        impulse[self.strain >= 1] = 0
        age = np.where(
            is_awake,
            older(self.age, size_of(impulse), size_of(impulse - self.impulse * kept[:, None])),
            self.age,
        )
        self.age, self.impulse = np.where(self.strain >= 1, IDLE, age), impulse
        torques = cross(arms, impulse[:, None, :3]) + impulse[:, None, 3:]
        self.push = np.stack([impulse[:, :3], torques[:, 0], -torques[:, 1]], axis=1)
