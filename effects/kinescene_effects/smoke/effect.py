"""The smoke effect."""

import math
from functools import partial
from typing import Any

import numpy as np

from kinescene import Cells, Effect, Probe, Stage, Tick, View, dot, placement_of
from kinescene_effects.smoke.cpu import flow as twins
from kinescene_effects.smoke.params import SmokeParams
from kinescene_effects.smoke.pressure import Multigrid
from kinescene_effects.smoke.settings import Home, bounds_of, changes_of, home_of, pushes_of
from kinescene_effects.smoke.sources import Sources

_AIR = {"velocity": 3, "tint": 3, "density": 1, "temperature": 1, "fuel": 1}
_INK_DEPTH, _LEAD_KEPT = 0.25, 0.999
_BYTES_A_CELL, _MOST_CELLS = 760, 2**24  # Both copies of every grid, and room to add up the sources.
_WRITES: dict[str, Any] = {"correct": ["velocity", "walls"], "diffuse": ["velocity"]}
_KERNELS = (
    "walls",
    "trace",
    "push",
    "carry",
    "correct",
    "diffuse",
    "lead",
    "project",
    "drift",
    "settle",
    "publish",
)


class Smoke(Effect):
    """Air or water that flows in a box, and carries smoke, flame or ink."""

    Params = SmokeParams
    params: SmokeParams
    channels = ("position", "velocity", "density", "temperature", "fuel")
    is_chaotic = True

    def setup(self, stage: Stage) -> None:
        params, self.stage = self.params, stage
        self._require_room(stage)
        shape = params.shape(stage.is_2d)
        size, edges = (
            params.size[: len(shape)],
            ["wrap" if e == "wrap" else "clamp" for e in params.edges[: len(shape)]],
        )

        def grid(channels: dict[str, int], publish: Any = False) -> Cells:
            return stage.cells(
                shape, channels, center=params.position, size=size, edges=edges, publish=publish
            )

        # In an instance the grid is not in the scene's own frame, so what is published is a copy that is.
        sizes = {name: _AIR.get(name, 3) for name in self.channels}
        self.shown = stage.points(math.prod(shape), sizes) if placement_of(params) else None
        self.air = grid(_AIR, {"air": "velocity"} if self.shown else self.channels)
        self.paths, self.loads = (
            grid({"back": 3, "swirl": 1, "onward": 3, "haste": 1, "curl": 3}),
            grid({"change": 3}),
        )
        self.walls, self.lead = grid({"velocity": 3, "solid": 1}), grid({"pressure": 1})
        self.drifted = grid({"paint": 4, "fire": 2})
        more = np.array([edge != "wrap" for edge in edges])
        beyond = more * np.array(self.air.spacing)
        center = np.add(params.position, np.pad(beyond, (0, 3 - len(shape))) / 2)
        self.faces, self.ahead = (
            stage.cells(
                (more + shape).tolist(),
                channels,
                center=center,
                size=size + beyond,
                edges=edges,
                publish=False,
            )
            for channels in ({"velocity": 3, "walls": 1, "carried": 3}, {"carried": 3})
        )
        self.bounds, self.pressure = bounds_of(params, self.air, stage.tick), Multigrid(stage, shape, edges)
        self.sources, self.had_walls = Sources(stage, params, self.air, edges), False
        self.run = {
            name: stage.kernel(
                f"smoke/{name}.glsl", cpu=partial(getattr(twins, name), stage), writes=_WRITES.get(name)
            )
            for name in _KERNELS
        }
        self._start_flowing(stage.tick)
        self._publish(home_of(params, stage.tick))

    def _publish(self, home: Home) -> None:
        if self.shown:
            self.run["publish"](self.shown, air=self.air, home=home)

    def _require_room(self, stage: Stage) -> None:
        def fits(resolution: int) -> bool:
            shape = self.params.model_copy(update={"resolution": resolution}).shape(stage.is_2d)
            cells = math.prod(side + 1 for side in shape)
            return cells * _BYTES_A_CELL <= stage.room and cells <= _MOST_CELLS

        if not fits(self.params.resolution):
            finest = next((each for each in range(self.params.resolution, 3, -1) if fits(each)), None)
            advice = f"{finest} would fit" if finest else "raise --memory-budget"
            raise self.params.error("resolution", f"this is too fine for the memory budget; {advice}")

    def _start_flowing(self, tick: Tick) -> None:
        def velocity_at(places: Any) -> Any:
            given = self.params.velocity.at(tick, Probe(places, np.zeros_like(places)))
            return self.stage.world.confine(np.nan_to_num(given + 0 * places, posinf=0, neginf=0))

        if (shared := self.params.velocity.shared(tick)) is not None and not any(shared):
            return
        places, halves = self.faces.read("position"), np.diag(self.bounds.spacing) / 2
        on_faces = np.column_stack([velocity_at(places - half)[:, k] for k, half in enumerate(halves)])
        self.faces.write(velocity=on_faces, carried=on_faces)
        self.air.write(velocity=velocity_at(self.air.read("position")))

    def step(self, tick: Tick) -> None:
        params, run, air, faces, paths = self.params, self.run, self.air, self.faces, self.paths
        bounds, has_walls = self.bounds, bool(self.stage.world.colliders)
        home = home_of(params, tick)
        if has_walls or self.had_walls:
            run["walls"](self.walls, width=max(air.spacing), home=home)
        self.had_walls, feed = has_walls, self.sources.feed(params, tick, home)
        run["trace"](paths, air=air)
        run["push"](
            self.loads,
            air=air,
            paths=paths,
            feed=feed,
            home=home,
            pushes=pushes_of(params, self.stage, air, tick),
        )
        run["carry"](self.ahead, faces=faces, paths=paths, bounds=bounds)
        run["correct"](
            faces,
            ahead=self.ahead,
            paths=paths,
            loads=self.loads,
            walls=self.walls,
            lead=self.lead,
            bounds=bounds,
        )
        if passes := params.viscous_passes(self.stage.is_2d, tick.dt):
            shares = tuple(params.viscosity * tick.dt / passes / width**2 for width in bounds.spacing)
            run["diffuse"](faces, times=passes, walls=self.walls, shares=shares, bounds=bounds)
        self.pressure.solve(faces, bounds, has_walls=has_walls)
        run["lead"](self.lead, level=self.pressure.levels[0], kept=_LEAD_KEPT)
        run["project"](faces, level=self.pressure.levels[0], lead=self.lead, paths=paths, bounds=bounds)
        run["drift"](self.drifted, air=air, paths=paths)
        changes = changes_of(params, tick)
        run["settle"](
            air,
            ahead=self.drifted,
            paths=paths,
            faces=faces,
            walls=self.walls,
            feed=feed,
            changes=changes,
            bounds=bounds,
        )
        self._publish(home)

    def measures(self) -> dict[str, float]:
        velocity, volume = self.air.read("velocity"), math.prod(self.air.spacing)
        return {
            "root mean square speed, m/s": float(np.sqrt(dot(velocity, velocity).mean())),
            "smoke, m³": float(self.air.read("density").sum() * volume),
            "hottest, K above the air": float(self.air.read("temperature").max()),
        }

    def draw(self, view: View) -> None:
        opacity, glow = self.params.opacity.at(view.tick), self.params.glow.at(view.tick)
        placement = placement_of(self.params)
        pose, scale = placement.pose(view.tick), placement.scale
        if self.stage.is_2d:
            view.cells(
                self.air,
                shader="smoke/ink.glsl",
                placed_at=pose,
                opacity=opacity * scale * _INK_DEPTH,
                glow=glow,
            )
        else:
            edges = tuple(map(float, self.bounds.is_open))
            view.cast_light(self.params.light.at(view.tick))
            view.volume(
                self.air,
                "smoke/medium.glsl",
                placed_at=pose,
                opacity=opacity,
                glow=glow / scale,
                open_edges=edges,
            )
