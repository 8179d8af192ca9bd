"""Cloth's step: the loads once, then small substeps of elasticity, self-collision and colliders."""

from collections.abc import Iterator
from typing import Any

from kinescene import Array, Collider, Constant, Points, Stage, Struct, Tick, placement_of
from kinescene_effects.cloth.fabric import Fabric
from kinescene_effects.cloth.layers import SUBSTEPS_A_SEARCH, SelfCollision
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.passes import Pass, Runner

_AIR_PRESSURE = 0.5 * 1.2 * 1.2  # Half of air's density times a flat plate's drag coefficient.
_FEW_COLLIDERS = 4
_STILL_AIR: Any = ClothParams.model_validate({"wind": [0, 0, 0]}).wind


class Skin(Struct):
    """How the cloth meets colliders."""

    thickness: float
    friction: float
    longest_edge: float
    blunt_radius: float  # Where a collider is no more curved than such a ball, only points meet it.


class Solver:
    def __init__(self, stage: Stage, points: Points, fabric: Fabric, params: ClothParams) -> None:
        self.stage, self.points, self.fabric, self.runner = stage, points, fabric, Runner(stage)
        self.layers = SelfCollision(stage, points, fabric.spacing) if params.meets_itself else None

    def steps(
        self, params: ClothParams, tick: Tick, grab: dict[str, Any], pin_moves: Array, count: int
    ) -> Iterator[None]:
        """It pauses before the first of its `count` substeps, and after each."""
        substep = tick.dt / count
        run = max(round(self.fabric.seconds_between_measures(params, tick) / substep), 1)
        run = min(run, SUBSTEPS_A_SEARCH if self.layers else count)
        self._prepare(params, tick, substep, grab | {"pin_moves": pin_moves})
        yield
        for left in range(count, 0, -run):
            times = min(run, left)
            self.fabric.measure(self.runner, self.points, tick, times * substep)
            if self.layers:
                self.layers.search(params, tick, times * substep)
            passes = self._substep(params, tick, substep, left)
            for _ in self.runner.rounds(self.points, passes, ["position", "velocity"], tick, times):
                yield

    def _prepare(self, params: ClothParams, tick: Tick, substep: float, holds: dict[str, Any]) -> None:
        air_drag = _AIR_PRESSURE / params.density.at(tick) if params.wind else 0.0
        air_drag /= (
            placement_of(params).scale if self.stage.is_2d else 1
        )  # There its density has no thickness in it.
        loads = {
            "substep": substep,
            "wind": (params.wind or _STILL_AIR).later(tick.dt / 2),
            "air_drag": air_drag,
            "skin_drag": air_drag * (0.3 if self.stage.is_2d else 0.03),  # In 2D air can only blow along it.
            "grab_radius": max(0.04 * max(params.size), 1.5 * self.fabric.spacing),
        }
        preparation = self.fabric.preparation(params, loads | holds)
        self.runner.run(self.points, [preparation], ["state", "velocity", "push", "drag", "hold"], tick)

    def _substep(self, params: ClothParams, tick: Tick, substep: float, left: int) -> list[Pass]:
        passes = self.fabric.elasticity(params, tick, substep)
        passes[0].uniforms["substep"] = substep
        if self.layers:
            passes.append(self.layers.parting(params, tick))
        if self.stage.world.colliders:  # Last, so that nothing can pull the cloth back into them.
            skin = self._skin(params, tick)
            sharp = Constant(_sharp_ones(self.stage.world.colliders, skin, tick))
            contact = {"skin": skin, "substeps_left": left, "sharp_colliders": sharp}
            passes.append(self.fabric.collision(contact))
        return passes

    def _skin(self, params: ClothParams, tick: Tick) -> Skin:
        thickness, edge = params.thickness.at(tick), self.fabric.longest_edge
        # An edge's middle is nearer to a ball than its ends by edge² / 8 r. That may be a quarter of the gap.
        blunt_radius = max(edge**2 / (2 * max(thickness, 0.02 * edge)), 2 * edge)
        return Skin(thickness, params.friction.at(tick), edge, blunt_radius)


def _sharp_ones(colliders: list[Collider], skin: Skin, tick: Tick) -> int:
    """A bit for each collider but planes and large balls, for which the search of edges is compiled out."""
    if len(colliders) > _FEW_COLLIDERS:
        return -1

    def is_blunt(collider: Collider) -> bool:
        solids = collider.solids(tick.in_scene())
        return len(solids) == 1 and all(
            solid.kind == "plane" or (solid.kind == "sphere" and solid.size[0] > 2 * skin.blunt_radius)
            for solid in solids
        )

    return sum(1 << number for number, collider in enumerate(colliders) if not is_blunt(collider))
