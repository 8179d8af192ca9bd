"""The boids effect."""

import numpy as np

from kinescene import Effect, Stage, Tick, View, length, placement_of, unit
from kinescene_effects.boids.cpu import CpuFlock
from kinescene_effects.boids.gpu import GpuFlock
from kinescene_effects.boids.params import BoidParams
from kinescene_effects.boids.shapes import BIRD, FISH

_NEIGHBOURS_MEASURED = 7


class Boids(Effect):
    """A flock or a school, whose members keep apart, match their neighbours and stay together."""

    Params = BoidParams
    params: BoidParams
    channels = ("position", "velocity")
    is_chaotic = needs_every_point = True

    def setup(self, stage: Stage) -> None:
        params, layout = self.params, {"position": 3, "bank": 1, "velocity": 3, "phase": 1}
        self.is_2d = stage.is_2d
        self.flock = stage.points(params.count, layout, publish=self.channels, transform_feedback=True)
        random = stage.random(np.arange(params.count), range(7))
        region, home = params.spawn or params.bounds, placement_of(params).pose(stage.tick)
        low, high = np.array(region.min.at(stage.tick)), np.array(region.max.at(stage.tick))
        turn, rise = 2 * np.pi * random[:, 3], 2 * random[:, 4] - 1
        heading = np.column_stack([np.cos(turn), np.sin(turn), rise / np.sqrt(np.maximum(1 - rise**2, 1e-9))])
        speed = np.interp(random[:, 5:6], (0, 1), params.speed)
        self.flock.write(
            position=stage.world.confine(home.framed_point(low + (high - low) * random[:, :3])),
            velocity=home.framed_vector(unit(stage.world.confine(heading)) * speed),
            phase=random[:, 6],
        )
        self.body = params.mesh.load().fitted(1) if params.mesh else None
        self.solver_name = "pymunk" if stage.backend == "cpu" and stage.is_2d else ""
        self.solver = (CpuFlock if stage.backend == "cpu" else GpuFlock)(stage, self.flock, params)

    def step(self, tick: Tick) -> None:
        self.solver.step(self.params, tick)

    def measures(self) -> dict[str, float]:
        from scipy.spatial import KDTree

        position, velocity = np.nan_to_num(self.flock.read("position")), self.flock.read("velocity")
        heading, nearest = unit(velocity), min(_NEIGHBOURS_MEASURED + 1, len(position))
        group = KDTree(position).query(position, range(1, nearest + 1))[1]
        return {
            # Each is the length of a mean heading: 1 when all fly one way.
            "heading order": float(length(heading.mean(axis=0))),
            "local order": length(heading[group].mean(axis=1)).mean(),
            "mean speed, m/s": length(velocity).mean(),
            "flock radius, m": float(length(position.std(axis=0))),
        }

    def draw(self, view: View) -> None:
        params, is_bird = self.params, self.params.shape == "bird"
        flap = params.flap.at(view.tick) if params.flap else float(self.body is None)
        view.surface(
            "boids/body.glsl",
            self.body or (BIRD if is_bird else FISH),
            params.material,
            instances=self.flock.count,
            flock=self.flock,
            color=params.color,
            size=params.size,
            # A flat scene shows birds from above and fish from the side.
            upward=(0, 0, 1) if self.is_2d and is_bird else (0, 1, 0),
            swing=(0.5 * flap, 0) if is_bird else (0, 0.14 * flap),
        )
