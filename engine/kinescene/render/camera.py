"""The camera of one frame, and the viewer's own changes to it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from operator import add
from typing import Any

import numpy as np

from kinescene.data.arrays import Array, Pair, Triple, is_mirroring
from kinescene.data.binding import FLAGS, Uniforms
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.scene.description import Scene

_DEFAULT_OFFSET = (0.0, 2.0, 6.0)
_DEFAULT_HEIGHT_2D = 10.0
_STEEPEST = math.pi / 2 - 1e-4
Plane = tuple[float, float, float, float]  # Its unit normal, and the height of the origin over it.


@dataclass
class Orbit:
    """Turns, pans and zooms on top of the scene's camera, which may itself be moving."""

    yaw: float = 0.0
    pitch: float = 0.0
    zoom: float = 1.0
    pan: Array = field(default_factory=lambda: np.zeros(3))

    @property
    def has_moved(self) -> bool:
        return bool(self.yaw or self.pitch or self.zoom != 1 or self.pan.any())


@dataclass(frozen=True)
class Viewpoint:
    """A camera of an effect's own. It looks along the -z of its `pose`, at something `distance` metres away."""

    pose: Pose
    distance: float
    fov: float = 45.0  # Degrees, from the bottom of the view to the top.
    height: float | None = None  # Or metres, with no perspective.


@dataclass(frozen=True, eq=False)
class Camera:
    target: Array
    axes: Array  # Rows: right, up and backward.
    distance: float
    height: float  # Of the view at the target, metres.
    perspective: bool
    size: tuple[int, int]
    pixel_aspect: float = 1.0  # How many times more of the scene a pixel covers across than up.
    shift: Pair = (0.0, 0.0)  # Of the picture's middle from the line of sight, in half widths and heights.
    clip: Pair | None = None  # A game's own `depth_range`.
    near_plane: Plane | None = None  # In a mirror's view, that mirror. Only what is in front of it is drawn.

    @classmethod
    def of(
        cls,
        scene: Scene,
        tick: Tick,
        size: tuple[int, int],
        orbit: Orbit,
        followed: Pose | None = None,
        viewpoint: "Viewpoint | None" = None,
    ) -> "Camera":
        params = scene.camera
        given = params.position.at(tick) if params.position else None
        target = params.target.at(tick) if params.target else (0.0, 0.0, 0.0)
        spread = 2 * math.tan(math.radians(params.fov.at(tick)) / 2)
        height = params.height.at(tick) if params.height else None
        roll = math.radians(params.roll.at(tick))
        if viewpoint:
            followed, given, target = viewpoint.pose, (0.0, 0.0, 0.0), (0.0, 0.0, -viewpoint.distance)
            if not params.model_fields_set & {"fov", "height"}:
                spread, height = 2 * math.tan(math.radians(viewpoint.fov) / 2), viewpoint.height
        if followed:
            given, target, roll = _carried(followed, given, target, roll, is_2d=scene.space == "2d")
        if scene.space == "2d":
            target = (*(given if given and not params.target else target)[:2], 0.0)
            height = height or (abs(given[2]) * spread if given and given[2] else _DEFAULT_HEIGHT_2D)
            yaw, pitch, distance = 0.0, 0.0, height * 2
        else:
            x, y, z = [a - b for a, b in zip(given, target)] if given else _DEFAULT_OFFSET
            yaw, distance = math.atan2(x, z) + orbit.yaw, max(math.hypot(x, y, z), 1e-6)
            pitch = min(max(math.atan2(y, math.hypot(x, z)) + orbit.pitch, -_STEEPEST), _STEEPEST)
        angles = (yaw, pitch, roll)
        seen = (height or distance * spread) * orbit.zoom
        target = tuple(map(add, target, orbit.pan.tolist()))
        return _camera(target, angles, distance * orbit.zoom, seen, height is None, tuple(size))

    @cached_property
    def _uniforms(self) -> Uniforms:
        """Those of shaders/lib/camera.glsl. As tuples, a program knows at a glance that it has them."""
        return {
            "view_projection": self._matrix,
            "camera_position": tuple(self.position.tolist()),
            "camera_axes": tuple(self.axes.T.ravel().tolist()),
            "camera_slope": (self.width / self.distance / 2, self.height / self.distance / 2),
            "camera_range": (*self.depth_range, self.distance),
            "engine_lens_shift": self.shift,
            "has_near_plane": FLAGS[self.near_plane is not None],
            "engine_clip_plane": self._clip_plane,
            "surface_winding": -1.0 if self.is_mirrored else 1.0,
            "has_perspective": self.perspective,
            "frame_size": self.size,
            "pixels_per_metre": self.pixels_per_metre * (self.distance if self.perspective else 1),
        }

    def mirrored(self, plane: Plane) -> "Camera":
        """One that sees at each pixel what a mirror in that plane would show there."""
        normal = np.array(plane[:3])
        target = self.target - 2 * (self.target @ normal + plane[3]) * normal
        # The mirror's own surface is left out.
        near_plane = (*plane[:3], plane[3] - 2e-4 * self.distance)
        return replace(
            self,
            target=target,
            axes=self.axes - 2 * np.outer(self.axes @ normal, normal),
            near_plane=near_plane,
        )

    def through_lens(self, offset: Pair, focus: float) -> "Camera":
        """Moved so many metres right and up, and shifted back so that what is `focus` metres away stays put."""
        shift = (
            self.shift[0] - 2 * offset[0] * self.distance / (focus * self.width),
            self.shift[1] - 2 * offset[1] * self.distance / (focus * self.height),
        )
        return replace(self, target=self.target + offset @ self.axes[:2], shift=shift)

    @cached_property
    def _depth_scale(self) -> float:
        """With a `near_plane`, the depth buffer holds this times the height over it, over w (Lengyel, 2005)."""
        slopes = [
            side / self.distance * (1 + abs(by)) / 2
            for side, by in zip((self.width, self.height), self.shift)
        ]
        return 0.99 / math.hypot(1, *slopes) if self.perspective else 0.05 / self.distance

    @cached_property
    def _clip_plane(self) -> tuple[float, ...]:
        """That depth, as a plane in the camera's own axes."""
        if not (plane := self.near_plane):
            return 0.0, 0.0, 0.0, 0.0
        return tuple(
            (
                self._depth_scale * np.append(self.axes @ plane[:3], self.position @ plane[:3] + plane[3])
            ).tolist()
        )

    @cached_property
    def position(self) -> Array:
        return self.target + self.axes[2] * self.distance

    @cached_property
    def is_mirrored(self) -> bool:
        """As a game's camera is when its y runs down."""
        return is_mirroring(self.axes)

    @property
    def width(self) -> float:
        return self.height * self.size[0] / self.size[1] * self.pixel_aspect

    @property
    def far(self) -> float:
        return self.distance * 200

    @property
    def depth_range(self) -> tuple[float, float]:
        """The distances of the nearest and the furthest that is drawn."""
        return self.clip or (
            (self.distance / 100, self.far) if self.perspective else (-10 * self.distance, 10 * self.distance)
        )

    @cached_property
    def matrix(self) -> Array:
        """From world to clip space."""
        return np.array(self._matrix).reshape(4, 4)

    @cached_property
    def _matrix(self) -> tuple[float, ...]:
        """Row after row. Plain floats take a tenth of NumPy's time for so few."""
        x, y, z = self.position.tolist()
        right, up, back = [(a, b, c, -(a * x + b * y + c * z)) for a, b, c in self.axes.tolist()]
        near, far = self.depth_range
        if self.perspective:
            across, upward = 2 * self.distance / self.width, 2 * self.distance / self.height
            (shift_x, shift_y), last = self.shift, [-part for part in back]
            scale, offset = (far + near) / (near - far), 2 * far * near / (near - far)
        else:
            across, upward, shift_x, shift_y, last = (
                2 / self.width,
                2 / self.height,
                0,
                0,
                [0.0, 0.0, 0.0, 1.0],
            )
            scale, offset = 2 / (near - far), (far + near) / (near - far)
        depth = [*(scale * part for part in back[:3]), scale * back[3] + offset]
        if self.near_plane:
            depth = [2 * self._depth_scale * part - w for part, w in zip(self.near_plane, last)]
        return (
            *[across * a + shift_x * b for a, b in zip(right, back)],
            *[upward * a + shift_y * b for a, b in zip(up, back)],
            *depth,
            *last,
        )

    @property
    def pixels_per_metre(self) -> float:
        """At the target."""
        return self.size[1] / self.height

    def ray(self, x: float, y: float) -> tuple[Array, Array, Array]:
        """Origin, direction and the point in the target's plane, for x and y from 0 to 1, y up."""
        across, up = x - 0.5 + self.shift[0] / 2, y - 0.5 + self.shift[1] / 2
        point = self.target + self.axes[0] * across * self.width + self.axes[1] * up * self.height
        if not self.perspective:
            return point + self.axes[2] * (self.distance - (self.clip or (0,))[0]), -self.axes[2], point
        return self.position, (point - self.position) / np.linalg.norm(point - self.position), point


