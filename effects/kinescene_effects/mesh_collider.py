"""Any triangles as a collider. The twin of shaders/colliders/mesh.glsl."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kinescene import (
    Angles,
    Animated,
    Array,
    Collider,
    Field,
    Mesh,
    MeshFile,
    Motion,
    Positive,
    Scene,
    Solid,
    Stage,
    Texture,
    Tick,
    Triangles,
    Uniforms,
    Vec3,
    View,
    length,
    placement_of,
    turn_of,
    turned_by,
    unit,
)
from kinescene_effects.colliders import ShapeParams
from kinescene_effects.outlines import outline_of, ribbon_along, walls_on
from kinescene_effects.steady import SetByParams

MOST_TRIANGLES = 1_000_000
_ROW_WIDTH = 2048
_BYTES_A_TRIANGLE = 600
_UNDO = np.array([-1.0, -1.0, -1.0, 1.0])


@dataclass(frozen=True)
class _Shape:
    """A file's triangles, about the middle of their box."""

    triangles: Triangles
    tree: Texture
    middle: Array
    drawn: Mesh | None  # None for the file's own mesh.


class _Placing(NamedTuple):
    middle: Array
    scale: float
    turn: Array  # A quaternion.


_shapes: WeakKeyDictionary[Mesh, dict[bool, _Shape]] = WeakKeyDictionary()


