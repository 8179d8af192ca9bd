"""Cloth's step in pymunk, for the cpu backend in 2D scenes."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Points, Stage, Tick
from kinescene_effects.cloth.cpu import CpuCloth
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.sheet import PINNED, Sheet
from kinescene_effects.pymunk_points import BodyBatch

_PINNED_MASS = 1e12  # An infinite mass gives NaN in pymunk.
_ITERATIONS = 10


class PymunkCloth(CpuCloth):
    """Pin joints hold the length, and springs give stretch, shear and bending their compliance."""

    def __init__(self, stage: Stage, points: Points, sheet: Sheet) -> None:
        import pymunk

        super().__init__(stage, points, sheet)
        stage.reserve(points.count * 8000)
        self.batch = BodyBatch()
        self.batch.space.iterations = _ITERATIONS
        self.bodies = [pymunk.Body(1, math.inf) for _ in range(points.count)]
        self.batch.space.add(*self.bodies)
        self.joints: dict[tuple[int, int], Any] = {}
        self.built_for: Any = None

    def step(self, params: ClothParams, tick: Tick, grab: dict[str, Any]) -> None:
        # With no tethers, pymunk needs substeps in proportion to the chain that hangs from a pin.
        rate = params.substep_rate or 240 * math.ceil(max(params.resolution) / 13)
        count = tick.substeps(rate)
        substep = tick.dt / count
        push = self.prepare(SimpleNamespace(**self.sheet.preparation(params, tick), **grab), tick)
        given = SimpleNamespace(**self.sheet.contact_and_tethers(params, tick))
        free = (self.points["state"].astype(int) & PINNED) == 0
        self._link(params, tick, free, substep)
        position, velocity = self.points["position"], self.points["velocity"]
        for remaining in reversed(range(count)):
            self.batch.write(
                np.hstack([position[:, :2], velocity[:, :2], push[:, :2]]), "POSITION", "VELOCITY", "FORCE"
            )
            self.batch.space.step(substep)
            state = self.batch.read("POSITION", "VELOCITY").reshape(-1, 4)
            position[:, :2], velocity[:, :2] = state[:, :2], state[:, 2:]
            self.rest_on_colliders(given, free, tick, substep, remaining * substep)

    def _link(self, params: ClothParams, tick: Tick, free: Any, substep: float) -> None:
        """Bring masses and joints into line with the pins, the tears and the stiffness."""
        import pymunk

        compliance, shares = self.sheet.stiffness(params, tick, substep)
        wanted = (self.points["state"].tobytes(), compliance.tobytes(), shares.tobytes())
        if wanted == self.built_for:
            return
        space, index = self.batch.space, self.grid(np.arange(self.points.count))
        same_stiffness = self.built_for is not None and wanted[1:] == self.built_for[1:]
        self.built_for, old, self.joints = wanted, self.joints, {}
        for body, is_free in zip(self.bodies, free.tolist()):
            body.mass = 1 if is_free else _PINNED_MASS
        springs = [1 / value if value else 0 for value in compliance.tolist()] + shares[[0, 0, 1, 2]].tolist()
        for (a, b, whole, rest), spring in zip([*self.stretch_links(), *self.soft_links()], springs):
            for pair in zip(index[a][whole].tolist(), index[b][whole].tolist()):
                if same_stiffness:
                    self.joints[pair] = old.pop(pair)
                    continue
                ends = (self.bodies[pair[0]], self.bodies[pair[1]], (0, 0), (0, 0))
                joint: Any
                if spring:
                    joint = pymunk.DampedSpring(
                        *ends, rest, min(spring, 0.5) / substep**2, params.damping.at(tick) / 8
                    )
                else:
                    joint = pymunk.PinJoint(*ends)
                    joint.distance = rest
                self.joints[pair] = joint
        space.remove(*old.values())
        if not same_stiffness:
            space.add(*self.joints.values())
