"""Draw points as sprites, by whichever of three paths suits their size. All three give one look.

Splatting adds small additive sprites to an integer buffer from a compute shader, GL points take other
small sprites, and quads take large, textured or stretched ones.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from kinescene.data.binding import FLAGS, Binding, Constant
from kinescene.data.points import Points
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.groups import groups_for
from kinescene.render.frame import Drawing
from kinescene.scene.per_point import PerPoint
from kinescene.world.sorting import ORDER_CHANNELS, MergeSort

if TYPE_CHECKING:
    from kinescene.render.view import View

# Widths in pixels, at the camera's target.
_WIDEST_SPLAT = 5
_WIDEST_POINT = 12
# Splatting costs a clear and a resolve of the whole frame, which a few sprites do not repay.
_PIXELS_A_SPLAT_REPAYS = 64
_UNLIT = {"light_count": Constant(0), "has_shadows": FLAGS[False]}


@dataclass
class Look:
    color: PerPoint[Any]
    size: PerPoint[float]
    opacity: PerPoint[float]
    angle: PerPoint[float]
    brightness: float
    blend: str
    texture: Texture | None
    softness: float
    stretch: float
    lit: bool


class _IndexAt(Binding):
    """Declares the function that gives the point to draw k-th."""

    def __init__(self, order: Any) -> None:
        self.order, self.signature = order, order and order.signature

    def declare(self, name: str) -> str:
        if self.order is None:
            return f"int {name}(int k) {{ return span.x + k; }}"
        return f"{self.order.declare('order')}int {name}(int k) {{ return int(order_id(k)); }}"

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return self.order.uniforms("order", tick) if self.order else {}


def depth_order(view: "View", points: Points, span: range) -> Points:
    """The ids of a span's points, furthest first."""
    stage, backward, key = view._stage, view.camera.axes[2], ("order", points, span)
    if key not in view._kept:
        kernels = (
            None if stage.backend == "cpu" else (stage.kernel("render/depth_key.glsl"), MergeSort(stage))
        )
        view._kept[key] = stage.points(len(span), ORDER_CHANNELS, publish=False), kernels
    order, kernels = view._kept[key]
    if kernels:
        kernels[0](order, points=points, first=span.start, backward=backward)
        kernels[1](order)
    else:
        order["id"] = span.start + (points["position"][span.start : span.stop] @ backward).argsort(
            kind="stable"
        )
    return order


def queue(view: "View", points: Any, look: Look, span: range, order: Any) -> None:
    if look.blend not in ("additive", "alpha"):
        raise KinesceneError(f"blend is 'additive' or 'alpha', not {look.blend!r}")
    if not span:
        return
    frame = view._frame
    width = look.size._largest(frame.tick) * frame.camera.pixels_per_metre
    as_quads = width > _WIDEST_POINT or look.texture is not None or look.stretch > 0
    pixels = frame.camera.size[0] * frame.camera.size[1]
    worth_splatting = width <= _WIDEST_SPLAT and len(span) * _PIXELS_A_SPLAT_REPAYS >= pixels
    values = {
        "points": points,
        "span": (span.start, span.stop),
        "color": look.color,
        "size": look.size,
        "opacity": look.opacity,
        "angle": look.angle,
        "brightness": look.brightness,
        "softness": look.softness,
        "stretch": look.stretch,
        "coverage": float(look.blend == "alpha"),
        "textured": FLAGS[look.texture is not None],
        "picture": look.texture,
        "as_quads": FLAGS[as_quads],
        "lit": FLAGS[look.lit],
        "index_at": _IndexAt(order),
    }

    def run(pass_name: str) -> None:
        offered = frame.uniforms | values if look.lit else frame.uniforms | values | _UNLIT
        if pass_name == "shadow":
            shader = view._shader(
                "sprite shadows",
                vertex=("render/sprite_shadow.vert",),
                fragment=("render/sprite_shadow.frag",),
            )
            shader.use_offered(offered, frame.tick)
            frame.device.draw("points", len(span))
            return
        if pass_name == "splat":
            groups = groups_for(len(span))
            view._shader("sprites", compute=("render/splat.comp",)).use(
                {"groups": groups}, frame.tick, offered
            )
            frame.device.dispatch(len(span), groups)
            return
        shader = view._shader("sprites", vertex=("render/sprite.vert",), fragment=("render/sprite.frag",))
        shader.use_offered(offered, frame.tick)
        frame.device.draw("triangles" if as_quads else "points", len(span) * (6 if as_quads else 1))

    can_splat = frame.splatting and look.blend == "additive" and worth_splatting and not as_quads
    frame.blended.append(Drawing(view, run, look.blend, look.lit, can_splat))
    frame.needs_lights |= look.lit