class MeshCollider(SetByParams, Collider):
    """A file's triangles: concave or open, and solid from both sides. A 2D scene has its outline."""

    type_name = "mesh"
    shader = "colliders/mesh.glsl"
    is_thin = True

    class Params(ShapeParams):
        file: MeshFile = Field(description="A glTF, OBJ, PLY, STL or OFF file.")
        size: Animated[Positive] | None = Field(
            None, "Its longest side. The default keeps the file's coordinates.", unit="m"
        )
        origin: Literal["center", "bottom", "file"] | None = Field(
            None,
            "What is at `position`. The default is the centre with a `size`, and else the file's origin.",
        )
        position: Animated[Vec3] = Field([0, 0, 0], "Where it is.", unit="m")
        rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            yield from super().check(scene)
            mesh, name = self.file.load(), self.file.path.name
            corners = mesh.vertices[mesh.faces].astype(np.float32)
            if len(corners) > MOST_TRIANGLES:
                yield "file", f"{name} has {len(corners):,} triangles; a collider takes {MOST_TRIANGLES:,}"
            elif not has_area(corners):
                yield "file", f"{name} has no triangles to collide with"
            elif scene.space == "2d" and not len(outline_of(corners)):
                yield "file", f"{name} has no outline in the xy plane, half-way along its z"
            if scene.space == "2d" and self.rotation.is_constant and any(self.rotation.at(Tick())[:2]):
                yield "rotation", "a 2D scene turns a mesh only about z"

    def setup(self, stage: Stage) -> None:
        self.mesh, self.is_2d = self.params.file.load(), stage.is_2d
        stage.reserve(len(self.mesh.faces) * _BYTES_A_TRIANGLE)
        known = _shapes.setdefault(self.mesh, {})
        if self.is_2d not in known:
            known[self.is_2d] = _shape_of(self.mesh, self.is_2d)
        self.shape = known[self.is_2d]
        low, high = self.mesh.vertices.min(axis=0), self.mesh.vertices.max(axis=0)
        (x, y, z), self.longest = (low + high) / 2, float((high - low).max())
        origins = {"center": (x, y, z), "bottom": (x, low[1], z), "file": (0, 0, 0)}
        self.arm = (
            self.shape.middle - origins[self.params.origin or ("center" if self.params.size else "file")]
        )
        self._placing = lru_cache(maxsize=4)(self._placed)

    def _placed(self, position: Vec3, angles: Vec3, size: float | None) -> _Placing:
        scale = size / self.longest if size else placement_of(self.params).scale
        turn = np.array(turn_of((0, 0, angles[2]) if self.is_2d else angles))
        return _Placing((position + turned_by(turn, self.arm * scale)) * (1, 1, not self.is_2d), scale, turn)

    def _now(self, tick: Tick) -> _Placing:
        params = self.params
        size = params.size and params.size.at(tick)
        return self._placing(params.position.at(tick), params.rotation.at(tick), size)

    def _through(self, tick: Tick) -> tuple[_Placing, _Placing]:
        """As a step begins, with any jump behind it, and as it ends."""
        params, now = self.params, self._now(tick.later(tick.dt))
        place, angles = (value.movement(tick).start for value in (params.position, params.rotation))
        middle, scale, turn = self._placing(place, angles, params.size and params.size.at(tick))
        return _Placing(middle, scale, turn if turn @ now.turn >= 0 else -turn), now

    def uniforms(self, tick: Tick) -> Uniforms:
        triangles = self.shape.triangles
        values: Uniforms = {"tree": self.shape.tree, "count": triangles.count, "extent": triangles.extent}
        for when, (middle, scale, turn) in zip(("was_", ""), self._through(tick.later(-tick.dt))):
            values[f"{when}place"], values[f"{when}turn"] = (*middle.tolist(), scale), tuple(turn.tolist())
        return values

    def motion(self, tick: Tick) -> Motion:
        was, now = self._through(tick)
        if was is now:
            return Motion()
        (*early, w0), (*late, w1) = was.turn, now.turn
        change = w0 * np.array(late) - w1 * np.array(early) - np.cross(late, early)
        spin = unit(change) * 2 * np.arctan2(length(change), was.turn @ now.turn) / tick.dt
        return Motion(tuple(now.middle), tuple((now.middle - was.middle) / tick.dt), tuple(spin))

    def solids(self, tick: Tick) -> list[Solid]:
        middle, scale, turn = self._now(tick)
        size, axes = tuple(self.shape.triangles.sides * scale), turned_by(turn, np.eye(3)).T
        return [Solid("mesh", tuple(middle), size, axes, self.shape.triangles)]

    def bounding_box(self, tick: Tick) -> tuple[Array, Array]:
        was, (middle, scale, turn) = self._through(tick.later(-tick.dt))
        sides = self.shape.triangles.sides + 1e-4 * self.shape.triangles.extent
        reach = sides @ np.abs(turned_by(turn, np.eye(3))) * max(scale, was.scale) / 2
        return middle - reach, middle + reach

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        now = self._now(tick)
        distance, normal = self.shape.triangles.nearest(_in_mesh(points, *now))
        return distance * now.scale, turned_by(now.turn, normal)

    def carried(self, points: Array, when: Array, tick: Tick) -> Array:
        (was, now), share = self._through(tick.later(-tick.dt)), np.asarray(when)[..., None]
        if was is now:
            return points
        middle, scale, turn = (early + (late - early) * share for early, late in zip(was, now))  # type: ignore[operator]
        return now.middle + turned_by(now.turn, _in_mesh(points, middle, scale, unit(turn))) * now.scale

    def crossing(self, start: Array, end: Array, skin: Array, tick: Tick) -> tuple[Array, Array]:
        now, triangles = self._now(tick), self.shape.triangles
        skin = skin / now.scale + 1e-5 * triangles.extent
        gap, normal = triangles.crossing(_in_mesh(start, *now), _in_mesh(end, *now), skin)
        return gap * now.scale, turned_by(now.turn, normal)

    def draw(self, view: View) -> None:
        if self.params.shown:
            middle, scale, turn = self._now(view.tick)
            axes, mesh = turned_by(turn, np.eye(3)).T * scale, self.shape.drawn or self.mesh
            view.mesh(mesh, self.params.material, position=middle - axes @ self.shape.middle, transform=axes)


def has_area(corners: Array) -> bool:
    """Whether `Triangles` can be made of them."""
    corners = np.asarray(corners, np.float32)
    return bool(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).any())


def _in_mesh(points: Array, middle: Array, scale: float | Array, turn: Array) -> Array:
    return turned_by(turn * _UNDO, points - middle) / scale


def _shape_of(mesh: Mesh, is_2d: bool) -> _Shape:
    corners, drawn = mesh.vertices[mesh.faces].astype(float), None
    if is_2d:
        outline = outline_of(corners.astype(np.float32))
        drawn = ribbon_along(outline) if np.ptp(corners[..., 2]) > 0 else None
        corners = walls_on(outline)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    triangles = Triangles(corners - (low + high) / 2)
    rows = np.pad(triangles.rows, ((0, -len(triangles.rows) % _ROW_WIDTH), (0, 0)))
    return _Shape(triangles, Texture(rows.reshape(-1, _ROW_WIDTH, 4)), (low + high) / 2, drawn)
