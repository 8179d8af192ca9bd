"""The built-in colliders, each the NumPy twin of its file in shaders/colliders."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from kinescene import (
    Angles,
    Animated,
    Array,
    Collider,
    ColliderParams,
    Direction,
    Field,
    Material,
    Mesh,
    Motion,
    Positive,
    Scene,
    Size3,
    Solid,
    Stage,
    Tick,
    Vec3,
    View,
    length,
    rotation_matrix,
    unit,
)
from kinescene_effects.steady import SetByParams

_cached_rotation = lru_cache(maxsize=64)(rotation_matrix)
_CUBE, _BALL = Mesh.cube(), Mesh.sphere(64)


class ShapeParams(ColliderParams):
    visible: bool = Field(False, "Draw it. Giving a `material` does so too.", live=True)
    material: Material | None = Field(None, "Its look.", live=True)

    @property
    def shown(self) -> bool:
        return self.visible or self.material is not None

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().unused_keys(scene)
        if self.material and not self.visible:
            yield "visible", "a collider with a `material` is always drawn; remove that to hide it"


class SolidParams(ShapeParams):
    position: Animated[Vec3] = Field([0, 0, 0], "The centre.", unit="m")
    inside: bool = Field(False, "Keep things in, not out. It is then drawn only if it is see-through.")

    @property
    def shown(self) -> bool:
        if not self.inside:
            return super().shown
        # An opaque container would hide all that it holds.
        return bool(self.material and {"transmission", "opacity", "shader"} & self.material.model_fields_set)

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().unused_keys(scene)
        if self.inside and not self.shown and (self.material or self.visible):
            why = "a container is drawn only if its material has a `transmission` or an `opacity`"
            yield "material" if self.material else "visible", why


class Plane(SetByParams, Collider):
    """Everything behind a plane."""

    shader = "colliders/plane.glsl"

    class Params(ShapeParams):
        point: Animated[Vec3] = Field([0, 0, 0], "A point on the plane.", unit="m")
        normal: Animated[Direction] = Field([0, 1, 0], "The way the open side faces.")

    def setup(self, stage: Stage) -> None:
        self.is_2d = stage.is_2d

    def draw(self, view: View) -> None:
        if not self.params.shown:
            return
        (plane,), extent = self.solids(view.tick), 20 * view.camera.width
        # A 2D scene sees the solid side-on, so it is drawn deep where a 3D one is thin.
        deep, wide = (extent, 0.01) if self.is_2d else (0.01, extent)
        center = plane.center - plane.turn[:, 1] * deep / 2
        view.mesh(_CUBE, self.params.material, position=center, transform=plane.turn * (extent, deep, wide))

    def solids(self, tick: Tick) -> list[Solid]:
        return [Solid("plane", self.params.point.at(tick), (1, 1, 1), _facing(self.params.normal.at(tick)))]

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        return {"facing": _unit(self.params.normal.at(tick))}

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        normal = np.array(_unit(self.params.normal.at(tick)), points.dtype)
        distance = points @ normal - float(normal @ self.params.point.at(tick))
        return distance, np.broadcast_to(normal, points.shape)

    def motion(self, tick: Tick) -> Motion:
        if self.params.point.is_constant and self.params.normal.is_constant:
            return Motion()
        point, normal = self.params.point.movement(tick), self.params.normal.movement(tick)
        spin = np.cross(_unit(normal.start), _unit(normal.end)) / tick.dt
        return Motion(point.end, tuple(np.divide(point.stride, tick.dt)), tuple(spin))

    def is_unbounded(self) -> bool:
        return True


class Sphere(SetByParams, Collider):
    """A ball, or a circle in a 2D scene."""

    shader = "colliders/sphere.glsl"

    class Params(SolidParams):
        radius: Animated[Positive] = Field(0.5, "Metres.", unit="m")

    def setup(self, stage: Stage) -> None:
        self.is_2d = stage.is_2d

    def _center(self, tick: Tick) -> Vec3:
        x, y, z = self.params.position.at(tick)
        return x, y, 0.0 if self.is_2d else z

    def draw(self, view: View) -> None:
        if self.params.shown:
            center, radius = self.params.position.at(view.tick), self.params.radius.at(view.tick)
            view.mesh(_BALL, self.params.material, position=center, transform=2 * radius)

    def solids(self, tick: Tick) -> list[Solid]:
        across = 2 * self.params.radius.at(tick)
        ball = Solid("sphere", self._center(tick), (across, across, across), np.eye(3))
        return [] if self.params.inside else [ball]

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        offset = points - np.array(self._center(tick), points.dtype)
        distance, side = length(offset), -1 if self.params.inside else 1
        normal = unit(offset)
        normal[distance < 1e-9] = (0, 1, 0)
        return side * (distance - self.params.radius.at(tick)), side * normal

    def is_unbounded(self) -> bool:
        return self.params.inside


class Capsule(SetByParams, Collider):
    """All that is within `radius` of a line: a rod with round ends."""

    shader = "colliders/capsule.glsl"
    can_stretch = True

    class Params(SolidParams):
        position: Animated[Vec3] = Field([0, 0, 0], "The centre of one round end.", unit="m")
        to: Animated[Vec3] = Field([0, 1, 0], "The centre of the other.", unit="m")
        radius: Animated[Positive] = Field(0.25, "Metres.", unit="m")

    def setup(self, stage: Stage) -> None:
        self.confined = np.array([1, 1, not stage.is_2d], float)

    def _halves(self, one: Vec3, other: Vec3) -> tuple[Array, Array]:
        """The mean of two ends' vectors, and the way from that to the second."""
        return np.add(other, one) / 2 * self.confined, np.subtract(other, one) / 2 * self.confined

    def _placing(self, tick: Tick) -> tuple[Array, Array, float]:
        """Its centre, a rotation that takes y to its axis, and half the length of its straight part."""
        center, reach = self._halves(self.params.position.at(tick), self.params.to.at(tick))
        half_length = float(length(reach))
        return center, _facing(tuple(reach) if half_length > 1e-9 else (0, 1, 0)), half_length

    def draw(self, view: View) -> None:
        if not self.params.shown:
            return
        (center, turn, half_length), across = self._placing(view.tick), 2 * self.params.radius.at(view.tick)
        bottom, tube, top = _capsule_parts()
        for end, side in ((bottom, -1), (top, 1)):
            place = center + turn[:, 1] * side * (half_length - across / 2)
            view.mesh(end, self.params.material, position=place, transform=turn * across)
        if half_length > 1e-9:
            axes = turn * (across, 2 * half_length, across)
            view.mesh(tube, self.params.material, position=center, transform=axes)

    def solids(self, tick: Tick) -> list[Solid]:
        (center, turn, half_length), across = self._placing(tick), 2 * self.params.radius.at(tick)
        rod = Solid("capsule", tuple(center), (across, 2 * half_length + across, across), turn)
        return [] if self.params.inside else [rod]

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        center, turn, half_length = self._placing(tick)
        aside, axis, _ = map(tuple, turn.T.tolist())
        return {"center": tuple(center.tolist()), "axis": axis, "aside": aside, "half_length": half_length}

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        center, turn, half_length = self._placing(tick)
        offset, (aside, axis, _) = points - center.astype(points.dtype), turn.T.astype(points.dtype)
        offset -= np.clip(offset @ axis, -half_length, half_length)[:, None] * axis
        distance, normal, side = length(offset), unit(offset), -1 if self.params.inside else 1
        normal[distance < 1e-6] = aside
        return side * (distance - self.params.radius.at(tick)), side * normal

    def motion(self, tick: Tick) -> Motion:
        if self.params.position.is_constant and self.params.to.is_constant:
            return Motion()
        one, other = self.params.position.movement(tick), self.params.to.movement(tick)
        center, reach = self._halves(one.end, other.end)
        velocity, swing = (stride / tick.dt for stride in self._halves(one.stride, other.stride))
        # Ends that pass close by each other would spin it without limit; there the stretch takes over.
        spin = np.cross(reach, swing) / max(reach @ reach, self.params.radius.at(tick) ** 2)
        return Motion(*map(tuple, (center, velocity, spin, reach, swing - np.cross(spin, reach))))

    def is_unbounded(self) -> bool:
        return self.params.inside


