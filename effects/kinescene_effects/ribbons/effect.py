"""The ribbons effect."""

import math
from typing import Any

import numpy as np

from kinescene import (
    Array,
    Effect,
    Material,
    Mesh,
    Placement,
    Points,
    Span,
    Stage,
    Struct,
    Tick,
    View,
    dot,
    length,
    placement_of,
)
from kinescene_effects.ribbons.params import RibbonParams

_OVERHANG = 1.12  # The wall reaches past the view, so that a push uncovers no border.


class Springs(Struct):
    stiffness: float
    damping: float
    tension: float
    push: float


class WallMouse(Struct):
    """In shares of the wall."""

    place: tuple[float, float]
    velocity: tuple[float, float]


class Ribbons(Effect):
    """A wall of slanted ribbons that ripples when people move in front of a depth camera."""

    Params = RibbonParams
    params: RibbonParams
    channels = ("position", "rest", "velocity", "mass", "curve")
    needs_every_point = True

    def setup(self, stage: Stage) -> None:
        params, self.stage = self.params, stage
        # A wall that fills the view does so wherever its instance is.
        placement = placement_of(params) if params.size else Placement()
        home, middle = placement.pose(stage.tick), (0, 0, 0) if placement else stage.framing[0]
        self.center = stage.world.confine(home.framed_point(params.position or middle))
        self.axes = home.framed_vector(np.eye(3)).T
        self.extent = np.array(params.size or stage.framing[1])
        self.pointer = None if params.input else stage.pointer
        count = params.strips * 2 * params.anchors
        along = (params.anchors - 1) * (params.subdivisions + 1) + 1
        self.wall = stage.points(
            count, {"position": 3, "mass": 1, "velocity": 3, "rest": 3, "along": 1}, publish=self.channels[:4]
        )
        stage.reserve(params.strips * along * 200)  # The mesh.
        rest = self._rest()
        self.wall.write(
            position=rest, rest=rest, mass=1 + params.variation * (2 * stage.random(np.arange(count)) - 1)
        )
        self.wall.write(along=np.arange(count) % params.anchors)
        self.move = stage.kernel(
            "ribbons/by_depth.glsl" if params.input else "ribbons/by_mouse.glsl",
            cpu=self._move_on_cpu,
            writes=["position", "velocity"],
        )
        self.spline: dict[str, Any] = {
            "wall": self.wall,
            "anchors": params.anchors,
            "subdivisions": params.subdivisions,
        }
        faces = Mesh.grid(along, 2).faces + 2 * along * np.arange(params.strips)[:, None, None]
        self.mesh = Mesh(np.indices((params.strips, 2, along)).reshape(3, -1).T, faces.reshape(-1, 3))
        self.material = Material(lit=False, texture=params.image)
        self.unlit = Material(lit=False)
        self.curve = (
            stage.points(len(self.mesh.vertices), {"position": 3}, publish={"curve": "position"})
            if params.debug
            else None
        )
        self.trace = stage.kernel("ribbons/curve.glsl", cpu=_trace_on_cpu)
        self._trace()

    def _rest(self) -> Array:
        """Strip by strip from the left: the left edge from the bottom up, then the right."""
        params, (width, height) = self.params, self.extent * (1 if self.params.size else _OVERHANG)
        lean = math.tan(math.radians(params.slant))
        pitch = (width + abs(lean) * height) / params.strips
        strip, side, anchor = np.indices((params.strips, 2, params.anchors)).reshape(3, -1)
        y = (anchor / (params.anchors - 1) - 0.5) * height
        x = (
            (strip - (params.strips - 1) / 2) * pitch
            + (side - 0.5) * (params.width or pitch * (1 - params.gap))
            + lean * y
        )
        return self.center + np.column_stack([x, y, 0 * x]) @ self.axes.T

    def step(self, tick: Tick) -> None:
        params = self.params
        # Explicit springs are stable only so stiff, for a given step.
        rate = min(math.tau * params.frequency.at(tick), 0.6 / tick.dt)
        springs = Springs(
            stiffness=rate**2,
            damping=min(2 * params.damping.at(tick) * rate, 0.4 / tick.dt),
            tension=min(params.ripple.at(tick) * (params.anchors - 1), 0.4 / tick.dt) ** 2,
            push=params.push.at(tick),
        )
        driver = self.stage.input(params.input).uniforms(tick) if params.input else {"mouse": self._mouse()}
        self.move(
            self.wall,
            anchors=params.anchors,
            center=self.center,
            axes=self.axes,
            extent=self.extent,
            springs=springs,
            **driver,
        )
        self._trace()

    def _mouse(self) -> WallMouse:
        pointer = self.pointer
        if pointer is None or not pointer.inside:
            return WallMouse((0, 0), (0, 0))
        if self.params.size:
            place = ((pointer.position - self.center) @ self.axes)[:2] / self.extent + 0.5
            return WallMouse(tuple(place), tuple((pointer.velocity @ self.axes)[:2] / self.extent))
        return WallMouse(pointer.screen, pointer.screen_velocity)

    def _trace(self) -> None:
        if self.curve:
            self.trace(self.curve, **self.spline)

    def _move_on_cpu(
        self, wall: Points, anchors: int, springs: Springs, map_extent: Span = (1, 1), **others: object
    ) -> None:
        tick, mouse = self.stage.tick, self._mouse()
        uv = ((wall["rest"] - self.center) @ self.axes)[:, :2] / self.extent + 0.5
        if self.params.input:
            flow = self.stage.input(self.params.input).map_at(uv)[:, :2] / map_extent
        else:
            from_mouse = (uv - mouse.place) * self.extent / (0.1 * self.extent[1])
            flow = np.outer(np.exp(-dot(from_mouse, from_mouse)), mouse.velocity)
        own = wall["position"] + wall["velocity"] * (tick.dt / 2) - wall["rest"]
        bend = np.diff(
            np.pad(own.reshape(-1, anchors, 3), ((0, 0), (1, 1), (0, 0)), "edge"), 2, axis=1
        ).reshape(-1, 3)
        force = springs.tension * bend - springs.stiffness * own - springs.damping * wall["velocity"]
        force += springs.push * (flow * self.extent) @ self.axes.T[:2]
        self.stage.world.advance(wall, tick, force / wall["mass"][:, None])

    def measures(self) -> dict[str, float]:
        return {"largest displacement, m": length(self.wall.read("position") - self.wall.read("rest")).max()}

    def draw(self, view: View) -> None:
        params, camera = self.params, view.camera
        placing: dict[str, Any] = {
            "center": self.center,
            "shown_center": self.center,
            "shown_axes": np.eye(3),
            **self.spline,
        }
        if not params.size:
            placing.update(
                shown_center=camera.target,
                shown_axes=camera.axes.T * (*(camera.width, camera.height) / self.extent, 1),
            )
        view.surface(
            "ribbons/strip.glsl",
            self.mesh,
            self.material,
            paint="ribbons/strip_paint.glsl",
            blend="alpha",
            color=params.palette(),
            extent=self.extent,
            axes=self.axes,
            shading=params.shading.at(view.tick),
            style=(float(params.style != "wireframe"), float(params.style != "filled")),
            **placing,
        )
        if params.debug:
            view.surface(
                "ribbons/dots.glsl",
                len(self.mesh.vertices),
                self.unlit,
                primitive="points",
                blend="alpha",
                **placing,
            )


def _trace_on_cpu(curve: Points, wall: Points, anchors: int, subdivisions: int) -> None:
    edges = np.pad(
        wall["position"].reshape(-1, anchors, 3), ((0, 0), (1, 1), (0, 0)), "reflect", reflect_type="odd"
    )
    j = np.arange((anchors - 1) * (subdivisions + 1) + 1)
    k = np.minimum(j // (subdivisions + 1), anchors - 2)
    t, start = (j / (subdivisions + 1) - k)[:, None], edges[:, k + 1]
    a, c, d = (edges[:, k + offset] - start for offset in (0, 2, 3))
    curve["position"] = (start + 0.5 * t * (c - a + t * (2 * a + 4 * c - d + t * (d - a - 3 * c)))).reshape(
        -1, 3
    )
