"""A depth input as a collider: the twin of shaders/depth/collider.glsl."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from kinescene import (
    Animated,
    Array,
    Collider,
    Field,
    Mesh,
    Motion,
    Name,
    Positive,
    Scene,
    Stage,
    Tick,
    Uniforms,
    View,
    length,
    unit,
)
from kinescene_effects.colliders import ShapeParams
from kinescene_effects.depth.params import check_input
from kinescene_effects.depth.solid import SolidField
from kinescene_effects.depth.solid_cpu import spline_at

_SHEET = Mesh.grid(2, 2)
_ENDLESS = 1e9


class DepthCollider(Collider):
    """A visitor's silhouette as a solid, which sweeps things along as they move."""

    type_name = "depth"
    shader = "depth/collider.glsl"
    can_deform = True

    class Params(ShapeParams):
        input: Name = Field("depth", "The name of a depth input.")
        threshold: float = Field(
            0.5, "The presence at which the solid begins. Less makes it stouter.", live=True
        )
        thickness: Animated[Positive] | None = Field(
            None, "Metres along z, in a 3D scene. Without it there is no end.", live=True
        )

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            yield from super().check(scene)
            if problem := check_input(scene, self.input):
                yield "input", problem
            if not 0 < self.threshold < 1:
                yield "threshold", "it must be above 0 and below 1"

        def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
            yield from super().unused_keys(scene)
            if scene.space == "2d":
                yield "thickness", "a 2D scene has none"

    def setup(self, stage: Stage) -> None:
        self.stage, maps = stage, stage.input(self.params.input).maps
        self.field = SolidField(stage, maps)
        self.field.advance(maps, maps.placement[0], self.params.threshold, stage.tick.dt)

    def deform(self, tick: Tick) -> None:
        source = self.stage.input(self.params.input)
        if source.maps.cells.shape != self.field.resolution:  # The input has been edited.
            self.field = SolidField(self.stage, source.maps)
        position = source.params.position
        center = position.at(tick.later(tick.dt)) if position else source.maps.placement[0]
        self.field.advance(source.maps, center, self.params.threshold, tick.dt)

    def motion(self, tick: Tick) -> Motion:
        position = self.stage.input(self.params.input).params.position
        if not position or position.is_constant:
            return Motion()
        movement = position.movement(tick)
        return Motion(movement.end, tuple(part / tick.dt for part in movement.stride))

    def _half_thickness(self, tick: Tick) -> float:
        return (
            self.params.thickness.at(tick) / 2 if self.params.thickness and not self.stage.is_2d else _ENDLESS
        )

    def uniforms(self, tick: Tick) -> Uniforms:
        return {"field": self.field.cells, "half_thickness": self._half_thickness(tick)}

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        cells = self.field.cells
        local, reach = np.nan_to_num(points - cells.center), np.subtract(cells.size, cells.spacing) / 2
        within = np.clip(local[:, :2], -reach, reach)
        beyond, (gap, slope) = local[:, :2] - within, spline_at(cells, (within + reach) / cells.spacing)
        way = unit(unit(slope / cells.spacing + (0, 1e-4)) * np.maximum(np.abs(gap), 1e-6)[:, None] + beyond)
        side = np.where(gap > 0, np.hypot(length(beyond), gap), gap)
        excess = np.column_stack([side, np.abs(local[:, 2]) - self._half_thickness(tick)])
        clear, deepest = np.maximum(excess, 0), excess.max(axis=1)
        parts = np.where(deepest[:, None] > 0, unit(clear), np.eye(2)[excess.argmax(axis=1)])
        normal = np.column_stack([way * parts[:, :1], np.where(local[:, 2] < 0, -1, 1) * parts[:, 1]])
        return (length(clear) + np.minimum(deepest, 0)).astype(points.dtype), normal.astype(points.dtype)

    def deforming_velocity(self, points: Array, tick: Tick) -> Array:
        return np.pad(self.field.cells.sample("velocity", points), ((0, 0), (0, 1)))

    def bounding_box(self, tick: Tick) -> tuple[Array, Array]:
        cells = self.field.cells
        reach = np.append(np.divide(cells.size, 2), self._half_thickness(tick))
        return cells.center - reach, cells.center + reach

    def draw(self, view: View) -> None:
        if self.params.shown:
            cells = self.field.cells
            values: dict[str, Any] = {"position": cells.center, "transform": np.diag([*cells.size, 1])}
            view.surface(
                "render/placed.glsl",
                _SHEET,
                self.params.material,
                paint="depth/silhouette.glsl",
                blend="alpha",
                field=cells,
                **values,
            )
