"""Draw points as sprites, by whichever of three paths suits their size. All three give one look.

Splatting adds small additive sprites to an integer buffer from a compute shader, GL points take other
small sprites, and quads take large, textured or stretched ones.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from kinescene.data.binding import FLAGS, Binding, Constant, Uniforms, glsl_type
from kinescene.data.storage import StoredPoints
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.groups import groups_for
from kinescene.params.per_point import PerPoint, largest
from kinescene.params.values import Color
from kinescene.render.depth_order import DepthOrder
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

if TYPE_CHECKING:
    from kinescene.gpu.storage import GpuPoints

# Widths in pixels, at the camera's target.
_WIDEST_SPLAT = 5
_WIDEST_POINT = 12
# Splatting costs a clear and a resolve of the whole frame, which a few sprites do not repay.
_PIXELS_A_SPLAT_REPAYS = 64
_UNLIT: Uniforms = {"light_count": Constant(0), "has_shadows": FLAGS[False]}


@dataclass
class Look:
    color: PerPoint[Color]
    size: PerPoint[float]
    opacity: PerPoint[float]
    angle: PerPoint[float]
    brightness: float
    blend: str
    texture: Texture | None
    softness: float
    stretch: float
    lit: bool
    sort: bool
    tint: str | None
    scale: str | None
    largest_scale: float


class _Factor(Binding):
    """Declares the function that gives a channel of the points, or 1 if there is none."""

    def __init__(self, points: StoredPoints, channel: str | None, size: int) -> None:
        if channel and points.size_of(channel) != size:
            raise KinesceneError(f"the channel '{channel}' must be a {glsl_type(size)} to be used so")
        self.channel, self.size, self.signature = channel, size, channel

    def declare(self, name: str) -> str:
        value = f"points_{self.channel}(i)" if self.channel else "1.0"
        return f"{glsl_type(self.size)} {name}(int i) {{ return {glsl_type(self.size)}({value}); }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


class _IndexAt(Binding):
    """Declares the function that gives the point to draw k-th."""

    def __init__(self, order: "GpuPoints | None") -> None:
        self.order, self.signature = order, order.signature if order else None

    def declare(self, name: str) -> str:
        if self.order is None:
            return f"int {name}(int k) {{ return span.x + k; }}"
        return f"{self.order.declare('order')}int {name}(int k) {{ return int(order_id(k)); }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return self.order.uniforms("order", tick) if self.order else {}


def _depth_order(painter: Painter, points: StoredPoints, span: range) -> "GpuPoints":
    if (points, span) not in painter.depth_orders:
        painter.depth_orders[points, span] = DepthOrder(painter.frame, span)
    order = painter.depth_orders[points, span]
    order.sort(points, painter.frame.camera.axes[2])
    return order.ids


def queue(painter: Painter, points: StoredPoints, look: Look, span: range) -> None:
    if look.blend not in ("additive", "alpha"):
        raise KinesceneError(f"blend is 'additive' or 'alpha', not {look.blend!r}")
    if not span:
        return
    frame = painter.frame
    width = largest(look.size, painter.tick) * look.largest_scale * frame.camera.pixels_per_metre
    as_quads = width > _WIDEST_POINT or look.texture is not None or look.stretch > 0
    pixels = frame.camera.size[0] * frame.camera.size[1]
    worth_splatting = width <= _WIDEST_SPLAT and len(span) * _PIXELS_A_SPLAT_REPAYS >= pixels
    values: Uniforms = {
        "points": painter.on_gpu(points),
        "span": (span.start, span.stop),
        "color": look.color,
        "size": look.size,
        "opacity": look.opacity,
        "angle": look.angle,
        "own_tint": _Factor(points, look.tint, 4),
        "own_scale": _Factor(points, look.scale, 1),
        "brightness": look.brightness,
        "softness": look.softness,
        "stretch": look.stretch,
        "coverage": float(look.blend == "alpha"),
        "textured": FLAGS[look.texture is not None],
        "picture": look.texture,
        "as_quads": FLAGS[as_quads],
        "lit": FLAGS[look.lit],
        "index_at": _IndexAt(_depth_order(painter, points, span) if look.sort else None),
    }

    def run(pass_name: str) -> None:
        offered = frame.uniforms | values if look.lit else frame.uniforms | values | _UNLIT
        if pass_name == "shadow":
            shader = painter.shader(
                "sprite shadows",
                vertex=("render/sprite_shadow.vert",),
                fragment=("render/sprite_shadow.frag",),
            )
            shader.use_offered(offered, painter.tick)
            frame.device.draw("points", len(span))
            return
        if pass_name == "splat":
            groups = groups_for(len(span))
            painter.shader("sprites", compute=("render/splat.comp",)).use(
                {"groups": groups}, painter.tick, offered
            )
            frame.device.dispatch(len(span), groups)
            return
        shader = painter.shader("sprites", vertex=("render/sprite.vert",), fragment=("render/sprite.frag",))
        shader.use_offered(offered, painter.tick)
        frame.device.draw("triangles" if as_quads else "points", len(span) * (6 if as_quads else 1))

    can_splat = frame.splatting and look.blend == "additive" and worth_splatting and not as_quads
    frame.blended.append(Drawing(painter.on_error, run, look.blend, look.lit, can_splat))
    frame.needs_lights |= look.lit