def _carried(
    pose: Pose, position: Triple | None, target: Triple, roll: float, *, is_2d: bool
) -> tuple[Any, Any, float]:
    """The camera's position, target and roll in the scene, from those in a followed thing's frame."""
    if is_2d:
        sideways = pose.framed_vector((1.0, 0.0, 0.0))
        moved = position and (*pose.framed_point(position)[:2].tolist(), position[2])
        return moved, tuple(pose.framed_point(target).tolist()), roll + math.atan2(sideways[1], sideways[0])
    offset = np.subtract(position, target) if position else np.array(_DEFAULT_OFFSET)
    turned, center = pose.framed_vector(offset), pose.framed_point(target)
    up = pose.framed_vector(_level_axes(offset)[1])
    right, level_up, _ = _level_axes(turned)
    return (
        tuple((center + turned).tolist()),
        tuple(center.tolist()),
        roll + math.atan2(-up @ right, up @ level_up),
    )


def _level_axes(offset: Array) -> Array:
    x, y, z = offset.tolist()
    return _axes(math.atan2(x, z), math.atan2(y, math.hypot(x, z)), 0.0)


@lru_cache(maxsize=4)
def _camera(target: Triple, angles: Triple, *lens: Any) -> Camera:
    return Camera(np.array(target), _axes(*angles), *lens)


def _axes(yaw: float, pitch: float, roll: float) -> Array:
    (sy, cy), (sp, cp), (sr, cr) = ((math.sin(angle), math.cos(angle)) for angle in (yaw, pitch, roll))
    level = np.array([[cy, 0, -sy], [-sy * sp, cp, -cy * sp], [sy * cp, sp, cy * cp]])
    if not roll:
        return level
    return np.array([[cr, sr, 0], [-sr, cr, 0], [0, 0, 1]]) @ level


def uniforms_of(camera: Camera) -> Uniforms:
    """Those of shaders/lib/camera.glsl."""
    return camera._uniforms
