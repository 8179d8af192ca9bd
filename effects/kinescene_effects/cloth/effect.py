"""The cloth effect."""

import numpy as np

from kinescene import Constant, Effect, Mesh, Points, Stage, Tick, View, length
from kinescene_effects.cloth.cpu import CpuCloth
from kinescene_effects.cloth.cpu_2d import PymunkCloth
from kinescene_effects.cloth.gpu import GpuCloth
from kinescene_effects.cloth.params import ClothParams, Pin
from kinescene_effects.cloth.pins import Pins
from kinescene_effects.cloth.sheet import CHANNELS, Sheet
from kinescene_effects.grabbing import Grab


class Cloth(Effect):
    """A sheet or a net that hangs from pins, catches the wind, drapes over colliders and tears."""

    Params = ClothParams
    params: ClothParams
    channels = ("position", "velocity")
    needs_every_point = True

    def setup(self, stage: Stage) -> None:
        params = self.params
        self.sheet = sheet = Sheet(params, stage.is_2d)
        layout = CHANNELS | ({"lead": 3} if any(pin.follow for pin in params.pins) else {})
        self.points = stage.points(sheet.columns * sheet.rows, layout, publish=self.channels)
        self.points.write(**sheet.initial_state(params, stage.tick))
        self.pins = Pins(stage, self.points, sheet, params)
        self.mesh = Mesh.grid(sheet.columns, sheet.rows)
        self.named: dict[str, int] = {}
        self.grab = Grab(stage, params.draggable)
        solver: type[GpuCloth | PymunkCloth | CpuCloth] = (
            GpuCloth if stage.backend != "cpu" else PymunkCloth if stage.is_2d else CpuCloth
        )
        self.solver_name = "pymunk" if solver is PymunkCloth else ""
        self.solver = solver(stage, self.points, sheet)

    def step(self, tick: Tick) -> None:
        self.pins.step(self.params, tick)
        self.solver.step(self.params, tick, self.grab.uniforms())

    def surface(self) -> tuple[Mesh, Points]:
        return self.params.material.applied_to(self.mesh), self.points

    def point_to_follow(self, name: str) -> tuple[Points, int]:
        if name.isdecimal():
            return self.points, int(name)
        if name not in self.named:
            rows = np.unique(self.sheet.pinned(Pin.model_validate({"at": name})))
            self.named[name] = int(rows[len(rows) // 2])
        return self.points, self.named[name]

    def measures(self) -> dict[str, float]:
        grid = self.points.read("position").reshape(self.sheet.rows, self.sheet.columns, 3)
        ratios = [
            length(np.diff(grid, axis=1 - axis)).ravel() / rest
            for axis, rest in enumerate(self.sheet.spacing)
        ]
        return {
            "mean stretch, %": 100 * np.abs(np.concatenate(ratios) - 1).mean(),
            "mean height, m": grid[..., 1].mean(),
        }

    def draw(self, view: View) -> None:
        params, as_net = self.params, self.params.style == "net"
        view.surface(
            "cloth/fabric.glsl",
            self.mesh,
            params.material,
            paint="cloth/weave.glsl",
            blend="alpha" if as_net else None,
            cloth=self.points,
            color=params.color,
            resolution=params.resolution,
            tears=Constant(params.tear is not None),
            as_net=Constant(as_net),
            thread_width=max(view.camera.size[1] / 500, 1),
        )
