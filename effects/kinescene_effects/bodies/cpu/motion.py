"""Bodies within a step: the twin of integrate.glsl, wobble.glsl and physics/solve/impulses.glsl."""

from typing import NamedTuple

import numpy as np

from kinescene import Array, dot, unit
from kinescene_effects.bodies.cpu.host import HostBodies, apply, cross, rotations, skew, transposed
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, SPHERE

IDLE, _OLDEST = -1.0, 400.0


def kept_share(age: Array) -> Array:
    return np.maximum(age, 0) / (age + 7) * ((_OLDEST + 7) / _OLDEST)


def older(age: Array, impulse: Array, correction: Array) -> Array:
    return np.clip(16 * impulse / np.maximum(correction, 1e-30) - 15, 0, np.minimum(age + 1, _OLDEST))


class Kicks(NamedTuple):
    """For each part. Impulses are followed by torques, and for jelly by impulse × arm transposed."""

    whole: Array
    kept: Array
    constraints: Array


class Motion:
    """How far each part has shifted and turned since the step began, and what its constraints are to expect."""

    def __init__(self, bodies: HostBodies, push: Array, is_awake: Array, sharing: Array, h: float) -> None:
        self.bodies, self.h, self.sharing, self.push = bodies, h, sharing, push * is_awake[:, None]
        self.inverse_mass, self.inverse_moment = (
            bodies.inverse_mass * is_awake,
            bodies.inverse_moment * is_awake,
        )
        self.inverse_inertia = bodies.inverse_inertia * is_awake[:, None, None]
        self.velocity, self.spin = bodies.velocity * is_awake[:, None], bodies.spin * is_awake[:, None]
        self.strain_rate = bodies.strain_rate * is_awake[:, None, None]
        self.torque = bodies.torques() * h
        self.shift, self.warp = np.zeros_like(push), np.zeros_like(bodies.turn)
        self.turn = self.surface_turn = self.warp + np.eye(3)
        self.tumblers = np.flatnonzero(bodies.is_uneven & is_awake)
        self.inertia = np.linalg.inv(self.inverse_inertia[self.tumblers])
        self.spheres = np.flatnonzero(bodies.kind == SPHERE)
        self.rollers = np.flatnonzero(np.isin(bodies.kind, (CAPSULE, CYLINDER)))
        self.confine = bodies.stage.world.confine

    def _middle_spin(self, spin: Array) -> Array:
        """Of the tumblers, in their own frames."""
        inertia, middle = self.inertia, spin
        for _ in range(2):
            momentum = apply(inertia, middle)
            residual = apply(inertia, middle - spin) + cross(middle, momentum) * (self.h / 2)
            slope = inertia + (skew(middle) @ inertia - skew(momentum)) * (self.h / 2)
            middle = middle - np.linalg.solve(slope, residual[..., None])[..., 0]
        return middle

    def advance(self, kicks: Kicks) -> None:
        self.velocity += self.confine(kicks.whole[:, :3]) * self.inverse_mass[:, None] + self.push * self.h
        self.spin += apply(self.world_inverse_inertia, kicks.whole[:, 3:6] + self.torque)
        self.shift += self.velocity * self.h
        turning, rows = self.spin * self.h, self.tumblers
        if len(rows):
            own = apply(transposed(self.axes[rows]), self.spin[rows])
            middle = self._middle_spin(own)
            tangent = apply(self.axes[rows], middle) * (self.h / 2)
            turning[rows] = unit(tangent) * 2 * np.arctan(np.sqrt(dot(tangent, tangent)))[:, None]
        self.turn = rotations(turning) @ self.turn
        if len(rows):
            self.spin[rows] = apply(self.turn[rows] @ self.bodies.turn[rows], 2 * middle - own)
        if self.bodies.state.is_soft:
            self.strain_rate = self._next_strain_rate(kicks.whole)
            self.warp = self.warp + self.strain_rate * self.h

    def foresee(self, kicks: Kicks) -> None:
        self.axes = self.turn @ self.bodies.turn
        self.world_inverse_inertia = self.axes @ self.inverse_inertia @ transposed(self.axes)
        self.next_velocity = (
            self.velocity + self.confine(kicks.kept[:, :3]) * self.inverse_mass[:, None] + self.push * self.h
        )
        self.next_spin = self.spin + apply(self.world_inverse_inertia, kicks.kept[:, 3:6] + self.torque)
        if len(rows := self.tumblers):
            self.next_spin[rows] = apply(
                self.axes[rows], self._middle_spin(apply(transposed(self.axes[rows]), self.next_spin[rows]))
            )
        self.sharing = np.maximum(np.maximum(0.2 + 0.8 * kicks.constraints, 1), 0.98 * self.sharing)
        self.mobility = self.sharing * (self.inverse_mass + self.inverse_moment * self.bodies.radius**2)
        self.angular_mobility = (
            self.world_inverse_inertia
            * (self.sharing * np.where(self.inverse_moment > 0, 2.5, 1))[:, None, None]
        )
        self.surface_turn = self.turn.copy()
        self.surface_turn[self.spheres] = np.eye(3)
        if len(rows := self.rollers):
            before, now = self.bodies.turn[rows, :, 1], self.axes[rows, :, 1]
            about = skew(cross(before, now))
            self.surface_turn[rows] = (
                np.eye(3) + about + about @ about / (1 + 1e-12 + dot(before, now))[:, None, None]
            )
        if self.bodies.state.is_soft:
            self.next_strain_rate = self._next_strain_rate(kicks.kept)

    def _next_strain_rate(self, kick: Array) -> Array:
        h, strain, moment = self.h, self.bodies.strain + self.warp, kick[:, 6:].reshape(-1, 3, 3)
        plane, squared = np.diag([1, 1, not self.bodies.model.is_2d]), (strain**2).sum(axis=(1, 2))
        stiffness = np.minimum(
            self.bodies.frequency**2 * (1 + 8 * squared) + (np.maximum(squared - 0.15, 0) / h) ** 2,
            0.1 / h**2,
        )
        stiffness = (stiffness * (self.inverse_moment > 0))[:, None, None]
        stress = stiffness * (strain + plane * np.trace(strain, axis1=1, axis2=2)[:, None, None])
        kick = (moment + transposed(moment)) / 2 * self.inverse_moment[:, None, None]
        return plane @ (self.strain_rate / (1 + 0.16 * np.sqrt(stiffness) * h) + kick - stress * h) @ plane
