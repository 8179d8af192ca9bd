"""Which bodies sit a step out: the twin of islands.glsl, and of `time_calm` in sweep.glsl."""

import numpy as np

from kinescene import Array, length
from kinescene_effects.bodies.cpu.host import HostBodies
from kinescene_effects.bodies.state import AWAKE

_CALM_TIME = 0.5


class Sleep:
    def __init__(self, total: int) -> None:
        self.calm, self.partners = np.zeros(total), np.zeros(total, int)
        self.wander, self.wander_turn, self.calm_push = np.zeros((3, total, 3))

    def time_calm(self, bodies: HostBodies, push: Array, dt: float, is_touched: Array) -> None:
        own = bodies.owner
        self.wander += bodies.velocity[own] * dt
        straining = np.trace(bodies.strain_rate @ bodies.strain_rate, axis1=1, axis2=2) ** 0.5
        self.wander_turn += (bodies.spin[own] + straining[:, None]) * (dt * bodies.radius)[:, None]
        allowed = np.minimum(0.005 * bodies.size, 0.002 * length(push) * _CALM_TIME**2)
        stirs = (np.maximum(length(self.wander), length(self.wander_turn)) > allowed) | (
            bodies.edited[own] > AWAKE
        )
        stirs |= (
            (length(push - self.calm_push) > 0.005 * length(push)) | bodies.belt.any(axis=1) | is_touched[own]
        )
        self.calm = np.where(stirs, 0, np.minimum(self.calm + dt, _CALM_TIME))
        self.wander[stirs], self.wander_turn[stirs], self.calm_push[stirs] = 0, 0, push[stirs]

    def awake(self, bodies: HostBodies, a: Array, b: Array, driven: Array) -> Array:
        """For each part. `a` and `b` are the bodies that touch or are joined, and `driven` those that motors turn."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        total, moves = len(self.calm), bodies.inverse_mass > 0
        own, other = np.concatenate([a, b]), np.concatenate([b, a])
        before, self.partners = self.partners, np.bincount(own, minlength=total)
        disturbed = self.partners < before
        disturbed[own[self.calm[other] == 0]] = disturbed[driven] = True
        restless, self.calm = (
            (self.calm < _CALM_TIME) | disturbed,
            np.where(disturbed & moves, np.minimum(self.calm, 1e-9), self.calm),
        )
        joins = moves[a] & moves[b]
        labels = connected_components(
            coo_array((np.ones(joins.sum()), (a[joins], b[joins])), (total, total)), directed=False
        )[1]
        return (np.bincount(labels, restless) > 0)[labels][bodies.owner]
