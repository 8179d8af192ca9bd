"""Points as pymunk bodies, for the cpu backend in 2D scenes."""

from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Probe, Stage, Tick


class BodyBatch:
    """Reads and writes every body of a pymunk space at once, through `pymunk.batch`."""

    def __init__(self) -> None:
        import pymunk
        import pymunk.batch

        self.space = pymunk.Space()
        self._batch, self._buffer = pymunk.batch, pymunk.batch.Buffer()

    def write(self, rows: Array, *fields: str) -> None:
        """`fields` must be in pymunk's own order: POSITION, ANGLE, VELOCITY, ANGULAR_VELOCITY, FORCE, TORQUE."""
        buffer = self._batch.Buffer()
        data = np.ascontiguousarray(rows, np.float64)
        buffer.set_float_buf(data.ravel().data)
        self._batch.set_space_bodies(self.space, self._mask(fields), buffer)

    def read(self, *fields: str) -> Array:
        """The fields of one body after another, flat."""
        self._buffer.clear()
        self._batch.get_space_bodies(self.space, self._mask(fields), self._buffer)
        return np.frombuffer(self._buffer.float_buf(), np.float64).copy()

    def _mask(self, fields: tuple[str, ...]) -> Any:
        return self._batch.BodyFields(sum(self._batch.BodyFields[name].value for name in fields))


class PymunkPoints:
    """pymunk integrates the points, and the scene's own colliders stop them.

    The bodies have no shapes: points may overlap by the thousand, as at an emitter, and that makes
    pymunk's broad phase quadratic. It also lets plugin colliders work.
    """

    def __init__(self, count: int, stage: Stage) -> None:
        import pymunk

        stage.reserve(count * 1200)
        self.count, self.stage, self.batch = count, stage, BodyBatch()
        self.batch.space.add(*(pymunk.Body(1, float("inf")) for _ in range(count)))

    def move(self, position: Array, velocity: Array, new_velocity: Array, dt: float) -> None:
        """pymunk drifts and then kicks, so starting it at the mean velocity makes its step Verlet."""
        mean = (velocity[:, :2] + new_velocity[:, :2]) / 2
        rows = np.hstack([position[:, :2], mean, (new_velocity[:, :2] - mean) / dt])
        self.batch.write(rows, "POSITION", "VELOCITY", "FORCE")
        self.batch.space.step(dt)
        state = self.batch.read("POSITION", "VELOCITY").reshape(-1, 4)
        position[:, :2], velocity[:, :2] = state[:, :2], state[:, 2:]

    def fly(self, points: Probe, tick: Tick) -> None:
        """One step under the scene's forces."""
        middle = replace(
            points, position=points.position + points.velocity * (tick.dt / 2), age=points.age + tick.dt / 2
        )
        kick = self.stage.world.kick(middle, tick)
        self.move(points.position, points.velocity, points.velocity + kick, tick.dt)
