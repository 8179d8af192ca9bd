"""One substep for every contact: the twin of solve_contacts.glsl."""

import numpy as np

from kinescene import Array, across, dot, length, limited, sideways
from kinescene_effects.bodies.cpu.host import apply, cross, skew, transposed
from kinescene_effects.bodies.cpu.manifolds import Manifolds, along_normal, moved
from kinescene_effects.bodies.cpu.motion import IDLE, Motion, kept_share, older
from kinescene_effects.bodies.cpu.narrow import NO_POINT

_RECOVERY, _LEAK, _PARTING, _SLOWEST_BOUNCE = 0.015, 0.03, 0.5, 0.1
_SWEEP = (0, 1, 2, 3, 2, 1) * 2 + (0,)
_TOUCHING = 1e-5


class ContactSolver:
    """For one step. It keeps the impulses in its manifolds."""

    def __init__(self, m: Manifolds, motion: Motion) -> None:
        bodies = motion.bodies
        self.m, self.motion, self.h, self.is_2d = m, motion, motion.h, bodies.model.is_2d
        self.a, self.b = a, b = bodies.owner[m.a], bodies.owner[m.b]
        self.friction_limit = np.sqrt(bodies.friction[m.a] * bodies.friction[m.b])
        self.bounce = np.maximum(bodies.bounce[m.a], bodies.bounce[m.b])
        self.rolling = np.maximum(bodies.rolling_friction[a], bodies.rolling_friction[b])
        self.conveying, self.used = bodies.belt[m.a] - bodies.belt[m.b] - m.sliding, m.gaps < NO_POINT
        self.elapsed = 0.0
        self.sweep = [k for k in _SWEEP if self.used[:, k].any()]
        if self.used.sum(axis=1).max() == 1:
            self.sweep = sorted(set(self.sweep))

    def solve(self) -> None:
        m = self.m
        self._prepare()
        self._warm_start()
        speeds = self._opening(*self.expected)
        is_near = np.where(
            self.bounce > 0,
            (self.gaps + 3 * self.h * speeds).min(axis=1) < -_TOUCHING,
            (self.gaps + 3 * self.h * np.minimum(speeds, 0)).min(axis=1) < 0,
        )
        is_fresh = m.loads.max(axis=1) == 0
        waits = (m.age == IDLE) | (is_fresh & ~is_near & ~m.push[:, 0].any(axis=1))
        overlap = np.maximum(-self.gaps, 0)
        recovery = overlap * (_RECOVERY / self.h) - _LEAK * apply(self.coupling, self.loads)
        least = np.minimum(recovery, np.sqrt(2 * _PARTING * overlap)) - np.maximum(self.gaps, 0) / self.h
        if self.bounce.any():
            least = self._with_rebound(least, speeds, is_fresh, waits)
        least[waits] = -1e30
        loads, friction = self.loads.copy(), self.friction
        self._solve_loads(least)
        self._find_center()
        self._solve_friction()
        self._solve_loads(least)
        self._store(np.abs(self.loads - loads).sum(axis=1) + length(self.friction - friction))
        m.age[(self.bounce > 0) & ~is_near & ~m.push[:, 0].any(axis=1)] = IDLE
        m.age[waits] = np.where(is_near[waits], 0, IDLE)

    def _prepare(self) -> None:
        motion, a, b = self.motion, self.a, self.b
        self.normal, self.offset, self.arms, self.gaps = moved(self.m, motion)
        self.gaps -= self.m.closing * self.elapsed
        self.elapsed += self.h
        self.mobility = motion.mobility[a] + motion.mobility[b]
        self.mobility_a, self.mobility_b = motion.angular_mobility[a], motion.angular_mobility[b]
        self.levers = self.arms @ skew(self.normal)
        other = self.levers + cross(self.offset, self.normal)[:, None]
        self.coupling = self.levers @ self.mobility_a @ transposed(
            self.levers
        ) + other @ self.mobility_b @ transposed(other)
        self.coupling += self.mobility[:, None, None]
        spin_b = motion.next_spin[b]
        swing = cross(spin_b, self.offset)
        self.expected = (
            motion.next_velocity[a] - motion.next_velocity[b] - swing,
            motion.next_spin[a] - spin_b,
        )
        self.belt = self.conveying - cross(spin_b, swing) * (self.h / 2 * (motion.mobility[b] == 0))[:, None]

    def _warm_start(self) -> None:
        m, kept = self.m, kept_share(self.m.age)
        self.kept_push, self.loads = m.push * kept[:, None, None], m.loads * kept[:, None]
        self.friction, self.twist, self.roll = (
            across(self.kept_push[:, 0], self.normal),
            m.twist * kept,
            m.roll * kept[:, None],
        )
        self._find_center()
        self.swelling = -m.closing
        if self.motion.bodies.state.is_soft:
            own, other = self.motion.next_strain_rate[self.a], self.motion.next_strain_rate[self.b]
            self.swelling += along_normal(self.normal, self.arms, self.offset, own, other)
            for rate, arm in ((own, self.center), (-other, self.center + self.offset)):
                self.belt += apply(rate, self.normal) * dot(self.normal, arm)[:, None]

    def _find_center(self) -> None:
        weights = self.loads + 1e-25 * self.used
        self.center = (weights[:, None] @ self.arms)[:, 0] / weights.sum(axis=1, keepdims=True)

    def _push(self) -> Array:
        impulse = self.normal * self.loads.sum(axis=1, keepdims=True) + self.friction
        torque = (self.loads[:, None] @ self.levers)[:, 0] + cross(self.center, self.friction)
        torque += self.normal * self.twist[:, None] + self.roll
        return np.stack([impulse, torque, -torque - cross(self.offset, impulse)], axis=1)

    def _relative(self) -> tuple[Array, Array]:
        """a's velocity and spin against b, with the impulses as they now stand."""
        change = self._push() - self.kept_push
        spin_b = apply(self.mobility_b, change[:, 2])
        velocity = self.expected[0] + change[:, 0] * self.mobility[:, None] - cross(spin_b, self.offset)
        return velocity, self.expected[1] + apply(self.mobility_a, change[:, 1]) - spin_b

    def _opening(self, velocity: Array, spin: Array) -> Array:
        return dot(self.normal, velocity)[:, None] + apply(self.levers, spin) + self.swelling

    def _with_rebound(self, least: Array, speeds: Array, is_fresh: Array, waits: Array) -> Array:
        m, motion = self.m, self.motion
        self.hits = np.where(is_fresh[:, None], self.gaps + speeds * self.h < 0, m.loads > 0)
        may = (self.bounce > 0) & self.hits.any(axis=1) & (is_fresh | (m.rebound > 0)) & ~waits
        falling = dot(self.normal, motion.push[self.a] - motion.push[self.b]) * self.h
        opening = np.where(self.hits, speeds, -1e30).max(axis=1) - falling
        self.opening, self.sharing = (
            opening,
            self.mobility / (motion.inverse_mass[self.a] + motion.inverse_mass[self.b]),
        )
        energy = m.energy - opening * self._speed_change(m.loads)
        has_more = (opening < 0) | (energy > 0.01 * m.rebound**2)
        goes_on = may & (m.rebound > 0) & has_more & (opening < 0.99 * m.rebound)
        closing = np.where(may & (opening < -_SLOWEST_BOUNCE), -opening, 0)
        m.rebound = np.where(goes_on, m.rebound, self.bounce * closing)
        m.energy = np.where(goes_on, energy, (self.bounce**2 - 1) * closing**2)
        allowed = np.minimum(m.rebound, np.sqrt(np.maximum(opening**2 + m.energy * self.sharing, 0)))
        return np.where(self.hits & (m.rebound > 0)[:, None], allowed[:, None], least)

    def _speed_change(self, loads: Array) -> Array:
        """What some loads would do to the speed of two rebounding bodies if they were alone."""
        change = np.where(self.hits, apply(self.coupling, loads), 1e30).min(axis=1) / self.sharing
        return np.where(self.m.rebound > 0, change, 0)

    def _solve_loads(self, least: Array) -> None:
        excess, loads = self._opening(*self._relative()) - least, self.loads
        for k in self.sweep:
            change = np.maximum(-excess[:, k] / self.coupling[:, k, k], -loads[:, k])
            excess += self.coupling[:, k] * change[:, None]
            loads[:, k] += change

    def _solve_friction(self) -> None:
        n, total = self.normal, self.loads.sum(axis=1)
        side = sideways(n)
        ways = np.stack([side, cross(n, side) * (not self.is_2d)], axis=2)
        own, far = skew(self.center) @ ways, skew(self.center + self.offset) @ ways
        (first, both), (_, second) = (
            transposed(own) @ self.mobility_a @ own + transposed(far) @ self.mobility_b @ far
        ).T
        mobility = self.mobility + (first + second) / 2 + np.hypot((first - second) / 2, both)
        velocity, spin = self._relative()
        sliding = across(velocity + cross(spin, self.center) + self.belt, n)
        self.friction = limited(self.friction - sliding / mobility[:, None], self.friction_limit * total)
        turning = self.mobility_a + self.mobility_b
        if not self.is_2d:
            most = self.friction_limit * (self.loads * length(self.arms - self.center[:, None])).sum(axis=1)
            self.twist = np.clip(
                self.twist - dot(self._relative()[1], n) / dot(n, apply(turning, n)), -most, most
            )
        if self.rolling.any():
            mobility = np.trace(turning, axis1=1, axis2=2) * (3 if self.is_2d else 1)
            self.roll = limited(
                self.roll - self._relative()[1] / mobility[:, None],
                self.rolling * total * length(self.center),
            )

    def _store(self, correction: Array) -> None:
        m = self.m
        m.rebound = m.rebound * (self.bounce > 0)
        m.age = np.where(
            m.rebound > 0, 0, older(m.age, self.loads.sum(axis=1) + length(self.friction), correction)
        )
        m.push, m.center, m.loads, m.twist, m.roll = (
            self._push(),
            self.center,
            self.loads,
            self.twist,
            self.roll,
        )
        if m.rebound.any():
            m.energy = m.energy - self.opening * self._speed_change(self.loads)
