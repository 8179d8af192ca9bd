"""An image or a text as a force and as a collider. The twins of shaders/lib/distance_map.glsl."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from kinescene import (
    Animated,
    Array,
    Collider,
    Constant,
    Field,
    Force,
    ForceParams,
    Mesh,
    NonNegative,
    Probe,
    Scene,
    Size2,
    Stage,
    Stencil,
    Texture,
    Tick,
    Uniforms,
    Vec3,
    View,
    length,
    unit,
)
from kinescene_effects.colliders import ShapeParams
from kinescene_effects.steady import SetByParams

_SHEET = Mesh.grid(2, 2)
_BORDER = 4  # Empty pixels round the picture, so that a shape that reaches its edge has an outline there.


class _Placed(Stencil):
    position: Animated[Vec3] = Field([0, 0, 0], "The picture's centre. It faces +z.", unit="m")
    size: Size2 = Field(2, "[width, height], or the longest side.", unit="m")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from Stencil.check(self, scene)
        yield from ForceParams.check(self, scene)  # type: ignore[arg-type]


class _Mapped(SetByParams):
    def setup(self, stage: Stage) -> None:
        mask = self.params.mask()
        pixels, self.extent = _distance_field(mask, Stencil.extent_of(mask, self.params.size))
        self.map = Texture(pixels)

    def uniforms(self, tick: Tick) -> Uniforms:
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
        strength: Animated[float] = Field(20, "Acceleration, m/s². Negative drives points out.", unit="m/s²")
        mode: Literal["fill", "outline"] = Field("fill", "Where they gather.", live=True)
        damping: Animated[NonNegative] = Field(1.5, "How firmly they are slowed in and near the shape.")
        flatten: Animated[NonNegative] = Field(1, "How far they are also pulled into the picture's plane.")

    def _reach_and_braking(self, tick: Tick) -> tuple[float, float]:
        strength, reach = self.params.strength.at(tick), 0.02 * self.extent.max()
        # The pull ramps up over `reach`, so it is a spring there, and this is in proportion to its frequency.
        return reach, min(
            self.params.damping.at(tick) * 0.5 * (max(strength, 0) / reach) ** 0.5, 0.8 / tick.dt
        )

    def uniforms(self, tick: Tick) -> Uniforms:
        (reach, braking), fills = self._reach_and_braking(tick), Constant(self.params.mode == "fill")
        return super().uniforms(tick) | {"fills": fills, "reach": reach, "braking": braking}

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        params, (reach, braking) = self.params, self._reach_and_braking(tick)
        distance, outward, depth = self.look_up(points.position, tick)
        strength = params.strength.at(tick)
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
        return -strength * outward - braking * near[:, None] * points.velocity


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

    def draw(self, view: View) -> None:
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


def _distance_field(mask: Array, extent: Array) -> tuple[Array, Array]:
    """Pixels of distance, outward direction and depth, and the extent that they cover.

    Depth runs from 0 at the outline to 1 on the shape's ridge, however thick the shape is there.
    """
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    pixel, mask = extent[::-1] / mask.shape, np.pad(mask, _BORDER)
    outside, inside = (distance_transform_edt(part, pixel) for part in (~mask, mask))
    distance = gaussian_filter(outside - inside + np.where(mask, 0.5, -0.5) * pixel.min(), 1, mode="nearest")
    slope = np.dstack(np.gradient(distance, *pixel)[::-1])
    steepness = np.linalg.norm(slope, axis=2)
    ridge = mask & ((steepness < 0.6) | (inside == inside.max()))
    depth = inside / (inside + distance_transform_edt(~ridge, pixel) + 1e-12)
    # A slight lean, so that a point exactly on a ridge outside does not balance there.
    return np.dstack([distance, unit(slope + 1e-3), depth]), (pixel * mask.shape)[::-1]