class Box(SetByParams, Collider):
    """A box, or a rectangle in a 2D scene."""

    shader = "colliders/box.glsl"

    class Params(SolidParams):
        size: Animated[Size3] = Field(1, "Edge lengths, metres.", unit="m")
        rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")

    def setup(self, stage: Stage) -> None:
        self.is_2d = stage.is_2d

    def draw(self, view: View) -> None:
        params, tick = self.params, view.tick
        if params.shown:
            x, y, z = params.size.at(tick)
            axes = _cached_rotation(params.rotation.at(tick)) * (x, y, 0.01 if self.is_2d else z)
            view.mesh(_CUBE, params.material, position=params.position.at(tick), transform=axes)

    def solids(self, tick: Tick) -> list[Solid]:
        center, size = self.params.position.at(tick), self.params.size.at(tick)
        turn = _cached_rotation(self.params.rotation.at(tick))
        if not self.params.inside:
            return [Solid("box", center, size, turn)]
        side = 3 * max(size)
        offsets = [turn[:, axis] * (size[axis] + side) / 2 for axis in range(2 if self.is_2d else 3)]
        return [
            Solid("box", tuple(center + way * offset), (side, side, side), turn)
            for offset in offsets
            for way in (1, -1)
        ]

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        x, y, z = self.params.size.at(tick)
        half_size = (x / 2, y / 2, 1e6 if self.is_2d else z / 2)
        return {"half_size": half_size, "turn": _cached_rotation(self.params.rotation.at(tick))}

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        shape = self.uniforms(tick)
        local = (points - self.params.position.at(tick)) @ shape["turn"]
        excess = np.abs(local) - shape["half_size"]
        outside, deepest = np.maximum(excess, 0), excess.max(axis=1)
        normal = np.where(deepest[:, None] > 0, unit(outside), np.eye(3)[excess.argmax(axis=1)])
        normal = (normal * np.where(local < 0, -1, 1)) @ shape["turn"].T
        side = -1 if self.params.inside else 1
        return side * (length(outside) + np.minimum(deepest, 0)), side * normal

    def motion(self, tick: Tick) -> Motion:
        moving, rotation, end = super().motion(tick), self.params.rotation, tick.later(tick.dt)
        if rotation.is_constant:
            return moving
        turning = rotation.movement(tick)
        change = _cached_rotation(turning.end) @ _cached_rotation(turning.start).T
        skew = (change - change.T) / (2 * tick.dt)
        return Motion(self.params.position.at(end), moving.velocity, (skew[2, 1], skew[0, 2], skew[1, 0]))

    def is_unbounded(self) -> bool:
        return self.params.inside


@cache
def _capsule_parts() -> list[Mesh]:
    """The lower end, the tube and the upper end, so that capsules of any length share three meshes."""
    whole = Mesh.capsule(1, 64)
    heights = whole.vertices[whole.faces, 1].mean(axis=1)
    return [replace(whole, faces=whole.faces[np.digitize(heights, (-0.5, 0.5)) == part]) for part in range(3)]


@lru_cache(maxsize=64)
def _facing(normal: Vec3) -> Array:
    """A rotation that takes y to the normal."""
    up = np.array(_unit(normal))
    along = unit(np.cross(up, (0, 0, 1) if abs(up[2]) < 0.9 else (0, 1, 0)))
    return np.column_stack([along, up, np.cross(along, up)])


@lru_cache(maxsize=64)
def _unit(vector: Vec3) -> Vec3:
    return tuple(unit(np.array(vector)).tolist())
