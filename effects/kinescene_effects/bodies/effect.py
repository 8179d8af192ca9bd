"""The bodies effect."""

from typing import Any

from kinescene import Effect, Material, Mesh, Stage, Tick, View, length
from kinescene_effects.bodies.cpu import CpuBodies
from kinescene_effects.bodies.cpu_2d import PymunkBodies, suits_pymunk
from kinescene_effects.bodies.gpu import GpuBodies
from kinescene_effects.bodies.overlap import deepest_overlap
from kinescene_effects.bodies.params import BodiesParams, Body
from kinescene_effects.bodies.state import CHANNELS, BodyState
from kinescene_effects.grabbing import Grab

_BAR = Mesh.cube()


class Bodies(Effect):
    """Rigid and soft solids that collide, stack and join, and free-form ropes and trusses."""

    Params = BodiesParams
    params: BodiesParams
    channels = CHANNELS
    is_chaotic = needs_every_point = True
    built_on_colliders = True

    def setup(self, stage: Stage) -> None:
        self.state = BodyState(self.params, stage)
        self.grab = Grab(stage, self.params.draggable)
        solver: type[GpuBodies | PymunkBodies | CpuBodies] = (
            GpuBodies if stage.backend != "cpu" else PymunkBodies if suits_pymunk(self.state) else CpuBodies
        )
        self.solver_name = "pymunk" if solver is PymunkBodies else ""
        self.solver = solver(stage, self.state)
        self.joint_look = Body.model_validate({"color": "#9aa3b0"})
        self.unlit = Material(lit=False)

    def step(self, tick: Tick) -> None:
        self.state.fixed.params = self.params
        self.solver.step(self.params, tick, self.grab.uniforms())

    def measures(self) -> dict[str, float]:
        centers = self.state.centers
        return {
            "deepest overlap, % of size": 100 * deepest_overlap(self.state),
            "drift (mean speed), m/s": length(centers.read("velocity")).mean(),
            "mean height, m": centers.read("position")[:, 1].mean(),
        }

    def draw(self, view: View) -> None:
        state, strain = self.state, self.params.strain
        shared: dict[str, Any] = {"table": state.constants, "pose": state.pose}
        values: dict[str, Any]
        bars = [(self.joint_look, state.model.edges)] if strain else []
        for batch in state.model.batches:
            look = self.joint_look if batch.entry is None else self.params.bodies[batch.entry]
            if batch.mesh is None:
                bars.append((look, batch.rows))
                continue
            values = shared | {"motion": state.motion, "color": look.color, "first_part": batch.rows.start}
            view.surface("bodies/solid.glsl", batch.mesh, look.material, instances=len(batch.rows), **values)
        for look, rows in bars:
            # In 2D a body's edges lie in its middle, so they are brought to the front.
            lift = view.camera.distance / 2 if state.model.is_2d and rows is state.model.edges else 0.0
            values = shared | {
                "color": look.color,
                "bars_at": state.table.bars_at + 3 * rows.start,
                "full_strain": strain or 0.0,
            }
            if rows:
                view.surface(
                    "bodies/bar.glsl",
                    _BAR,
                    self.unlit if strain else look.material,
                    instances=len(rows),
                    lift=lift,
                    **values,
                )
