"""The cloth effect."""

import math
from collections.abc import Iterator

import numpy as np

from kinescene import Effect, Faces, Mesh, Points, Stage, Tick, View, length, placement_of
from kinescene_effects.cloth.fabric import Fabric, loaded_rate
from kinescene_effects.cloth.params import ClothParams, Pin
from kinescene_effects.cloth.pins import Pins
from kinescene_effects.cloth.sheet import Sheet
from kinescene_effects.cloth.shell import Shell
from kinescene_effects.cloth.solver import Solver
from kinescene_effects.cloth.state import CHANNELS
from kinescene_effects.grabbing import Grab

_LOAD_DAMPING = 1 / 90  # s²/m. By default a load then swings out in about a second.


class Cloth(Effect):
    """A sheet, a net or a mesh that hangs, catches the wind, drapes, heaps up, inflates and tears."""

    Params = ClothParams
    params: ClothParams
    channels = ("position", "velocity")
    needs_every_point = True

    def setup(self, stage: Stage) -> None:
        params = self.params
        self.fabric: Fabric = Shell(params, stage.is_2d) if params.file else Sheet(params, stage.is_2d)
        placement = placement_of(params)
        is_led = any(pin.follow or placement for pin in params.pins)
        layout = CHANNELS | self.fabric.channels | ({"lead": 3} if is_led else {})
        self.points = stage.points(len(self.fabric.mesh.vertices), layout, publish=self.channels)
        rest = self.fabric.rest()
        # In an instance, cloth with pins starts flat at the origin too, and its pins then carry it to its place.
        placed = rest if is_led else stage.world.confine(placement.pose(stage.tick).framed_point(rest))
        self.points.write(position=placed, rest=rest)
        self.start = Mesh(placed)
        self.fabric.set_up(stage, self.points)
        self.pins = Pins(stage, self.points, self.fabric, params)
        self.solver = Solver(stage, self.points, self.fabric, params)
        self.solver_name = "pymunk" if isinstance(self.fabric, Sheet) and self.fabric.pymunk else ""
        self.stage = stage
        self.named: dict[str, int] = {}
        self.grab = Grab(stage, params.draggable)

    def step(self, tick: Tick) -> None:
        for _ in self.share_step(tick, tick.substeps(self.substep_rate(tick, 0.0))):
            pass

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        params = self.params
        self.pins.step(params, tick)
        yield from self.solver.steps(
            params, tick, self.grab.uniforms(), self.pins.moves(params, tick), substeps
        )

    def substep_rate(self, tick: Tick, load: float) -> float:
        params = self.params
        return params.substep_rate or loaded_rate(
            self.fabric.substep_rate(params, tick), load / self._mass(tick)
        )

    def _mass(self, tick: Tick) -> float:
        return self.params.density.at(tick) * self.fabric.area

    def touchable(self) -> Faces:
        params, fabric, tick = self.params, self.fabric, self.stage.tick
        return Faces(
            self.points,
            params.thickness.at(tick),
            self._mass(tick) / self.points.count,
            friction=params.friction.at(tick),
            in_substeps=True,
            triangles=fabric.mesh.faces,
            breaking_length=fabric.longest_edge * (1.2 + params.tear) if params.tear else math.inf,
            held=self.pins.held_points(params, tick),
            damping=params.damping.at(tick) * _LOAD_DAMPING,
            ties=self.pins.ties(params, tick),
        )

    def shapes(self) -> Faces:
        return self.touchable()

    def surface(self) -> tuple[Mesh, Points]:
        return self.params.material.applied_to(self.fabric.mesh), self.points

    def point_to_follow(self, name: str) -> tuple[Points, int]:
        if name.isdecimal():
            return self.points, self.params.point_numbered(int(name))
        if name not in self.named:
            rows = self.fabric.pinned(Pin.model_validate({"at": name}))
            self.named[name] = int(rows[len(rows) // 2])
        return self.points, self.named[name]

    def measures(self) -> dict[str, float]:
        position, (first, second) = self.points.read("position"), self.fabric.links().T
        now, at_rest = (length(places[first] - places[second]) for places in (position, self.fabric.rest()))
        return {
            "mean stretch, %": 100 * np.abs(now / at_rest - 1).mean(),
            "mean height, m": position[:, 1].mean(),
        }

    def draw(self, view: View) -> None:
        self.fabric.draw(view, self.points, self.params)
        view.locate(self.start)
