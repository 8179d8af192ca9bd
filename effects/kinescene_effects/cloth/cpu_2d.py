"""Cloth's step in pymunk, for the cpu backend in 2D scenes."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Points, Stage, Tick
from kinescene_effects.cloth.cpu import CpuCloth
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.sheet import PINNED, Sheet
from kinescene_effects.pymunk_points import BodyBatch

_PINNED_MASS = 1e12  # An infinite mass gives NaN in pymunk.
_ITERATIONS = 800  # For a chain of n links at r substeps a second, times (n / r)². It holds the sag under 1%.


class PymunkCloth(CpuCloth):
    """Pin joints hold the length, or springs if it stretches. Shear and bending are quicker in NumPy."""

    def __init__(self, stage: Stage, points: Points, sheet: Sheet) -> None:
        import pymunk

        super().__init__(stage, points, sheet)
        stage.reserve(points.count * 8000)
        self.batch = BodyBatch()
        self.bodies = [pymunk.Body(1, math.inf) for _ in range(points.count)]
        self.batch.space.add(*self.bodies)
        self.joints: dict[tuple[int, int], Any] = {}
        self.built_for: Any = None

    def step(self, params: ClothParams, tick: Tick, grab: dict[str, Any]) -> None:
        count = self.sheet.substeps(params, tick)
        substep = tick.dt / count
        # With no tethers, pymunk needs more iterations the longer the chain that hangs from a pin.
        self.batch.space.iterations = math.ceil(_ITERATIONS * (max(params.resolution) * substep) ** 2) + 3
        push = self.prepare(SimpleNamespace(**self.sheet.preparation(params, tick), **grab), tick)
        given = SimpleNamespace(**self.sheet.contact_and_tethers(params, tick))
        free = (self.points["state"].astype(int) & PINNED) == 0
        compliance, shares = self.sheet.stiffness(params, tick, substep)
        self._link(compliance, free, substep)
        smoothing = -math.expm1(-params.damping.at(tick) * substep)
        position, velocity = self.points["position"], self.points["velocity"]
        for remaining in reversed(range(count)):
            velocity += (self.calming() * smoothing + self.soften(shares) / substep) * free[:, None]
            self.batch.write(
                np.hstack([position[:, :2], velocity[:, :2], push[:, :2]]), "POSITION", "VELOCITY", "FORCE"
            )
            self.batch.space.step(substep)
            state = self.batch.read("POSITION", "VELOCITY").reshape(-1, 4)
            position[:, :2], velocity[:, :2] = state[:, :2], state[:, 2:]
            self.rest_on_colliders(given, free, tick, substep, remaining * substep)

    def _link(self, compliance: Array, free: Array, substep: float) -> None:
        """Bring masses and joints into line with the pins, the tears and the stiffness."""
        import pymunk

        wanted = (self.points["state"].tobytes(), compliance.tobytes(), substep)
        if wanted == self.built_for:
            return
        space, index = self.batch.space, self.grid(np.arange(self.points.count))
        same_stiffness = self.built_for is not None and wanted[1:] == self.built_for[1:]
        self.built_for, old, self.joints = wanted, self.joints, {}
        for body, is_free in zip(self.bodies, free.tolist()):
            body.mass = 1 if is_free else _PINNED_MASS
        springs = [1 / value if value else 0 for value in compliance.tolist()]
        for (a, b, whole, rest), spring in zip(self.stretch_links(), springs):
            for pair in zip(index[a][whole].tolist(), index[b][whole].tolist()):
                if same_stiffness:
                    self.joints[pair] = old.pop(pair)
                    continue
                ends = (self.bodies[pair[0]], self.bodies[pair[1]], (0, 0), (0, 0))
                joint: Any
                if spring:
                    joint = pymunk.DampedSpring(*ends, rest, min(spring, 0.5) / substep**2, 0)
                else:
                    joint = pymunk.PinJoint(*ends)
                    joint.distance = rest
                self.joints[pair] = joint
        space.remove(*old.values())
        if not same_stiffness:
            space.add(*self.joints.values())
