"""Bodies' step in NumPy: the twin of gpu.py."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kinescene import Array, Stage, Tick, across, dot, length
from kinescene_effects.bodies.cpu.contacts import ContactSolver
from kinescene_effects.bodies.cpu.host import HostBodies, apply, cross, transposed
from kinescene_effects.bodies.cpu.joints import JointSolver
from kinescene_effects.bodies.cpu.manifolds import Manifolds, find_manifolds, finish_step
from kinescene_effects.bodies.cpu.mesh_facets import Facets
from kinescene_effects.bodies.cpu.motion import IDLE, Kicks, Motion, kept_share
from kinescene_effects.bodies.cpu.pairs import find_pairs, pair_keys
from kinescene_effects.bodies.cpu.sleep import Sleep
from kinescene_effects.bodies.state import AWAKE, PLACED, BodyState, Controls


class CpuBodies(HostBodies):
    def __init__(self, stage: Stage, state: BodyState) -> None:
        super().__init__(stage, state)
        total, none = len(self.model.parts), np.zeros(0, np.int64)
        self.joints, self.sleep = JointSolver(self.model.links), Sleep(total)
        self.manifolds, self.listed = Manifolds.empty(none, none), none
        self.facets = Facets(self) if state.table.meshes else None
        self.sharing: Array = np.zeros(total)
        self.each = 1  # Its own substeps in one that is shared.
        self.motors = np.zeros((len(self.model.links), 2))

    def step(self, tick: Tick, controls: Controls) -> None:
        for _ in self.steps(tick, controls, self.state.substeps(tick)):
            pass

    def steps(self, tick: Tick, controls: Controls, substeps: int) -> Iterator[None]:
        """The same step, with a pause for other effects before it and before each of the shared `substeps`."""
        grab, hear, motors = controls
        count, self.each = self.model.count, -(-self.state.substeps(tick) // substeps)
        substeps *= self.each
        self.drive(tick, tick.dt)
        self.offer()
        yield
        push = np.pad(self.accelerations(tick, grab), ((0, len(self.size) - count), (0, 0)))[self.owner]
        self.sleep.time_calm(self, push, tick.dt, (self._touches()[:, -1] > 0) | self.torques().any(axis=1))
        stopping = np.clip(length(self.velocity) * tick.dt - 0.25 * self.size, 0, 0.1 * self.radius)
        leeway = np.minimum(length(push) * tick.dt**2 / 2 + stopping, 4 * self.size)
        joined = self.joints.ends[self.joints.strain < 1]
        pairs = find_pairs(self, tick, leeway, pair_keys(*joined.T), self.listed)
        if self.facets:
            self.facets.find(leeway, tick.dt)
            pairs = pairs[0][touches := self.facets.has(*pairs)], pairs[1][touches]
        self.listed, self.is_awake = pair_keys(*pairs), self._awake(motors, pairs, joined)
        has_past = (self.edited[self.owner] < PLACED) & (
            (np.arange(len(push)) < count) | (self.sleep.calm > 0)
        )
        self.manifolds = find_manifolds(
            self,
            pairs,
            self.manifolds,
            tick,
            tick.dt / substeps,
            leeway,
            self.is_awake,
            has_past,
            self.facets,
        )
        moves = self.is_awake & (self.inverse_mass > 0)
        live = self.manifolds.rows(rows := moves[self.manifolds.a] | moves[self.manifolds.b])
        if hear:
            hear(self._impacts(live, push, 1.2 * tick.dt))
        if self.is_awake.any():
            motion = Motion(self, push, self.is_awake, self.sharing, tick.dt / substeps)
            yield from self._solve(live, motion, substeps)
            self.manifolds.put(rows, live)
        for speeds in (self.velocity, self.spin, self.strain_rate):
            speeds[~self.is_awake] = 0
        self.edited[:] = AWAKE
        if self.model.links:
            self.state.joints.write(strain=self.joints.strain, angle=self.joints.angle)
        self.finish()

    def retune(self) -> None:
        super().retune()
        self.joints.take_settings(self.model.links)

    def resume_joints(self, is_broken: Array, angles: Array) -> None:
        self.joints, count = JointSolver(self.model.links), len(self.model.links)
        self.joints.strain[is_broken[:count]], self.joints.angle[:] = 1, angles[:count]

    def _awake(self, motors: Array, pairs: tuple[Array, Array], joined: Array) -> Array:
        before, self.motors = self.motors, motors[: len(self.motors)].copy()
        is_working = (self.motors.all(axis=1) | (self.motors != before).any(axis=1)) & (
            self.joints.strain < 1
        )
        a, b = (np.concatenate([self.owner[parts], ends]) for parts, ends in zip(pairs, joined.T))
        is_awake = self.sleep.awake(self, a, b, self.joints.ends[is_working].ravel()) | (
            not self.state.members[0].params.sleep
        )
        return self.present & np.where(
            self.inverse_mass > 0, is_awake, self.velocity.any(axis=1) | self.spin.any(axis=1)
        )

    def _solve(self, live: Manifolds, motion: Motion, substeps: int) -> Iterator[None]:
        from scipy.sparse import csr_array

        contacts = ContactSolver(live, motion) if len(live.a) else None
        ends = np.concatenate(
            [self.owner[live.a], self.joints.ends[:, 0], self.owner[live.b], self.joints.ends[:, 1]]
        )
        summing = csr_array(
            (np.ones(len(ends)), (ends, np.arange(len(ends)))), shape=(len(self.size), len(ends))
        )
        motion.foresee(self._gather(summing, live))
        for substep in range(substeps):
            if self.sets.offer and substep % self.each == 0:
                self._offer_moving(motion)
                yield
            if contacts:
                contacts.solve()
            if self.model.links:
                self.joints.solve(motion, self.motors, motion.h * substeps)
            motion.advance(kicks := self._gather(summing, live))
            motion.foresee(kicks)
        finish_step(live, motion)
        self.position += motion.shift
        self.turn, self.strain = (
            motion.axes,
            motion.turn @ (self.strain + motion.warp) @ transposed(motion.turn),
        )
        self.velocity, self.spin, self.strain_rate, self.sharing = (
            motion.velocity,
            motion.spin,
            motion.strain_rate,
            motion.sharing,
        )

    def _offer_moving(self, motion: Motion) -> None:
        own = self.owner
        arms = apply(motion.turn[own], self.position - self.position[own])
        velocity = (motion.velocity + (motion.next_velocity - motion.velocity) * self.each)[own]
        spin = (motion.spin + (motion.next_spin - motion.spin) * self.each)[own]
        self.write_offer(
            (self.position + motion.shift)[own] + arms,
            motion.turn[own] @ self.turn,
            velocity + cross(spin, arms),
            spin,
            motion.sharing,
        )

    def _touches(self) -> Array:
        """What other effects do to each part: impulse and torque, the same as kept, holds and contacts."""
        rows = np.zeros((len(self.size), 14))
        if offer := self.sets.offer:
            names = ("impulse", "torque", "kept_impulse", "kept_torque", "holds", "contacts")
            rows[: self.model.count] = np.column_stack([offer.kicks[name] for name in names])
        rows[:, :12] /= self.each
        return rows * (self.inverse_mass > 0)[:, None]

    def _gather(self, summing: Any, live: Manifolds) -> Kicks:
        push, age = (
            np.concatenate([live.push, self.joints.push]),
            np.tile(np.concatenate([live.age, self.joints.age]), 2),
        )
        impulses = np.vstack([push[:, 0], -push[:, 0]])
        rows = np.hstack([impulses, np.vstack([push[:, 1], push[:, 2]])])
        if self.state.is_soft:
            none = np.zeros((len(self.joints.age), 3))
            arms = np.vstack([live.center, none, live.center + live.offset, none])
            n = np.vstack([live.normal, none] * 2)
            moments = (
                impulses[..., None] * arms[:, None]
                - across(impulses, n)[..., None] * across(arms, n)[:, None]
            )
            rows = np.hstack([rows, moments.reshape(-1, 9)])
        sums, width = (
            summing @ np.column_stack([rows, rows * kept_share(age)[:, None], age != IDLE]),
            rows.shape[1],
        )
        if self.sets.offer:
            sums[:, np.r_[:6, width : width + 6, -1]] += self._touches()[:, :13]
        return Kicks(sums[:, :width], sums[:, width:-1], sums[:, -1])

    def _impacts(self, m: Manifolds, push: Array, horizon: float) -> dict[str, Array]:
        """The twin of impacts.glsl."""
        a, b = self.owner[m.a], self.owner[m.b]
        place = self.position[a, None] + m.arms
        own, other = (
            self.velocity[k, None] + cross(self.spin[k, None], place - self.position[k, None]) for k in (a, b)
        )
        closing, pressing, gap = (
            apply(other - own, m.normal) + m.closing,
            dot(m.normal, push[b] - push[a])[:, None],
            np.maximum(m.gaps, 0),
        )
        meets = (closing > 0) & ((closing + pressing * horizon / 2) * horizon >= gap)
        speed = np.sqrt(np.maximum(closing**2 + 2 * pressing * gap, 0)) * meets
        place = place + own * (2 * gap * meets / np.where(meets, closing + speed, 1))[..., None]
        position = (place * meets[..., None]).sum(axis=1) / np.maximum(meets.sum(axis=1, keepdims=True), 1)
        return {"position": position, "speed": speed.max(axis=1), "normal": m.normal, "a": m.a, "b": m.b}
