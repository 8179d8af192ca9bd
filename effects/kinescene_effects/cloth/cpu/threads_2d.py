"""A sheet's stretch links in pymunk, for the cpu backend in 2D scenes."""

import math
from typing import Any

import numpy as np

from kinescene import Points, Stage
from kinescene_effects.cloth.cpu.sheet import calmed_velocity, forced_shift, grid, threads
from kinescene_effects.cloth.cpu.substep import freedom
from kinescene_effects.pymunk_points import BodyBatch

_PINNED_MASS = 1e12  # An infinite mass gives NaN in pymunk.
_ITERATIONS = 800  # For a chain of n links at r substeps a second, times (n / r)². It holds the sag under 1%.


class PymunkThreads:
    """Pin joints hold the length, or springs if it stretches. Shear and bending are quicker in NumPy."""

    def __init__(self, stage: Stage, count: int) -> None:
        import pymunk

        stage.reserve(count * 8000)
        self.batch = BodyBatch()
        self.bodies = [pymunk.Body(1, math.inf) for _ in range(count)]
        self.batch.space.add(*self.bodies)
        self.joints: dict[tuple[int, int], Any] = {}
        self.built_for: Any = None

    def drift(self, points: Points, given: Any) -> None:
        """In place of the twins of both drift.glsl and settle.glsl."""
        substep, position, velocity = given.substep, points["position"], points["velocity"]
        # With no tethers, pymunk needs more iterations the longer the chain that hangs from a pin.
        self.batch.space.iterations = math.ceil(_ITERATIONS * (max(given.resolution) * substep) ** 2) + 3
        self._link(points, given)
        calmed, push = calmed_velocity(points, given).astype(float), forced_shift(points, given) / substep**2
        # pymunk drifts before it solves for velocities, so it starts a substep back.
        state = np.hstack([(position - calmed * substep)[:, :2], calmed[:, :2], push[:, :2]])
        self.batch.write(state, "POSITION", "VELOCITY", "FORCE")
        self.batch.space.step(substep)
        velocity[:, :2] = self.batch.read("VELOCITY").reshape(-1, 2)
        position += velocity * substep

    def _link(self, points: Points, given: Any) -> None:
        """Bring masses and joints into line with the pins, the tears and the stiffness."""
        wanted = (points["state"].tobytes(), given.weave.compliance, given.substep)
        if wanted == self.built_for:
            return
        space, index = self.batch.space, grid(np.arange(points.count), given)
        same_stiffness = self.built_for is not None and wanted[1:] == self.built_for[1:]
        self.built_for, old, self.joints = wanted, self.joints, {}
        for body, is_free in zip(self.bodies, freedom(points).ravel().tolist()):
            body.mass = 1 if is_free else _PINNED_MASS
        for axis, (a, b, is_whole) in enumerate(threads(points, given)):
            for pair in zip(index[a][is_whole].tolist(), index[b][is_whole].tolist()):
                self.joints[pair] = old.pop(pair) if same_stiffness else self._joint(pair, axis, given)
        space.remove(*old.values())
        if not same_stiffness:
            space.add(*self.joints.values())

    def _joint(self, pair: tuple[int, int], axis: int, given: Any) -> Any:
        import pymunk

        ends = (self.bodies[pair[0]], self.bodies[pair[1]], (0, 0), (0, 0))
        rest, compliance = given.weave.spacing[axis], given.weave.compliance[axis]
        if compliance:
            return pymunk.DampedSpring(*ends, rest, min(1 / compliance, 0.5) / given.substep**2, 0)
        joint = pymunk.PinJoint(*ends)
        joint.distance = rest
        return joint
