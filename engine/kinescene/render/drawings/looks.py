"""What sprites and meshes on points have in common: the uniforms of point_looks.glsl and turns_and_frames.glsl."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from kinescene.data.binding import FLAGS, Binding, Uniforms, glsl_type
from kinescene.data.storage import StoredPoints
from kinescene.data.struct import Struct
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.params.per_point import PerPoint, as_angle
from kinescene.params.values import Color
from kinescene.render.painter import Painter
from kinescene.scene.setting import Flipbook

if TYPE_CHECKING:
    from kinescene.gpu.sets.storage import GpuPoints


class Playing(Struct):
    grid: tuple[float, float]
    inset: tuple[float, float]  # Half a texel, so that a frame takes nothing from its neighbours.
    count: float
    fps: float
    loops: bool
    shuffles: bool
    blends: bool


_NO_FLIPBOOK = Playing((1, 1), (0, 0), 1, 0, False, False, False)


@dataclass
class PointLook:
    color: PerPoint[Color]
    size: PerPoint[float]
    opacity: PerPoint[float]
    angle: PerPoint[float]
    spin: PerPoint[float]
    brightness: float
    flipbook: Flipbook | None
    sort: bool
    tint: str | None
    scale: str | None

    def uniforms(
        self, painter: Painter, points: StoredPoints, span: range, texture: Texture | None
    ) -> Uniforms:
        for value in (self.color, self.size, self.opacity, self.angle, self.spin):
            if value.channels:
                require_channels(points, value)
        return {
            "points": painter.on_gpu(points),
            "span": (span.start, span.stop),
            "color": self.color,
            "size": self.size,
            "opacity": self.opacity,
            "angle": as_angle(self.angle),
            "spin": self.spin,
            "own_tint": factor(points, self.tint, 4),
            "own_scale": factor(points, self.scale, 1),
            "brightness": self.brightness,
            "has_flipbook": FLAGS[bool(self.flipbook and texture)],
            "flipbook": _playing(self.flipbook, texture) if self.flipbook and texture else _NO_FLIPBOOK,
        }

    def order(self, painter: Painter, points: StoredPoints, span: range) -> Binding:
        """For `uniform Channel index_at;`. It runs the sort."""
        if not self.sort:
            return _AS_THEY_LIE
        order = painter.depth_order(points, span)
        order.sort(points, painter.frame.camera.axes[2])
        return _IndexAt(order.ids)


def require_channels(points: StoredPoints, value: PerPoint[Any]) -> None:
    for name, size in value.channels:
        if (parts := points.size_of(name)) != size:
            raise KinesceneError(f"the channel '{name}' has {parts} parts; write channel('{name}', {parts})")


def _playing(book: Flipbook, texture: Texture) -> Playing:
    (columns, rows), (width, height) = book.grid, texture.size
    inset = (0.5 / width, 0.5 / height)
    count, loops = book.count or columns * rows, book.fps is not None
    return Playing((columns, rows), inset, count, book.fps or 0, loops, book.shuffle, book.blend)


def factor(points: StoredPoints, channel: str | None, size: int) -> Binding:
    if channel and points.size_of(channel) != size:
        raise KinesceneError(f"the channel '{channel}' must be a {glsl_type(size)} to be used so")
    return _factor(channel, size)


class _Factor(Binding):
    """Declares the function that gives a channel of the points, or 1 if there is none."""

    steady = True

    def __init__(self, channel: str | None, size: int) -> None:
        self.channel, self.size, self.signature = channel, size, channel

    def declare(self, name: str) -> str:
        value = f"points_{self.channel}(i)" if self.channel else "1.0"
        return f"{glsl_type(self.size)} {name}(int i) {{ return {glsl_type(self.size)}({value}); }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


class _IndexAt(Binding):
    """Declares the function that gives the point to draw k-th."""

    steady = True

    def __init__(self, order: "GpuPoints | None") -> None:
        self.order, self.signature = order, order.signature if order else None

    def declare(self, name: str) -> str:
        if self.order is None:
            return f"int {name}(int k) {{ return span.x + k; }}"
        return f"{self.order.declare('order')}int {name}(int k) {{ return int(order_id(k)); }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return self.order.uniforms("order", tick) if self.order else {}


_factor = lru_cache(maxsize=64)(_Factor)
_AS_THEY_LIE = _IndexAt(None)
