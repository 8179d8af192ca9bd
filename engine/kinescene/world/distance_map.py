"""An image or a text as a force and as a collider. The twins of shaders/lib/distance_map.glsl."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from kinescene.data.arrays import Array, length, unit
from kinescene.data.binding import FLAGS
from kinescene.data.mesh import Mesh
from kinescene.data.points import Probe
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.scene.animated import Animated
from kinescene.scene.description import Scene
from kinescene.scene.entries import ForceParams
from kinescene.scene.params import Field
from kinescene.scene.stencil import Stencil, distance_field, extent_of
from kinescene.scene.values import NonNegative, Size2, Vec3
from kinescene.world.colliders import ShapeParams
from kinescene.world.influence import Collider, Force, SetByParams

if TYPE_CHECKING:
    from kinescene.render.view import View
    from kinescene.world.stage import Stage

_SHEET = Mesh.grid(2, 2)


class _Placed(Stencil):
    position: Animated[Vec3] = Field([0, 0, 0], "The picture's centre. It faces +z.")
    size: Size2 = Field(2, "[width, height], or the longest side.")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from Stencil.check(self, scene)
        yield from ForceParams.check(self, scene)  # type: ignore[arg-type]


class _Mapped(SetByParams):
    def setup(self, stage: "Stage") -> None:
        mask = self.params.mask()
        pixels, self.extent = distance_field(mask, extent_of(mask, self.params.size))
        self.map = Texture(pixels)

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        return {"map": self.map, "extent": self.extent}

    def look_up(self, points: Array, tick: Tick) -> tuple[Array, Array, Array]:
        """Distance, outward direction and depth. Beyond the picture, the way back to it is added."""
        local = points[:, :2] - self.params.position.at(tick)[:2]
        beyond = local - np.clip(local, -self.extent / 2, self.extent / 2)
        texel = self.map.sample(local / self.extent + 0.5)
        outward = unit(texel[:, 1:3] * np.maximum(np.abs(texel[:, :1]), 1e-6) + beyond)
        return texel[:, 0] + length(beyond), np.pad(outward, ((0, 0), (0, 1))), texel[:, 3]


class DistanceMapForce(_Mapped, Force):
    """Pulls points into the shape of an image or a text, or onto its outline."""

    type_name = "distance_map"
    shader = "forces/distance_map.glsl"

    class Params(_Placed, ForceParams):
        strength: Animated[float] = Field(20, "Acceleration, m/s². Negative drives points out.")
        mode: Literal["fill", "outline"] = Field("fill", "Where they gather.", live=True)
        damping: Animated[NonNegative] = Field(1.5, "How firmly they are slowed in and near the shape.")
        flatten: Animated[NonNegative] = Field(1, "How far they are also pulled into the picture's plane.")

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        strength, reach = self.params.strength.at(tick), 0.02 * self.extent.max()
        # The pull ramps up over `reach`, so it is a spring there, and this is in proportion to its frequency.
        braking = min(self.params.damping.at(tick) * 0.5 * (max(strength, 0) / reach) ** 0.5, 0.8 / tick.dt)
        return super().uniforms(tick) | {
            "fills": FLAGS[self.params.mode == "fill"],
            "reach": reach,
            "braking": braking,
        }

    def acceleration(self, points: Probe, tick: Tick) -> Any:
        params, given = self.params, self.uniforms(tick)
        distance, outward, depth = self.look_up(points.position, tick)
        strength, reach = params.strength.at(tick), given["reach"]
        pull = np.clip(distance / reach, -1, 1)
        if params.mode == "fill":
            pull = (
                np.clip(np.maximum(distance / reach, 0) + 0.1 + 0.8 * points.seed - depth, 0, 1)
                if strength >= 0
                else np.clip(1 - distance / reach, 0, 1)
            )
        height = (
            (points.position[:, 2] - params.position.at(tick)[2]) * params.flatten.at(tick) * (strength > 0)
        )
        outward = outward * pull[:, None] + np.outer(np.clip(height / reach / 4, -1, 1), (0, 0, 1))
        near = np.exp(-np.maximum(distance if params.mode == "fill" else np.abs(distance), 0) / (4 * reach))
        return -strength * outward - given["braking"] * near[:, None] * points.velocity


class DistanceMapCollider(_Mapped, Collider):
    """The shape of an image or a text, drawn out without end along z."""

    type_name = "distance_map"
    shader = "colliders/distance_map.glsl"

    class Params(_Placed, ShapeParams):
        pass

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        return self.look_up(points, tick)[:2]

    def bounding_box(self, tick: Tick) -> tuple[Array, Array]:
        reach = np.append(self.extent / 2, np.inf)
        return self.params.position.at(tick) - reach, self.params.position.at(tick) + reach

    def draw(self, view: "View") -> None:
        if self.params.shown:
            values: dict[str, Any] = {
                "position": self.params.position.at(view.tick),
                "transform": np.diag([*self.extent, 1]),
            }
            view.surface(
                "render/placed.glsl",
                _SHEET,
                self.params.material,
                paint="colliders/cut_out.glsl",
                blend="alpha",
                map=self.map,
                **values,
            )
