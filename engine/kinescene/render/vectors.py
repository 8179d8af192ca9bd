"""Draw a channel as lines or arrows, straight from the simulation's storage."""

import sys
from typing import TYPE_CHECKING, Any

from kinescene.data.binding import Binding, Constant
from kinescene.data.tick import Tick
from kinescene.errors import SceneError
from kinescene.render.frame import Drawing
from kinescene.render.pictures import MAGNITUDE_COLORS

if TYPE_CHECKING:
    from kinescene.render.view import View

_FRAGMENT = ("render/vector.frag",)
_ARROW_VERTICES = 9


class _AsVector(Binding):
    """Reads one channel of `points` as a vec3; a single number points up."""

    def __init__(self, channel: str, size: int) -> None:
        self.signature = ("vec3(0.0, {}, 0.0)", "vec3({}, 0.0)", "{}", "{}.xyz")[size - 1].format(
            f"points_{channel}(i)"
        )

    def declare(self, name: str) -> str:
        return f"vec3 {name}(int i) {{ return {self.signature}; }}"

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return {}


def queue(
    view: "View",
    points: Any,
    channel: str,
    scale: float,
    style: str,
    magnitudes: tuple[float, float] | None,
    limit: int,
) -> None:
    frame = view._frame
    stride = -(-points.count // limit)
    count = -(-points.count // stride)
    values = {
        "points": points,
        "vector_at": _AsVector(channel, points._channel(channel).size),
        "stride": stride,
        "scale": scale,
        "by_magnitude": Constant(magnitudes is not None),
        "magnitudes": magnitudes or (0, 1),
        "magnitude_colors": MAGNITUDE_COLORS,
    }

    def run(pass_name: str) -> None:
        offered = frame.uniforms | values
        # Geometry shaders have crashed macOS drivers, so arrows stand in there and wherever one fails.
        if style == "lines" and view._kept.setdefault("geometry shaders work", sys.platform != "darwin"):
            stages = {"vertex": ("render/vector_line.vert",), "geometry": ("render/vector_line.geom",)}
            try:
                view._shader("vectors", **stages, fragment=_FRAGMENT).use({}, frame.tick, offered)
            except SceneError:
                view._kept["geometry shaders work"] = False
            else:
                frame.device.draw("points", count)
                return
        view._shader("arrows", vertex=("render/vector_arrow.vert",), fragment=_FRAGMENT).use(
            {}, frame.tick, offered
        )
        frame.device.draw("triangles", _ARROW_VERTICES, instances=count)

    frame.overlays.append(Drawing(view, run))
